//! The 909's volume envelope. Its amplifiers close as their control voltage runs low, so a hit
//! falls ever faster and then ends, where an exponential would trail away.

use std::f32::consts::LOG2_10;

use crate::dsp::exp::exp2;
use crate::dsp::vectors::{block_of, widened};

/// The decibels lost by the end of `decay`, as three parts that add up.
#[derive(Clone, Copy)]
pub struct Curve {
    /// Lost at an even pace.
    pub steady: f32,
    /// Lost by the square of the time.
    pub growing: f32,
    /// Lost by its sixth power, as the amplifier closes.
    pub closing: f32,
}

/// Every curve is silent after this many times `decay`.
const OVER: f32 = 4.0;
const FLOOR_DB: f32 = 200.0;

pub struct Fall {
    curve: Curve,
    /// The share of `decay` that has passed, and that passes in a frame.
    progress: f64,
    step: f32,
    frames_per_ms: f32,
}

impl Fall {
    pub fn new(curve: Curve, sample_rate: f32) -> Self {
        Self { curve, progress: 0.0, step: 0.0, frames_per_ms: sample_rate / 1000.0 }
    }

    pub fn strike(&mut self) {
        self.progress = 0.0;
    }

    pub fn set_time(&mut self, ms: f32) {
        self.step = 1.0 / (ms * self.frames_per_ms);
    }

    #[inline(always)]
    fn gain(&self, progress: f32) -> f32 {
        let Curve { steady, growing, closing } = self.curve;
        let square = progress * progress;
        let lost = steady * progress + square * (growing + closing * square * square);
        exp2(-LOG2_10 / 20.0 * if lost < FLOOR_DB { lost } else { FLOOR_DB })
    }

    pub fn level(&self) -> f32 {
        if self.progress < f64::from(OVER) { self.gain(self.progress as f32) } else { 0.0 }
    }

    /// Shapes a block, and moves on past it.
    pub fn apply(&mut self, block: &mut [f32]) {
        let (start, frames) = (self.progress as f32, block.len());
        let gains = widened(
            #[inline(always)]
            || {
                block_of(
                    frames,
                    #[inline(always)]
                    |frame| self.gain(start + self.step * (frame as i32 + 1) as f32),
                )
            },
        );
        block.iter_mut().zip(&gains).for_each(|(sample, gain)| *sample *= gain);
        self.progress += f64::from(self.step) * block.len() as f64;
    }
}
