//! Follows the steps that are heard, to know where each lane with `restart` or `once` has got to.

use std::collections::HashMap;

use crate::live::Status;
use crate::sequencer::{LaneEntry, Step, Turn};
use crate::song::{Id, Target};

#[derive(Debug, Default)]
pub struct HeardLanes {
    /// The pattern that is heard, and its step.
    step: Option<(Id, Step)>,
    /// By channel and parameter.
    entries: HashMap<(Id, Option<Target>), LaneEntry>,
    /// The entry of any lane that the pattern lacks, which a save may add.
    absent: LaneEntry,
}

impl HeardLanes {
    pub fn hear(&mut self, status: &Status) {
        let score = &status.score;
        let heard = status.playhead.and_then(|at| Some((at, score.pattern_index(at.pattern)?)));
        let Some((playhead, pattern)) = heard else { return *self = Self::default() };
        let mut step = playhead.step;
        step.turn.pattern = pattern;
        let before = std::mem::take(&mut self.entries);
        for (channel, lanes) in score.channels.iter().zip(&score.patterns[pattern].parts) {
            let notes = lanes.notes.iter().map(|lane| (None, lane.restarts));
            let values = lanes.controls.iter().map(|(target, lane)| (Some(*target), lane.restarts));
            for (target, restarts) in notes.chain(values) {
                let mut entry = before.get(&(channel.id(), target)).copied().unwrap_or(self.absent);
                entry.follow(score, &step, restarts);
                self.entries.insert((channel.id(), target), entry);
            }
        }
        self.absent.follow(score, &step, None);
        self.step = Some((playhead.pattern, step));
    }

    /// A count of a pattern as it is played, or would be. `index` and `steps` are the pattern's.
    pub fn turn(&self, (id, index, steps): (Id, usize, u32), count: u64) -> Turn {
        match self.step_in(id).map(|step| step.turn).filter(|turn| count >= turn.entered) {
            Some(heard) => {
                let is_this_play = count / u64::from(steps) == heard.count / u64::from(steps);
                Turn { pattern: index, count, fill: heard.fill && is_this_play, ..heard }
            }
            None => Turn::at(index, count),
        }
    }

    pub fn step_in(&self, pattern: Id) -> Option<Step> {
        self.step.filter(|(heard, _)| *heard == pattern).map(|(_, step)| step)
    }

    pub fn entry(&self, channel: Id, target: Option<Target>) -> LaneEntry {
        self.entries.get(&(channel, target)).copied().unwrap_or(self.absent)
    }
}
