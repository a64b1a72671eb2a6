//! The steps of a performance in one row, whichever patterns they were of.

use std::ops::Range;

use crate::performance::{PatternPlay, Performance, Position};
use crate::sequencer::Turn;
use crate::song::Id;

/// A time is a number of steps since the performance began.
#[derive(Debug, Default)]
pub struct Timeline {
    /// Each play, with the time of its first step.
    plays: Vec<(u64, PatternPlay)>,
}

/// Steps of one pattern that were heard one after another.
#[derive(Clone, Debug)]
pub struct Run {
    pub pattern: Id,
    pub first: Turn,
    /// In BPM, as its first play began.
    pub tempo: f64,
    pub times: Range<u64>,
}

impl Run {
    pub fn length(&self) -> u64 {
        self.times.end - self.times.start
    }
}

fn length(play: &PatternPlay) -> u64 {
    play.last.turn.count.saturating_sub(play.first.turn.count) + 1
}

impl Timeline {
    /// Takes in the steps that have been heard since the last call.
    pub fn follow(&mut self, performance: &Performance) {
        self.plays.pop();
        for play in performance.plays.iter().skip(self.plays.len()) {
            self.plays.push((self.heard(), *play));
        }
    }

    /// How many steps have begun.
    pub fn heard(&self) -> u64 {
        self.plays.last().map_or(0, |(start, play)| start + length(play))
    }

    pub fn time(&self, at: Position) -> Option<f64> {
        let (start, play) = self.plays.get(at.play)?;
        Some(*start as f64 + (at.step - f64::from(play.first.index)).max(0.0))
    }

    /// The length of the first step in seconds, by which a time before it is measured.
    pub fn first_step_seconds(&self) -> Option<f64> {
        self.plays.first().map(|(_, play)| play.first.end.seconds - play.first.start.seconds)
    }

    /// When the play that was heard at a time ended, unless it is the last.
    pub fn end_of_play(&self, time: f64) -> Option<u64> {
        let next = self.plays.partition_point(|(start, _)| *start as f64 <= time);
        self.plays.get(next).map(|(start, _)| *start)
    }

    /// The steps at these times. The last pattern is taken to go on past its last heard step.
    pub fn runs(&self, times: Range<u64>) -> Vec<Run> {
        let first = self.plays.partition_point(|(start, _)| *start <= times.start);
        let mut runs = Vec::<Run>::new();
        for (at, (start, play)) in self.plays.iter().enumerate().skip(first.saturating_sub(1)) {
            let end = self.plays.get(at + 1).map_or(u64::MAX, |(next, _)| *next);
            let times = times.start.max(*start)..times.end.min(end);
            if times.is_empty() {
                break;
            }
            let first =
                Turn { count: play.first.turn.count + times.start - start, ..play.first.turn };
            let goes_on = |run: &&mut Run| {
                (run.pattern, run.first.count + run.length(), run.first.entered)
                    == (play.pattern, first.count, first.entered)
            };
            match runs.last_mut().filter(goes_on) {
                Some(run) => run.times.end = times.end,
                None => {
                    runs.push(Run { pattern: play.pattern, first, tempo: play.first.tempo, times })
                }
            }
        }
        runs
    }
}
