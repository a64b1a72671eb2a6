//! The maracas: high-passed noise that swells, and stops short.

use super::vca::Gate;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::pulses::Hiss;
use crate::instruments::drums::shaker::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Shaker>(super::NAME, &[]);

const LOW_CUT_HZ: f32 = 1700.0;
const LOW_CUT_Q: f32 = 0.407;
const BAND_HZ: f32 = 10_300.0;
const BAND_Q: f32 = 1.12;
/// The swell is the start of a slower rise, which would take this many times as long.
const RISE_TIME: f32 = 3.21;
/// The swell takes this share of a short hit, and at most this long.
const SWELL_SHARE: f32 = 0.814;
const LONGEST_SWELL_MS: f32 = 25.0;

struct Shaker {
    hiss: Hiss,
    low_cut: Filter,
    band: Filter,
    attack: Attack,
    gate: Gate,
}

impl Circuit for Shaker {
    const GAIN: f32 = 0.86;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            hiss: Hiss::new(setup),
            low_cut: Filter::new(setup.sample_rate),
            band: Filter::new(setup.sample_rate),
            attack: Attack::new(setup.sample_rate),
            gate: Gate::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.low_cut.clear();
        self.band.clear();
        let decay = values.get(Knob::Decay);
        let swell = (SWELL_SHARE * decay).min(LONGEST_SWELL_MS);
        self.attack.strike(RISE_TIME * swell);
        self.gate.strike(3.0 * swell / (decay - swell));
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let tone = values.get(Knob::Tone) - 0.5;
        let (shift, narrowing) = (ratio.sqrt() * tone.exp2(), (1.5 * tone).exp2());
        // The band's power stays the same, whatever its width.
        let gain = (narrowing / shift.clamp(0.3, 1.0)).sqrt();
        self.low_cut.tune(Pass::High, LOW_CUT_HZ * shift, LOW_CUT_Q, 1.0);
        self.band.tune(Pass::Band, BAND_HZ * shift, BAND_Q * narrowing, gain);
        self.gate.set_time(values.get(Knob::Decay));
    }

    fn render(&mut self, out: &mut [f32]) {
        self.hiss.render(out);
        self.low_cut.process(out);
        self.band.process(out);
        self.attack.apply(out);
        self.gate.apply(out);
    }

    fn remaining(&self) -> f32 {
        self.gate.level()
    }
}
