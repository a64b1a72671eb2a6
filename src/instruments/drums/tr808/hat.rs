//! The hi-hats: the six oscillators through a band-pass, an amplifier that distorts, and a
//! high-pass. The closed hat and the open one each have their own amplifier and high-pass.

use super::oscillators::{DUTY, HZ};
use super::vca::{Gate, swing};
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::hat::Knob;
use crate::instruments::drums::squares::SquareBank;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Hat>(
    super::NAME,
    &[(Knob::Decay as usize, 55.0), (Knob::Open as usize, 355.0), (Knob::Noise as usize, 0.0)],
);

const BAND_HZ: f32 = 6500.0;
const BAND_Q: f32 = 3.0;
const ATTACK_MS: f32 = 1.0;

/// What the two hats do not share.
struct Path {
    length: Knob,
    /// How hard the band meets the amplifier, and how lopsided that is.
    drive: f32,
    lean: f32,
    /// The envelope's time, in lengths, and the hold of the gate that cuts it off.
    fall: f32,
    hold: f32,
    low_cut_hz: f32,
    low_cut_q: f32,
    level: f32,
}

const CLOSED: Path = Path {
    length: Knob::Decay,
    drive: 1.19,
    lean: 1.0,
    fall: 3.76,
    hold: 0.101,
    low_cut_hz: 12_400.0,
    low_cut_q: 1.45,
    level: 1.0,
};
const OPEN: Path = Path {
    length: Knob::Open,
    drive: 1.43,
    lean: 1.98,
    fall: 2.61,
    hold: 47.0,
    low_cut_hz: 7030.0,
    low_cut_q: 2.19,
    level: 0.108,
};

struct Hat {
    bank: SquareBank,
    band: Filter,
    low_cut: Filter,
    attack: Attack,
    volume: Decay,
    gate: Gate,
    path: Path,
}

impl Circuit for Hat {
    const GAIN: f32 = 0.75;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            bank: SquareBank::new(HZ, DUTY, setup),
            band: Filter::new(setup.sample_rate),
            low_cut: Filter::new(setup.sample_rate),
            attack: Attack::new(setup.sample_rate),
            volume: Decay::new(setup.sample_rate),
            gate: Gate::new(setup.sample_rate),
            path: CLOSED,
        }
    }

    fn strike(&mut self, note: Note, _values: Values) {
        self.path = if note.open { OPEN } else { CLOSED };
        self.bank.strike();
        self.band.clear();
        self.low_cut.clear();
        self.attack.strike(ATTACK_MS);
        self.volume.strike(self.path.level);
        self.gate.strike(self.path.hold);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let Path { length, drive, fall, low_cut_hz, low_cut_q, .. } = self.path;
        self.bank.tune(ratio, values.get(Knob::Noise));
        let shift = ((values.get(Knob::Tone) - 0.5).exp2() * ratio.powf(0.25)).min(1.6);
        // The band-pass of a square is the low-pass of its edges.
        self.band.tune(Pass::Low, BAND_HZ * shift, BAND_Q, drive / shift.max(0.5).sqrt());
        self.low_cut.tune(Pass::High, low_cut_hz * shift, low_cut_q, 1.0);
        self.volume.set_time(fall * values.get(length));
        self.gate.set_time(values.get(length));
    }

    fn render(&mut self, out: &mut [f32]) {
        self.bank.render(out);
        self.band.process(out);
        out.iter_mut().for_each(|sample| *sample = swing(*sample, self.path.lean));
        self.low_cut.process(out);
        self.attack.apply(out);
        self.volume.apply(out);
        self.gate.apply(out);
    }

    fn remaining(&self) -> f32 {
        3.0 * self.volume.level() * self.gate.level()
    }
}
