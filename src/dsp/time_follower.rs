//! How a delay line's read heads follow a changing time. They glide after a slow change, which
//! bends the pitch as tape does. A fast one would bend it wildly, so they wait for it to end and
//! crossfade to the new place.

use super::fade::{Selection, Switch};

/// The fastest glide, in frames a frame: a bend of four or five semitones.
const FASTEST: f64 = 0.25;
const LAG_MS: f64 = 20.0;
/// A time that races on for longer than an edit's glide is followed in leaps.
const PATIENCE_MS: f64 = 25.0;

/// `T` is whatever else arranges the heads, such as their number. A change of it crossfades too.
#[derive(Clone, Copy, Debug)]
pub struct TimeFollower<T> {
    /// Each leap is a new position of the switch.
    switch: Switch<(u32, T)>,
    leaps: u32,
    last_time: Option<f64>,
    /// For how many frames the heads have been left behind.
    stranded: usize,
    sample_rate: f32,
}

/// What the heads do in one block.
#[derive(Clone, Copy, Debug)]
pub struct Plan<T> {
    pub current: T,
    /// The arrangement of the heads that are fading out, which stand still.
    pub leaving: Option<T>,
    /// The heads become the leaving ones now, and new ones start at their goals.
    pub leap: bool,
    /// Whether the time is what it was in the block before.
    pub still: bool,
    pull: f64,
    reach: f64,
}

impl<T: Copy + PartialEq> TimeFollower<T> {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            switch: Switch::new(sample_rate),
            leaps: 0,
            last_time: None,
            stranded: 0,
            sample_rate,
        }
    }

    /// Makes the next block start at its time, for when nothing is sounding.
    pub fn restart(&mut self) {
        *self = Self::new(self.sample_rate);
    }

    /// Call once a block, with the time in frames.
    pub fn plan(&mut self, time: f64, arrangement: T, frames: usize) -> Plan<T> {
        let last_time = self.last_time.replace(time);
        let moved = last_time.map_or(0.0, |last| (time - last).abs());
        let frames_per_ms = f64::from(self.sample_rate) / 1000.0;
        let reach = FASTEST * frames as f64;
        let racing = moved > reach;
        if racing || self.stranded > 0 {
            self.stranded += frames;
        }
        let due =
            self.stranded > 0 && (!racing || self.stranded as f64 > PATIENCE_MS * frames_per_ms);
        let Selection { current, leaving, started } =
            self.switch.select((self.leaps.wrapping_add(due.into()), arrangement));
        self.leaps = current.0;
        if started {
            self.stranded = 0;
        }
        let share = frames as f64 / (LAG_MS * frames_per_ms);
        Plan {
            current: current.1,
            leaving: leaving.map(|(_, arrangement)| arrangement),
            leap: started || last_time.is_none(),
            still: moved == 0.0,
            pull: if self.stranded > 0 { 0.0 } else { share / (1.0 + 0.5 * share) },
            reach,
        }
    }

    /// The current heads' weight in the next sample; the leaving ones have the rest.
    #[inline]
    pub fn tick(&mut self) -> f32 {
        self.switch.tick()
    }
}

impl<T> Plan<T> {
    /// Where a head that is `at` a delay should be by the end of the block.
    pub fn toward(&self, at: f64, goal: f64) -> f64 {
        let gap = goal - at;
        if gap.abs() < 1e-3 { goal } else { at + (gap * self.pull).clamp(-self.reach, self.reach) }
    }
}
