//! A two-pole filter that keeps its analogue response into the top octave.
//!
//! A drum's noise lives where the bilinear transform bends most: a plain 8 kHz low-pass lets 5 dB
//! less of 14 kHz through at 44.1 kHz than at 192. With x = π·f/rate and t = tan x, x² is close to
//! t² / (1 + K·t²). Putting that into the analogue magnitude gives another second-order response
//! in t, which a state-variable filter makes from its three outputs.

use std::f32::consts::PI;

use wide::f32x4;

use crate::dsp::svf::SvfTuning;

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

/// What the two states and the input each add to the next two states and the output. One step
/// of this matrix takes half as long as the filter's chain of integrators would.
type Matrix = [f32x4; 3];

pub struct Filter {
    state: [f32; 2],
    /// Where the last block ended, unless this is the first of a hit.
    reached: Option<Matrix>,
    target: Matrix,
    sample_rate: f32,
}

impl Filter {
    pub fn new(sample_rate: f32) -> Self {
        Self { state: [0.0; 2], reached: None, target: [f32x4::ZERO; 3], sample_rate }
    }

    /// The response to reach by the end of the next block.
    pub fn tune(&mut self, pass: Pass, hz: f32, q: f32, gain: f32) {
        let x = PI * (hz.min(HIGHEST_HZ) / self.sample_rate).min(0.35);
        let (bent, d) = (1.0 - K * x * x, 1.0 / q);
        let a = (bent * bent + K * (d * x).powi(2)).sqrt();
        let SvfTuning { g, damping, scale } =
            SvfTuning::from_gain(x / a.sqrt(), ((d * d + 2.0 * (a - bent)) / a).sqrt());
        self.target = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|[s1, s2, input]| {
            let high = (input - s2 - (g + damping) * s1) * scale;
            let band = s1 + g * high;
            let low = s2 + g * band;
            let output = match pass {
                Pass::Low => low - K * g * g * high,
                Pass::Band => d * g / x * (band + K.sqrt() * g * high),
                Pass::High => high / a,
            };
            f32x4::from([band + g * high, low + g * band, gain * output, 0.0])
        });
    }

    pub fn process(&mut self, block: &mut [f32]) {
        let mut matrix = self.reached.replace(self.target).unwrap_or(self.target);
        let per_frame = 1.0 / block.len() as f32;
        let steps: Matrix = std::array::from_fn(|i| (self.target[i] - matrix[i]) * per_frame);
        let [mut s1, mut s2] = self.state;
        for sample in block {
            matrix = std::array::from_fn(|i| matrix[i] + steps[i]);
            [s1, s2, *sample, _] =
                (matrix[2] * *sample + matrix[0] * s1 + matrix[1] * s2).to_array();
        }
        self.state = [s1, s2];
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
