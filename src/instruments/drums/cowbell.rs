//! The cowbell: two of the 808's squares through a band-pass, with a hard strike and a soft ring.

use super::decay::Decay;
use super::filter::{Filter, Pass};
use super::pulses::{PULSE_RATE, Pulses};
use super::squares::Square;
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::dsp::BLOCK;
use crate::instruments::{Note, Setup};
use crate::param::{Param, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(40.0, 3000.0, 320.0),
    Tone = Param::amount("tone", 0.5).help("From a mellow bell to a clanging one"),
    Punch = Param::amount("punch", 0.65).help("How far the strike stands above the ring"),
    Model = model_choice!(models::COWBELL),
}

drum_kind!("cowbell", "The 808's cowbell", models::COWBELL, 56, None);

const SQUARES_HZ: [f32; 2] = [540.0, 800.0];
const BAND_HZ: f32 = 900.0;
/// Above this ratio the band would leave the range of its filter.
const HIGHEST: f32 = 16.0;

pub(super) struct Cowbell {
    squares: [Square; 2],
    pulses: Pulses,
    band: Filter,
    tilt: Filter,
    strike: Decay,
    ring: Decay,
    ring_share: f32,
}

impl Circuit for Cowbell {
    const GAIN: f32 = 0.082;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            squares: Square::scattered(0.5, setup),
            pulses: Pulses::new(setup.sample_rate),
            band: Filter::new(setup.sample_rate),
            tilt: Filter::new(setup.sample_rate),
            strike: Decay::new(setup.sample_rate),
            ring: Decay::new(setup.sample_rate),
            ring_share: 1.0,
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        self.squares.iter_mut().for_each(Square::restart);
        self.pulses.clear();
        self.band.clear();
        self.tilt.clear();
        self.ring_share = 1.0 - 0.85 * values.get(Knob::Punch);
        self.strike.strike(1.0 - self.ring_share);
        self.ring.strike(self.ring_share);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        let ratio = ratio.min(HIGHEST);
        for (square, hz) in self.squares.iter_mut().zip(SQUARES_HZ) {
            // Edges that come less often need more weight, for the same level.
            let weight = PULSE_RATE / (4.0 * BAND_HZ * ratio);
            square.tune(hz * ratio, [weight, -weight]);
        }
        self.band.tune(Pass::Low, BAND_HZ * ratio * (1.0 + tone * tone), 2.2, 0.8 + 0.6 * tone);
        self.tilt.tune(Pass::Low, 1800.0 * 6.0_f32.powf(tone) * ratio, 0.7, 1.0);
        self.strike.set_time((0.5 * decay).min(40.0));
        self.ring.set_tail_time(decay, self.ring_share);
    }

    fn render(&mut self, out: &mut [f32]) {
        for square in &mut self.squares {
            square.add(&mut self.pulses, out.len());
        }
        self.pulses.take(out);
        self.band.process(out);
        self.tilt.process(out);
        for (frame, sample) in out.iter_mut().enumerate().take(BLOCK) {
            *sample *= self.strike.at(frame) + self.ring.at(frame);
        }
        self.strike.advance(out.len());
        self.ring.advance(out.len());
    }

    fn remaining(&self) -> f32 {
        2.0 * self.ring.level()
    }
}
