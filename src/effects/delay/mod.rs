//! The delay: echoes with feedback, several taps, a darkening loop and ping-pong.

mod taps;

use wide::f32x4;

use self::taps::{MOST_TAPS, Reading, TappedLine};
use super::{Effect, EffectKind};
use crate::dsp::BLOCK;
use crate::dsp::fade::Fade;
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::{Ramp, RampBlock};
use crate::dsp::saturate::bend;
use crate::dsp::svf::OnePole;
use crate::dsp::units::time_constants;
use crate::dsp::vectors::widened;
use crate::param::{Param, Unit, Values, params};

const LONGEST_MS: f32 = 4000.0;
const LONGEST_PREDELAY_MS: f32 = 1000.0;
const TONE_OFF: f32 = 0.0;
/// `tone` does not glide on its way back from `off`, so it has a lag of its own.
const TONE_LAG_MS: f32 = 8.0;
/// Long enough for the heads to finish a crossfade.
const SETTLING_MS: f32 = 50.0;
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

#[inline(always)]
fn blend(from: f32, to: f32, share: f32) -> f32 {
    (1.0 - share) * from + share * to
}

struct Delay {
    echoes: TappedLine,
    dry: TappedLine,
    /// Working space for what is read from those two.
    readings: [Reading; 2],
    /// The first two lanes are left and right.
    filters: OnePole<f32x4>,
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
            readings: [Reading::SILENT; 2],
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

    /// Takes the part of a block that begins at `start`, and is within the heads' headway.
    #[inline(always)]
    fn run(
        &mut self,
        start: usize,
        [tuning, feedback, mix]: [RampBlock; 3],
        [tone, pingpong]: [&mut Fade; 2],
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let frames = left.len().min(BLOCK);
        let (left, right) = (&mut left[..frames], &mut right[..frames]);
        let [echoes, dry] = &mut self.readings;
        self.echoes.read(1, start..start + frames, echoes);
        self.dry.line.write(left, right);
        let is_held_back = !self.dry.has_no_delay();
        if is_held_back {
            self.dry.read(frames, start..start + frames, dry);
        }

        let (mut back, mut saturates) = ([[0.0; BLOCK]; 2], false);
        for (back, last) in back.iter_mut().zip(&echoes.last) {
            for at in 0..frames {
                back[at] = last[at] * feedback.at(at);
                saturates |= back[at].abs() > KNEE;
            }
        }
        if saturates {
            back.as_flattened_mut().iter_mut().for_each(|back| *back = bend(*back, KNEE));
            self.saturates = true;
        }
        let (mut fed, crossed) = ([[0.0; BLOCK]; 2], pingpong.weights(frames));
        for at in 0..frames {
            let middle = 0.5 * (left[at] + right[at]);
            fed[0][at] = blend(left[at] + back[0][at], middle + back[1][at], crossed[at]);
            fed[1][at] = blend(right[at] + back[1][at], back[0][at], crossed[at]);
        }
        let (mut dark, mut filters) = ([[0.0; BLOCK]; 2], self.filters);
        for at in 0..frames {
            let frame = f32x4::from([fed[0][at], fed[1][at], 0.0, 0.0]);
            [dark[0][at], dark[1][at], _, _] = filters.low(frame, tuning.at(at)).to_array();
        }
        self.filters = filters;
        let darkened = tone.weights(frames);
        for (side, channel) in [left, right].into_iter().enumerate() {
            for at in 0..frames {
                fed[side][at] = blend(fed[side][at], dark[side][at], darkened[at]);
                channel[at] = blend(
                    if is_held_back { dry.last[side][at] } else { channel[at] },
                    echoes.all[side][at],
                    mix.at(at),
                );
            }
        }
        self.echoes.line.write(&fed[0][..frames], &fed[1][..frames]);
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

        // A time that is shorter than the block takes it in parts.
        let headway = if self.dry.is_within_a_frame() { 1 } else { self.echoes.headway() };
        let parts = left.chunks_mut(headway).zip(right.chunks_mut(headway));
        self.saturates = false;
        for (start, (left, right)) in (0..).step_by(headway).zip(parts) {
            let ramps = [tuning, feedback, mix].map(|ramp| ramp.after(start));
            widened(
                #[inline(always)]
                || self.run(start, ramps, [&mut tone, &mut pingpong], left, right),
            );
        }
        self.switches = Some([tone, pingpong]);
    }

    fn dc_gain(&self, values: Values) -> Option<f32> {
        let (feedback, mix) = (values.get(Knob::Feedback), values.get(Knob::Mix));
        let echoes = values.get(Knob::Taps).sqrt() / (1.0 - feedback);
        Some(if self.saturates { f32::INFINITY } else { 1.0 - mix + mix * echoes })
    }

    fn memory_ms(&self, values: Values) -> f32 {
        let reach_ms = |line: &TappedLine, knob| {
            values.get(knob).max(line.reach() * 1000.0 / self.sample_rate)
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
