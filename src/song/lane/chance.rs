//! The draws behind `?`, `[a|b]` and the transforms of chance. They are part of the song format.

use crate::dsp::noise::scramble;
use crate::song::Id;

/// A stream of draws, each of which depends only on the place that it is for.
#[derive(Clone, Copy, Debug)]
pub struct Dice(u64);

impl Dice {
    /// The stream of one lane of one pattern.
    pub const fn new(seed: u64, pattern: Id, lane: Id) -> Self {
        Self(scramble(scramble(scramble(seed) ^ pattern.0) ^ lane.0))
    }

    /// Another stream, which `part` tells from the rest.
    pub fn with(self, part: u64) -> Self {
        Self(scramble(self.0 ^ part))
    }

    /// The draw for a step's count, a tick within that step, and a layer.
    pub fn at(self, count: u64, tick: u64, layer: u64) -> Self {
        self.with(count).with(tick).with(layer)
    }

    /// From 0 up to 1.
    pub fn share(self) -> f64 {
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// From 0 up to `count`.
    pub fn below(self, count: usize) -> usize {
        (self.share() * count as f64) as usize
    }
}
