//! `drive`: a waveshaper at four times the sample rate, with its gain made good afterwards.

use wide::f32x4;

use super::{Effect, EffectKind};
use crate::dsp::fade::{Fade, Switch, turned};
use crate::dsp::oversample::{Oversampled, QuarterBand};
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::{OnePole, Svf, SvfTuning};
use crate::dsp::units::db_to_gain;
use crate::dsp::{BLOCK, saturate};
use crate::param::{Param, Unit, Values, params};

params! {
    Shape = Param::choice("shape", &["tanh", "cubic", "fold", "diode", "clip"])
        .help("The curve: tanh is smooth, cubic clips harder, fold turns back on itself, diode is a lopsided pedal, and clip only shaves the peaks"),
    Amount = Param::amount("amount", 0.5).help("How hard the curve is driven; for clip, from 0 dBFS down to -24"),
    Tone = Param::number("tone", Unit::Hz, 200.0, 20_000.0, 12_000.0)
        .or_word("off", OFF)
        .help("A gentle low-pass after the curve"),
    Mix = Param::amount("mix", 1.0).starting_oversampler().help("The driven signal's share"),
}

pub static KIND: EffectKind = EffectKind {
    name: "drive",
    help: "Distortion: overdrive, clipping or folding, at a level loudness",
    params: PARAMS,
    build: |sample_rate| Box::new(Drive::new(sample_rate)),
};

const OFF: f32 = 0.0;
/// A gain so low that every curve is a straight line.
const NO_DRIVE: f32 = 0.01;
/// A saw with this peak, about as loud as a voice, comes out as loud as it went in. The make-up
/// gain does not listen to the signal, so it never pumps.
const USUAL_PEAK: f32 = 0.22;
/// An odd curve still makes DC of a lopsided wave.
const DC_HZ: f32 = 5.0;
/// A pedal's tone network lifts the mids, by 6 dB at full `amount`.
const HUMP_HZ: f32 = 800.0;
const HUMP_Q: f32 = 0.7;
/// How far under full scale `clip` holds the peaks, at full `amount`.
const LOWEST_CLIP_DB: f32 = 24.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Curve {
    Tanh,
    Cubic,
    Fold,
    Diode,
    Clip,
}

impl Curve {
    const ALL: [Self; 5] = [Self::Tanh, Self::Cubic, Self::Fold, Self::Diode, Self::Clip];

    #[inline(always)]
    fn at(self, x: f32x4) -> f32x4 {
        match self {
            Self::Tanh => saturate::tanh(x),
            Self::Cubic => saturate::cubic(x),
            Self::Fold => saturate::fold(x),
            Self::Diode => saturate::lopsided(x),
            Self::Clip => saturate::soft_clip(x),
        }
    }

    fn gain(self, amount: f32) -> f32 {
        let full = match self {
            Self::Tanh | Self::Cubic => 30.0,
            Self::Fold | Self::Diode => 24.0,
            Self::Clip => return db_to_gain(LOWEST_CLIP_DB * amount),
        };
        // Bowed, since the ear counts gain in decibels, yet not so far that the knob starts dead.
        NO_DRIVE + full * amount * (0.3 + 0.7 * amount)
    }

    fn make_up(self, gain: f32) -> f32 {
        if self == Self::Clip {
            return gain.recip();
        }
        let (mut input, mut output) = (f32x4::ZERO, f32x4::ZERO);
        for points in [[1.0, 3.0, 5.0, 7.0], [9.0, 11.0, 13.0, 15.0]] {
            let saw = f32x4::from_array(points) * (USUAL_PEAK / 16.0);
            // Half the swing, which is what is left of a lopsided curve once its DC is gone.
            let shaped = (self.at(saw * gain) - self.at(-saw * gain)) * 0.5;
            input += saw * saw;
            output += shaped * shaped;
        }
        (input.reduce_add() / output.reduce_add()).sqrt()
    }

    /// Shapes a block in place, while the amount moves from one value to the other.
    fn shape(self, amounts: [f32; 2], block: &mut [Oversampled]) {
        let [first, last] = amounts.map(|amount| self.gain(amount));
        // The make-up is nearly 1/gain at low gains, so it is their product that moves evenly.
        let first_slope = first * self.make_up(first);
        let last_slope = if last == first { first_slope } else { last * self.make_up(last) };
        let per_frame = 1.0 / block.len() as f32;
        let mut share = 0.0;
        for pairs in block {
            share += per_frame;
            let gain = first + (last - first) * share;
            let make_up = (first_slope + (last_slope - first_slope) * share) / gain;
            for pair in pairs {
                *pair = self.at(*pair * gain) * make_up;
            }
        }
    }
}

#[derive(Clone, Debug)]
struct Drive {
    sample_rate: f32,
    dc_tuning: f32,
    /// At `mix=0` the input passes untouched, without even the oversampler's phase shift.
    engaged: Option<Fade>,
    curve: Switch<Curve>,
    amount: Option<f32>,
    up: QuarterBand,
    wet_down: QuarterBand,
    dry_down: QuarterBand,
    dc: [OnePole; 2],
    hump: [Svf; 2],
    hump_tuning: SvfTuning,
    hump_gain: Ramp,
    /// The shares of `diode` and of `clip` in the sound, which follow the change of curve.
    diode: Option<Fade>,
    clip: Option<Fade>,
    tone: [OnePole; 2],
    /// The last frequency that `tone` had, as a tuning, which it keeps while it fades out.
    tone_tuning: f32,
    tone_ramp: Ramp,
    toned: Option<Fade>,
    mix: Ramp,
}

