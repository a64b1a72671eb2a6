//! The hi-hat: the top of six clashing squares. Open and closed are one voice, so each chokes the
//! other.

use super::decay::Plateau;
use super::filter::{Filter, Pass};
use super::squares::SquareBank;
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::instruments::{Note, Setup};
use crate::param::{Param, Unit, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(10.0, 1000.0, 55.0).help("How long a closed hat rings"),
    Tone = Param::amount("tone", 0.5).help("From a trashy hat to a thin, high one"),
    Open = Param::number("open", Unit::Ms, 50.0, 4000.0, 420.0).help("How long an open hat rings"),
    Noise = Param::amount("noise", 0.25).help("From an 808's pure metal to a smooth hiss"),
    Model = model_choice!(models::HAT),
}

drum_kind!("hat", "A hi-hat: x is closed and o is open", models::HAT, 42, Some(46));

/// The 808's upper band-pass.
const BAND_HZ: f32 = 7100.0;

pub(super) struct Hat {
    metal: SquareBank,
    band: Filter,
    low_cut: Filter,
    volume: Plateau,
    length: Knob,
}

impl Circuit for Hat {
    const GAIN: f32 = 0.31;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            metal: SquareBank::basic(setup),
            band: Filter::new(setup.sample_rate),
            low_cut: Filter::new(setup.sample_rate),
            volume: Plateau::new(setup.sample_rate),
            length: Knob::Decay,
        }
    }

    fn strike(&mut self, note: Note, _values: Values) {
        self.length = if note.open { Knob::Open } else { Knob::Decay };
        self.metal.strike();
        self.band.clear();
        self.low_cut.clear();
        self.volume.strike();
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        self.metal.tune(ratio, values.get(Knob::Noise));
        let shift = (1.4 * (values.get(Knob::Tone) - 0.5)).exp2() * ratio.powf(0.25);
        let hz = (BAND_HZ * shift).min(13_000.0);
        self.band.tune(Pass::Band, 1.1 * hz, 1.2, 1.0);
        self.low_cut.tune(Pass::High, 0.95 * hz, 1.0, (BAND_HZ / hz).powf(0.3));
        self.volume.set_time(values.get(self.length));
    }

    fn render(&mut self, out: &mut [f32]) {
        self.metal.render(out);
        self.band.process(out);
        self.low_cut.process(out);
        self.volume.apply(out);
    }

    fn remaining(&self) -> f32 {
        self.volume.level()
    }
}
