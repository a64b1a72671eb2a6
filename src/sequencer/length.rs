//! How long a song lasts: by arithmetic, or step by step if the master moves its tempo.

use super::position::Course;
use super::transport::{MOST_STEPS_WALKED, Transport};
use crate::song::{Pattern, Song};

impl Song {
    /// The length of one pass through the arrangement.
    pub fn seconds(&self) -> f64 {
        seconds(self, Course::Song(0), 1)
    }
}

/// How long `loops` passes of `course` last. Past [`MOST_STEPS_WALKED`] steps of a moving tempo,
/// the rest is taken to go at their mean tempo.
pub fn seconds(song: &Song, course: Course, loops: u64) -> f64 {
    let whole = |measure: fn(&Pattern) -> f64| {
        let mut pass = 0.0;
        let mut add =
            |pattern: usize, plays| pass += measure(&song.patterns[pattern]) * plays as f64;
        match course {
            Course::Song(_) => song.arrangement.tally(song.arrangement.plays(), &mut add),
            Course::Pattern(pattern) => add(pattern, 1),
        }
        pass * loops.max(1) as f64
    };
    let mut transport = Transport::new(song, course, Some(loops));
    let start = transport.now();
    if !song.master_sets_tempo() {
        return whole(Pattern::seconds) - start.seconds;
    }
    let has_ended = (0..MOST_STEPS_WALKED).any(|_| transport.step(song).is_none());
    let (seconds, quarters) =
        (transport.now().seconds - start.seconds, transport.now().quarters - start.quarters);
    if has_ended {
        seconds
    } else {
        seconds * (whole(Pattern::quarters) - start.quarters) / quarters
    }
}
