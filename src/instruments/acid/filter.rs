//! The path from the oscillator on: the ladder, the capacitors that couple it, and the amplifier.

use std::f32::consts::{PI, SQRT_2};

use super::envelopes::{STRIDE, STRIDES};
use crate::dsp::BLOCK;
use crate::dsp::diode::{Feedback, OSCILLATION, PairLadder, PairTuning};
use crate::dsp::exp::exp2;
use crate::dsp::oversample::MonoDecimator;
use crate::dsp::ramp::Ramp;
use crate::dsp::saturate::cubic_of;
use crate::dsp::state_space::{FixedFilter, Matrix};
use crate::dsp::svf::OnePole;

/// The square's own coupling capacitor, which makes it droop.
const DROOP_HZ: f32 = 55.0;
/// A tanh holds a drooping top up for longer: at full drive, by the logarithm of its gain.
const DRIVEN_DROOP_DELAY: f32 = 1.8;
/// The high-pass inside the feedback, which starves the resonance at low cutoffs.
const COUPLING_HZ: f32 = 70.0;
/// Its phase lead raises the resonance by about this much, so the ladder is tuned lower.
const COUPLING_SHIFT_HZ: f32 = 13.0;
/// The pair of transistors at the ladder's foot can steer no more than the current that sets the
/// cutoff, so it slows the wave's jump. Clipping would alias; a pole this many times the cutoff
/// takes as much off the top.
const SLEW_RATIO: f32 = 2.9;
/// The high-pass after the ladder: 5 dB down at 32 Hz.
const OUTPUT_HZ: f32 = 47.0;
/// The sweep stops here, or short of Nyquist if that is lower.
const HIGHEST_HZ: f32 = 18_000.0;

/// The feedback at `reso=1`: just short of oscillation.
const MOST_FEEDBACK: f32 = 0.995 * OSCILLATION;
/// The resonance pot's taper: how far above a straight line it is bowed.
const TAPER: f32 = 0.7;
/// The make-up gain follows the feedback at once but the ladder takes time to, so a quick turn of
/// `reso` would thump without this time constant.
const RESO_LAG_MS: f32 = 8.0;
/// The feedback saturator's limit, where the oscillator swings about ±1, without and with `drive`.
const HEADROOM: f32 = 12.0;
const DRIVEN_HEADROOM: f32 = 3.5;
/// Without feedback the ladder rolls off from a tenth of the cutoff. This much extra gain there
/// keeps the loudness even along the `reso` knob.
const DULL_BOOST: f32 = 0.4;

/// How far the output can move the cutoff either way at `filterfm=1`, and the output, where the
/// oscillator swings about ±1, that takes it most of that way.
const FM_OCTAVES: f32 = 2.0;
const FM_SWING: f32 = 2.0;
/// The cutoff cannot move faster than this, or the output could pump the resonance near Nyquist.
const FM_BANDWIDTH_HZ: f32 = 2500.0;

/// The knobs that the filter reads.
#[derive(Clone, Copy, Debug)]
pub struct FilterKnobs {
    pub cutoff_hz: f32,
    pub reso: f32,
    pub drive: f32,
    /// The wave, from 0 for the saw to 1 for the square.
    pub square: f32,
    pub fm: f32,
}

#[derive(Clone, Debug)]
pub struct Filter {
    sample_rate: f32,
    droop_tuning: f32,
    coupling_tuning: f32,
    droop: OnePole,
    ladder: PairLadder,
    output: OutputStage,
    /// At the last frame, and the lift that it was for. `None` before the first.
    tuning: Option<(PairTuning, f32)>,
    /// The amplifier's output, lagged, for `filterfm`.
    amplified: f32,
    fm_rate: f32,
    lagged_reso: Option<f32>,
    cutoff: Ramp,
    feedback: Ramp,
    headroom: Ramp,
    level: Ramp,
    square: Ramp,
    fm: Ramp,
}

/// Filters `pairs`, with a tuning that moves evenly to each stride's end.
#[inline(always)]
fn glide(
    mut ladder: PairLadder,
    start: &PairTuning,
    ends: &[PairTuning; STRIDES],
    pairs: &mut [[f32; 2]],
) -> PairLadder {
    let (mut from, mut tunings) = (start, [PairTuning::default(); STRIDE]);
    for (pairs, end) in pairs.chunks_mut(STRIDE).zip(ends) {
        from.glide(end, pairs.len(), &mut tunings);
        for (pair, tuning) in pairs.iter_mut().zip(&tunings) {
            [pair[0], pair[1]] = ladder.tick(*pair, tuning);
        }
        from = end;
    }
    ladder
}

/// From the ladder back down to the sample rate.
#[derive(Clone, Copy, Debug)]
struct OutputStage {
    decimator: MonoDecimator,
    high_pass: FixedFilter,
    state: [f32; 2],
}

impl OutputStage {
    fn new(sample_rate: f32) -> Self {
        let high_pass = FixedFilter::new(Matrix::of_one_pole(
            OnePole::tuning(OUTPUT_HZ, sample_rate),
            |input, low| input - low,
        ));
        Self { decimator: MonoDecimator::default(), high_pass, state: [0.0; 2] }
    }

    #[inline(always)]
    fn process(&mut self, pairs: &[[f32; 2]], output: &mut [f32]) {
        self.decimator.process(pairs, output);
        self.high_pass.process(&mut self.state, output);
    }
}

