//! The rim shot: two resonators that overdrive an amplifier, which shuts after some 10 ms.

use super::resonator::{Resonator, Trigger};
use super::vca::{Gate, swing};
use crate::dsp::ramp::Ramp;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::rim::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model =
    Model::of::<Rim>(super::NAME, &[(Knob::Decay as usize, 13.0), (Knob::Tone as usize, 0.5)]);

const LOW_HZ: f32 = 466.0;
const HIGH_HZ: f32 = 1720.0;
/// How long each resonator rings and the amplifier falls, in `decay`s.
const LOW_TIME: f32 = 2.84;
const HIGH_TIME: f32 = 0.545;
const FALL_TIME: f32 = 4.1;
const HIGH_LEVEL: f32 = 3.66;
const HOLD: f32 = 7.94;
/// How hard the amplifier is driven at full `snap`, and how far off centre.
const DRIVE: f32 = 11.6;
const BIAS: f32 = 2.12;
const LOW_CUT_HZ: f32 = 493.0;
const LOW_CUT_Q: f32 = 0.82;
/// Holds the clipping off the first edge, which would be shorter than a sample.
const ATTACK_MS: f32 = 0.4;

struct Rim {
    resonators: [Resonator; 2],
    trigger: Trigger,
    drive: f32,
    levels: [f32; 2],
    ramps: [Ramp; 2],
    attack: Attack,
    volume: Decay,
    gate: Gate,
    low_cut: Filter,
}

impl Circuit for Rim {
    const GAIN: f32 = 0.149;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            resonators: std::array::from_fn(|_| Resonator::new(setup.sample_rate)),
            trigger: Trigger::edge(setup),
            drive: 0.0,
            levels: [0.0; 2],
            ramps: Default::default(),
            attack: Attack::new(setup.sample_rate),
            volume: Decay::new(setup.sample_rate),
            gate: Gate::new(setup.sample_rate),
            low_cut: Filter::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.resonators.iter_mut().for_each(Resonator::clear);
        self.drive = 0.1 + DRIVE * values.get(Knob::Snap).powi(2);
        self.trigger.strike();
        self.ramps = Default::default();
        self.attack.strike(ATTACK_MS);
        // An amplifier that is not driven to its limits needs more gain for the same peak.
        self.volume.strike(1.0 / swing((1.0 + HIGH_LEVEL) * 0.6 * self.drive, 0.0));
        self.gate.strike(HOLD);
        self.low_cut.clear();
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        let ratio = self.trigger.tune(ratio);
        self.resonators[0].tune(LOW_HZ * ratio, LOW_TIME * decay);
        self.resonators[1].tune(HIGH_HZ * ratio, HIGH_TIME * decay);
        self.levels = [1.8 - 1.6 * tone, 2.0 * HIGH_LEVEL * tone].map(|level| level * self.drive);
        self.volume.set_time(FALL_TIME * decay);
        self.gate.set_time(decay);
        self.low_cut.tune(Pass::High, LOW_CUT_HZ * ratio, LOW_CUT_Q, 1.0);
    }

    fn render(&mut self, out: &mut [f32]) {
        let frames = out.len();
        self.trigger.add(out);
        self.resonators.iter_mut().for_each(|resonator| resonator.begin(frames));
        let mut levels = [0, 1].map(|n| self.ramps[n].to(self.levels[n], frames));
        for sample in out.iter_mut() {
            let [low, high] =
                [0, 1].map(|n| levels[n].tick() * self.resonators[n].tick(*sample).sine);
            *sample = low + high;
        }
        self.attack.apply(out);
        let bias = BIAS * self.drive / DRIVE;
        let rest = swing(bias, 0.0);
        out.iter_mut().for_each(|sample| *sample = swing(*sample + bias, 0.0) - rest);
        self.low_cut.process(out);
        self.volume.apply(out);
        self.gate.apply(out);
    }

    fn remaining(&self) -> f32 {
        self.gate.level()
    }
}
