//! The path from oscillator to amplifier: the ladder and the capacitors that couple it.

use std::f32::consts::{PI, SQRT_2};

use crate::dsp::BLOCK;
use crate::dsp::diode::{DiodeLadder, DiodeTuning, Feedback, OSCILLATION};
use crate::dsp::exp::exp2;
use crate::dsp::oversample::HalfBand;
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::OnePole;

/// The high-pass that makes the square droop, 38 Hz at a Q of 0.3, as its two real poles.
const DROOP_HZ: [f32; 2] = [12.67, 114.0];
/// A tanh holds a drooping top up for longer: at full drive, by the logarithm of its gain.
const DRIVEN_DROOP_DELAY: f32 = 1.8;
/// The high-pass inside the feedback, which starves the resonance at low cutoffs.
const COUPLING_HZ: f32 = 105.0;
/// Its phase lead raises the resonance by about this much, so the ladder is tuned lower.
const COUPLING_SHIFT_HZ: f32 = 20.0;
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
const HEADROOM: f32 = 6.0;
const DRIVEN_HEADROOM: f32 = 3.5;
/// Without feedback the ladder rolls off from a tenth of the cutoff. This much extra gain there
/// keeps the loudness even along the `reso` knob.
const DULL_BOOST: f32 = 0.4;

/// The knobs that the filter reads.
#[derive(Clone, Copy, Debug)]
pub struct FilterKnobs {
    pub cutoff_hz: f32,
    pub reso: f32,
    pub drive: f32,
    /// The wave, from 0 for the saw to 1 for the square.
    pub square: f32,
}

#[derive(Clone, Debug)]
pub struct Filter {
    sample_rate: f32,
    droop_tunings: [f32; 2],
    coupling_tuning: f32,
    output_tuning: f32,
    droop: [OnePole; 2],
    /// Working space, for each frame of a block.
    tunings: [DiodeTuning; BLOCK],
    ladder: DiodeLadder,
    decimator: HalfBand,
    output: OnePole,
    lagged_reso: Option<f32>,
    cutoff: Ramp,
    feedback: Ramp,
    headroom: Ramp,
    level: Ramp,
    square: Ramp,
}

impl Filter {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            droop_tunings: DROOP_HZ.map(|hz| OnePole::tuning(hz, 2.0 * sample_rate)),
            coupling_tuning: OnePole::tuning(COUPLING_HZ, 2.0 * sample_rate),
            output_tuning: OnePole::tuning(OUTPUT_HZ, sample_rate),
            droop: Default::default(),
            tunings: [DiodeTuning::default(); BLOCK],
            ladder: DiodeLadder::default(),
            decimator: HalfBand::default(),
            output: OnePole::default(),
            lagged_reso: None,
            cutoff: Ramp::default(),
            feedback: Ramp::default(),
            headroom: Ramp::default(),
            level: Ramp::default(),
            square: Ramp::default(),
        }
    }

    /// Takes two samples of `input` for each frame of `output`. `octaves` lifts the cutoff.
    pub fn render(
        &mut self,
        settings: FilterKnobs,
        octaves: &[f32; BLOCK],
        input: &[[f32; 2]],
        output: &mut [f32],
    ) {
        let frames = output.len();
        let integrator_gains = self.integrator_gains(settings.cutoff_hz, octaves, frames);

        let block_ms = 1000.0 * frames as f32 / self.sample_rate;
        let reso = self.lagged_reso.get_or_insert(settings.reso);
        *reso += (settings.reso - *reso) * block_ms / (block_ms + RESO_LAG_MS);
        let amount = *reso * (1.0 + TAPER * (1.0 - *reso));
        let mut feedback = self.feedback.to(amount * MOST_FEEDBACK, frames);
        let mut level = self.level.to(1.0 + DULL_BOOST * (1.0 - amount).powi(2), frames);
        let mut headroom =
            self.headroom.to(HEADROOM + (DRIVEN_HEADROOM - HEADROOM) * settings.drive, frames);

        let mut square = self.square.to(settings.square, frames);
        let droops = settings.square > 0.0 || !square.is_flat();
        let droop_speed = 1.0 / (1.0 + DRIVEN_DROOP_DELAY * settings.drive);
        let droop_tunings = self.droop_tunings.map(|tuning| tuning * droop_speed);

        let coupling = self.coupling_tuning;
        for (tuning, &g) in self.tunings.iter_mut().zip(&integrator_gains).take(frames) {
            let feedback = Feedback { gain: feedback.tick(), coupling, headroom: headroom.tick() };
            *tuning = DiodeTuning::new(g, feedback);
        }

        // Each sample of the ladder waits for the one before. The rest shares its loop to fill
        // that time.
        let Self { mut ladder, mut decimator, output: mut high_pass, output_tuning, .. } = *self;
        let mut droop = if droops { self.droop } else { Default::default() };
        for ((out, &(mut pair)), tuning) in output.iter_mut().zip(input).zip(&self.tunings) {
            if droops {
                let share = square.tick();
                for sample in &mut pair {
                    let once = droop[0].high(*sample, droop_tunings[0]);
                    *sample += (droop[1].high(once, droop_tunings[1]) - *sample) * share;
                }
            }
            let (earlier, later) = (ladder.tick(pair[0], tuning), ladder.tick(pair[1], tuning));
            let pair = [earlier.low + earlier.fed_back, later.low + later.fed_back];
            *out = high_pass.high(decimator.down_mono(pair), output_tuning) * level.tick();
        }
        (self.droop, self.ladder) = (droop, ladder);
        (self.decimator, self.output) = (decimator, high_pass);
    }

    /// The ladder's tuning for each frame, which puts its resonance at the swept cutoff.
    fn integrator_gains(&mut self, hz: f32, octaves: &[f32; BLOCK], frames: usize) -> [f32; BLOCK] {
        let cutoff = self.cutoff.to(hz, frames);
        let highest = HIGHEST_HZ.min(0.45 * self.sample_rate);
        let radians_per_hz = PI / (2.0 * self.sample_rate);
        let mut gains = [0.0; BLOCK];
        for (frame, (gain, &octaves)) in gains[..frames].iter_mut().zip(octaves).enumerate() {
            let hz = cutoff.at(frame) * exp2(octaves);
            let hz = if hz < highest { hz } else { highest };
            let x = hz * hz / (hz + COUPLING_SHIFT_HZ) * radians_per_hz;
            // The [3/2] Padé approximant of tan x: within 0.01% here, where x is below π/4.
            *gain = SQRT_2 * x * (15.0 - x * x) / (15.0 - x * x * 6.0);
        }
        gains
    }
}
