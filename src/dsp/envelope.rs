//! Attack, hold, decay, sustain and release, worked out once a block for all of a voice's
//! envelopes.
//!
//! An envelope is the product of three exponentials, so each stage covers 95% of its way in its
//! own time, and the last 5% of the attack runs on under the hold and the decay.

use std::f32::consts::LOG2_E;

use super::BLOCK;
use super::exp::exp2;

/// Straight lines this many frames long follow a quick stage closely enough.
const QUICK_BLOCK: usize = 16;
/// A time of zero would be a click.
const SHORTEST_MS: f32 = 0.5;
/// A stage is quick if a full block is more than half of its time constant.
const QUICK_FRAMES: f32 = 6.0 * BLOCK as f32;
/// After this many times its own length, a stage is within 0.1% of its end.
const SETTLED: f32 = 2.5;

/// A block, cut into the stretches across which an envelope may be taken for a straight line.
pub fn strides(block: &mut [f32], is_quick: bool) -> impl Iterator<Item = &mut [f32]> {
    block.chunks_mut(if is_quick { QUICK_BLOCK } else { BLOCK })
}

/// Times are in ms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EnvelopeShape {
    pub attack: f32,
    pub hold: f32,
    pub decay: f32,
    pub sustain: f32,
    pub release: f32,
}

/// What `N` shapes do in one block of a given length. Every voice shares it.
#[derive(Clone, Copy, Debug)]
pub struct Stride<const N: usize> {
    frames: usize,
    /// The attacks', decays' and releases' halvings of their distance in a frame.
    halvings: [[f32; N]; 3],
    /// What each stage keeps of its distance.
    attack: [f32; N],
    decay: [f32; N],
    release: [f32; N],
    sustain: [f32; N],
    /// When each decay begins, in frames from the note's start.
    decay_from: [f32; N],
    /// How many frames after a note's start, and after its release, a quick stage may be moving.
    quick_held: f32,
    quick_released: f32,
}

impl<const N: usize> Stride<N> {
    pub fn new(shapes: &[EnvelopeShape; N], frames: usize, sample_rate: f32) -> Self {
        let length = |ms: f32| ms.max(SHORTEST_MS) * sample_rate / 1000.0;
        let decay_from = |shape: EnvelopeShape| length(shape.attack + shape.hold);
        let quick_until = |from: f32, ms: f32| {
            if length(ms) < QUICK_FRAMES { from + SETTLED * length(ms) } else { 0.0 }
        };
        let held = shapes.map(|shape| {
            quick_until(0.0, shape.attack).max(quick_until(decay_from(shape), shape.decay))
        });
        let released = shapes.map(|shape| quick_until(0.0, shape.release));
        let halvings = |ms: f32| 3.0 * LOG2_E / length(ms);
        let mut stride = Self {
            frames: 0,
            halvings: [
                shapes.map(|shape| halvings(shape.attack)),
                shapes.map(|shape| halvings(shape.decay)),
                shapes.map(|shape| halvings(shape.release)),
            ],
            attack: [1.0; N],
            decay: [1.0; N],
            release: [1.0; N],
            sustain: shapes.map(|shape| shape.sustain),
            decay_from: shapes.map(decay_from),
            quick_held: held.into_iter().fold(0.0, f32::max),
            quick_released: released.into_iter().fold(0.0, f32::max),
        };
        stride.set_frames(frames);
        stride
    }

    pub fn set_frames(&mut self, frames: usize) {
        if std::mem::replace(&mut self.frames, frames) != frames {
            [self.attack, self.decay, self.release] =
                self.halvings.map(|stage| stage.map(|halvings| exp2(-halvings * frames as f32)));
        }
    }

    pub fn frames(&self) -> usize {
        self.frames
    }
}

/// `N` envelopes that start and are released together.
#[derive(Clone, Copy, Debug)]
pub struct Envelopes<const N: usize> {
    /// What is left of each stage, from 1 to 0.
    attack: [f32; N],
    decay: [f32; N],
    release: [f32; N],
    /// Frames since the start or the release.
    age: f32,
    held: bool,
}

impl<const N: usize> Envelopes<N> {
    pub fn start() -> Self {
        Self { attack: [1.0; N], decay: [1.0; N], release: [1.0; N], age: 0.0, held: true }
    }

    pub fn release(&mut self) {
        if std::mem::take(&mut self.held) {
            self.age = 0.0;
        }
    }

    pub fn is_held(&self) -> bool {
        self.held
    }

    /// Whether the next block should be at most [`QUICK_BLOCK`] long.
    #[inline]
    pub fn is_quick(&self, stride: &Stride<N>) -> bool {
        self.age < if self.held { stride.quick_held } else { stride.quick_released }
    }

    /// Moves on by one block, and gives the levels at its end.
    #[inline(always)]
    pub fn advance(&mut self, stride: &Stride<N>) -> [f32; N] {
        let (frames, per_frame) = (stride.frames as f32, 1.0 / stride.frames as f32);
        self.age += frames;
        // A copy cannot overlap the stride, so its loops vectorise.
        let mut next = *self;
        if self.held {
            for n in 0..N {
                let decaying = ((next.age - stride.decay_from[n]) * per_frame).clamp(0.0, 1.0);
                next.attack[n] *= stride.attack[n];
                next.decay[n] *= 1.0 - decaying * (1.0 - stride.decay[n]);
            }
        } else {
            for n in 0..N {
                next.release[n] *= stride.release[n];
            }
        }
        *self = next;
        let mut levels = self.attack;
        for (n, level) in levels.iter_mut().enumerate() {
            *level = (1.0 - *level) * self.body(n, stride);
        }
        levels
    }

    /// The most that envelope `n` can still reach, which during an attack is more than its level.
    #[inline]
    pub fn ceiling(&self, n: usize, stride: &Stride<N>) -> f32 {
        self.body(n, stride) * if self.held { 1.0 } else { 1.0 - self.attack[n] }
    }

    #[inline]
    fn body(&self, n: usize, stride: &Stride<N>) -> f32 {
        (stride.sustain[n] + (1.0 - stride.sustain[n]) * self.decay[n]) * self.release[n]
    }
}
