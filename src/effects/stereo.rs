//! `stereo`: scales the difference of the two sides, and takes the bass out of it.

use std::f32::consts::FRAC_1_SQRT_2;

use super::{Effect, EffectKind};
use crate::dsp::fade::{Fade, turned};
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::{Svf, SvfTuning};
use crate::dsp::units::{prewarp, time_constants};
use crate::param::{Param, Unit, Values, params};

const OFF: f32 = 0.0;
/// The phase of the bass turns as the corner moves, which would chirp at the speed of a lane.
const CORNER_LAG_MS: f32 = 10.0;

params! {
    Width = Param::number("width", Unit::None, 0.0, 2.0, 1.0)
        .help("From mono, through the sound as it is, to twice as wide"),
    Mono = Param::number("mono", Unit::Hz, 20.0, 2000.0, OFF).or_word("off", OFF)
        .help("All below this is in the middle"),
}

pub static KIND: EffectKind = EffectKind {
    name: "stereo",
    help: "Narrows or widens the sound, and keeps its bass in mono",
    params: PARAMS,
    build: |sample_rate| Box::new(Stereo { sample_rate, ..Stereo::default() }),
};

#[derive(Default)]
struct Stereo {
    /// A fourth-order Linkwitz-Riley high-pass on the side signal.
    high_pass: [Svf; 2],
    /// Turns the mid signal's phase just as far, so that a sound near the corner keeps its place.
    all_pass: Svf,
    /// The last corner that it had, as an integrator's gain, which it keeps while it fades out.
    corner: f32,
    corner_lag: Lag,
    corner_ramp: Ramp,
    filters: Option<Fade>,
    width: Ramp,
    sample_rate: f32,
}

impl Effect for Stereo {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let (hz, frames) = (values.get(Knob::Mono), left.len());
        let mut filters = turned(&mut self.filters, hz != OFF, self.sample_rate);
        if hz != OFF {
            let taus = time_constants(frames, CORNER_LAG_MS, self.sample_rate);
            self.corner = self.corner_lag.follow(prewarp(hz, self.sample_rate), taus);
        }
        let width = self.width.to(values.get(Knob::Width), frames);
        if filters.is_off() {
            (self.high_pass, self.all_pass, self.corner_lag, self.corner_ramp) = Default::default();
            if width.is_flat() && width.at(0) == 1.0 {
                return;
            }
        }
        let corner = self.corner_ramp.to(self.corner, frames);
        for (at, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let (mut mid, mut side) = (0.5 * (*left + *right), 0.5 * (*left - *right));
            if !filters.is_off() {
                let (tuning, share) =
                    (SvfTuning::from_gain(corner.at(at), 1.0 / FRAC_1_SQRT_2), filters.tick());
                let high =
                    self.high_pass.iter_mut().fold(side, |side, own| own.tick(side, tuning).high);
                mid -= 2.0 * tuning.damping * self.all_pass.tick(mid, tuning).band * share;
                side += (high - side) * share;
            }
            side *= width.at(at);
            (*left, *right) = (mid + side, mid - side);
        }
        self.filters = Some(filters);
    }

    fn reset(&mut self) {
        *self = Self { sample_rate: self.sample_rate, ..Self::default() };
    }
}
