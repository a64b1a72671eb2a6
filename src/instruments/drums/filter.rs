//! A two-pole filter that keeps its analogue response into the top octave.
//!
//! A drum's noise lives where the bilinear transform bends most: a plain 8 kHz low-pass lets 5 dB
//! less of 14 kHz through at 44.1 kHz than at 192. With x = π·f/rate and t = tan x, x² is close to
//! t² / (1 + K·t²). Putting that into the analogue magnitude gives another second-order response
//! in t, which a state-variable filter makes from its three outputs.

use std::f32::consts::PI;

use crate::dsp::state_space::{FixedFilter, Matrix};
use crate::dsp::svf::{SvfOutput, SvfTuning};

/// Holds that approximation within 2% up to a third of the sample rate.
const K: f32 = 0.62;
const HIGHEST_HZ: f32 = 15_000.0;

#[derive(Clone, Copy)]
pub enum Pass {
    Low,
    /// A band-pass with a gain of 1 at its centre.
    Band,
    High,
}

pub struct Filter {
    state: [f32; 2],
    /// Where the last block ended, unless this is the first of a hit.
    reached: Option<Matrix>,
    target: Matrix,
    /// The target, made ready for the blocks in which it stands still.
    fixed: Option<FixedFilter>,
    sample_rate: f32,
}

impl Filter {
    pub fn new(sample_rate: f32) -> Self {
        Self { state: [0.0; 2], reached: None, target: Matrix::default(), fixed: None, sample_rate }
    }

    /// The response to reach by the end of the next block.
    pub fn tune(&mut self, pass: Pass, hz: f32, q: f32, gain: f32) {
        let x = PI * (hz.min(HIGHEST_HZ) / self.sample_rate).min(0.35);
        let (bent, d) = (1.0 - K * x * x, 1.0 / q);
        let a = (bent * bent + K * (d * x).powi(2)).sqrt();
        let g = x / a.sqrt();
        let tuning = SvfTuning::from_gain(g, ((d * d + 2.0 * (a - bent)) / a).sqrt());
        self.set(Matrix::of_svf(tuning, |SvfOutput { low, band, high }| {
            gain * match pass {
                Pass::Low => low - K * g * g * high,
                Pass::Band => d * g / x * (band + K.sqrt() * g * high),
                Pass::High => high / a,
            }
        }));
    }

    /// Likewise, for any response of two poles.
    pub fn set(&mut self, target: Matrix) {
        if target != self.target {
            (self.target, self.fixed) = (target, None);
        }
    }

    pub fn process(&mut self, block: &mut [f32]) {
        match self.reached.replace(self.target) {
            Some(from) if from != self.target => from.glide(&self.target, &mut self.state, block),
            _ => {
                let fixed = self.fixed.get_or_insert_with(|| FixedFilter::new(self.target));
                fixed.process(&mut self.state, block);
            }
        }
    }

    /// About the level at which it would ring on with no input.
    pub fn holds(&self) -> f32 {
        self.state[0].abs() + self.state[1].abs()
    }

    /// Forgets its sound, and takes its next tuning at once.
    pub fn clear(&mut self) {
        (self.state, self.reached) = ([0.0; 2], None);
    }
}
