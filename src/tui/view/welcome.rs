//! What stands in place of the grid until the song has a track.

use ratatui::layout::Rect;

use super::canvas::{Canvas, padded};
use crate::text::width;
use crate::tui::hotspots::Spot;
use crate::tui::keymap::Keymap;
use crate::tui::theme::Role;

const OFFERS: [(&str, &str); 2] =
    [("add-track", "adds the first track"), ("help", "lists the keys")];
const COLUMNS: usize = 26;

pub fn draw(keymap: &Keymap, canvas: &mut Canvas, area: Rect) {
    let left = usize::from(area.width).saturating_sub(COLUMNS) / 2;
    let top = usize::from(area.height).saturating_sub(OFFERS.len() + 2) / 2;
    canvas.pen(area, top).skip(left).put("A song not yet begun", Role::Title);
    let keys = OFFERS.map(|(id, _)| keymap.key_for(id));
    let widest = keys.iter().map(|key| width(key)).max().unwrap_or(0);
    for (row, ((id, words), key)) in OFFERS.into_iter().zip(keys).enumerate() {
        canvas.pen(area, top + 2 + row).skip(left).spot(Spot::Command(id), |pen| {
            pen.put(&padded(&key, widest + 2), Role::Key).put(words, Role::Dim);
        });
    }
}
