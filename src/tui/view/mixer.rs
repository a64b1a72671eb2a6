//! The mixer: a column of labels, the strips, and the master's loudness.

use ratatui::layout::Rect;

use super::areas::cut_left;
use super::canvas::{Canvas, cut, row_of};
use super::mixer_layout::MixerLayout;
use super::mixer_strip::{self, MixerView};
use crate::song::Id;
use crate::text::width;
use crate::tui::fader_scale;
use crate::tui::hotspots::Spot;
use crate::tui::theme::Role;

/// The columns at the right of the master that its figures take, where it has twice as many.
const FIGURES: u16 = 11;

pub fn draw(view: &MixerView, canvas: &mut Canvas, area: Rect) {
    let layout = MixerLayout::new(view.song(), view.pane, view.sound.part, area);
    labels(view, canvas, &layout);
    for &(part, column) in &layout.strips {
        let is_master = view.song().channels[part].id() == Id::MASTER;
        let figures = if is_master && column.width >= 2 * FIGURES { FIGURES } else { 0 };
        mixer_strip::draw(view, canvas, &layout, part, column, figures);
        let (_, beside) = cut_left(layout.bands.within(column).fader, column.width - figures);
        loudness(view, canvas, beside);
    }
    hidden_strips(canvas, &layout);
    if let [.., (_, last), (_, master)] = layout.strips[..] {
        let gap = Rect { x: last.right(), width: master.x - last.right(), ..layout.bands.fader };
        offers(view, canvas, gap);
    }
}

fn labels(view: &MixerView, canvas: &mut Canvas, layout: &MixerLayout) {
    let bands = layout.bands.within(layout.labels);
    let room = usize::from(layout.labels.width.saturating_sub(1));
    let mut label = |area: Rect, text: &str, role: Role| {
        let text = cut(text, room);
        canvas.pen(area, 0).skip(room - width(&text)).put(&text, role);
    };
    label(bands.reduction, "GR", Role::Faint);
    for row in 0..bands.fader.height {
        if let Some(mark) = fader_scale::mark(row, bands.fader.height) {
            let (text, role) = if mark == 0.0 {
                ("0".into(), Role::Dim)
            } else {
                (format!("{mark:+}"), Role::Faint)
            };
            label(row_of(bands.fader, row.into()), &text, role);
        }
    }
    label(bands.gain, "dB", Role::Dim);
    label(bands.pan, "pan", Role::Dim);
    label(bands.out, "out", Role::Dim);
    for (row, id) in layout.sends.iter().enumerate() {
        let name = view.song().channel(*id).map_or("", |send| &send.name().text);
        label(row_of(bands.sends, row), name, Role::Keyword);
    }
    let [above, below] = layout.more_sends;
    canvas.pen(bands.pan, 0).put(if above { "▴" } else { "" }, Role::Key);
    canvas.pen(bands.out, 0).put(if below { "▾" } else { "" }, Role::Key);
}

/// Counts the strips that are out of view, at each end of those that scroll.
fn hidden_strips(canvas: &mut Canvas, layout: &MixerLayout) {
    let [before, after] = layout.hidden;
    let master = layout.strips.last().map_or(Rect::ZERO, |(_, column)| *column);
    let ends = [
        (before, format!("◂ {before}"), layout.labels, "strips-left"),
        (after, format!("{after} ▸"), master, "strips-right"),
    ];
    for (_, text, column, command) in ends.into_iter().filter(|(count, ..)| *count > 0) {
        let bands = layout.bands.within(column);
        // The master's name may fill its row.
        let row =
            if column.width < 2 * FIGURES && column == master { bands.kind } else { bands.name };
        let mut pen = canvas.pen(row, 0);
        pen.skip(2).spot(Spot::Command(command), |pen| _ = pen.put(&text, Role::Key));
    }
}

fn loudness(view: &MixerView, canvas: &mut Canvas, area: Rect) {
    let reading = view.meters.loudness.reading;
    let is_over = reading.true_peak.is_some_and(|peak| peak > 0.0);
    let figures = [
        ("loudness", reading.integrated, "LUFS", Role::Title),
        ("true peak", reading.true_peak, "dBTP", if is_over { Role::Error } else { Role::Value }),
        ("last 3 s", reading.short_term, "LUFS", Role::Value),
    ];
    let rows = (usize::from(area.height + 1) / figures.len()).clamp(1, 3);
    for (at, (caption, number, unit, role)) in figures.into_iter().enumerate() {
        let number = number.map_or("–".into(), |number| format!("{:.1}", number.max(-99.9)));
        let has_caption = rows > 1;
        let unit = if has_caption || at < 2 { unit } else { "3 s" };
        canvas.pen(area, at * rows).put(if has_caption { caption } else { "" }, Role::Faint);
        let mut pen = canvas.pen(area, at * rows + usize::from(has_caption));
        pen.put(&number, role).skip(1).put(unit, Role::Dim);
    }
    canvas.spot(area, Spot::Command("reset-loudness"));
}

/// What could be added, in the room that the strips leave.
fn offers(view: &MixerView, canvas: &mut Canvas, area: Rect) {
    let offers = [("add-track", "track"), ("add-bus", "bus"), ("add-send", "send")];
    let keys = offers.map(|(id, _)| view.keymap.key_for(id));
    let needed = keys.iter().map(|key| width(key)).max().unwrap_or(0) + " adds a track".len();
    let Some(spare) = usize::from(area.width).checked_sub(needed + 2) else { return };
    let top = usize::from(area.height).saturating_sub(offers.len()) / 2;
    for (row, ((id, kind), key)) in offers.into_iter().zip(keys).enumerate() {
        canvas.pen(area, top + row).skip(1 + spare / 2).spot(Spot::Command(id), |pen| {
            pen.put(&key, Role::Key).put(&format!(" adds a {kind}"), Role::Faint);
        });
    }
}
