//! How much of a song goes into a file, measured before any of it is written.

use std::ops::ControlFlow;

use super::error::WriteError;
use crate::sequencer::{self, Course};
use crate::song::{Pattern, Song, limits};

/// A callback that is told the share of an excerpt that is written, from 0 to 1, and can cancel.
pub type Progress<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Excerpt {
    /// One pattern, by index, in place of the arrangement.
    pub pattern: Option<usize>,
    /// How many times to go through it: at least 1.
    pub loops: u64,
}

impl Default for Excerpt {
    /// The whole song, once.
    fn default() -> Self {
        Self { pattern: None, loops: 1 }
    }
}

impl Excerpt {
    pub fn course(self) -> Course {
        self.pattern.map_or(Course::Song(0), Course::Pattern)
    }

    /// The total of `measure` over every play of every pattern.
    pub fn sum(self, song: &Song, measure: impl Fn(&Pattern) -> f64) -> f64 {
        let mut plays = vec![0; song.patterns.len()];
        match self.pattern {
            Some(pattern) => plays[pattern] = 1,
            None => song.arrangement.tally(song.arrangement.plays(), &mut |pattern, times| {
                plays[pattern] += times;
            }),
        }
        let played = song.patterns.iter().zip(plays).filter(|(_, plays)| *plays > 0);
        played.map(|(pattern, plays)| measure(pattern) * plays as f64).sum::<f64>()
            * self.loops as f64
    }

    /// The excerpt's length, if that is within the limit.
    pub fn seconds(self, song: &Song) -> Result<f64, WriteError> {
        let seconds = sequencer::seconds(song, self.course(), self.loops);
        // The margin lets a song of exactly the limit through, however its sum was rounded.
        if seconds > limits::SECONDS + 1e-6 {
            return Err(WriteError::TooLong { seconds });
        }
        Ok(seconds)
    }
}
