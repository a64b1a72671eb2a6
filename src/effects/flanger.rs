//! The flanger: a very short, swept delay, which cuts a comb of notches when mixed with the dry
//! sound.

use super::{Effect, EffectKind};
use crate::dsp::delay_line::DelayLine;
use crate::dsp::lfo::{Lag, Lfo};
use crate::dsp::ramp::Ramp;
use crate::dsp::sine::sine;
use crate::dsp::units::time_constants;
use crate::param::{Param, Unit, Values, params};

const LONGEST_MS: f32 = 10.0;
/// The least delay that cubic interpolation can feed back.
const SHORTEST_FRAMES: f32 = 2.0;
/// How far the right channel's sweep is ahead of the left's, in turns.
const STEREO_TURNS: f32 = 0.12;
/// `time`, `depth` and `rate` bend the pitch as they move, so they must move slowly.
const LAG_MS: f32 = 40.0;

params! {
    Time = Param::number("time", Unit::Ms, 0.1, LONGEST_MS, 2.5).help("The average delay"),
    Depth = Param::amount("depth", 0.75).help("How far the delay swings, as a share of time"),
    Rate = Param::number("rate", Unit::Rate, 0.002, 20.0, 0.2).help("How fast the delay swings"),
    Feedback = Param::number("feedback", Unit::None, -0.95, 0.95, 0.6)
        .help("Raises peaks between the notches, or on them if negative"),
    Mix = Param::amount("mix", 0.5).help("The notches are deepest at 0.5"),
}

pub static KIND: EffectKind = EffectKind {
    name: "flanger",
    help: "Sweeps a comb of notches through a sound, like a passing jet",
    params: PARAMS,
    build: |sample_rate| Box::new(Flanger::new(sample_rate)),
};

struct Flanger {
    lines: [DelayLine; 2],
    lfo: Lfo,
    /// Lags for `time`, `depth`, `rate` and `feedback`.
    lags: [Lag; 4],
    /// Ramps for `time` in frames, `depth`, `feedback`, and the dry and wet gains.
    ramps: [Ramp; 5],
    sample_rate: f32,
}

impl Flanger {
    fn new(sample_rate: f32) -> Self {
        let lines = [(); 2].map(|()| DelayLine::new(2.0 * LONGEST_MS * sample_rate / 1000.0));
        let (lfo, lags, ramps) = Default::default();
        Self { lines, lfo, lags, ramps, sample_rate }
    }
}

impl Effect for Flanger {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let (frames, frames_per_ms) = (left.len(), self.sample_rate / 1000.0);
        let taus = time_constants(frames, LAG_MS, self.sample_rate);
        let time = self.lags[0].follow(values.get(Knob::Time), taus) * frames_per_ms;
        let depth = self.lags[1].follow(values.get(Knob::Depth), taus);
        let rate = self.lags[2].follow(values.get(Knob::Rate), taus);
        let feedback = self.lags[3].follow(values.get(Knob::Feedback), 3.0 * taus);
        // Feedback multiplies a broad sound's power by 1 / (1 − feedback²); the wet gain undoes it.
        let mix = values.get(Knob::Mix);
        let ends = [time, depth, feedback, 1.0 - mix, mix * (1.0 - feedback * feedback).sqrt()];
        let [time, depth, feedback, dry, wet] =
            std::array::from_fn(|index| self.ramps[index].to(ends[index], frames));

        let (phase, speed) = (self.lfo.phase(), rate / self.sample_rate);
        self.lfo.advance(rate, frames, self.sample_rate);
        let sides = [(left, phase), (right, phase + STEREO_TURNS)];
        for (line, (channel, phase)) in self.lines.iter_mut().zip(sides) {
            for (frame, sample) in channel.iter_mut().enumerate() {
                let swing = depth.at(frame) * sine(phase + speed * (frame + 1) as f32);
                let delay = (time.at(frame) * (1.0 + swing)).max(SHORTEST_FRAMES);
                let late = line.read_between(delay - 1.0);
                line.push(*sample + feedback.at(frame) * late);
                *sample = dry.at(frame) * *sample + wet.at(frame) * late;
            }
        }
    }

    fn memory_ms(&self, values: Values) -> f32 {
        super::circling_ms(2.0 * LONGEST_MS, values.get(Knob::Feedback), values.get(Knob::Mix))
    }

    fn dc_gain(&self, values: Values) -> Option<f32> {
        Some(super::comb_dc_gain(values.get(Knob::Feedback), values.get(Knob::Mix)))
    }

    fn rest(&mut self, values: Values, frames: usize) {
        self.lfo.advance(values.get(Knob::Rate), frames, self.sample_rate);
        (self.lags, self.ramps) = Default::default();
    }

    fn reset(&mut self) {
        self.lines.iter_mut().for_each(DelayLine::clear);
        (self.lags, self.ramps) = Default::default();
    }
}
