//! The state of the arrangement view. Its selected pattern and track are the grid's.

use std::cell::Cell;

use super::pattern_editor::PatternEditor;
use crate::live::Status;
use crate::song::{Place, Song};

#[derive(Debug, Default)]
pub struct ArrangementPane {
    /// It stays open beside the sound panel, until the grid or the mixer has the keys.
    pub is_open: bool,
    /// The entry that was last chosen.
    entry: usize,
    /// The top entry and the leftmost track on show, which drawing scrolls.
    pub first_entry: Cell<usize>,
    pub first_track: Cell<usize>,
}

/// The place that is heard, unless an edit has just put another pattern there.
pub fn heard_place(song: &Song, status: &Status) -> Option<Place> {
    let playhead = status.playhead?;
    let place = playhead.step.place?;
    let pattern = song.arrangement.pattern_of(place.entry)?;
    (song.patterns[pattern].name.id == playhead.pattern).then_some(Place { pattern, ..place })
}

impl ArrangementPane {
    /// Of the entries that play the grid's pattern, the nearest to the chosen one; or to the one that
    /// is heard, while the grid follows the music.
    pub fn selected(&self, editor: &PatternEditor, status: &Status) -> usize {
        let entries = &editor.timeline().entries;
        let heard = heard_place(editor.song(), status).filter(|_| editor.follows);
        let wanted = heard.map_or(self.entry, |place| place.entry).min(entries.len() - 1);
        let around = (0..entries.len()).flat_map(|gap| [wanted + gap, wanted.saturating_sub(gap)]);
        let plays_it =
            |at: &usize| entries.get(*at).is_some_and(|own| own.pattern == editor.grid.index);
        around.into_iter().find(plays_it).unwrap_or(wanted)
    }

    /// Selects an entry, or the last, and shows its pattern in the grid.
    pub fn select(&mut self, editor: &mut PatternEditor, entry: usize) {
        let entries = &editor.timeline().entries;
        self.entry = entry.min(entries.len() - 1);
        let pattern = entries[self.entry].pattern;
        editor.go_to_pattern(pattern);
    }

    /// Stays on the entry that is heard when the grid stops following the music.
    pub fn follow(&mut self, editor: &PatternEditor, status: &Status) {
        let heard = heard_place(editor.song(), status).filter(|_| editor.follows);
        self.entry = heard.map_or(self.entry, |place| place.entry);
    }
}