impl Drive {
    fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            dc_tuning: OnePole::tuning(DC_HZ, sample_rate),
            engaged: None,
            curve: Switch::new(sample_rate),
            amount: None,
            up: QuarterBand::default(),
            wet_down: QuarterBand::default(),
            dry_down: QuarterBand::default(),
            dc: Default::default(),
            hump: Default::default(),
            hump_tuning: SvfTuning::new(HUMP_HZ, HUMP_Q, sample_rate),
            hump_gain: Ramp::default(),
            diode: None,
            clip: None,
            tone: Default::default(),
            tone_tuning: 0.0,
            tone_ramp: Ramp::default(),
            toned: None,
            mix: Ramp::default(),
        }
    }

    fn add_hump(&mut self, values: Values, wet: &mut [[f32; 2]]) {
        let is_diode = Curve::ALL[values.index(Knob::Shape)] == Curve::Diode;
        let mut diode = turned(&mut self.diode, is_diode, self.sample_rate);
        let gain = self.hump_gain.to(values.get(Knob::Amount), wet.len());
        if diode.is_off() {
            self.hump = Default::default();
            return;
        }
        for (at, frame) in wet.iter_mut().enumerate() {
            let lift = gain.at(at) * diode.tick();
            for (sample, filter) in frame.iter_mut().zip(&mut self.hump) {
                let mids = filter.tick(*sample, self.hump_tuning).band / HUMP_Q;
                // Some of the lift is taken from the whole, to keep the loudness level.
                *sample = (*sample + mids * lift) / (1.0 + 0.2 * lift);
            }
        }
        self.diode = Some(diode);
    }

    fn shape(&mut self, values: Values, dry: &[Oversampled], wet: &mut [Oversampled]) {
        let amount = values.get(Knob::Amount);
        let amounts = [self.amount.replace(amount).unwrap_or(amount), amount];
        let curves = self.curve.select(Curve::ALL[values.index(Knob::Shape)]);
        wet.copy_from_slice(dry);
        curves.current.shape(amounts, wet);
        if let Some(leaving) = curves.leaving {
            let mut old = [[f32x4::ZERO; 2]; BLOCK];
            let old = &mut old[..dry.len()];
            old.copy_from_slice(dry);
            leaving.shape(amounts, old);
            for (new, old) in wet.iter_mut().zip(old) {
                let share = self.curve.tick();
                for (new, &old) in new.iter_mut().zip(&*old) {
                    *new = old + (*new - old) * share;
                }
            }
        }
    }
}

impl Effect for Drive {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len();
        let mut engaged = turned(&mut self.engaged, values.is_on(Knob::Mix), self.sample_rate);
        if engaged.is_off() {
            *self = Self { engaged: Some(engaged), ..Self::new(self.sample_rate) };
            return;
        }

        let [mut dry, mut wet] = [[[f32x4::ZERO; 2]; BLOCK]; 2];
        self.up.up(left, right, &mut dry[..frames]);
        self.shape(values, &dry[..frames], &mut wet[..frames]);
        let (dry, mut wet) =
            (self.dry_down.down(&dry[..frames]), self.wet_down.down(&wet[..frames]));

        self.add_hump(values, &mut wet[..frames]);
        let is_clip = Curve::ALL[values.index(Knob::Shape)] == Curve::Clip;
        let mut clip = turned(&mut self.clip, is_clip, self.sample_rate);

        let tone_hz = values.get(Knob::Tone);
        let mut toned = turned(&mut self.toned, tone_hz != OFF, self.sample_rate);
        if tone_hz != OFF {
            self.tone_tuning = OnePole::tuning(tone_hz, self.sample_rate);
        }
        let mut tone = self.tone_ramp.to(self.tone_tuning, frames);
        let mut mix = self.mix.to(values.get(Knob::Mix), frames);
        let Self { mut dc, tone: mut low_pass, dc_tuning, .. } = *self;
        for (((left, right), dry), wet) in left.iter_mut().zip(right).zip(&dry).zip(&wet) {
            let (tone, toned, mix, engaged) =
                (tone.tick(), toned.tick(), mix.tick(), engaged.tick());
            let clip = if clip.is_off() { 0.0 } else { clip.tick() };
            for (side, sample) in [left, right].into_iter().enumerate() {
                // Only what the curve adds is high-passed, so the bass keeps its phase.
                let wet = wet[side] - dc[side].low(wet[side] - dry[side], dc_tuning);
                // `clip` leaves a quiet signal alone, so its `tone` dulls only what it adds.
                let wet = wet - low_pass[side].high(wet - dry[side] * clip, tone) * toned;
                let mixed = dry[side] + (wet - dry[side]) * mix;
                *sample += (mixed - *sample) * engaged;
            }
        }
        (self.dc, self.tone) = (dc, low_pass);
        (self.engaged, self.toned, self.clip) = (Some(engaged), Some(toned), Some(clip));
    }

    fn reset(&mut self) {
        *self = Self::new(self.sample_rate);
    }
}
