//! The ring modulator: the sound times a sine, at twice the sample rate so that no sum folds back.

use wide::f32x4;

use super::{Effect, EffectKind};
use crate::dsp::BLOCK;
use crate::dsp::lfo::Lfo;
use crate::dsp::oversample::HalfBand;
use crate::dsp::ramp::Ramp;
use crate::dsp::sine::sine;
use crate::dsp::svf::{OnePole, Svf, SvfTuning};
use crate::param::{Param, Unit, Values, params};

/// The half-band filter lets a sum just above Nyquist fold to just below it. A Butterworth
/// low-pass with these Qs, at this share of the sample rate, takes that out.
const GUARD_QS: [f32; 3] = [0.517_638, std::f32::consts::FRAC_1_SQRT_2, 1.931_852];
const GUARD_CORNER: f32 = 0.44;
/// A note in tune with the sine has a difference tone of 0 Hz.
const DC_HZ: f32 = 5.0;

params! {
    Freq = Param::number("freq", Unit::Hz, 0.1, 12_000.0, 370.0)
        .help("What is added to, and taken from, each frequency of the sound"),
    Mix = Param::amount("mix", 0.6).help("From the dry sound to the new tones alone"),
}

pub static KIND: EffectKind = EffectKind {
    name: "ring",
    help: "Ring modulation: metallic, bell-like tones",
    params: PARAMS,
    build: |sample_rate| Box::new(Ring::new(sample_rate)),
};

struct Ring {
    carrier: Lfo,
    up: HalfBand,
    down: HalfBand,
    guards: [[Svf; 3]; 2],
    guard_tunings: [SvfTuning; 3],
    dc: [OnePole; 2],
    dc_tuning: f32,
    mix: Ramp,
    sample_rate: f32,
}

impl Ring {
    fn new(sample_rate: f32) -> Self {
        let (carrier, up, down, guards, dc, mix) = Default::default();
        let guard_tunings = GUARD_QS.map(|q| SvfTuning::new(GUARD_CORNER, q, 1.0));
        let dc_tuning = OnePole::tuning(DC_HZ, sample_rate);
        Self { carrier, up, down, guards, guard_tunings, dc, dc_tuning, mix, sample_rate }
    }

    fn hz(&self, values: Values) -> f32 {
        values.get(Knob::Freq).min(0.5 * self.sample_rate)
    }
}

impl Effect for Ring {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let (phase, speed) = (self.carrier.phase(), self.hz(values) / self.sample_rate);
        self.carrier.advance(self.hz(values), left.len(), self.sample_rate);
        let mix = self.mix.to(values.get(Knob::Mix), left.len());
        // One step at a time over the whole block, so that its state stays in registers.
        let mut carrier = [0.0; 2 * BLOCK];
        for (half, sample) in (0..).zip(&mut carrier[..2 * left.len()]) {
            *sample = sine(phase + 0.5 * speed * half as f32);
        }
        let (mut up, mut down, mut wet) = (self.up, self.down, [[0.0; 2]; BLOCK]);
        let frames = left.iter().zip(&*right).zip(carrier.as_chunks().0);
        for (wet, ((&left, &right), &[early, late])) in wet.iter_mut().zip(frames) {
            *wet = down.down(up.up([left, right]) * f32x4::from([early, early, late, late]));
        }
        (self.up, self.down) = (up, down);
        for (side, channel) in [left, right].into_iter().enumerate() {
            let (mut guards, mut dc) = (self.guards[side], self.dc[side]);
            for (at, (sample, wet)) in channel.iter_mut().zip(&wet).enumerate() {
                let mut wet = wet[side];
                for (guard, tuning) in guards.iter_mut().zip(&self.guard_tunings) {
                    wet = guard.tick(wet, *tuning).low;
                }
                *sample += (dc.high(wet, self.dc_tuning) - *sample) * mix.at(at);
            }
            (self.guards[side], self.dc[side]) = (guards, dc);
        }
    }

    fn rest(&mut self, values: Values, frames: usize) {
        self.carrier.advance(self.hz(values), frames, self.sample_rate);
        self.reset();
    }

    fn reset(&mut self) {
        (self.up, self.down, self.guards, self.dc, self.mix) = Default::default();
    }
}
