//! The cymbal: the hat's metal in two bands, a bright splash that dies first and a long wash.

use super::decay::Decay;
use super::filter::{Filter, Pass};
use super::squares::SquareBank;
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::dsp::BLOCK;
use crate::instruments::{Note, Setup};
use crate::param::{Param, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(100.0, 8000.0, 1500.0),
    Tone = Param::amount("tone", 0.5).help("From a dark wash to a bright shimmer"),
    Noise = Param::amount("noise", 0.3).help("From an 808's ride to a crash"),
    Model = model_choice!(models::CYMBAL),
}

drum_kind!("cymbal", "A cymbal", models::CYMBAL, 49, None);

/// The 808's two band-passes.
const WASH_HZ: f32 = 3440.0;
const SPLASH_HZ: f32 = 7100.0;
/// The share of a hit that rings for all of `decay`.
const TAIL: f32 = 0.55;

pub(super) struct Cymbal {
    metal: SquareBank,
    low_cut: Filter,
    wash: Filter,
    splash: Filter,
    stick: Decay,
    shimmer: Decay,
    tail: Decay,
}

impl Circuit for Cymbal {
    const GAIN: f32 = 0.215;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            metal: SquareBank::basic(setup),
            low_cut: Filter::new(setup.sample_rate),
            wash: Filter::new(setup.sample_rate),
            splash: Filter::new(setup.sample_rate),
            stick: Decay::new(setup.sample_rate),
            shimmer: Decay::new(setup.sample_rate),
            tail: Decay::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, _values: Values) {
        self.metal.strike();
        [&mut self.low_cut, &mut self.wash, &mut self.splash].into_iter().for_each(Filter::clear);
        self.stick.strike(1.0 - TAIL);
        self.shimmer.strike(TAIL);
        self.tail.strike(TAIL);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        self.metal.tune(ratio, values.get(Knob::Noise));
        let shift = (0.6 * (tone - 0.5)).exp2() * ratio.powf(0.25);
        self.low_cut.tune(Pass::High, 0.85 * WASH_HZ * shift, 0.9, 1.0);
        self.wash.tune(Pass::Band, WASH_HZ * shift, 2.0, 2.4 - 1.9 * tone);
        // Between their centres the bands are out of phase, so one is turned over.
        self.splash.tune(Pass::Band, 1.1 * SPLASH_HZ * shift, 1.3, -0.6 - 1.4 * tone);
        self.stick.set_time(0.1 * decay);
        self.shimmer.set_tail_time(0.85 * decay, TAIL);
        self.tail.set_tail_time(1.15 * decay, TAIL);
    }

    fn render(&mut self, out: &mut [f32]) {
        self.metal.render(out);
        self.low_cut.process(out);
        let splash = &mut [0.0; BLOCK][..out.len()];
        splash.copy_from_slice(out);
        self.splash.process(splash);
        self.wash.process(out);
        for (frame, (sample, splash)) in out.iter_mut().zip(splash).enumerate() {
            let stick = self.stick.at(frame);
            *sample = *sample * (stick + self.tail.at(frame))
                + *splash * (stick + self.shimmer.at(frame));
        }
        for decay in [&mut self.stick, &mut self.shimmer, &mut self.tail] {
            decay.advance(out.len());
        }
    }

    fn remaining(&self) -> f32 {
        self.tail.level()
    }
}
