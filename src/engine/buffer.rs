//! One block of a channel's sound.

use std::ops::Range;

use crate::dsp::BLOCK;
use crate::dsp::vectors::widened;

pub fn add([left, right]: [&mut [f32]; 2], sound: [&[f32]; 2]) {
    widened(
        #[inline(always)]
        || {
            left.iter_mut().zip(sound[0]).for_each(|(sum, sample)| *sum += sample);
            right.iter_mut().zip(sound[1]).for_each(|(sum, sample)| *sum += sample);
        },
    );
}

/// Knows when it is silent, so that a silent channel is neither mixed nor cleared.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Buffer {
    sides: [[f32; BLOCK]; 2],
    /// While this is false, every sample is zero.
    sounds: bool,
}

impl Buffer {
    pub const SILENT: Self = Self { sides: [[0.0; BLOCK]; 2], sounds: false };

    /// The first `frames` of left and right, unless the buffer is silent.
    pub fn sound(&self, frames: usize) -> Option<[&[f32]; 2]> {
        self.sounds.then(|| self.sides.each_ref().map(|side| &side[..frames]))
    }

    /// Some frames of left and right, silent or not.
    pub fn frames(&self, frames: Range<usize>) -> [&[f32]; 2] {
        self.sides.each_ref().map(|side| &side[frames.clone()])
    }

    /// Has `process` change some frames and say whether they are to be heard. If not, they are
    /// zeroed.
    pub fn edit(
        &mut self,
        frames: Range<usize>,
        process: impl FnOnce(&mut [f32], &mut [f32]) -> bool,
    ) {
        let [left, right] = self.sides.each_mut().map(|side| &mut side[frames.clone()]);
        if process(left, right) {
            self.sounds = true;
        } else {
            left.fill(0.0);
            right.fill(0.0);
        }
    }

    /// Adds to the frames from `start` on.
    pub fn add(&mut self, start: usize, sound: [&[f32]; 2]) {
        let [left, right] = &mut self.sides;
        add([&mut left[start..], &mut right[start..]], sound);
        self.sounds = true;
    }

    pub fn clear(&mut self) {
        if self.sounds {
            *self = Self::SILENT;
        }
    }

    /// Leaves this buffer silent.
    pub fn move_to(&mut self, other: &mut Self) {
        if self.sounds {
            other.clone_from(self);
            *self = Self::SILENT;
        } else {
            other.clear();
        }
    }
}
