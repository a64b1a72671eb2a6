//! The ride: a few clear modes that ring on, under a bright ping that dies first.

use std::sync::OnceLock;

use super::fall::Curve;
use super::metal::{Band, Metal, Voicing, clocked};
use super::plate::{Plate, Ring};
use crate::instruments::drums::ride::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Ride>("909", &[]);

const VOICING: Voicing = Voicing {
    plate: Plate {
        edges_hz: [391.0, 672.0, 7250.0, 11_500.0],
        spacing_hz: 55.0,
        wash: 0.12,
        strong_modes: [
            (811, 5.5),
            (1531, 10.4),
            (1693, 7.2),
            (3229, 6.8),
            (4271, 18.8),
            (7993, 11.0),
        ],
        seed: 8,
    },
    bands: [
        Band { struck_db: -10.4, settled_db: -29.4, settling: 0.6 },
        Band { struck_db: -11.6, settled_db: -15.7, settling: 0.04 },
        Band { struck_db: 0.0, settled_db: -14.0, settling: 0.79 },
        Band { struck_db: -11.1, settled_db: -41.2, settling: 0.47 },
    ],
    volume: Curve { steady: 9.4, growing: 0.1, closing: 5.4 },
};

static RING: OnceLock<Ring> = OnceLock::new();

struct Ride(Metal);

impl Circuit for Ride {
    const GAIN: f32 = 0.16;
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
