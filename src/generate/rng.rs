//! A run of seeded choices.

use std::ops::RangeInclusive;

use crate::dsp::noise::scramble;

pub struct Rng(u64);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn seed(&mut self) -> u64 {
        self.0 = scramble(self.0);
        self.0
    }

    /// From 0 up to, but not including, 1.
    pub fn share(&mut self) -> f32 {
        (self.seed() >> 40) as f32 / (1 << 24) as f32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.share()
    }

    pub fn whole(&mut self, range: RangeInclusive<u32>) -> u32 {
        range.start() + (self.seed() % u64::from(range.end() - range.start() + 1)) as u32
    }

    pub fn pick<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[(self.seed() % N as u64) as usize]
    }

    /// Each choice is as likely as its weight. `None` if none has any.
    pub fn weighted<T: Copy>(&mut self, choices: &[(T, f32)]) -> Option<T> {
        let mut possible = choices.iter().filter(|(_, weight)| *weight > 0.0);
        let last = possible.clone().next_back();
        let mut left = self.share() * possible.clone().map(|(_, weight)| weight).sum::<f32>();
        let chosen = possible.find(|(_, weight)| {
            left -= weight;
            left < 0.0
        });
        chosen.or(last).map(|(choice, _)| *choice)
    }
}
