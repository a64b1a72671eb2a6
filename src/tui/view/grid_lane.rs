//! What the grid's headings and steps have in common.

use super::canvas::Pen;
use super::track_name::MuteState;
use crate::lang::lane::LaneKind;
use crate::session::Session;
use crate::song::{Channel, Stage, Target};
use crate::text::width;
use crate::tui::focus::Focus;
use crate::tui::grid::GridLane;
use crate::tui::keymap::Keymap;
use crate::tui::meters::Meters;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::sound_panel::knob_label;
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
        // Room for `C-4:12` and its signs.
        LaneKind::Hits
            if view.editor.song().track(lane.key.part).is_some_and(|own| own.takes_indexes()) =>
        {
            8
        }
        LaneKind::Hits => name.clamp(4, 8),
        LaneKind::Values(_)
            if let Some(target) = lane.key.target
                && view.editor.song().track(lane.key.part).is_none() =>
        {
            name.max(width(&owner(view, lane.key.part, target)) as u16).clamp(VALUE as u16 + 1, 12)
        }
        LaneKind::Values(_) => name.clamp(VALUE as u16 + 1, 10),
    }
}

pub fn title(view: &GridView, lane: &GridLane) -> String {
    match lane.kind {
        LaneKind::Values(param) if let Some(target) = lane.key.target => {
            knob_label(view.editor.song(), target, param)
        }
        _ => view.editor.grid.parsed.part_name(lane.key.part).into(),
    }
}

/// What a parameter lane belongs to. Only a track has a column before its lanes to name it.
pub fn owner(view: &GridView, part: usize, target: Target) -> String {
    match (&view.editor.song().channels[part], target.stage) {
        (Channel::Track(_), Stage::Effect(effect)) => effect.to_string(),
        (Channel::Master(_), Stage::Effect(effect)) => format!("▪{effect}"),
        (bus, Stage::Effect(effect)) => format!("{} {effect}", bus.name()),
        (channel, _) => channel.name().to_string(),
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

pub fn mute_state(view: &GridView, part: usize) -> MuteState {
    MuteState::of(view.session, view.editor.song(), part)
}

/// A track with nothing in the pattern takes little room, until the cursor or a selection is on it.
pub fn is_folded(view: &GridView, column: usize) -> bool {
    view.editor.grid.lanes[column].is_idle && !view.editor.cursor.selection().0.contains(&column)
}
