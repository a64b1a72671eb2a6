//! The rise of an amplifier's control voltage as its capacitor charges.

use super::decay::Decay;
use crate::dsp::BLOCK;

/// It holds what the gain has yet to rise by.
pub struct Attack(Decay);

impl Attack {
    pub fn new(sample_rate: f32) -> Self {
        Self(Decay::new(sample_rate))
    }

    pub fn strike(&mut self, ms: f32) {
        self.0.strike(1.0);
        self.0.set_time(ms);
    }

    /// Shapes a block, and moves on past it.
    pub fn apply(&mut self, block: &mut [f32]) {
        if self.0.level() > f32::EPSILON / 4.0 {
            for (frame, sample) in block.iter_mut().enumerate().take(BLOCK) {
                *sample *= 1.0 - self.0.at(frame);
            }
            self.0.advance(block.len());
        }
    }
}
