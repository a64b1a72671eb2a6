//! One note of a DX7 voice, turned into what its operators must do.

use wide::f32x8;

use super::envelopes::{BOTTOM, Envelopes, PitchEnvelope};
use super::laws::{self, FLOOR};
use crate::dsp::exp::{exp2, exp2_each};
use crate::dsp::sine::ROUNDER;
use crate::dx7_bank::Patch;
use crate::instruments::Note;
use crate::instruments::fm::operators::Operators;
use crate::instruments::fm::routing::OperatorSet;
use crate::instruments::fm::shared::{PerOperator, lanes};
use crate::instruments::fm::slide::Slide;

/// Taken off every gain, so that the floor is silence.
const FLOOR_GAIN: f32 = 3.2e-5;

/// What one stride is for every voice.
pub struct BlockContext<'a> {
    pub patch: &'a Patch,
    pub seconds: f32,
    /// The seconds of one frame.
    pub period: f32,
    /// The pitch changes of the LFO, the vibrato and the bend.
    pub octaves: f32,
    /// What the LFO takes of each level.
    pub tremolo: f32x8,
    /// What full output is: a carrier's amplitude, a modulator's index, and the feedback's index.
    pub amplitude: f32x8,
    pub index: f32x8,
    pub feedback: f32x8,
    /// What a slide, a change of touch and a gain keep of their distance.
    pub slide_keeps: f32,
    pub touch_keeps: f32,
    pub gain_keeps: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Voice {
    pub operators: Operators,
    pub is_held: bool,
    pub slide: Slide,
    envelopes: Envelopes,
    pitch_envelope: PitchEnvelope,
    /// An operator's frequency is `ratio` times the note's, plus `fixed` Hz.
    ratio: PerOperator,
    fixed: PerOperator,
    /// What the key and velocity of a note that it has slid to add to each level, and will add.
    trim: PerOperator,
    trim_goal: PerOperator,
    gain: PerOperator,
}

impl Voice {
    pub fn new(patch: &Patch, carriers: OperatorSet, note: Note) -> Self {
        let pitch = note.pitch + f32::from(patch.transpose);
        let mut voice = Self {
            operators: Operators::default(),
            is_held: true,
            slide: Slide::at(pitch),
            envelopes: Envelopes::start(patch, carriers, pitch.round() as i32, note.velocity),
            pitch_envelope: PitchEnvelope::start(&patch.pitch),
            ratio: [0.0; _],
            fixed: [0.0; _],
            trim: [0.0; _],
            trim_goal: [0.0; _],
            gain: [0.0; _],
        };
        voice.tune(patch, pitch);
        voice
    }

    pub fn slide_to(&mut self, patch: &Patch, note: Note) {
        let pitch = note.pitch + f32::from(patch.transpose);
        self.slide.to(pitch);
        self.tune(patch, pitch);
        self.trim_goal = lanes(|op| {
            laws::output_level(&patch.operators[op], pitch.round() as i32, note.velocity)
                - self.envelopes.output_level[op]
        });
    }

    fn tune(&mut self, patch: &Patch, pitch: f32) {
        for (op, settings) in patch.operators.iter().enumerate() {
            let part = if settings.is_fixed { &mut self.fixed } else { &mut self.ratio };
            part[op] = laws::frequency(settings, pitch);
        }
    }

    pub fn release(&mut self, patch: &Patch) {
        self.is_held = false;
        self.envelopes.release(patch);
        self.pitch_envelope.release(&patch.pitch);
    }

    /// The most that its carriers can still add up to.
    pub fn loudness(&self, patch: &Patch, carriers: OperatorSet) -> f32 {
        carriers.map(|op| (self.envelopes.ceiling(patch, op) + self.trim_goal[op]).exp2()).sum()
    }

    #[inline]
    pub fn has_ended(&self) -> bool {
        !self.is_held && self.envelopes.have_ended()
    }

    /// Drives the operators for one stride, at whose end the voice is to have `fade`.
    #[inline(always)]
    pub fn advance(&mut self, context: &BlockContext, fade: f32) {
        let octaves = self.pitch_envelope.advance(&context.patch.pitch, context.seconds);
        let note_hz = self.slide.advance(context.slide_keeps) * exp2(octaves + context.octaves);
        let speed = (f32x8::from(self.ratio) * note_hz + f32x8::from(self.fixed)) * context.period;

        let lag =
            |now: PerOperator, goal: f32x8, keeps: f32| goal + (f32x8::from(now) - goal) * keeps;
        let trim = lag(self.trim, self.trim_goal.into(), context.touch_keeps);
        let level = self.envelopes.advance(context.patch, context.seconds);
        // Near the floor the trim gives way, so that what is silent stays so.
        let level = level + trim.fast_min(level - FLOOR);
        let level = level - (level - BOTTOM).fast_max(f32x8::ZERO) * context.tremolo;
        let gain = (exp2_each(level) - FLOOR_GAIN).fast_max(f32x8::ZERO);
        let gain = lag(self.gain, gain, context.gain_keeps);
        (self.trim, self.gain) = (trim.into(), gain.into());

        let drive = &mut self.operators.drive;
        // Above half the sample rate an operator folds back, as on the hardware.
        drive.speed = speed - ((speed + ROUNDER) - ROUNDER);
        drive.level = gain * (context.amplitude * fade + context.index);
        drive.feedback = gain * context.feedback;
    }
}
