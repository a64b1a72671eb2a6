//! The snare drum: two resonators an octave apart, which `tone` mixes, and high-passed noise.

use std::f32::consts::{FRAC_PI_2, SQRT_2, TAU};

use super::resonator::{Resonator, Trigger};
use super::tone::LowPass;
use crate::dsp::BLOCK;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::pulses::Hiss;
use crate::instruments::drums::snare::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Snare>(
    super::NAME,
    &[(Knob::Decay as usize, DECAY_MS), (Knob::Snap as usize, 0.5)],
);

const DECAY_MS: f32 = 95.0;
const FIRST_EDGE: f32 = 0.948;
const LOW_HZ: f32 = 172.0;
const LOW_MS: f32 = 85.2;
const HIGH_HZ: f32 = 339.0;
const HIGH_MS: f32 = 26.9;
const HIGH_LEVEL: f32 = 0.794;
/// Where in its cycle each resonator starts, in turns, and the low-pass that softens that start.
const PHASES: [f32; 2] = [0.12, 0.0];
const SHELL_CUTOFF_HZ: f32 = 5000.0;
const WIRES_LEVEL: f32 = 3.5;
const WIRES_ATTACK_MS: f32 = 3.58;
const LOW_CUT_HZ: f32 = 990.0;
const LOW_CUT_Q: f32 = 0.968;
const BAND_HZ: f32 = 3350.0;
const BAND_Q: f32 = 1.21;

struct Snare {
    trigger: Trigger,
    /// The resonators and their low-pass. Nothing bends them, so they can be plain filters.
    shell: [Filter; 2],
    low_pass: Filter,
    hiss: Hiss,
    low_cut: Filter,
    band: Filter,
    attack: Attack,
    wires: Decay,
    /// The levels that `snap` gives the wires and the shell.
    snap: (f32, f32),
    sample_rate: f32,
}

impl Circuit for Snare {
    const GAIN: f32 = 0.094;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            trigger: Trigger::pulse(FIRST_EDGE, setup),
            shell: std::array::from_fn(|_| Filter::new(setup.sample_rate)),
            low_pass: Filter::new(setup.sample_rate),
            hiss: Hiss::new(setup),
            low_cut: Filter::new(setup.sample_rate),
            band: Filter::new(setup.sample_rate),
            attack: Attack::new(setup.sample_rate),
            wires: Decay::new(setup.sample_rate),
            snap: (0.0, 0.0),
            sample_rate: setup.sample_rate,
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let (wires, shell) = (FRAC_PI_2 * values.get(Knob::Snap)).sin_cos();
        self.snap = (SQRT_2 * wires, (SQRT_2 * shell).clamp(0.0, 1.0));
        self.trigger.strike();
        self.shell.iter_mut().for_each(Filter::clear);
        self.low_pass.clear();
        self.low_cut.clear();
        self.band.clear();
        self.attack.strike(WIRES_ATTACK_MS);
        self.wires.strike(1.0);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        let (wires, shell) = self.snap;
        // The machine's shell has one length, and its wires grow louder as they last longer.
        let length = decay / DECAY_MS;
        let (stretch, swell) = (length.powf(0.3), 1.8 / (1.0 + 0.8 / length.powi(3)));
        let ratio = self.trigger.tune(ratio);
        let levels = [shell * (1.6 - 1.2 * tone), shell * HIGH_LEVEL * (0.1 + 1.8 * tone)];
        for (n, (hz, ms)) in [(LOW_HZ, LOW_MS), (HIGH_HZ, HIGH_MS)].into_iter().enumerate() {
            let (mut resonator, (sin, cos)) =
                (Resonator::new(self.sample_rate), (TAU * PHASES[n]).sin_cos());
            resonator.tune(hz * ratio, ms * stretch);
            self.shell[n]
                .set(resonator.matrix(|ring| levels[n] * (ring.sine * cos + ring.cosine * sin)));
        }
        let mut low_pass = LowPass::new(self.sample_rate);
        low_pass.tune(SHELL_CUTOFF_HZ * ratio, LOW_HZ * ratio);
        self.low_pass.set(low_pass.matrix());
        let shift = ratio.powf(0.25);
        self.low_cut.tune(Pass::High, LOW_CUT_HZ * shift, LOW_CUT_Q, 1.0);
        self.band.tune(Pass::Band, BAND_HZ * shift, BAND_Q, WIRES_LEVEL * wires * swell);
        self.wires.set_time(decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        let frames = out.len();
        let wires = &mut [0.0; BLOCK][..frames];
        self.hiss.render(wires);
        self.low_cut.process(wires);
        self.band.process(wires);
        self.attack.apply(wires);
        self.wires.apply(wires);
        self.trigger.add(out);
        let high = &mut [0.0; BLOCK][..frames];
        high.copy_from_slice(out);
        self.shell[0].process(out);
        self.shell[1].process(high);
        out.iter_mut().zip(high).for_each(|(sample, high)| *sample += *high);
        self.low_pass.process(out);
        out.iter_mut().zip(wires).for_each(|(sample, wires)| *sample += *wires);
    }

    fn remaining(&self) -> f32 {
        (2.0 * self.wires.level()).max(self.shell[0].holds())
    }
}
