//! The claves: one high resonator, cut off by its amplifier while it still rings.

use super::resonator::{BentResonator, Trigger};
use super::tone::HighPass;
use super::vca::Gate;
use crate::dsp::ramp::Ramp;
use crate::instruments::drums::clave::Knob;
use crate::instruments::drums::partial::square_off;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Clave>(super::NAME, &[]);

const HZ: f32 = 2430.0;
/// The high-pass that sharpens the attack, with `tone` at half way or more.
const LOW_CUT_HZ: f32 = 6920.0;
/// When the amplifier has shut, in `decay`s.
const GATE_TIME: f32 = 1.28;
const HOLD: f32 = 40.0;
/// How hard the amplifier is driven at full `tone`.
const HARDNESS: f32 = 6.0;
/// Above this the overtones would fold back, so the overdrive gives way.
const CLEAN_HZ: f32 = 4000.0;

struct Clave {
    resonator: BentResonator,
    tone: HighPass,
    /// `tone` as it was at the strike, from −½ to ½. Overdrive that moved with a lane would tick.
    brightness: f32,
    hardness: f32,
    ramp: Ramp,
    gate: Gate,
}

impl Circuit for Clave {
    const GAIN: f32 = 0.26;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            resonator: BentResonator::new(Trigger::edge(setup), setup.sample_rate),
            tone: HighPass::new(setup.sample_rate),
            brightness: 0.0,
            hardness: 0.0,
            ramp: Ramp::default(),
            gate: Gate::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.brightness = values.get(Knob::Tone) - 0.5;
        self.resonator.strike();
        self.tone.clear();
        self.ramp = Ramp::default();
        self.gate.strike(HOLD);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (self.brightness, values.get(Knob::Decay));
        let hz = HZ * ratio;
        self.resonator.tune(HZ, ratio, decay);
        self.tone
            .tune((LOW_CUT_HZ * ratio).min(2.0 * LOW_CUT_HZ) * (5.0 * tone.min(0.0)).exp2(), hz);
        self.hardness = HARDNESS * (2.0 * tone.max(0.0)).powi(2) / (1.0 + (hz / CLEAN_HZ).powi(6));
        self.gate.set_time(GATE_TIME * decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        let mut tone = self.tone.block(out.len());
        self.resonator.render(out, |_, ring| tone(ring.sine));
        let hardness = self.ramp.to(self.hardness, out.len());
        for (frame, sample) in out.iter_mut().enumerate() {
            *sample = square_off(*sample, hardness.at(frame));
        }
        self.gate.apply(out);
    }

    fn remaining(&self) -> f32 {
        self.gate.level()
    }
}
