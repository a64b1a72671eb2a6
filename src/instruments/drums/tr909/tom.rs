//! The tom: three rounded triangles that bend down together, under a stick's tick and the noise
//! of the skin.

use super::fall::{Curve, Fall};
use super::triangle::Triangle;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::burst::Burst;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::Pass;
use crate::instruments::drums::partial::BentTime;
use crate::instruments::drums::tom::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Tom>("909", &[(Knob::Decay as usize, 260.0)]);

/// g#2, the middle tom's note.
const HZ: f32 = 103.83;

struct Oscillator {
    /// Its frequency, as a multiple of the note.
    multiple: f32,
    level: f32,
    tips: [f32; 2],
    /// Its envelope time, in multiples of `decay`.
    length: f32,
}

/// The level of the last is that at full `tone`.
const OSCILLATORS: [Oscillator; 3] = [
    Oscillator { multiple: 0.59, level: 0.34, tips: [-0.015, 0.1], length: 1.91 },
    Oscillator { multiple: 1.0, level: 3.3, tips: [-0.7, -0.44], length: 1.34 },
    Oscillator { multiple: 1.78, level: 6.6, tips: [-0.6, -0.3], length: 0.27 },
];
/// The oscillators swell in behind the stick.
const RISE_MS: f32 = 8.5;
const VOLUME: Curve = Curve { steady: 3.0, growing: 3.6, closing: 0.3 };
/// How much of its pitch a hit starts sharp, at full `punch`.
const BEND: f32 = 0.52;
const BEND_MS: f32 = 123.0;
/// The two noises, with their levels at full `tone`.
const STICK_MS: f32 = 4.5;
const STICK_HZ: f32 = 9000.0;
const STICK_LEVEL: f32 = 3.2;
const SKIN_MS: f32 = 44.6;
const SKIN_HZ: f32 = 1100.0;
const SKIN_Q: f32 = 0.33;
const SKIN_LEVEL: f32 = 10.0;

struct Tom {
    oscillators: [(Triangle, Decay); 3],
    rise: Attack,
    bend: Decay,
    volume: Fall,
    stick: Burst,
    skin: Burst,
}

impl Circuit for Tom {
    const GAIN: f32 = 0.15;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            oscillators: OSCILLATORS.map(|oscillator| {
                (Triangle::new(oscillator.tips, setup.sample_rate), Decay::new(setup.sample_rate))
            }),
            rise: Attack::new(setup.sample_rate),
            bend: Decay::lasting(BEND_MS, setup.sample_rate),
            volume: Fall::new(VOLUME, setup.sample_rate),
            stick: Burst::new(STICK_MS, setup),
            skin: Burst::new(SKIN_MS, setup),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let noise = values.get(Knob::Tone).sqrt();
        for (wave, volume) in &mut self.oscillators {
            wave.strike();
            volume.strike(1.0);
        }
        self.rise.strike(RISE_MS);
        self.bend.strike(BEND * values.get(Knob::Punch));
        self.volume.strike();
        self.stick.strike(Pass::Band, STICK_HZ, 0.4, STICK_LEVEL * noise);
        self.skin.strike(Pass::Low, SKIN_HZ, SKIN_Q, SKIN_LEVEL * noise);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (hz, decay) = (HZ * ratio, values.get(Knob::Decay));
        let gains = [1.0, 1.0, values.get(Knob::Tone)];
        for (index, (wave, volume)) in self.oscillators.iter_mut().enumerate() {
            let Oscillator { multiple, level, length, .. } = OSCILLATORS[index];
            wave.tune(multiple * hz, level * gains[index]);
            volume.set_time(length * decay);
        }
        self.volume.set_time(decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        let clock = BentTime::bent([&mut self.bend], out.len());
        for (wave, volume) in &mut self.oscillators {
            wave.add(&clock, out, |frame| volume.at(frame));
            volume.advance(out.len());
        }
        self.rise.apply(out);
        self.stick.add(out);
        self.skin.add(out);
        self.volume.apply(out);
    }

    fn remaining(&self) -> f32 {
        self.volume.level()
    }
}
