//! Up to sixteen voices, with their values laid out a voice to each lane of a vector.

use std::array::from_fn;

use wide::bytemuck::cast;
use wide::{f32x4, f32x8};

use super::{OperatorTargets, Operators, TURN};
use crate::dsp::units::SILENCE;
use crate::dsp::vectors::LANES;
use crate::instruments::fm::routing::{OPERATORS, OperatorSet, Routing};

/// The voices that go through together.
pub struct Group<'a> {
    voices: [Option<&'a mut Operators>; LANES],
    /// The lanes that a frame takes: 4, 8 or 16.
    pub width: usize,
    pub frames: usize,
}

impl<'a> Group<'a> {
    /// Takes as many of the voices as it has room for.
    pub fn take(
        voices: &mut impl ExactSizeIterator<Item = &'a mut Operators>,
        frames: usize,
    ) -> Self {
        let width = voices.len().next_power_of_two().clamp(4, LANES);
        Self { voices: from_fn(|_| voices.next()), width, frames }
    }

    pub fn voices(&mut self) -> impl Iterator<Item = &mut Operators> {
        self.voices[..self.width].iter_mut().map_while(|voice| voice.as_deref_mut())
    }

    /// The operators that have a level in some voice and reach the output through others that
    /// have, and those of them that have feedback in some voice.
    #[inline(always)]
    pub fn survey(&self, routing: &Routing) -> (OperatorSet, OperatorSet) {
        let (mut level, mut feedback) = (f32x8::ZERO, f32x8::ZERO);
        for Operators { before, drive, .. } in self.voices[..self.width].iter().flatten() {
            level += before.level + drive.level;
            feedback += before.feedback + drive.feedback;
        }
        let (mut wanted, mut audible) = (routing.carriers, OperatorSet::default());
        for &op in routing.order.iter().rev() {
            if wanted.has(op) && level.as_array()[op] > SILENCE {
                audible.insert(op);
                wanted = wanted.or(routing.modulators[op]);
            }
        }
        (audible, audible.filter(|&op| feedback.as_array()[op] > 0.0).collect())
    }

    #[inline(always)]
    fn phases(&self, ramps: &mut [Ramps; OPERATORS]) {
        self.spread(ramps, |voice| [voice.phase.round_float() * (1.0 / TURN), voice.drive.speed]);
    }

    /// From what a target was in the block before to what it is now.
    #[inline(always)]
    fn targets(&self, ramps: &mut [Ramps; OPERATORS], target: impl Fn(&OperatorTargets) -> f32x8) {
        let per_frame = 1.0 / self.frames as f32;
        self.spread(ramps, |Operators { before, drive, .. }| {
            // An operator that is too quiet in this voice is silent, whatever the other voices do.
            let is_audible = (before.level + drive.level).simd_gt(f32x8::splat(SILENCE));
            [
                target(before) & is_audible,
                ((target(drive) - target(before)) * per_frame) & is_audible,
            ]
        });
    }

    /// Turns each voice's starts and steps into each operator's. The voices come round again in the
    /// lanes beyond the width.
    #[inline(always)]
    fn spread(&self, ramps: &mut [Ramps; OPERATORS], ramp: impl Fn(&Operators) -> [f32x8; 2]) {
        for (quad, voices) in self.voices[..self.width].as_chunks::<4>().0.iter().enumerate() {
            let of = |voice: usize| -> [f32x4; 4] {
                cast(voices[voice].as_deref().map_or([f32x8::ZERO; 2], &ramp))
            };
            let [a, b, c, d] = [of(0), of(1), of(2), of(3)];
            let turned = |part: usize| f32x4::transpose([a[part], b[part], c[part], d[part]]);
            let (starts, steps) = ([turned(0), turned(1)], [turned(2), turned(3)]);
            let mut lane = 4 * quad;
            while lane <= LANES - 4 {
                for (op, Ramps { from, step }) in ramps.iter_mut().enumerate() {
                    from[lane..lane + 4].copy_from_slice(starts[op / 4][op % 4].as_array());
                    step[lane..lane + 4].copy_from_slice(steps[op / 4][op % 4].as_array());
                }
                lane += self.width;
            }
        }
    }
}

/// A value in each lane: what it is before the block, and its change each frame.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Ramps {
    from: [f32; LANES],
    step: [f32; LANES],
}

impl Ramps {
    #[inline(always)]
    pub fn at(&self, lane: usize, elapsed: f32) -> f32 {
        self.from[lane] + self.step[lane] * elapsed
    }
}

/// What each operator does across one block.
#[derive(Default)]
pub struct Sweeps {
    pub phase: [Ramps; OPERATORS],
    pub level: [Ramps; OPERATORS],
    pub feedback: [Ramps; OPERATORS],
}

impl Sweeps {
    #[inline(always)]
    pub fn set(&mut self, group: &Group, has_feedback: bool) {
        group.phases(&mut self.phase);
        group.targets(&mut self.level, |targets| targets.level);
        if has_feedback {
            // Feeding back the mean of two samples stops a whistle at half the sample rate.
            group.targets(&mut self.feedback, |targets| targets.feedback * 0.5);
        }
    }
}
