//! Where a lane with `restart` or `once` was last entered, which its passes are counted from.

use super::step::{Step, Turn};
use crate::song::{Id, Song};

#[derive(Clone, Copy, Debug, Default)]
pub struct LaneEntry {
    /// The pattern of the last step, its count when it was entered, and the hash of the lane.
    seen: Option<(Id, u64, Option<Id>)>,
    /// The pattern's count at which the lane's pass 0 begins.
    origin: u64,
}

impl LaneEntry {
    /// Moves on to a step. `restarts` is that of the lane that the step's pattern has, if any.
    pub fn follow(&mut self, song: &Song, step: &Step, restarts: Option<Id>) {
        let pattern = &song.patterns[step.turn.pattern];
        let seen = (pattern.name.id, step.turn.entered, restarts);
        let is_saved = match self.seen.replace(seen) {
            Some(last) if last == seen => return,
            Some(last) => (last.0, last.1) == (seen.0, seen.1),
            None => step.follows_reload,
        };
        // An edit in the grid is heard at once, but must not knock the lane off the bar.
        let bar = pattern.meter.bar_quarters();
        let into_bar =
            (0..step.index).take_while(|back| !pattern.starts_span(step.index - back, bar));
        let bar_line = step.turn.count.saturating_sub(into_bar.count() as u64);
        self.origin = match restarts {
            None => 0,
            Some(_) if is_saved => bar_line,
            Some(_) => step.turn.entered,
        };
    }

    /// The lane's own count on a turn, which is the step that was followed or the one after it.
    pub fn count(&self, song: &Song, turn: Turn, restarts: Option<Id>) -> u64 {
        let seen = (song.patterns[turn.pattern].name.id, turn.entered, restarts);
        turn.count.saturating_sub(match restarts {
            None => 0,
            Some(_) if self.seen == Some(seen) => self.origin,
            Some(_) => turn.entered,
        })
    }
}
