//! The tom and the conga: one circuit, with a switch that raises its resonator and shuts off the
//! tom's rumble of noise.

use super::resonator::{BentResonator, Trigger};
use super::tone::{HighPass, LowPass};
use crate::dsp::BLOCK;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::pulses::Hiss;
use crate::instruments::drums::{Circuit, Model, conga, tom};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const TOM: Model = Model::of::<Tom>(
    super::NAME,
    &[
        // The machine's middle tom is this much above c3.
        (tom::Knob::Tune as usize, 0.5),
        (tom::Knob::Decay as usize, 170.0),
        (tom::Knob::Tone as usize, 0.5),
        (tom::Knob::Punch as usize, 0.02),
    ],
);
pub const CONGA: Model = Model::of::<Conga>(super::NAME, &[]);

const CONGA_HZ: f32 = 281.0;
const FIRST_EDGE: f32 = 0.194;
/// The low-pass with `tone` at half way, and the coupling capacitor's high-pass against the note.
const CUTOFF_HZ: f32 = 1500.0;
const COUPLING: f32 = 0.268;
const BEND_MS: f32 = 200.0;
const RUMBLE: f32 = 0.293;
const RUMBLE_HZ: f32 = 372.0;
const RUMBLE_Q: f32 = 0.973;
const RUMBLE_ATTACK_MS: f32 = 10.0;
/// How long the rumble lasts, in `decay`s.
const RUMBLE_TIME: f32 = 2.25;

/// The pitched part of both drums.
struct Skin {
    resonator: BentResonator,
    tone: LowPass,
    coupling: HighPass,
}

impl Skin {
    fn new(setup: &Setup) -> Self {
        let rate = setup.sample_rate;
        let mut resonator = BentResonator::new(Trigger::pulse(FIRST_EDGE, setup), rate);
        resonator.bends[0].set_time(BEND_MS);
        Self { resonator, tone: LowPass::new(rate), coupling: HighPass::new(rate) }
    }

    fn strike(&mut self, punch: f32) {
        self.resonator.bends[0].strike(punch);
        self.resonator.strike();
        self.tone.clear();
        self.coupling.clear();
    }

    fn tune(&mut self, hz: f32, ratio: f32, decay: f32, tone: f32) {
        self.resonator.tune(hz, ratio, decay);
        let cutoff = CUTOFF_HZ * (5.0 * (tone - 0.5)).exp2() * ratio.max(1.0).sqrt();
        self.tone.tune(cutoff, hz * ratio);
        self.coupling.tune(COUPLING * (hz * ratio).min(CUTOFF_HZ), hz * ratio);
    }

    fn render(&mut self, out: &mut [f32]) {
        let (mut tone, mut coupling) = (self.tone.block(out.len()), self.coupling.block(out.len()));
        self.resonator.render(out, |_, ring| coupling(tone(ring.cosine)));
    }
}

struct Tom {
    skin: Skin,
    hiss: Hiss,
    low_pass: Filter,
    attack: Attack,
    rumble: Decay,
}

impl Circuit for Tom {
    const GAIN: f32 = 0.295;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            skin: Skin::new(setup),
            hiss: Hiss::new(setup),
            low_pass: Filter::new(setup.sample_rate),
            attack: Attack::new(setup.sample_rate),
            rumble: Decay::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.skin.strike(values.get(tom::Knob::Punch));
        self.low_pass.clear();
        self.attack.strike(RUMBLE_ATTACK_MS);
        self.rumble.strike(1.0);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(tom::Knob::Tone), values.get(tom::Knob::Decay));
        self.skin.tune(tom::HZ, ratio, decay, tone);
        self.low_pass.tune(Pass::Low, RUMBLE_HZ, RUMBLE_Q, RUMBLE * 4.0 * tone * tone);
        self.rumble.set_time(RUMBLE_TIME * decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        self.skin.render(out);
        let rumble = &mut [0.0; BLOCK][..out.len()];
        self.hiss.render(rumble);
        self.low_pass.process(rumble);
        self.attack.apply(rumble);
        self.rumble.apply(rumble);
        out.iter_mut().zip(rumble).for_each(|(sample, rumble)| *sample += *rumble);
    }

    fn remaining(&self) -> f32 {
        self.skin.resonator.remaining().max(0.2 * self.rumble.level())
    }
}

struct Conga(Skin);

impl Circuit for Conga {
    const GAIN: f32 = 0.256;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self(Skin::new(setup))
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.0.strike(values.get(conga::Knob::Punch));
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(conga::Knob::Tone), values.get(conga::Knob::Decay));
        self.0.tune(CONGA_HZ, ratio, decay, tone);
    }

    fn render(&mut self, out: &mut [f32]) {
        self.0.render(out);
    }

    fn remaining(&self) -> f32 {
        self.0.resonator.remaining()
    }
}
