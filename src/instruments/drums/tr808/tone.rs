//! One resistor and capacitor after a resonator, which shape its attack.

use crate::dsp::ramp::{Ramp, RampBlock};
use crate::dsp::state_space::Matrix;
use crate::dsp::svf::OnePole;
use crate::dsp::units::prewarp;

const HIGHEST_HZ: f32 = 16_000.0;

/// A filter of one pole, with the gain that leaves the resonator's note at its level.
pub struct Tone<const IS_HIGH_PASS: bool> {
    filter: OnePole,
    /// The filter's tuning and the gain.
    targets: [f32; 2],
    ramps: [Ramp; 2],
    sample_rate: f32,
}

pub type LowPass = Tone<false>;
pub type HighPass = Tone<true>;

impl<const IS_HIGH_PASS: bool> Tone<IS_HIGH_PASS> {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            filter: OnePole::default(),
            targets: [0.0; 2],
            ramps: Default::default(),
            sample_rate,
        }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.sample_rate);
    }

    pub fn tune(&mut self, cutoff: f32, note_hz: f32) {
        let (cutoff, note_hz) = (cutoff.min(HIGHEST_HZ), note_hz.min(HIGHEST_HZ));
        let detuning = if IS_HIGH_PASS { cutoff / note_hz } else { note_hz / cutoff };
        // Warped to be exact at the note, where the sound is, and not at the cutoff.
        let g = prewarp(note_hz.min(0.4 * self.sample_rate), self.sample_rate) * cutoff / note_hz;
        self.targets = [g / (1.0 + g), detuning.hypot(1.0)];
    }

    /// The filter as it is tuned, to be run several frames at a time.
    pub fn matrix(&self) -> Matrix {
        let [tuning, gain] = self.targets;
        Matrix::of_one_pole(tuning, |input, low| {
            gain * if IS_HIGH_PASS { input - low } else { low }
        })
    }

    /// The filter for the next so many frames, a sample at a time.
    #[inline]
    pub fn block(&mut self, frames: usize) -> impl FnMut(f32) -> f32 {
        let [mut tuning, mut gain]: [RampBlock; 2] =
            [0, 1].map(|n| self.ramps[n].to(self.targets[n], frames));
        move |input| {
            let low = self.filter.low(input, tuning.tick());
            gain.tick() * if IS_HIGH_PASS { input - low } else { low }
        }
    }
}
