//! Keeps a chain of effects free of DC and within bounds, whatever their settings.
//!
//! Gains multiply along a chain, so sixteen loops that are each stable can still overflow, or turn
//! a trace of offset into a full-scale one. A sound at an ordinary level passes bit for bit.

use std::f64::consts::{PI, SQRT_2};

use super::level::louder_peak;
use crate::dsp::saturate::bend;

/// The output of an effect with feedback bends from this peak, +30 dBFS, toward twice it.
const FEEDBACK_KNEE: f32 = 32.0;
/// The knee of any other effect, +120 dBFS: the most that a `gain` can bring back to full scale.
const PLAIN_KNEE: f32 = 1e6;
/// The most that the loops of a chain may multiply an offset before it is filtered out.
const MOST_DC_GAIN: f32 = 2.0;
/// The corner of the Butterworth high-pass, which takes 0.1 dB from 20 Hz.
const DC_CORNER_HZ: f64 = 8.0;

/// What is known of a sound at one point in a chain.
#[derive(Clone, Copy)]
pub struct Signal {
    pub peak: f32,
    /// By how much the loops since the last high-pass have multiplied an offset.
    pub dc_gain: f32,
}

/// Follows one effect.
pub struct OverloadGuard {
    /// The band-pass and low-pass states of each side, from when the high-pass is first needed.
    /// They are `f64` because so low a corner would leave an `f32` short of the offset.
    high_pass: Option<[[f64; 2]; 2]>,
    g: f64,
}

impl OverloadGuard {
    pub fn new(sample_rate: f32) -> Self {
        Self { high_pass: None, g: (PI * DC_CORNER_HZ / f64::from(sample_rate)).tan() }
    }

    /// Only for a silence, since taking the high-pass out of a sound would make a step.
    pub fn reset(&mut self) {
        self.high_pass = None;
    }

    /// Takes the effect's `input`, its output with that output's `peak`, and its
    /// [`dc_gain`](crate::effects::Effect::dc_gain).
    pub fn process(
        &mut self,
        input: Signal,
        peak: f32,
        own_dc_gain: Option<f32>,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Signal {
        let knee = if own_dc_gain.is_some() { FEEDBACK_KNEE } else { PLAIN_KNEE };
        let dc_gain = input.dc_gain * own_dc_gain.map_or(1.0, |own| own.max(1.0));

        if self.high_pass.is_none() && (dc_gain > MOST_DC_GAIN || peak > knee) {
            // From rest, the filter comes in without a step.
            self.high_pass = Some([[0.0; 2]; 2]);
        }
        let Some(states) = &mut self.high_pass else { return Signal { peak, dc_gain } };
        let (g, scale) = (self.g, 1.0 / (1.0 + self.g * (self.g + SQRT_2)));
        for ([band, low], side) in states.iter_mut().zip([&mut *left, &mut *right]) {
            for sample in side {
                let input = f64::from(bend(*sample, knee));
                let high = (input - *low - (g + SQRT_2) * *band) * scale;
                *low += 2.0 * g * (*band + g * high);
                *band += 2.0 * g * high;
                *sample = high as f32;
            }
        }
        Signal { peak: louder_peak(left, right), dc_gain: 1.0 }
    }
}
