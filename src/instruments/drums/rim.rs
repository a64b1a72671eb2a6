//! The rim shot: three brief partials, clipped together.

use super::decay::Decay;
use super::partial::{BentTime, Partial, square_off};
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::dsp::BLOCK;
use crate::instruments::{Note, Setup};
use crate::param::{Param, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(10.0, 400.0, 32.0),
    Tone = Param::amount("tone", 0.55).help("From a woody knock to a high tick"),
    Snap = Param::amount("snap", 0.6).help("How hard the attack is clipped"),
    Model = model_choice!(models::RIM),
}

drum_kind!("rim", "A rim shot", models::RIM, 37, None);

/// The 909's lowest resonator and the 808's two: frequency, and level at `tone` 0 and 1.
const PARTIALS: [(f32, f32, f32); 3] =
    [(220.0, 0.35, 0.0), (455.0, 0.55, 0.25), (1667.0, 0.1, 0.75)];

pub(super) struct Rim {
    partials: [Partial; 3],
    hardness: f32,
    /// Holds the clipping off the first edge, which would be shorter than a sample.
    onset: Decay,
    volume: Decay,
}

impl Circuit for Rim {
    const GAIN: f32 = 0.26;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            partials: PARTIALS.map(|_| Partial::new(setup.sample_rate)),
            hardness: 0.0,
            onset: Decay::lasting(0.6, setup.sample_rate),
            volume: Decay::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.partials.iter_mut().for_each(Partial::strike);
        self.hardness = 30.0 * values.get(Knob::Snap).powi(2);
        self.onset.strike(1.0);
        self.volume.strike(1.0);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let tone = values.get(Knob::Tone);
        for (partial, (hz, dark, bright)) in self.partials.iter_mut().zip(PARTIALS) {
            partial.tune(hz * ratio, dark + (bright - dark) * tone);
        }
        self.volume.set_time(values.get(Knob::Decay));
    }

    fn render(&mut self, out: &mut [f32]) {
        let clock = BentTime::EVEN;
        self.partials.iter_mut().for_each(|partial| partial.add(&clock, out, |_| 1.0));
        for (frame, sample) in out.iter_mut().enumerate().take(BLOCK) {
            let volume = self.volume.at(frame);
            let hardness = self.hardness * volume * (1.0 - self.onset.at(frame)).powi(2);
            *sample = volume * square_off(*sample, hardness);
        }
        self.onset.advance(out.len());
        self.volume.advance(out.len());
    }

    fn remaining(&self) -> f32 {
        self.volume.level()
    }
}
