//! The delay: echoes with feedback, several taps, a darkening loop and ping-pong.

use super::{Effect, EffectKind};
use crate::dsp::Frame;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::fade::Fade;
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::Ramp;
use crate::dsp::saturate::bend;
use crate::dsp::svf::OnePole;
use crate::dsp::time_follower::TimeFollower;
use crate::dsp::units::time_constants;
use crate::param::{Param, Unit, Values, params};

const LONGEST_MS: f32 = 4000.0;
const LONGEST_PREDELAY_MS: f32 = 1000.0;
const MOST_TAPS: usize = 8;
const TONE_OFF: f32 = 0.0;
/// `tone` does not glide on its way back from `off`, so it has a lag of its own.
const TONE_LAG_MS: f32 = 8.0;
/// Long enough for the heads to finish a crossfade.
const SETTLING_MS: f32 = 50.0;
/// At rest a line is wiped this many times faster than it was written, a little in each block.
const WIPE_SPEED: usize = 16;
/// What feeds back bends above full scale. A note in tune with the loop would otherwise grow a
/// hundredfold.
const KNEE: f32 = 1.0;

params! {
    Time = Param::number("time", Unit::Ms, 1.0, LONGEST_MS, 350.0)
        .taking_memory()
        .help("The time between echoes"),
    Feedback = Param::number("feedback", Unit::None, 0.0, 0.99, 0.4)
        .help("Each echo's level against the last"),
    Taps = Param::whole("taps", 1, MOST_TAPS as i32, 1).help("Echoes evenly spaced up to time"),
    Tone = Param::number("tone", Unit::Hz, 100.0, 20_000.0, 4500.0)
        .or_word("off", TONE_OFF)
        .help("A low-pass that darkens each echo"),
    Pingpong = Param::toggle("pingpong", false).help("Echoes alternate left and right"),
    Predelay = Param::number("predelay", Unit::Ms, 0.0, LONGEST_PREDELAY_MS, 0.0)
        .taking_memory()
        .help("Holds back the dry sound"),
    Mix = Param::amount("mix", 0.28).on_a_send(1.0).help("From the dry sound to the echoes alone"),
}

pub static KIND: EffectKind = EffectKind {
    name: "delay",
    help: "Echoes",
    params: PARAMS,
    build: |sample_rate| Box::new(Delay::new(sample_rate)),
};

#[inline]
fn blend(from: Frame, to: Frame, share: f32) -> Frame {
    [0, 1].map(|side| (1.0 - share) * from[side] + share * to[side])
}

/// A read head's path through one block.
#[derive(Clone, Copy, Default)]
struct Head {
    /// The delay where the block ends.
    end: f64,
    whole: usize,
    more: f32,
    step: f32,
    /// Whether it stands on a whole frame.
    exact: bool,
}

impl Head {
    fn new(from: f64, end: f64, frames: usize) -> Self {
        let whole = from.min(end) as usize;
        let more = (from - whole as f64) as f32;
        let step = (end - from) as f32 / frames as f32;
        Self { end, whole, more, step, exact: more == 0.0 && step == 0.0 }
    }

    #[inline(always)]
    fn read(&self, line: &DelayLine<2>, frame: usize) -> Frame {
        if self.exact {
            return line.read(self.whole);
        }
        line.read_between(self.whole, (self.more + self.step * (frame + 1) as f32).max(0.0))
    }
}

/// Heads evenly spaced up to a time, the last one first.
#[derive(Clone, Copy, Default)]
struct Taps {
    heads: [Head; MOST_TAPS],
    count: usize,
    /// Keeps their power together that of one.
    gain: f32,
}

