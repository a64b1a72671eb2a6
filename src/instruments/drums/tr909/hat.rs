//! The hi-hat: a closed plate and an open one. They are one voice, so each chokes the other.

use std::sync::OnceLock;

use super::fall::Curve;
use super::metal::{Band, Metal, Voicing};
use super::plate::{Plate, Ring};
use crate::instruments::drums::hat::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Hat>(
    "909",
    &[(Knob::Decay as usize, 90.0), (Knob::Open as usize, 300.0), (Knob::Noise as usize, 0.2)],
);

const CLOSED: Voicing = Voicing {
    plate: Plate {
        edges_hz: [191.0, 421.0, 4400.0, 12_900.0],
        spacing_hz: 55.0,
        wash: 0.4,
        strong_modes: [
            (347, -0.5),
            (491, 3.4),
            (3911, 4.6),
            (4973, 6.0),
            (5831, 9.0),
            (6767, 12.0),
        ],
        seed: 6,
    },
    bands: [
        Band { struck_db: 9.6, settled_db: -4.4, settling: 0.05 },
        Band { struck_db: -7.9, settled_db: -9.8, settling: 1.49 },
        Band { struck_db: -4.4, settled_db: 0.0, settling: 1.45 },
        Band { struck_db: -12.0, settled_db: -18.2, settling: 0.03 },
    ],
    volume: Curve { steady: 27.5, growing: 0.6, closing: 2.1 },
};

const OPEN: Voicing = Voicing {
    plate: Plate {
        edges_hz: [276.0, 632.0, 4620.0, 11_800.0],
        spacing_hz: 55.0,
        wash: 0.25,
        strong_modes: [
            (1031, 9.7),
            (1549, 14.1),
            (3811, 10.8),
            (4027, 15.0),
            (7151, 9.0),
            (8053, 11.0),
        ],
        seed: 22,
    },
    bands: [
        Band { struck_db: -2.9, settled_db: -10.8, settling: 0.25 },
        Band { struck_db: -11.8, settled_db: -14.2, settling: 1.48 },
        Band { struck_db: -7.2, settled_db: -4.5, settling: 0.06 },
        Band { struck_db: -12.3, settled_db: -21.6, settling: 0.4 },
    ],
    volume: Curve { steady: 23.7, growing: 0.0, closing: 0.5 },
};

static CLOSED_RING: OnceLock<Ring> = OnceLock::new();
static OPEN_RING: OnceLock<Ring> = OnceLock::new();

struct Hat {
    closed: Metal,
    open: Metal,
    is_open: bool,
}

impl Hat {
    fn struck(&mut self) -> &mut Metal {
        if self.is_open { &mut self.open } else { &mut self.closed }
    }
}

impl Circuit for Hat {
    const GAIN: f32 = 0.194;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            closed: Metal::new(CLOSED, &CLOSED_RING, setup),
            open: Metal::new(OPEN, &OPEN_RING, setup),
            is_open: false,
        }
    }

    fn strike(&mut self, note: Note, _values: Values) {
        self.is_open = note.open;
        self.struck().strike();
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let decay = values.get(if self.is_open { Knob::Open } else { Knob::Decay });
        self.struck().tune(ratio, decay, values.get(Knob::Tone), values.get(Knob::Noise));
    }

    fn render(&mut self, out: &mut [f32]) {
        self.struck().render(out);
    }

    fn remaining(&self) -> f32 {
        if self.is_open { self.open.remaining() } else { self.closed.remaining() }
    }
}
