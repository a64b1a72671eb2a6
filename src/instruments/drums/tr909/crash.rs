//! The crash: a low clang that dies at once, while the wash above it blooms.

use std::sync::OnceLock;

use super::fall::Curve;
use super::metal::{Band, Metal, Voicing, clocked};
use super::plate::{Plate, Ring};
use crate::instruments::drums::cymbal::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model =
    Model::of::<Crash>("909", &[(Knob::Decay as usize, 850.0), (Knob::Noise as usize, 0.2)]);

const VOICING: Voicing = Voicing {
    plate: Plate {
        edges_hz: [405.0, 980.0, 2130.0, 11_700.0],
        spacing_hz: 45.0,
        wash: 0.2,
        strong_modes: [
            (509, 5.2),
            (3671, 5.0),
            (4211, 12.3),
            (4631, 13.9),
            (5231, 12.0),
            (6173, 13.0),
        ],
        seed: 2,
    },
    bands: [
        Band { struck_db: 7.9, settled_db: -6.4, settling: 0.17 },
        Band { struck_db: 1.7, settled_db: -15.8, settling: 0.13 },
        Band { struck_db: -11.7, settled_db: 0.0, settling: 0.05 },
        Band { struck_db: -14.5, settled_db: -29.9, settling: 0.04 },
    ],
    volume: Curve { steady: 16.1, growing: 0.3, closing: 9.4 },
};

static RING: OnceLock<Ring> = OnceLock::new();

struct Crash(Metal);

impl Circuit for Crash {
    const GAIN: f32 = 0.104;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self(Metal::new(VOICING, &RING, setup))
    }

    fn strike(&mut self, _note: Note, _values: Values) {
        self.0.strike();
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let decay = clocked(values.get(Knob::Decay), ratio);
        self.0.tune(ratio, decay, values.get(Knob::Tone), values.get(Knob::Noise));
    }

    fn render(&mut self, out: &mut [f32]) {
        self.0.render(out);
    }

    fn remaining(&self) -> f32 {
        self.0.remaining()
    }
}