impl Taps {
    /// The last head's frame, and all of them together.
    #[inline(always)]
    fn read(&self, line: &DelayLine<2>, frame: usize) -> (Frame, Frame) {
        let last = self.heads[0].read(line, frame);
        if self.count == 1 {
            return (last, last);
        }
        let sum = self.heads[1..self.count].iter().fold(last, |sum, head| {
            let tap = head.read(line, frame);
            [sum[0] + tap[0], sum[1] + tap[1]]
        });
        (last, sum.map(|side| side * self.gain))
    }
}

/// A delay line with its taps, and the taps that are fading out.
struct TappedLine {
    line: DelayLine<2>,
    /// The longest delay, in frames.
    longest: f64,
    follower: TimeFollower<usize>,
    taps: Taps,
    leaving: Taps,
    fading: bool,
    /// While at rest, the frames that are still to be wiped.
    stale: Option<usize>,
}

impl TappedLine {
    fn new(longest_ms: f32, sample_rate: f32) -> Self {
        let longest = f64::from(longest_ms) * f64::from(sample_rate) / 1000.0;
        Self {
            stale: Some(0),
            line: DelayLine::new(longest as f32),
            longest,
            follower: TimeFollower::new(sample_rate),
            taps: Taps::default(),
            leaving: Taps::default(),
            fading: false,
        }
    }

    /// Sets the heads' paths for a block. They read `early` frames before the line is written.
    fn follow(&mut self, time: f64, count: usize, early: f64, frames: usize) {
        if self.stale.take().is_some_and(|stale| stale > 0) {
            self.line.clear();
        }
        let time = time.min(self.longest);
        let plan = self.follower.plan(time, count, frames);
        self.fading = plan.leaving.is_some();
        if plan.leap {
            self.leaving = self.taps;
            self.leaving.heads = self.taps.heads.map(|head| Head::new(head.end, head.end, frames));
            (self.taps.count, self.taps.gain) =
                (plan.current, (plan.current as f32).sqrt().recip());
        }
        let count = self.taps.count;
        for (index, head) in self.taps.heads[..count].iter_mut().enumerate() {
            let goal = time * (count - index) as f64 / count as f64;
            // At rest a head stands on a whole frame, where an echo is an exact copy.
            let goal = (if plan.still { goal.round() } else { goal } - early).max(0.0);
            let from = if plan.leap { goal } else { head.end };
            *head = Head::new(from, plan.toward(from, goal), frames);
        }
    }

    /// Sound that has passed the heads is still on the line, where a longer time would find it.
    fn wipe(&mut self, frames: usize) {
        let stale = self.stale.get_or_insert(self.line.length());
        let count = (WIPE_SPEED * frames).min(*stale);
        (0..count).for_each(|_| self.line.push([0.0; 2]));
        *stale -= count;
    }

    #[inline(always)]
    fn read(&mut self, frame: usize) -> (Frame, Frame) {
        let new = self.taps.read(&self.line, frame);
        if !self.fading {
            return new;
        }
        let (old, weight) = (self.leaving.read(&self.line, frame), self.follower.tick());
        (blend(old.0, new.0, weight), blend(old.1, new.1, weight))
    }
}

struct Delay {
    echoes: TappedLine,
    dry: TappedLine,
    filters: [OnePole; 2],
    /// Keeps the last cutoff while the filter fades out.
    tuning: f32,
    octave: Lag,
    tunings: Ramp,
    /// Whether the filter and ping-pong are on, from the first block.
    switches: Option<[Fade; 2]>,
    feedback: Ramp,
    mix: Ramp,
    /// Whether the last block bent what it fed back, which makes DC of a lopsided wave.
    saturates: bool,
    sample_rate: f32,
}

impl Delay {
    fn new(sample_rate: f32) -> Self {
        Self {
            echoes: TappedLine::new(LONGEST_MS, sample_rate),
            dry: TappedLine::new(LONGEST_PREDELAY_MS, sample_rate),
            filters: Default::default(),
            tuning: 0.5,
            octave: Lag::default(),
            tunings: Ramp::default(),
            switches: None,
            feedback: Ramp::default(),
            mix: Ramp::default(),
            saturates: false,
            sample_rate,
        }
    }

