//! One band of equaliser: the Audio EQ Cookbook's responses, from a state-variable filter.

use super::{Effect, EffectKind};
use crate::dsp::fade::Switch;
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::{Svf, SvfTuning};
use crate::dsp::units::{db_to_gain, prewarp, time_constants};
use crate::param::{Param, Unit, Values, params};

/// A band that crossed many octaves or decibels as fast as a lane moves would click.
const LAG_MS: f32 = 15.0;

params! {
    Type = Param::choice("type", &["peak", "lowshelf", "highshelf"])
        .help("Whether it acts around freq, below it or above it"),
    Freq = Param::number("freq", Unit::Hz, 20.0, 20_000.0, 1000.0)
        .help("The peak's centre, or the middle of the shelf's slope"),
    Gain = Param::number("gain", Unit::Db, -30.0, 30.0, 0.0).help("The boost or cut"),
    Q = Param::number("q", Unit::None, 0.1, 20.0, 0.707).help("How narrow or steep it is"),
}

pub static KIND: EffectKind = EffectKind {
    name: "eq",
    help: "Boosts or cuts one band",
    params: PARAMS,
    build: |sample_rate| Box::new(Equaliser::new(sample_rate)),
};

/// The filter's g and damping, and the weights of its high, band and low outputs.
type BandWeights = [f32; 5];

/// The `type` of this index. `root` is the square root of the gain, the Cookbook's A.
fn shape(index: usize, g: f32, damping: f32, root: f32) -> BandWeights {
    match index {
        0 => [g, damping / root, 1.0, damping * root, 1.0],
        1 => [g / root.sqrt(), damping, 1.0, damping * root, root * root],
        _ => [g * root.sqrt(), damping, root * root, damping * root, 1.0],
    }
}

struct Equaliser {
    filters: [Svf; 2],
    types: Switch<usize>,
    /// Lags for the logarithms of `freq` and `q`, and for `gain`.
    lags: [Lag; 3],
    ramps: [Ramp; 5],
    sample_rate: f32,
}

impl Equaliser {
    fn new(sample_rate: f32) -> Self {
        let (filters, lags, ramps) = Default::default();
        Self { filters, types: Switch::new(sample_rate), lags, ramps, sample_rate }
    }

    /// Moves on by a block, and gives the shape to be reached by its end.
    fn advance(&mut self, values: Values, frames: usize) -> BandWeights {
        let taus = time_constants(frames, LAG_MS, self.sample_rate);
        let freq = self.lags[0].follow(values.get(Knob::Freq).log2(), taus).exp2();
        let damping = (-self.lags[1].follow(values.get(Knob::Q).log2(), taus)).exp2();
        let root = db_to_gain(0.5 * self.lags[2].follow(values.get(Knob::Gain), taus));
        let g = prewarp(freq, self.sample_rate);
        let types = self.types.select(values.index(Knob::Type));
        let new = shape(types.current, g, damping, root);
        let Some(leaving) = types.leaving else { return new };
        let old = shape(leaving, g, damping, root);
        let weight = self.types.skip(frames);
        std::array::from_fn(|index| old[index] + (new[index] - old[index]) * weight)
    }
}

impl Effect for Equaliser {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let ends = self.advance(values, left.len());
        let [g, damping, high, band, low] =
            std::array::from_fn(|index| self.ramps[index].to(ends[index], left.len()));
        for (at, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let tuning = SvfTuning::from_gain(g.at(at), damping.at(at));
            for (filter, sample) in self.filters.iter_mut().zip([left, right]) {
                let out = filter.tick(*sample, tuning);
                *sample = high.at(at) * out.high + band.at(at) * out.band + low.at(at) * out.low;
            }
        }
    }

    /// A cycle of its ringing, so that a slow crossing of zero is not taken for the end.
    fn memory_ms(&self, values: Values) -> f32 {
        1000.0 / values.get(Knob::Freq)
    }

    fn rest(&mut self, _values: Values, _frames: usize) {
        self.reset();
    }

    fn reset(&mut self) {
        *self = Self::new(self.sample_rate);
    }
}
