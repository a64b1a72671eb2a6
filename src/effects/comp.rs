//! `comp`: a feed-forward compressor. A held peak goes through the static curve, and attack and
//! release then act on the gain in decibels, so they take their time whatever the level.

use super::{Effect, EffectKind, SideInput};
use crate::dsp::BLOCK;
use crate::dsp::exp::exp2;
use crate::dsp::fade::{Fade, turned};
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::{Svf, SvfTuning};
use crate::dsp::units::{SILENCE, db_to_gain, envelope_pole, gain_to_db, time_constants};
use crate::dsp::vectors::widened;
use crate::param::{Param, Unit, Values, params};

const OFF: f32 = 0.0;
/// Half a period at 20 Hz, so that the gain does not ripple within a bass note's cycle. It is part
/// of the release, and takes no more than a share of a short one.
const HOLD_MS: f32 = 25.0;
const MOST_HOLD_SHARE: f32 = 0.25;
const HOLD_PARTS: usize = 8;
/// A reduction this near its target has arrived, in decibels.
const SETTLED_DB: f32 = 1e-4;
const DOUBLINGS_PER_DB: f32 = std::f32::consts::LOG2_10 / 20.0;
/// Keeps a jump of the curve from reaching the sound as fast as a short attack would let it.
const CURVE_LAG_MS: f32 = 5.0;

params! {
    Threshold = Param::number("threshold", Unit::Db, -60.0, 0.0, -18.0)
        .help("The peak level above which it turns down"),
    Ratio = Param::number("ratio", Unit::None, 1.0, 20.0, 4.0)
        .help("How many decibels over the threshold come out as one"),
    Knee = Param::number("knee", Unit::Db, 0.0, 24.0, 6.0)
        .help("The width of the bend around the threshold"),
    Attack = Param::number("attack", Unit::Ms, 0.1, 500.0, 15.0).help("The time to turn down"),
    Release = Param::number("release", Unit::Ms, 10.0, 3000.0, 200.0).help("The time to come back up"),
    Makeup = Param::number("makeup", Unit::Db, -24.0, 36.0, 0.0).help("Gain afterwards"),
    Mix = Param::amount("mix", 1.0).help("The compressed signal's share"),
    By = Param::channel("by", "its own input").hearing_sound()
        .help("The track or bus to listen to, before its gain and mute; unset, its own input"),
    Hp = Param::number("hp", Unit::Hz, 20.0, 2000.0, OFF).or_word("off", OFF)
        .help("A high-pass on what it listens to, so that the bass does not pump it"),
}

pub static KIND: EffectKind = EffectKind {
    name: "comp",
    help: "A compressor, for punch, glue or side-chain pumping",
    params: PARAMS,
    build: |sample_rate| Box::new(Compressor::new(sample_rate)),
};

/// The greatest level of the last while, kept as that of each part of it.
#[derive(Clone, Copy, Default)]
struct PeakHold {
    parts: [f32; HOLD_PARTS],
    at: usize,
    /// The greatest of `parts`, and of the part that is being filled.
    held: f32,
    filling: f32,
    filled: usize,
}

impl PeakHold {
    #[inline]
    fn tick(&mut self, level: f32, part_frames: usize) -> f32 {
        // Unlike `max`, a comparison is one instruction.
        let greater = |a: f32, b: f32| if b > a { b } else { a };
        (self.filling, self.filled) = (greater(self.filling, level), self.filled + 1);
        if self.filled >= part_frames {
            self.parts[self.at] = std::mem::take(&mut self.filling);
            (self.at, self.filled) = ((self.at + 1) % HOLD_PARTS, 0);
            self.held = self.parts.into_iter().fold(0.0, greater);
        }
        greater(self.held, self.filling)
    }
}

/// The static curve, with a parabola for its knee.
#[derive(Clone, Copy)]
struct Curve {
    threshold: f32,
    /// 1 − 1/ratio.
    slope: f32,
    knee: f32,
}

impl Curve {
    fn reduction_db(self, peak: f32) -> f32 {
        let into_knee = gain_to_db(peak.max(SILENCE)) - self.threshold + 0.5 * self.knee;
        self.slope
            * match into_knee {
                ..=0.0 => 0.0,
                _ if into_knee < self.knee => into_knee * into_knee / (2.0 * self.knee),
                _ => into_knee - 0.5 * self.knee,
            }
    }
}

struct Compressor {
    /// The side input for the next run of frames, if it has one.
    side: Option<[[f32; BLOCK]; 2]>,
    high_pass: [Svf; 2],
    high_pass_tuning: SvfTuning,
    high_passed: Option<Fade>,
    hold: PeakHold,
    curve_lags: [Lag; 3],
    reduction_db: f32,
    makeup: Ramp,
    mix: Ramp,
    sample_rate: f32,
}

impl Compressor {
    fn new(sample_rate: f32) -> Self {
        let (high_pass, high_pass_tuning, hold, curve_lags, makeup, mix) = Default::default();
        let (side, high_passed, reduction_db) = (None, None, 0.0);
        Self {
            side,
            high_pass,
            high_pass_tuning,
            high_passed,
            hold,
            curve_lags,
            reduction_db,
            makeup,
            mix,
            sample_rate,
        }
    }