    fn settle(&mut self) {
        self.echoes.follower.restart();
        self.dry.follower.restart();
        (self.filters, self.octave, self.tunings) = Default::default();
        (self.switches, self.feedback, self.mix) = Default::default();
    }
}

impl Effect for Delay {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len();
        let in_frames = |knob| f64::from(values.get(knob)) * f64::from(self.sample_rate) / 1000.0;
        self.echoes.follow(in_frames(Knob::Time), values.index(Knob::Taps), 1.0, frames);
        self.dry.follow(in_frames(Knob::Predelay), 1, 0.0, frames);

        let filtered = values.get(Knob::Tone) != TONE_OFF;
        if filtered {
            let taus = time_constants(frames, TONE_LAG_MS, self.sample_rate);
            let octave = self.octave.follow(values.get(Knob::Tone).log2(), taus);
            self.tuning = OnePole::tuning(octave.exp2(), self.sample_rate);
        }
        let wanted = [filtered, values.is_on(Knob::Pingpong)];
        let [mut tone, mut pingpong] =
            self.switches.unwrap_or_else(|| wanted.map(|on| Fade::new(on, self.sample_rate)));
        tone.turn(wanted[0]);
        pingpong.turn(wanted[1]);
        let tuning = self.tunings.to(self.tuning, frames);
        let feedback = self.feedback.to(values.get(Knob::Feedback), frames);
        let mix = self.mix.to(values.get(Knob::Mix), frames);

        let (mut filters, mut saturates) = (self.filters, false);
        for (frame, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let (last, wet) = self.echoes.read(frame);
            let back = last.map(|side| bend(side * feedback.at(frame), KNEE));
            saturates |= back[0].abs().max(back[1].abs()) > KNEE;
            let mut next = [*left + back[0], *right + back[1]];
            if !pingpong.is_off() {
                next = blend(next, [0.5 * (*left + *right) + back[1], back[0]], pingpong.tick());
            }
            let dark = [0, 1].map(|side| filters[side].low(next[side], tuning.at(frame)));
            self.echoes.line.push(if tone.is_on() { dark } else { blend(next, dark, tone.tick()) });
            self.dry.line.push([*left, *right]);
            [*left, *right] = blend(self.dry.read(frame).0, wet, mix.at(frame));
        }
        (self.filters, self.switches) = (filters, Some([tone, pingpong]));
        self.saturates = saturates;
    }

    fn dc_gain(&self, values: Values) -> Option<f32> {
        let (feedback, mix) = (values.get(Knob::Feedback), values.get(Knob::Mix));
        let echoes = values.get(Knob::Taps).sqrt() / (1.0 - feedback);
        Some(if self.saturates { f32::INFINITY } else { 1.0 - mix + mix * echoes })
    }

    fn memory_ms(&self, values: Values) -> f32 {
        let reach_ms = |line: &TappedLine, knob| {
            values.get(knob).max(line.taps.heads[0].end as f32 * 1000.0 / self.sample_rate)
        };
        let (feedback, mix) = (values.get(Knob::Feedback), values.get(Knob::Mix));
        let echoes = super::circling_ms(reach_ms(&self.echoes, Knob::Time), feedback, mix);
        echoes.max(reach_ms(&self.dry, Knob::Predelay)) + SETTLING_MS
    }

    fn rest(&mut self, _values: Values, frames: usize) {
        self.echoes.wipe(frames);
        self.dry.wipe(frames);
        self.settle();
    }

    fn fit(&mut self, most: &[f32]) {
        self.echoes = TappedLine::new(most[Knob::Time as usize], self.sample_rate);
        self.dry = TappedLine::new(most[Knob::Predelay as usize], self.sample_rate);
    }

    fn reset(&mut self) {
        self.echoes.line.clear();
        self.dry.line.clear();
        self.settle();
    }
}
