//! The cowbell: two of the six oscillators through a band-pass, with a hard strike and a soft ring.

use super::oscillators::{DUTY, HZ};
use crate::dsp::BLOCK;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::cowbell::Knob;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::pulses::Pulses;
use crate::instruments::drums::squares::Square;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Cowbell>(
    super::NAME,
    &[(Knob::Decay as usize, 330.0), (Knob::Punch as usize, 0.9)],
);

/// The amplifiers pass a rising edge whole and this much of a falling one, which brings out the
/// even harmonics.
const FALLING_EDGE: f32 = 0.103;
/// The lower oscillator's level, against the higher's.
const LOWER_LEVEL: f32 = 0.959;
const BAND_HZ: f32 = 873.0;
const BAND_Q: f32 = 5.37;
const LOW_CUT_HZ: f32 = 621.0;
const LOW_CUT_Q: f32 = 0.401;
/// How much of the bare edges is heard beside the band, with `tone` at half way.
const EDGES: f32 = 0.0081;
const ATTACK_MS: f32 = 0.3;
const STRIKE_MS: f32 = 26.5;
/// The strike's share of the hit at full `punch`.
const MOST_STRIKE: f32 = 0.939;
/// Above this ratio the band would leave the range of its filter.
const HIGHEST: f32 = 14.0;

struct Cowbell {
    oscillators: [Square; 2],
    pulses: Pulses,
    band: Filter,
    low_cut: Filter,
    edges: f32,
    attack: Attack,
    strike: Decay,
    ring: Decay,
}

impl Circuit for Cowbell {
    const GAIN: f32 = 3.2;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            oscillators: Square::scattered(DUTY, setup),
            pulses: Pulses::new(setup.sample_rate),
            band: Filter::new(setup.sample_rate),
            low_cut: Filter::new(setup.sample_rate),
            edges: 0.0,
            attack: Attack::new(setup.sample_rate),
            strike: Decay::new(setup.sample_rate),
            ring: Decay::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let strike = MOST_STRIKE * values.get(Knob::Punch);
        self.pulses.clear();
        self.band.clear();
        self.low_cut.clear();
        self.attack.strike(ATTACK_MS);
        self.strike.strike(strike);
        // With no strike to speak of, a ring at its full level would be the louder hit.
        self.ring.strike(0.5 * (1.0 - strike * strike));
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone) - 0.5, values.get(Knob::Decay));
        let ratio = ratio.min(HIGHEST);
        let tunings = HZ.into_iter().zip([LOWER_LEVEL, 1.0]);
        for (oscillator, (hz, level)) in self.oscillators.iter_mut().zip(tunings) {
            // Edges that come less often need more weight, for the same level.
            let weight = level / ratio;
            oscillator.tune(hz * ratio, [weight, -FALLING_EDGE * weight]);
        }
        // A wider band lets more of the harmonics through.
        let widening = (3.0 * tone).exp2();
        self.band.tune(Pass::Low, BAND_HZ * ratio, BAND_Q / widening, widening.powf(0.6));
        self.low_cut.tune(Pass::High, LOW_CUT_HZ * ratio, LOW_CUT_Q, 1.0);
        self.edges = EDGES * widening * widening * ratio.min(1.0);
        self.strike.set_time(STRIKE_MS.min(0.5 * decay));
        self.ring.set_time(decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        for oscillator in &mut self.oscillators {
            oscillator.add(&mut self.pulses, out.len());
        }
        self.pulses.take(out);
        self.low_cut.process(out);
        let edges = &mut [0.0; BLOCK][..out.len()];
        edges.copy_from_slice(out);
        self.band.process(out);
        for (frame, (sample, edge)) in out.iter_mut().zip(edges).enumerate() {
            // Above its centre the band is turned over.
            *sample =
                (*sample - self.edges * *edge) * (self.strike.at(frame) + self.ring.at(frame));
        }
        self.strike.advance(out.len());
        self.ring.advance(out.len());
        self.attack.apply(out);
    }

    fn remaining(&self) -> f32 {
        0.3 * self.ring.level()
    }
}
