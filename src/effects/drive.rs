//! `drive`: a waveshaper at four times the sample rate, with its gain made good afterwards.

use wide::f32x4;

use super::{Effect, EffectKind};
use crate::dsp::fade::{Fade, Switch, turned};
use crate::dsp::oversample::{Oversampled, QuarterBand};
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::{OnePole, Svf, SvfTuning};
use crate::dsp::units::db_to_gain;
use crate::dsp::vectors::widened;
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
const SAMPLES_A_FRAME: u32 = (size_of::<Oversampled>() / size_of::<f32>()) as u32;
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
    fn at(self, x: f32) -> f32 {
        match self {
            Self::Tanh => saturate::tanh_of(x),
            Self::Cubic => saturate::cubic_of(x),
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
        let (mut input, mut output) = (0.0, 0.0);
        for point in [1.0, 3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0] {
            let saw = point * (USUAL_PEAK / 16.0);
            // Half the swing, which is what is left of a lopsided curve once its DC is gone.
            let shaped = (self.at(saw * gain) - self.at(-saw * gain)) * 0.5;
            input += saw * saw;
            output += shaped * shaped;
        }
        (input / output).sqrt()
    }

    /// Shapes a block in place, while the drive moves from one setting to the other.
    fn shape(self, [from, to]: [Setting; 2], block: &mut [Oversampled]) {
        let per_frame = 1.0 / block.len() as f32;
        let samples: &mut [f32] = wide::bytemuck::cast_slice_mut(block);
        // Each curve gets a loop of its own, which can then vectorise.
        macro_rules! shape_with {
            ($($curve:ident)+) => {
                match self {$(
                    Self::$curve => for (at, sample) in samples.iter_mut().enumerate() {
                        let share = (at as u32 / SAMPLES_A_FRAME + 1) as i32 as f32 * per_frame;
                        let gain = from.gain + (to.gain - from.gain) * share;
                        let slope = from.slope + (to.slope - from.slope) * share;
                        *sample = Self::$curve.at(*sample * gain) * (slope / gain);
                    }
                )+}
            };
        }
        widened(
            #[inline(always)]
            move || shape_with!(Tanh Cubic Fold Diode Clip),
        );
    }

    fn setting(self, amount: f32) -> Setting {
        let gain = self.gain(amount);
        Setting { curve: self, amount, gain, slope: gain * self.make_up(gain) }
    }
}

/// What an `amount` means to a curve.
#[derive(Clone, Copy, Debug)]
struct Setting {
    curve: Curve,
    amount: f32,
    gain: f32,
    /// The make-up is nearly 1/gain at low gains, so it is this, their product, that moves evenly.
    slope: f32,
}

impl Setting {
    fn changed_to(self, curve: Curve, amount: f32) -> Self {
        if (curve, amount) == (self.curve, self.amount) { self } else { curve.setting(amount) }
    }
}

#[derive(Clone, Debug)]
struct Drive {
    sample_rate: f32,
    dc_tuning: f32,
    /// At `mix=0` the input passes untouched, without even the oversampler's phase shift.
    engaged: Option<Fade>,
    curve: Switch<Curve>,
    /// Where the last block ended.
    setting: Option<Setting>,
    up: QuarterBand,
    wet_down: QuarterBand,
    dry_down: QuarterBand,
    /// The first two lanes of this and of `tone` are left and right.
    dc: OnePole<f32x4>,
    hump: [Svf; 2],
    hump_tuning: SvfTuning,
    hump_gain: Ramp,
    /// The shares of `diode` and of `clip` in the sound, which follow the change of curve.
    diode: Option<Fade>,
    clip: Option<Fade>,
    tone: OnePole<f32x4>,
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
            setting: None,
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

    fn shape(&mut self, values: Values, block: &mut [Oversampled]) {
        let amount = values.get(Knob::Amount);
        let curves = self.curve.select(Curve::ALL[values.index(Knob::Shape)]);
        let before = self.setting.unwrap_or_else(|| curves.current.setting(amount));
        let ends = |curve| [before.amount, amount].map(|amount| before.changed_to(curve, amount));
        let current = ends(curves.current);
        self.setting = Some(current[1]);
        let Some(leaving) = curves.leaving else { return curves.current.shape(current, block) };
        let old = &mut [[f32x4::ZERO; 2]; BLOCK][..block.len()];
        old.copy_from_slice(block);
        leaving.shape(ends(leaving), old);
        curves.current.shape(current, block);
        for (new, old) in block.iter_mut().zip(old) {
            let share = self.curve.tick();
            for (new, &old) in new.iter_mut().zip(&*old) {
                *new = old + (*new - old) * share;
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

        let (dry, mut wet) = widened(
            #[inline(always)]
            || {
                let block = &mut [[f32x4::ZERO; 2]; BLOCK][..frames];
                self.up.up(left, right, block);
                let dry = self.dry_down.down(block);
                self.shape(values, block);
                (dry, self.wet_down.down(block))
            },
        );

        self.add_hump(values, &mut wet[..frames]);
        let is_clip = Curve::ALL[values.index(Knob::Shape)] == Curve::Clip;
        let mut clip = turned(&mut self.clip, is_clip, self.sample_rate);

        let tone_hz = values.get(Knob::Tone);
        let mut toned = turned(&mut self.toned, tone_hz != OFF, self.sample_rate);
        if tone_hz != OFF {
            self.tone_tuning = OnePole::tuning(tone_hz, self.sample_rate);
        }
        widened(
            #[inline(always)]
            || {
                let Self { mut dc, tone: mut low_pass, dc_tuning, .. } = *self;
                let tone = self.tone_ramp.to(self.tone_tuning, frames);
                let mix = self.mix.to(values.get(Knob::Mix), frames);
                let (toned, clip) = (toned.weights(frames), clip.weights(frames));
                let lanes = |[left, right]: [f32; 2]| f32x4::from([left, right, 0.0, 0.0]);
                for (at, (dry, frame)) in dry.iter().zip(&mut wet[..frames]).enumerate() {
                    let (dry, wet) = (lanes(*dry), lanes(*frame));
                    // Only what the curve adds is high-passed, so the bass keeps its phase.
                    let wet = wet - dc.low(wet - dry, dc_tuning);
                    // `clip` leaves a quiet signal alone, so its `tone` dulls only what it adds.
                    let wet = wet - low_pass.high(wet - dry * clip[at], tone.at(at)) * toned[at];
                    [frame[0], frame[1], _, _] = wet.to_array();
                }
                (self.dc, self.tone) = (dc, low_pass);
                let engaged = engaged.weights(frames);
                for (at, (left, right)) in left.iter_mut().zip(right).enumerate().take(BLOCK) {
                    let mixed =
                        |side: usize| dry[at][side] + (wet[at][side] - dry[at][side]) * mix.at(at);
                    *left += (mixed(0) - *left) * engaged[at];
                    *right += (mixed(1) - *right) * engaged[at];
                }
            },
        );
        (self.engaged, self.toned, self.clip) = (Some(engaged), Some(toned), Some(clip));
    }

    fn reset(&mut self) {
        *self = Self::new(self.sample_rate);
    }
}
