//! The crash and the ride: one circuit, whose faster clock raises a hit and shortens it.

use std::sync::OnceLock;

use super::fall::Curve;
use super::metal::{Band, Metal, Voicing, clocked};
use super::plate::{Plate, Ring};
use crate::instruments::drums::{Circuit, Model, cymbal, ride};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const CRASH: Model = Model::of::<Cymbal<false>>(
    "909",
    &[(cymbal::Knob::Decay as usize, 850.0), (cymbal::Knob::Noise as usize, 0.2)],
);
pub const RIDE: Model = Model::of::<Cymbal<true>>("909", &[]);

/// A low clang that dies at once, while the wash above it blooms.
const CRASH_VOICING: Voicing = Voicing {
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

/// A few clear modes that ring on, under a bright ping that dies first.
const RIDE_VOICING: Voicing = Voicing {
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

static CRASH_RING: OnceLock<Ring> = OnceLock::new();
static RIDE_RING: OnceLock<Ring> = OnceLock::new();

struct Cymbal<const IS_RIDE: bool>(Metal);

impl<const IS_RIDE: bool> Circuit for Cymbal<IS_RIDE> {
    const GAIN: f32 = if IS_RIDE { 0.16 } else { 0.104 };
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self(match IS_RIDE {
            true => Metal::new(RIDE_VOICING, &RIDE_RING, setup),
            false => Metal::new(CRASH_VOICING, &CRASH_RING, setup),
        })
    }

    fn strike(&mut self, _note: Note, _values: Values) {
        self.0.strike();
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let knobs = match IS_RIDE {
            true => [ride::Knob::Decay, ride::Knob::Tone, ride::Knob::Noise].map(usize::from),
            false => {
                [cymbal::Knob::Decay, cymbal::Knob::Tone, cymbal::Knob::Noise].map(usize::from)
            }
        };
        let [decay, tone, noise] = knobs.map(|knob| values.get(knob));
        self.0.tune(ratio, clocked(decay, ratio), tone, noise);
    }

    fn render(&mut self, out: &mut [f32]) {
        self.0.render(out);
    }

    fn remaining(&self) -> f32 {
        self.0.remaining()
    }
}
