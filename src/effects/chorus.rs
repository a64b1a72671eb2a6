//! The chorus: several wavering copies of the sound, read from one delay line and spread out.

use super::{Effect, EffectKind};
use crate::dsp::lfo::{Lag, Lfo};
use crate::dsp::ramp::{Ramp, RampBlock};
use crate::dsp::sine::sine;
use crate::dsp::stereo_line::StereoLine;
use crate::dsp::time_follower::TimeFollower;
use crate::dsp::units::time_constants;
use crate::dsp::vectors::widened;
use crate::dsp::{BLOCK, StereoBlock};
use crate::param::{Param, Unit, Values, params};

const LONGEST_MS: f32 = 50.0;
/// `depth` and `rate` set how far the pitch bends, so they must move slowly.
const LAG_MS: f32 = 80.0;

params! {
    Time = Param::number("time", Unit::Ms, 5.0, LONGEST_MS, 12.0).help("The copies' average delay"),
    Depth = Param::amount("depth", 0.18).help("How far the delay swings, as a share of time"),
    Rate = Param::number("rate", Unit::Rate, 0.002, 25.0, 0.55).help("How fast the delay swings"),
    Voices = Param::whole("voices", 1, 8, 3).help("The number of copies"),
    Width = Param::amount("width", 1.0).help("How far apart the copies are panned"),
    Mix = Param::amount("mix", 0.5).on_a_send(1.0).help("From the dry sound to the copies alone"),
}

pub static KIND: EffectKind = EffectKind {
    name: "chorus",
    help: "Thickens and widens a sound with wavering copies of it",
    params: PARAMS,
    build: |sample_rate| Box::new(Chorus::new(sample_rate)),
};

/// What all voices share during one block.
struct SharedLfo {
    phase: f32,
    /// The LFO's speed, in turns a frame.
    speed: f32,
    depth: RampBlock,
    width: RampBlock,
}

struct Chorus {
    line: StereoLine,
    follower: TimeFollower<usize>,
    /// The centres of the swing, in frames.
    time: f64,
    leaving_time: f64,
    lfo: Lfo,
    rate_lag: Lag,
    depth_lag: Lag,
    depth: Ramp,
    width: Ramp,
    mix: Ramp,
    sample_rate: f32,
}

impl Chorus {
    fn new(sample_rate: f32) -> Self {
        Self {
            line: StereoLine::new(2.0 * LONGEST_MS * sample_rate / 1000.0),
            follower: TimeFollower::new(sample_rate),
            time: 0.0,
            leaving_time: 0.0,
            lfo: Lfo::default(),
            rate_lag: Lag::default(),
            depth_lag: Lag::default(),
            depth: Ramp::default(),
            width: Ramp::default(),
            mix: Ramp::default(),
            sample_rate,
        }
    }

    /// The sum of `voices` copies of the block just written, as their centre moves along `times`.
    fn copies(
        &self,
        voices: usize,
        times: [f64; 2],
        motion: &SharedLfo,
        frames: usize,
    ) -> StereoBlock {
        let (time, glide) = (times[0] as f32, (times[1] - times[0]) as f32 / frames as f32);
        // Copies add as amplitudes in the bass and as powers above it; this lies between.
        let gain = (voices as f32).powf(-0.75);
        widened(
            #[inline(always)]
            || {
                let [mut wet, mut copy] = [[[0.0; BLOCK]; 2]; 2];
                let delays = &mut [0.0; BLOCK][..frames];
                for voice in 0..voices {
                    let phase = motion.phase + voice as f32 / voices as f32;
                    for (frame, delay) in delays.iter_mut().enumerate() {
                        let elapsed = (frame as i32 + 1) as f32;
                        let swing = motion.depth.at(frame) * sine(phase + motion.speed * elapsed);
                        *delay = ((time + glide * elapsed) * (1.0 + swing)).max(0.0);
                    }
                    self.line.read_between(frames, delays, &mut copy);
                    let side = (2 * voice + 1) as f32 - voices as f32;
                    let side = side / (voices - 1).max(1) as f32;
                    for frame in 0..frames {
                        let lean = gain * side * motion.width.at(frame);
                        wet[0][frame] += copy[0][frame] * (gain - lean);
                        wet[1][frame] += copy[1][frame] * (gain + lean);
                    }
                }
                wet
            },
        )
    }

    fn settle(&mut self) {
        self.follower.restart();
        (self.rate_lag, self.depth_lag, self.depth, self.width, self.mix) = Default::default();
    }
}

impl Effect for Chorus {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let (frames, frames_per_ms) = (left.len(), self.sample_rate / 1000.0);
        self.line.write(left, right);
        let taus = time_constants(frames, LAG_MS, self.sample_rate);
        let rate = self.rate_lag.follow(values.get(Knob::Rate), taus);
        let motion = SharedLfo {
            phase: self.lfo.phase(),
            speed: rate / self.sample_rate,
            depth: self.depth.to(self.depth_lag.follow(values.get(Knob::Depth), taus), frames),
            width: self.width.to(values.get(Knob::Width), frames),
        };
        self.lfo.advance(rate, frames, self.sample_rate);

        let goal = f64::from(values.get(Knob::Time) * frames_per_ms);
        let plan = self.follower.plan(goal, values.index(Knob::Voices), frames);
        if plan.leap {
            self.leaving_time = std::mem::replace(&mut self.time, goal);
        }
        let times = [self.time, plan.toward(self.time, goal)];
        self.time = times[1];
        let mut wet = self.copies(plan.current, times, &motion, frames);
        if let Some(voices) = plan.leaving {
            let old = self.copies(voices, [self.leaving_time; 2], &motion, frames);
            for frame in 0..frames {
                let weight = self.follower.tick();
                for (new, old) in wet.iter_mut().zip(&old) {
                    new[frame] = old[frame] + (new[frame] - old[frame]) * weight;
                }
            }
        }

        let mix = self.mix.to(values.get(Knob::Mix), frames);
        for (channel, wet) in [left, right].into_iter().zip(&wet) {
            for (frame, (sample, wet)) in channel.iter_mut().zip(wet).enumerate() {
                *sample = (1.0 - mix.at(frame)) * *sample + mix.at(frame) * wet;
            }
        }
    }

    fn memory_ms(&self, _values: Values) -> f32 {
        2.0 * LONGEST_MS
    }

    fn rest(&mut self, values: Values, frames: usize) {
        self.lfo.advance(values.get(Knob::Rate), frames, self.sample_rate);
        self.settle();
    }

    fn reset(&mut self) {
        self.line.clear();
        self.settle();
    }
}
