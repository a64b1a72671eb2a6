//! The peaks between samples, which a converter makes when it draws the wave.

use std::f32::consts::PI;
use std::iter::successors;

use wide::f32x8;

use super::vectors::widened;
use super::{BLOCK, Frame};

/// The frames that it looks ahead, and as many back.
pub const REACH: usize = 16;
const TAPS: usize = 2 * REACH;
/// A peak between two samples that are both under this share of it is passed over. Only sound that
/// is nearly all at the very top of the band could make one.
const LEAST_NEIGHBOUR: f32 = 0.5;

/// The lowest and the highest value of each side, from one frame up to the next.
pub type Extremes = [[f32; 2]; 2];

#[derive(Debug)]
pub struct TruePeak {
    /// A windowed sinc, for the eight points from one sample towards the next.
    taps: [f32x8; TAPS],
    /// The frames before the last block, then that block.
    frames: [Frame; TAPS + BLOCK],
    length: usize,
}

impl Default for TruePeak {
    fn default() -> Self {
        let weight = |tap: usize, point: usize| {
            let x = tap as f32 - (REACH - 1) as f32 - point as f32 / 8.0;
            let window = 0.54 + 0.46 * (PI * x / REACH as f32).cos();
            match point {
                0 => f32::from(x == 0.0),
                _ => window * (PI * x).sin() / (PI * x),
            }
        };
        let taps: [f32x8; TAPS] = std::array::from_fn(|tap| {
            f32x8::from(std::array::from_fn::<_, 8, _>(|point| weight(tap, point)))
        });
        let sum: f32x8 = taps.iter().fold(f32x8::ZERO, |sum, tap| sum + *tap);
        Self { taps: taps.map(|tap| tap / sum), frames: [[0.0; 2]; TAPS + BLOCK], length: 0 }
    }
}

impl TruePeak {
    /// Takes up to [`BLOCK`] frames, and puts in their place those from [`REACH`] frames before.
    pub fn delay(&mut self, block: &mut [Frame]) {
        self.frames.copy_within(self.length..self.length + TAPS, 0);
        self.length = block.len();
        self.frames[TAPS..][..self.length].copy_from_slice(block);
        block.copy_from_slice(&self.frames[REACH..][..self.length]);
    }

    /// A bit for each of the frames that were last given back, if the wave could pass `level`
    /// between that frame and the next.
    pub fn may_pass(&self, level: f32) -> u64 {
        let is_over = |sample: f32| sample.abs() > LEAST_NEIGHBOUR * level;
        let over = |[left, right]: Frame| u64::from(is_over(left) | is_over(right));
        let (block, next) = (&self.frames[REACH..][..BLOCK], self.frames[REACH + BLOCK]);
        let bits = widened(
            #[inline(always)]
            || {
                let mut bits = 0;
                // Counting is quicker, and most blocks end here.
                if block.as_flattened().iter().map(|own| u32::from(is_over(*own))).sum::<u32>() == 0
                {
                    return 0;
                }
                for (at, frame) in block.iter().enumerate() {
                    bits |= over(*frame) << at;
                }
                bits
            },
        );
        let given = u64::MAX.unbounded_shr((BLOCK - self.length) as u32);
        (bits | bits >> 1 | over(next) << (BLOCK - 1)) & given
    }

    /// For frame number `at` of those. Where the wave stays under `level`, they are the frame's own.
    #[inline]
    pub fn extremes(&self, at: usize, level: f32) -> Extremes {
        let ([left, right], next) = (self.frames[at + REACH], self.frames[at + REACH + 1]);
        let of_side = |side: usize, here: f32| {
            let is_low = here.abs().max(next[side].abs()) <= LEAST_NEIGHBOUR * level;
            if is_low { [here; 2] } else { self.interpolate(at, side) }
        };
        [of_side(0, left), of_side(1, right)]
    }

    fn interpolate(&self, at: usize, side: usize) -> [f32; 2] {
        let around = &self.frames[at + 1..][..TAPS];
        let points = widened(
            #[inline(always)]
            || {
                // Four sums side by side, so that no addition waits for the last.
                let mut sums = [[0.0; 8]; 4];
                for (taps, frames) in
                    self.taps.as_chunks::<4>().0.iter().zip(around.as_chunks::<4>().0)
                {
                    for n in 0..4 {
                        let (weights, sample) = (taps[n].to_array(), frames[n][side]);
                        (0..8).for_each(|point| sums[n][point] += weights[point] * sample);
                    }
                }
                let [mut points, b, c, d] = sums;
                for point in 0..8 {
                    points[point] = (points[point] + b[point]) + (c[point] + d[point]);
                }
                points
            },
        );
        points.into_iter().fold([points[0]; 2], |[low, high], own| {
            [if own < low { own } else { low }, if own > high { own } else { high }]
        })
    }

    /// The greater of `least` and the true peak of up to [`BLOCK`] frames, [`REACH`] frames late.
    pub fn measure(&mut self, frames: &[Frame], least: f32) -> f32 {
        let block = &mut [[0.0; 2]; BLOCK][..frames.len()];
        block.copy_from_slice(frames);
        self.delay(block);
        set_bits(self.may_pass(least)).fold(least, |peak, at| {
            self.extremes(at, peak)
                .as_flattened()
                .iter()
                .fold(peak, |peak, own| peak.max(own.abs()))
        })
    }
}

pub fn set_bits(bits: u64) -> impl Iterator<Item = usize> {
    let rest = successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
    rest.take_while(|bits| *bits != 0).map(|bits| bits.trailing_zeros() as usize)
}
