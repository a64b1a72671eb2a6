//! `crush`: an old sampler's converter. It holds each sample and rounds it, with no filter before
//! or after, since the images and the steps are its sound.

use super::{Effect, EffectKind};
use crate::dsp::fade::{Fade, turned};
use crate::dsp::ramp::Ramp;
use crate::param::{Param, Unit, Values, params};

const OFF: f32 = 0.0;

params! {
    Bits = Param::number("bits", Unit::None, 1.0, 16.0, 8.0)
        .help("The converter's depth; what is quieter than half a step is lost"),
    Rate = Param::number("rate", Unit::Hz, 50.0, 48_000.0, 12_000.0).or_word("off", OFF)
        .help("Samples a second"),
    Mix = Param::amount("mix", 1.0).help("The crushed signal's share"),
}

pub static KIND: EffectKind = EffectKind {
    name: "crush",
    help: "Fewer bits and a lower sample rate: grit and aliasing",
    params: PARAMS,
    build: |sample_rate| Box::new(Crusher { sample_rate, ..Crusher::default() }),
};

#[derive(Default)]
struct Crusher {
    /// The share of a held sample's time that has passed.
    phase: f64,
    /// The last rate that it had, in held samples a frame, which it keeps while it fades out.
    speed: f64,
    holds: Option<Fade>,
    last: [f32; 2],
    held: [f32; 2],
    step: Ramp,
    mix: Ramp,
    sample_rate: f32,
}

impl Effect for Crusher {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let rate = values.get(Knob::Rate);
        if rate != OFF {
            self.speed = f64::from(rate / self.sample_rate).min(1.0);
        }
        let mut holds = turned(&mut self.holds, rate != OFF, self.sample_rate);
        let step = self.step.to((1.0 - values.get(Knob::Bits)).exp2(), left.len());
        let mix = self.mix.to(values.get(Knob::Mix), left.len());
        for (at, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let input = [*left, *right];
            self.phase += self.speed;
            if self.phase >= 1.0 {
                self.phase -= 1.0;
                // The converter's clock ticks between two frames.
                let back = (self.phase / self.speed) as f32;
                self.held = [0, 1].map(|side| input[side] + (self.last[side] - input[side]) * back);
            }
            self.last = input;
            let (share, step) = (holds.tick(), step.at(at));
            for (sample, held) in [left, right].into_iter().zip(self.held) {
                let sampled = (1.0 - share) * *sample + share * held;
                // Zero is one of the levels, so silence stays silent.
                let wet = ((sampled / step).round() * step).clamp(-1.0, 1.0);
                *sample = (1.0 - mix.at(at)) * *sample + mix.at(at) * wet;
            }
        }
        self.holds = Some(holds);
    }

    fn memory_ms(&self, values: Values) -> f32 {
        1000.0 / values.get(Knob::Rate).max(50.0)
    }

    fn reset(&mut self) {
        *self = Self { sample_rate: self.sample_rate, ..Self::default() };
    }
}