    /// The louder side of each frame that it listens to, so that both sides get one gain.
    fn levels(&mut self, values: Values, own: [&[f32]; 2]) -> [f32; BLOCK] {
        let (hz, frames) = (values.get(Knob::Hp), own[0].len());
        if hz != OFF {
            self.high_pass_tuning =
                SvfTuning::new(hz, std::f32::consts::FRAC_1_SQRT_2, self.sample_rate);
        }
        let mut fade = turned(&mut self.high_passed, hz != OFF, self.sample_rate);
        let [left, right] =
            self.side.as_ref().map_or(own, |side| side.each_ref().map(|own| &own[..frames]));
        let mut levels = [0.0; BLOCK];
        for (level, (left, right)) in levels.iter_mut().zip(left.iter().zip(right)) {
            let mut heard = [*left, *right];
            if !fade.is_off() {
                let share = fade.tick();
                for (sample, filter) in heard.iter_mut().zip(&mut self.high_pass) {
                    *sample += (filter.tick(*sample, self.high_pass_tuning).high - *sample) * share;
                }
            }
            *level = heard[0].abs().max(heard[1].abs());
        }
        self.high_passed = Some(fade);
        levels
    }

    /// How far each frame is turned down, in decibels.
    fn reductions(&mut self, values: Values, own: [&[f32]; 2]) -> [f32; BLOCK] {
        let (frames, release) = (own[0].len(), values.get(Knob::Release));
        let taus = time_constants(frames, CURVE_LAG_MS, self.sample_rate);
        let wanted = [
            values.get(Knob::Threshold),
            1.0 - values.get(Knob::Ratio).recip(),
            values.get(Knob::Knee),
        ];
        let [threshold, slope, knee] =
            [0, 1, 2].map(|at| self.curve_lags[at].follow(wanted[at], taus));
        let curve = Curve { threshold, slope, knee };

        let hold_ms = HOLD_MS.min(MOST_HOLD_SHARE * release);
        let part_frames = (hold_ms * self.sample_rate / (1000.0 * HOLD_PARTS as f32)).ceil();
        // A peak is held for the whole parts, and on average for half of one more.
        let held_ms = (HOLD_PARTS as f32 + 0.5) * part_frames * 1000.0 / self.sample_rate;
        let [attack, release] = [values.get(Knob::Attack), release - held_ms]
            .map(|ms| envelope_pole(ms, self.sample_rate));

        let mut reductions = self.levels(values, own);
        let (mut hold, mut reduction) = (self.hold, self.reduction_db);
        let (mut peak, mut target) = (0.0, 0.0);
        for level in &mut reductions[..frames] {
            let held = hold.tick(*level, part_frames as usize);
            if held != peak {
                (peak, target) = (held, curve.reduction_db(held));
            }
            if reduction != target {
                let left = (reduction - target) * if target > reduction { attack } else { release };
                reduction = if left.abs() < SETTLED_DB { target } else { target + left };
            }
            *level = reduction;
        }
        (self.hold, self.reduction_db) = (hold, reduction);
        reductions
    }
}

impl Effect for Compressor {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let reductions = self.reductions(values, [left, right]);
        let makeup = self.makeup.to(db_to_gain(values.get(Knob::Makeup)), left.len());
        let mix = self.mix.to(values.get(Knob::Mix), left.len());
        widened(
            #[inline(always)]
            || {
                let frames = left.iter_mut().zip(right).zip(&reductions);
                for (at, ((left, right), reduction)) in frames.enumerate() {
                    // Held within the range of `exp2`, however loud the input.
                    let gain = exp2((-DOUBLINGS_PER_DB * reduction).max(-120.0));
                    let gain = 1.0 + (gain * makeup.at(at) - 1.0) * mix.at(at);
                    (*left, *right) = (*left * gain, *right * gain);
                }
            },
        );
    }

    fn listen(&mut self, side: SideInput) {
        self.side = side.sound.map(|sound| {
            sound.map(|samples| {
                let mut block = [0.0; BLOCK];
                block[..samples.len()].copy_from_slice(samples);
                block
            })
        });
    }

    /// It goes on listening, so that a note that starts under a kick is already turned down.
    fn rest(&mut self, values: Values, frames: usize) {
        (self.makeup, self.mix) = Default::default();
        let hears = |side: &[[f32; BLOCK]; 2]| side.as_flattened().iter().any(|own| *own != 0.0);
        if self.reduction_db != 0.0 || self.side.as_ref().is_some_and(hears) {
            self.reductions(values, [&[0.0; BLOCK][..frames]; 2]);
        } else {
            (self.hold, self.curve_lags, self.high_pass) = Default::default();
        }
    }

    fn gain_reduction_db(&self) -> f32 {
        self.reduction_db
    }

    fn reset(&mut self) {
        *self = Self::new(self.sample_rate);
    }
}
