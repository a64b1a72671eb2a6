//! Names for the riffs that several patterns have.

use std::collections::HashMap;

use super::model::{ImportedLane, ImportedSong};
use super::names::TakenNames;
use crate::lang::lane::{LaneKind, Step, layout};
use crate::lang::print;
use crate::song::limits;

/// A lane of fewer notes or values than this is as quickly read as a name.
const FEWEST_WORDS: usize = 3;
/// Nor does a name help for hits or values that take no more letters than this.
const SHORT_TEXT: usize = 24;

#[derive(Default)]
pub struct Phrases<'s> {
    names: HashMap<&'s [Step], Step>,
    /// The `let` lines, track by track.
    pub lines: Vec<String>,
}

impl<'s> Phrases<'s> {
    /// `written` has each lane as often as it would be written out.
    pub fn of(
        song: &ImportedSong,
        mut written: Vec<&'s ImportedLane>,
        mut taken: TakenNames,
    ) -> Self {
        let mut uses = HashMap::<&[Step], usize>::new();
        written.iter().for_each(|lane| *uses.entry(&lane.cells).or_default() += 1);
        written.sort_by_key(|lane| lane.key());
        let (mut phrases, mut room) = (Self::default(), limits::COPIED_WORDS / 2);
        for lane in written {
            let Some(uses) = uses.remove(&lane.cells[..]).filter(|uses| *uses > 1) else {
                continue;
            };
            let is_hits = lane.cells.iter().any(Step::has_hits);
            let kind = if is_hits { LaneKind::Hits } else { LaneKind::Notes };
            let text = match lane.cells.iter().all(|cell| cell.tree().steps == 1) {
                true => layout::line(&lane.cells, kind),
                false => Vec::from_iter(lane.cells.iter().map(Step::to_string)).join(" "),
            };
            let words = lane.cells.iter().filter(|cell| !cell.is_rest() && !cell.is_tie()).count();
            let is_riff = lane.param.is_none() && !is_hits;
            // A word takes at least a letter, and the words that names stand for are limited.
            let Some(left) = room.checked_sub(uses * text.len()) else { continue };
            if words >= FEWEST_WORDS && (is_riff || text.len() > SHORT_TEXT) {
                let what = lane.param.unwrap_or(if is_hits { "beat" } else { "riff" });
                let name = taken.take(&format!("{}-{what}", song.channel_name(lane.track)));
                phrases.lines.push(print::phrase(&name, &text));
                phrases.names.insert(&lane.cells, Step::value(name));
                room = left;
            }
        }
        phrases
    }

    /// What stands for a lane's steps, if they have a name.
    pub fn name(&self, lane: &ImportedLane) -> Option<&Step> {
        self.names.get(&lane.cells[..])
    }
}
