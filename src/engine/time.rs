//! Between the engine's frames and the song's time.

use crate::song::{Moment, Song};

/// All that a value depends on.
#[derive(Clone, Copy, Debug)]
pub struct Time {
    pub moment: Moment,
    pub tempo: f64,
}

impl Time {
    pub fn top_of(song: &Song) -> Self {
        Self { moment: Moment::default(), tempo: song.tempo }
    }

    pub fn after(self, frames: u64, sample_rate: f32) -> Self {
        let passed = frames as f64 * f64::from(sample_rate).recip();
        let seconds = self.moment.seconds + passed;
        let quarters = self.moment.quarters + passed * (self.tempo * (1.0 / 60.0));
        Self { moment: Moment { seconds, quarters }, ..self }
    }
}

/// Maps frames to song time. It is set anew at each step, and runs on after the last so that
/// tails keep their modulation.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    sample_rate: f32,
    /// The frame at which playing began, and the song's own frame there.
    origin: (u64, f64),
    known: (u64, Time),
}

impl Timeline {
    /// Puts `time` at `frame`.
    pub fn new(sample_rate: f32, frame: u64, time: Time) -> Self {
        let origin = (frame, (time.moment.seconds * f64::from(sample_rate)).round());
        Self { sample_rate, origin, known: (frame, time) }
    }

    pub fn set(&mut self, frame: u64, time: Time) {
        self.known = (frame, time);
    }

    pub fn time_at(&self, frame: u64) -> Time {
        self.known.1.after(frame - self.known.0, self.sample_rate)
    }

    /// The nearest frame.
    pub fn frame_of(&self, moment: Moment) -> u64 {
        let (frame, song_frame) = self.origin;
        frame + ((moment.seconds * f64::from(self.sample_rate)).round() - song_frame) as u64
    }
}
