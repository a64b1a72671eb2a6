//! One note: its pitch, velocity and envelopes, turned into what its operators must do.

use std::array::from_fn;
use std::f32::consts::TAU;

use super::breath::{Breath, PUFF_LEVEL};
use super::operators::{OperatorTargets, Operators};
use super::routing::{OPERATORS, OperatorSet, Routing};
use super::shared::{PerOperator, lanes};
use super::slide::Slide;
use super::table::{ENVELOPES, Patch, Tuning};
use crate::dsp::envelope::{Envelopes, Stride};
use crate::dsp::units::SILENCE;
use crate::instruments::{Note, PLAIN_PEAK};

/// An operator fades out over this last part of the way to the highest frequency.
const TOP_FADE: f32 = 0.1;

/// A patch as one routing hears it, since an operator's role decides what its settings mean.
#[derive(Clone, Copy, Debug)]
pub struct Roles {
    carriers: OperatorSet,
    /// 1 for a carrier and 0 for the rest.
    is_carrier: PerOperator,
    /// A carrier's amplitude, or a modulator's index in turns.
    level: PerOperator,
    vel: PerOperator,
    /// A frequency is `ratio` times the note's, plus `offset` Hz.
    ratio: PerOperator,
    offset: PerOperator,
    feedback: PerOperator,
}

impl Roles {
    pub fn new(patch: &Patch, routing: &Routing, tuning: &Tuning) -> Self {
        let carriers = routing.carriers;
        let is_carrier = lanes(|op| f32::from(carriers.has(op)));
        let scale = |op| if carriers.has(op) { PLAIN_PEAK } else { patch.bright / TAU };
        Self {
            carriers,
            is_carrier,
            level: lanes(|op| patch.level[op] * scale(op)),
            vel: lanes(|op| patch.vel[op].unwrap_or(is_carrier[op])),
            ratio: lanes(|op| tuning.ratio[op]),
            offset: lanes(|op| tuning.offset[op]),
            feedback: lanes(|op| patch.feedback[op]),
        }
    }

    #[inline(always)]
    fn touch(&self, op: usize, strength: f32) -> f32 {
        self.vel[op] * (strength - 1.0) + 1.0
    }
}

/// What one block is for every voice.
pub struct BlockContext<'a> {
    pub stride: &'a Stride<ENVELOPES>,
    /// The roles of the present wiring, and of the wiring that is fading out.
    pub roles: &'a [Roles],
    /// The vibrato and the bend, as a ratio of frequencies.
    pub vibrato: f32,
    /// What a slide, and a change of touch, keep of their distance.
    pub slide_keeps: f32,
    pub touch_keeps: f32,
    pub breath: f32,
    pub chiff: f32,
    pub sample_rate: f32,
}

/// A voice under one wiring.
#[derive(Clone, Copy, Debug)]
pub struct WiredVoice {
    pub operators: Operators,
    /// What velocity makes of each level. It lags, since a slide into an accent makes it jump.
    touch: PerOperator,
}

#[derive(Clone, Copy, Debug)]
pub struct Voice {
    pub envelopes: Envelopes<ENVELOPES>,
    /// The second sounds only while the wiring changes.
    pub layers: [WiredVoice; 2],
    breath: Breath,
    slide: Slide,
    /// Velocity, as a multiple of a plain note's.
    strength: f32,
}

impl Voice {
    pub fn new(note: Note, roles: &Roles, seed: u64) -> Self {
        let strength = note.strength();
        let touch = from_fn(|op| roles.touch(op, strength));
        Self {
            envelopes: Envelopes::start(),
            layers: [WiredVoice { operators: Operators::default(), touch }; 2],
            breath: Breath::new(seed),
            slide: Slide::at(note.pitch),
            strength,
        }
    }

    pub fn slide_to(&mut self, note: Note) {
        self.slide.to(note.pitch);
        self.strength = note.strength();
    }

    /// Whether it is changing too fast to be set only once a block.
    pub fn is_quick(&self, stride: &Stride<ENVELOPES>) -> bool {
        self.slide.is_quick() || self.envelopes.is_quick(stride)
    }

    /// The most that its carriers can still add up to.
    pub fn loudness(&self, roles: &Roles, stride: &Stride<ENVELOPES>) -> f32 {
        let level = |op: usize| roles.level[op] * roles.touch(op, self.strength);
        roles.carriers.map(|op| level(op) * self.envelopes.ceiling(op, stride)).sum()
    }

    #[inline(always)]
    pub fn has_ended(&self, roles: &[Roles], stride: &Stride<ENVELOPES>) -> bool {
        let sounds = |n: usize| PLAIN_PEAK * self.envelopes.ceiling(n, stride) >= SILENCE;
        !(self.envelopes.is_held()
            || roles.iter().any(|roles| { roles.carriers }.any(sounds))
            || (OPERATORS..ENVELOPES).any(sounds))
    }

    /// Drives the operators for one block, at whose end the voice is to have `gain`.
    /// Adds its breath and chiff to `air`.
    #[inline(always)]
    pub fn advance(&mut self, context: &BlockContext, gain: f32, air: &mut [f32]) {
        let sample_rate = context.sample_rate;
        let note_hz = self.slide.advance(context.slide_keeps) * context.vibrato;
        let envelopes = self.envelopes.advance(context.stride);

        // The top is the same at every usual sample rate, and so then is the sound.
        let per_top = 2.0 / sample_rate.min(44_100.0);
        let period = 1.0 / sample_rate;
        for (layer, roles) in self.layers.iter_mut().zip(context.roles) {
            let (mut touches, [mut speed, mut level, mut feedback]) =
                (layer.touch, [[0.0; ENVELOPES]; 3]);
            for (op, envelope) in envelopes.into_iter().enumerate() {
                let hz = roles.ratio[op] * note_hz + roles.offset[op];
                let in_range = clamp((1.0 - hz.abs() * per_top) * (1.0 / TOP_FADE), 0.0, 1.0);
                let touch = roles.touch(op, self.strength);
                touches[op] = touch + (touches[op] - touch) * context.touch_keeps;
                let gain = 1.0 - roles.is_carrier[op] * (1.0 - gain);
                speed[op] = clamp(hz * period, -0.5, 0.5);
                level[op] = roles.level[op] * touches[op] * envelope * in_range * gain;
                feedback[op] = roles.feedback[op] * envelope * (1.0 / TAU);
            }
            layer.touch = touches;
            layer.operators.drive = OperatorTargets {
                speed: speed.into(),
                level: level.into(),
                feedback: feedback.into(),
            };
        }

        let [.., puff, chiff] = envelopes;
        let (mut tone, mut peak) = (0.0, 0.0);
        if context.breath + context.chiff > 0.0 {
            // The air follows the loudest carrier.
            for op in context.roles[0].carriers {
                let level = context.roles[0].level[op] * self.layers[0].touch[op] * gain;
                (tone, peak) = (f32::max(tone, level * envelopes[op]), f32::max(peak, level));
            }
        }
        let breath = context.breath * (tone + PUFF_LEVEL * peak * puff);
        let audible = |level: f32| if level > SILENCE { level } else { 0.0 };
        self.breath.blow(audible(breath), note_hz, sample_rate, air);
        self.breath.chiff(audible(context.chiff * peak * chiff), note_hz, sample_rate, air);
    }
}

/// In the form that is two vector instructions.
#[inline(always)]
fn clamp(value: f32, least: f32, most: f32) -> f32 {
    let value = if value > least { value } else { least };
    if value < most { value } else { most }
}
