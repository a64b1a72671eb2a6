//! What the grid's headings and steps have in common.

use super::canvas::Pen;
use crate::lang::lane::LaneKind;
use crate::session::Session;
use crate::song::Value;
use crate::song::mixer::track::Knob;
use crate::text::width;
use crate::tui::focus::Focus;
use crate::tui::grid::GridLane;
use crate::tui::keymap::Keymap;
use crate::tui::meters::Meters;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::theme::Role;

/// What the grid is drawn from.
pub struct GridView<'a> {
    pub editor: &'a PatternEditor,
    pub session: &'a Session,
    pub meters: &'a Meters,
    pub keymap: &'a Keymap,
    pub focus: Focus,
}

/// The columns of a pitched track's note, with what else its step holds.
pub const NOTE: u16 = 5;

const VALUE: usize = 6;

pub fn content_width(view: &GridView, lane: &GridLane) -> u16 {
    let name = width(&title(view, lane)) as u16;
    match lane.kind {
        LaneKind::Notes => NOTE + 4,
        LaneKind::Hits => name.clamp(4, 8),
        LaneKind::Values(_) => name.clamp(VALUE as u16 + 1, 10),
    }
}

pub fn title(view: &GridView, lane: &GridLane) -> String {
    match lane.kind {
        LaneKind::Values(param) => param.name.into(),
        _ => view.editor.grid.parsed.part_name(lane.key.part).into(),
    }
}

pub fn rule(pen: &mut Pen, lane: &GridLane) {
    let sign = match (lane.automation, lane.key.target) {
        (Some(_), _) => "║",
        (_, Some(_)) => "┆",
        (_, None) => "│",
    };
    pen.put(sign, Role::Border);
}

pub fn is_silent(view: &GridView, part: usize) -> bool {
    view.editor.song().track(part).is_some_and(|track| {
        view.session.mutes().is_silenced(track.name.id)
            || track.strip.mixer.value(Knob::Mute) == Value::fixed(1.0)
    })
}
