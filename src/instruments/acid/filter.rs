//! The path from oscillator to amplifier: the ladder and the capacitors that couple it.

use std::f32::consts::{PI, SQRT_2};

use crate::dsp::saturate::cubic;
use wide::f32x4;

use crate::dsp::BLOCK;
use crate::dsp::diode::{DiodeLadder, DiodeTuning, Feedback, OSCILLATION};
use crate::dsp::exp::exp2;
use crate::dsp::oversample::HalfBand;
use crate::dsp::ramp::Ramp;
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
    output_tuning: f32,
    path: Path,
    /// Working space, for each frame of a block.
    tunings: [DiodeTuning; BLOCK],
    /// The amplifier's last output, for `filterfm`.
    amplified: f32,
    lagged_reso: Option<f32>,
    cutoff: Ramp,
    feedback: Ramp,
    headroom: Ramp,
    level: Ramp,
    square: Ramp,
    fm: Ramp,
}

/// The state of each part, in the order of the signal.
#[derive(Clone, Copy, Debug, Default)]
struct Path {
    droop: OnePole,
    slew: OnePole,
    ladder: DiodeLadder,
    decimator: HalfBand,
    output: OnePole,
}

impl Filter {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            droop_tuning: OnePole::tuning(DROOP_HZ, 2.0 * sample_rate),
            coupling_tuning: OnePole::tuning(COUPLING_HZ, 2.0 * sample_rate),
            output_tuning: OnePole::tuning(OUTPUT_HZ, sample_rate),
            path: Path::default(),
            tunings: [DiodeTuning::default(); BLOCK],
            amplified: 0.0,
            lagged_reso: None,
            cutoff: Ramp::default(),
            feedback: Ramp::default(),
            headroom: Ramp::default(),
            level: Ramp::default(),
            square: Ramp::default(),
            fm: Ramp::default(),
        }
    }

    /// Takes two samples of `input` for each frame of `output`. `octaves` lifts the cutoff, and
    /// `gains` are those of the amplifier that follows.
    pub fn render(
        &mut self,
        settings: FilterKnobs,
        octaves: &[f32; BLOCK],
        gains: &[f32; BLOCK],
        input: &[[f32; 2]],
        output: &mut [f32],
    ) {
        let (frames, sample_rate) = (output.len().min(BLOCK), self.sample_rate);
        let block_ms = 1000.0 * frames as f32 / sample_rate;
        let reso = self.lagged_reso.get_or_insert(settings.reso);
        *reso += (settings.reso - *reso) * block_ms / (block_ms + RESO_LAG_MS);
        let amount = *reso * (1.0 + TAPER * (1.0 - *reso));
        let mut gain = self.feedback.to(amount * MOST_FEEDBACK, frames);
        let mut level = self.level.to(1.0 + DULL_BOOST * (1.0 - amount).powi(2), frames);
        let mut headroom =
            self.headroom.to(HEADROOM + (DRIVEN_HEADROOM - HEADROOM) * settings.drive, frames);
        let coupling = self.coupling_tuning;
        let mut feedback = || Feedback { gain: gain.tick(), coupling, headroom: headroom.tick() };

        let mut square = self.square.to(settings.square, frames);
        let droops = settings.square > 0.0 || !square.is_flat();
        let droop_tuning = self.droop_tuning / (1.0 + DRIVEN_DROOP_DELAY * settings.drive);
        let (mut path, output_tuning) = (self.path, self.output_tuning);
        if !droops {
            path.droop = OnePole::default();
        }
        // Each sample of the ladder waits for the one before. The rest shares its loop to fill
        // that time.
        let mut tick = |mut pair: [f32; 2], slew: f32, tuning: &DiodeTuning| {
            if droops {
                let share = square.tick();
                pair = pair.map(|sample| sample - path.droop.low(sample, droop_tuning) * share);
            }
            let earlier = path.ladder.tick(path.slew.low(pair[0], slew), tuning);
            let later = path.ladder.tick(path.slew.low(pair[1], slew), tuning);
            let pair = [earlier.low + earlier.fed_back, later.low + later.fed_back];
            path.output.high(path.decimator.down_mono(pair), output_tuning) * level.tick()
        };

        let (cutoff, fm) =
            (self.cutoff.to(settings.cutoff_hz, frames), self.fm.to(settings.fm, frames));
        if settings.fm == 0.0 && fm.is_flat() {
            let (mut integrators, mut slews) = ([0.0; BLOCK], [0.0; BLOCK]);
            for frame in 0..frames {
                integrators[frame] = integrator_gain(cutoff.at(frame), octaves[frame], sample_rate);
                slews[frame] = slew_tuning(integrators[frame]);
            }
            for (tuning, &g) in self.tunings.iter_mut().zip(&integrators[..frames]) {
                *tuning = DiodeTuning::new(g, feedback());
            }
            for (frame, (out, &pair)) in output[..frames].iter_mut().zip(input).enumerate() {
                *out = tick(pair, slews[frame], &self.tunings[frame]);
            }
            self.amplified = output[frames - 1] * gains[frames - 1];
        } else {
            for (frame, (out, &pair)) in output[..frames].iter_mut().zip(input).enumerate() {
                let swing = cubic(f32x4::splat(self.amplified / FM_SWING)).to_array()[0];
                let octaves = octaves[frame] + FM_OCTAVES * fm.at(frame) * swing;
                let g = integrator_gain(cutoff.at(frame), octaves, sample_rate);
                *out = tick(pair, slew_tuning(g), &DiodeTuning::new(g, feedback()));
                self.amplified = *out * gains[frame];
            }
        }
        self.path = path;
    }
}

/// The ladder's tuning that puts its resonance so many octaves above `hz`.
#[inline]
fn integrator_gain(hz: f32, octaves: f32, sample_rate: f32) -> f32 {
    let (hz, highest) = (hz * exp2(octaves), HIGHEST_HZ.min(0.45 * sample_rate));
    let hz = if hz < highest { hz } else { highest };
    let x = hz * hz / (hz + COUPLING_SHIFT_HZ) * (PI / (2.0 * sample_rate));
    // The [3/2] Padé approximant of tan x: within 0.01% here, where x is below π/4.
    SQRT_2 * x * (15.0 - x * x) / (15.0 - x * x * 6.0)
}

#[inline]
fn slew_tuning(integrator_gain: f32) -> f32 {
    let g = integrator_gain * (SLEW_RATIO / SQRT_2);
    g / (1.0 + g)
}
