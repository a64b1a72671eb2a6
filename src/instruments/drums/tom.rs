//! The tom: three modes of a skin that bend down together, under a stick's tick.

use super::burst::Burst;
use super::decay::Decay;
use super::partial::{BentTime, Mode};
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::instruments::{Note, Setup};
use crate::param::{Param, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(40.0, 3000.0, 380.0),
    Tone = Param::amount("tone", 0.4).help("From a pure note to skin and stick"),
    Punch = Param::amount("punch", 0.45).help("How far above its note a hit starts"),
    Model = model_choice!(models::TOM),
}

drum_kind!(
    "tom",
    "A tom; notes are in tune at `tune=0`, or at `tune=4` on the 909",
    models::TOM,
    45,
    None
);

/// c3, so that a lane of notes is in tune with the other tracks.
pub(super) const HZ: f32 = 130.81;
/// Modes of a round membrane: frequency, level at full `tone`, and share of `decay`.
const OVERTONES: [(f32, f32, f32); 2] = [(1.593, 0.8, 0.45), (2.296, 0.5, 0.25)];
const BEND_MS: f32 = 130.0;

pub(super) struct Tom {
    modes: [Mode; 3],
    bend: Decay,
    stick: Burst,
}

impl Circuit for Tom {
    const GAIN: f32 = 0.25;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            modes: std::array::from_fn(|_| Mode::new(setup.sample_rate)),
            bend: Decay::lasting(BEND_MS, setup.sample_rate),
            stick: Burst::new(30.0, setup),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.modes.iter_mut().for_each(|mode| mode.strike(1.0));
        self.bend.strike(values.get(Knob::Punch));
        self.stick.tick(1800.0, 1.2 * values.get(Knob::Tone));
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        let even = 1.0 / (1.0 + 0.9 * tone);
        self.modes[0].tune(HZ * ratio, even, decay);
        for (mode, (multiple, level, share)) in self.modes[1..].iter_mut().zip(OVERTONES) {
            mode.tune(HZ * ratio * multiple, even * level * tone, decay * share);
        }
    }

    fn render(&mut self, out: &mut [f32]) {
        let clock = BentTime::bent([&mut self.bend], out.len());
        self.modes.iter_mut().for_each(|mode| mode.add(&clock, out));
        self.stick.add(out);
    }

    fn remaining(&self) -> f32 {
        self.modes[0].level()
    }
}