#[inline(always)]
fn tuning(prewarped: f32, feedback: Feedback) -> PairTuning {
    let slew = SLEW_RATIO * prewarped;
    PairTuning::new(SQRT_2 * prewarped, slew / (1.0 + slew), feedback)
}

/// The integrator gain, at twice the sample rate, for a resonance so many octaves above `hz`.
#[inline(always)]
fn prewarp(hz: f32, octaves: f32, sample_rate: f32) -> f32 {
    let (hz, highest) = (hz * exp2(octaves), HIGHEST_HZ.min(0.45 * sample_rate));
    let hz = if hz < highest { hz } else { highest };
    let x = hz * hz / (hz + COUPLING_SHIFT_HZ) * (PI / (2.0 * sample_rate));
    // The [3/2] Padé approximant of tan x: within 0.01% here, where x is below π/4.
    x * (15.0 - x * x) / (15.0 - x * x * 6.0)
}

impl Filter {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            droop_tuning: OnePole::tuning(DROOP_HZ, 2.0 * sample_rate),
            coupling_tuning: OnePole::tuning(COUPLING_HZ, 2.0 * sample_rate),
            droop: OnePole::default(),
            ladder: PairLadder::default(),
            output: OutputStage::new(sample_rate),
            tuning: None,
            amplified: 0.0,
            fm_rate: 1.0 - (-2.0 * PI * FM_BANDWIDTH_HZ / sample_rate).exp(),
            lagged_reso: None,
            cutoff: Ramp::default(),
            feedback: Ramp::default(),
            headroom: Ramp::default(),
            level: Ramp::default(),
            square: Ramp::default(),
            fm: Ramp::default(),
        }
    }

    /// Takes two samples of `input` for each frame of `output`. `octaves` lift the cutoff, and
    /// `gains` are the amplifier's.
    #[inline(always)]
    pub fn render(
        &mut self,
        settings: FilterKnobs,
        octaves: &[f32; STRIDES],
        gains: &[f32; BLOCK],
        input: &mut [[f32; 2]],
        output: &mut [f32],
    ) {
        let (frames, sample_rate) = (output.len().min(BLOCK), self.sample_rate);
        let block_ms = 1000.0 * frames as f32 / sample_rate;
        let reso = self.lagged_reso.get_or_insert(settings.reso);
        *reso += (settings.reso - *reso) * block_ms / (block_ms + RESO_LAG_MS);
        let amount = *reso * (1.0 + TAPER * (1.0 - *reso));
        let gain = self.feedback.to(amount * MOST_FEEDBACK, frames);
        let level = self.level.to(1.0 + DULL_BOOST * (1.0 - amount).powi(2), frames);
        let headroom =
            self.headroom.to(HEADROOM + (DRIVEN_HEADROOM - HEADROOM) * settings.drive, frames);
        let (cutoff, coupling) = (self.cutoff.to(settings.cutoff_hz, frames), self.coupling_tuning);
        let feedback =
            |frame| Feedback { gain: gain.at(frame), coupling, headroom: headroom.at(frame) };
        let tuning_at = |frame, octaves| {
            tuning(prewarp(cutoff.at(frame), octaves, sample_rate), feedback(frame))
        };

        let square = self.square.to(settings.square, frames);
        if settings.square > 0.0 || !square.is_flat() {
            let tuning = self.droop_tuning / (1.0 + DRIVEN_DROOP_DELAY * settings.drive);
            let mut droop = self.droop;
            for (frame, pair) in input.iter_mut().enumerate() {
                pair.iter_mut().for_each(|own| *own -= droop.low(*own, tuning) * square.at(frame));
            }
            self.droop = droop;
        } else {
            self.droop = OnePole::default();
        }

        let (mut reached, mut lift) = self.tuning.unwrap_or_else(|| (tuning_at(0, 0.0), 0.0));
        let (fm, strides) = (self.fm.to(settings.fm, frames), frames.div_ceil(STRIDE));
        if settings.fm == 0.0 && fm.is_flat() {
            let (mut prewarped, mut ends) = ([0.0; STRIDES], [PairTuning::default(); STRIDES]);
            let last_of = |stride: usize| frames.min((stride + 1) * STRIDE) - 1;
            for (stride, own) in prewarped.iter_mut().enumerate() {
                *own = prewarp(cutoff.at(last_of(stride)), octaves[stride], sample_rate);
            }
            for (stride, end) in ends[..strides].iter_mut().enumerate() {
                *end = tuning(prewarped[stride], feedback(last_of(stride)));
            }
            self.ladder = glide(self.ladder, &reached, &ends, input);
            self.output.process(input, output);
            self.amplified = output[frames - 1] * gains[frames - 1];
            (reached, lift) = (ends[strides - 1], octaves[strides - 1]);
        } else {
            for (frame, (out, pair)) in output[..frames].iter_mut().zip(&*input).enumerate() {
                let (stride, swing) = (frame / STRIDE, cubic_of(self.amplified / FM_SWING));
                lift +=
                    (octaves[stride] - lift) / (frames.min((stride + 1) * STRIDE) - frame) as f32;
                reached = tuning_at(frame, lift + FM_OCTAVES * fm.at(frame) * swing);
                self.output
                    .process(&[self.ladder.tick(*pair, &reached)], std::slice::from_mut(out));
                self.amplified += (*out * gains[frame] - self.amplified) * self.fm_rate;
            }
        }
        self.tuning = Some((reached, lift));
        for (frame, (out, gain)) in output.iter_mut().zip(gains).enumerate() {
            *out *= level.at(frame) * gain;
        }
    }
}
