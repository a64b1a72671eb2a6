//! Decides whether a key enters a step or runs a command.

use super::focus::Focus;
use super::keys::Key;
use super::pattern_editor::PatternEditor;
use super::preferences::Preferences;
use crate::lang::lane::LaneKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyMeaning {
    /// A note, a hit or the start of a value, typed into the grid.
    Step(char),
    /// By the command's id.
    Command(&'static str),
}

impl KeyMeaning {
    pub fn of(key: Key, prefs: &Preferences, focus: Focus, editor: &PatternEditor) -> Option<Self> {
        let bound = prefs.keymap.find(key, focus);
        let typed = key.typed().filter(|_| focus == Focus::Grid);
        let step = typed.filter(|typed| enters_a_step(*typed, bound, prefs, editor));
        step.map(Self::Step).or(bound.map(Self::Command))
    }
}

/// In edit mode, the piano and typed values win over commands, as does any letter that does not
/// toggle a mark. Outside edit mode, only a digit that is no command begins a value.
fn enters_a_step(
    typed: char,
    bound: Option<&str>,
    prefs: &Preferences,
    editor: &PatternEditor,
) -> bool {
    let Some(lane) = editor.lane() else { return false };
    if !editor.editing {
        let is_free = typed.is_ascii_digit() && bound.is_none();
        return is_free && matches!(lane.kind, LaneKind::Values(_));
    }
    let is_mark = matches!(bound, Some("accent" | "slide"));
    match lane.kind {
        _ if typed.is_alphabetic() => !(is_mark && typed.is_uppercase()),
        LaneKind::Notes | LaneKind::Hits => {
            editor.grid.parsed.takes_piano(lane.key) && prefs.layout.semitone(typed).is_some()
        }
        LaneKind::Values(_) => typed.is_ascii_digit() || matches!(typed, '-' | '.'),
    }
}
