//! The rim shot: three resonators that one pulse strikes, clipped together.

use super::fall::{Curve, Fall};
use crate::dsp::BLOCK;
use crate::instruments::drums::burst::Burst;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::Pass;
use crate::instruments::drums::partial::{BentTime, Mode, square_off};
use crate::instruments::drums::rim::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Rim>("909", &[(Knob::Tone as usize, 0.5)]);

/// Frequency, level, and envelope time in multiples of `decay`.
const RESONATORS: [(f32, f32, f32); 3] =
    [(221.0, 0.2, 0.97), (450.0, 0.9, 0.33), (996.0, 0.06, 0.5)];
const VOLUME: Curve = Curve { steady: 0.1, growing: 1.5, closing: 2.5 };
/// The clipping at full `snap`.
const HARDNESS: f32 = 400.0;
/// What is heard of the pulse itself, with its level at full `tone`.
const TICK_MS: f32 = 2.35;
const TICK_HZ: f32 = 5190.0;
const TICK_LEVEL: f32 = 4.7;

struct Rim {
    resonators: [Mode; 3],
    hardness: f32,
    /// Holds the clipping off the first edge, which would be shorter than a sample.
    onset: Decay,
    volume: Fall,
    tick: Burst,
}

impl Circuit for Rim {
    const GAIN: f32 = 0.133;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            resonators: std::array::from_fn(|_| Mode::new(setup.sample_rate)),
            hardness: 0.0,
            onset: Decay::lasting(0.6, setup.sample_rate),
            volume: Fall::new(VOLUME, setup.sample_rate),
            tick: Burst::new(TICK_MS, setup),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.resonators.iter_mut().for_each(|resonator| resonator.strike(1.0));
        self.hardness = HARDNESS * values.get(Knob::Snap).powi(2);
        self.onset.strike(1.0);
        self.volume.strike();
        self.tick.strike(Pass::Band, TICK_HZ, 0.4, TICK_LEVEL * values.get(Knob::Tone));
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        let balance = [1.8 - 1.6 * tone, 1.0, 0.2 + 1.6 * tone];
        for (index, (hz, level, length)) in RESONATORS.into_iter().enumerate() {
            self.resonators[index].tune(hz * ratio, level * balance[index], length * decay);
        }
        self.volume.set_time(decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        let clock = BentTime::EVEN;
        self.resonators.iter_mut().for_each(|resonator| resonator.add(&clock, out));
        for (frame, sample) in out.iter_mut().enumerate().take(BLOCK) {
            *sample = square_off(*sample, self.hardness * (1.0 - self.onset.at(frame)).powi(2));
        }
        self.onset.advance(out.len());
        self.tick.add(out);
        self.volume.apply(out);
    }

    fn remaining(&self) -> f32 {
        self.volume.level()
    }
}
