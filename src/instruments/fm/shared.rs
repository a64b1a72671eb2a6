//! What all of a track's voices have in common, whether they play the table's patch or a DX7's.

use std::f32::consts::FRAC_1_SQRT_2;

use super::routing::OPERATORS;
use super::table::Knob;
use crate::dsp::sine::sine;
use crate::dsp::state_space::{FixedFilter, Matrix};
use crate::dsp::svf::SvfTuning;
use crate::dsp::units::{SILENCE, lag_pole, slide_pole};
use crate::param::Values;

/// A high-pass here takes out sidebands on and near 0 Hz, and costs 0.07 dB at a0.
const DC_HZ: f32 = 10.0;
const TOUCH_LAG_MS: f32 = 3.0;

/// A value for each operator, and two zeros that fill the vector.
pub type PerOperator = [f32; 8];

pub fn lanes(value: impl Fn(usize) -> f32) -> PerOperator {
    std::array::from_fn(|op| if op < OPERATORS { value(op) } else { 0.0 })
}

/// What a slide keeps of its distance after a stride.
pub fn slide_keeps(values: Values, strides_a_second: f32) -> f32 {
    slide_pole(values.get(Knob::Slide), strides_a_second)
}

/// What a change of touch keeps of its distance. It lags, since an accented slide makes it jump.
pub fn touch_keeps(strides_a_second: f32) -> f32 {
    lag_pole(TOUCH_LAG_MS, strides_a_second)
}

/// Every voice shares it, so a chord's notes keep their intervals.
#[derive(Default)]
pub struct Vibrato {
    /// The vibrato's phase, in turns.
    phase: f32,
}

impl Vibrato {
    /// Gives the semitones at the middle of a stride.
    pub fn advance(&mut self, values: Values, strides_a_second: f32) -> f32 {
        let swing = values.get(Knob::Vibrate) / strides_a_second;
        let semitones = values.get(Knob::Vibrato) * sine(self.phase + 0.5 * swing);
        self.phase = (self.phase + swing).fract();
        semitones
    }
}

pub struct DcBlocker {
    filter: FixedFilter,
    state: [f32; 2],
    pub has_settled: bool,
}

impl DcBlocker {
    pub fn new(sample_rate: f32) -> Self {
        let tuning = SvfTuning::new(DC_HZ, FRAC_1_SQRT_2, sample_rate);
        let filter = FixedFilter::new(Matrix::of_svf(tuning, |out| out.high));
        Self { filter, state: [0.0; 2], has_settled: true }
    }

    pub fn process(&mut self, out: &mut [f32]) {
        self.filter.process(&mut self.state, out);
        self.has_settled = self.state[0].abs() + self.state[1].abs() < SILENCE;
    }
}
