//! A stereo delay line, read a block at a time at delays that may move and lie between frames.

use super::block_line::BlockLine;
use super::sine::ROUNDER;
use super::{BLOCK, StereoBlock};

/// A block whose delays cross more whole frames than this is quicker read a frame at a time.
const MOST_CROSSINGS: usize = 4;

/// Delays are counted back from the next write, so the frame written last is at 1.
#[derive(Clone, Debug)]
pub struct StereoLine([BlockLine; 2]);

impl StereoLine {
    /// Holds enough to delay a block that has been written by `longest` frames. Allocates.
    pub fn new(longest: f32) -> Self {
        Self([(); 2].map(|()| BlockLine::new(longest.ceil() as usize + BLOCK + 4)))
    }

    /// Takes up to a block.
    #[inline(always)]
    pub fn write(&mut self, left: &[f32], right: &[f32]) {
        self.0[0].write(left);
        self.0[1].write(right);
    }

    /// The block that begins at `delay`.
    #[inline(always)]
    pub fn read(&self, delay: usize, out: &mut StereoBlock) {
        for (out, line) in out.iter_mut().zip(&self.0) {
            out.copy_from_slice(&line.read(delay)[..BLOCK]);
        }
    }

    /// The same, with each frame delayed by so much `more`, which is not negative. A long delay
    /// keeps its precision by putting most of itself in `delay`.
    #[inline(always)]
    pub fn read_between(&self, delay: usize, more: &[f32], out: &mut StereoBlock) {
        let more = &more[..more.len().min(BLOCK)];
        let (mut least, mut most) = (u32::MAX, 0);
        for &more in more {
            (least, most) = (least.min(split(more).0), most.max(split(more).0));
        }
        if (most - least) as usize > MOST_CROSSINGS || delay + least as usize <= more.len() {
            return self.read_frames(delay, more, out);
        }
        // The frames that have the same whole delay have their neighbours in a row, as a vector.
        for whole in least..most + 1 {
            let start = delay + whole as usize + 2;
            let (left, right) = (self.0[0].read(start), self.0[1].read(start));
            for (frame, &more) in more.iter().enumerate() {
                let (own, share) = split(more);
                let new = [cubic(&left[frame..], share), cubic(&right[frame..], share)];
                for side in 0..2 {
                    out[side][frame] = if own >= whole { new[side] } else { out[side][frame] };
                }
            }
        }
    }

    fn read_frames(&self, delay: usize, more: &[f32], out: &mut StereoBlock) {
        for (frame, &more) in more.iter().enumerate() {
            let (whole, share) = split(more);
            let delay = delay + whole as usize - frame;
            for (out, line) in out.iter_mut().zip(&self.0) {
                let near = line.read(delay + 2);
                // At the newest frame, the fourth neighbour is still to come.
                out[frame] = if delay > 1 {
                    cubic(near, share)
                } else {
                    near[2] + (near[1] - near[2]) * share
                };
            }
        }
    }

    /// The frames that it holds.
    pub fn length(&self) -> usize {
        self.0[0].length()
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(BlockLine::clear);
    }
}

/// Whole frames, and from 0 to 1 frame more. Unlike a cast, this vectorises.
#[inline(always)]
fn split(delay: f32) -> (u32, f32) {
    let rounded = (delay - 0.5) + ROUNDER;
    (rounded.to_bits().wrapping_sub(ROUNDER.to_bits()), delay - (rounded - ROUNDER))
}

/// Lagrange interpolation of four samples, `share` of the way from the third back to the second.
/// Its gain is nowhere above 1, so it is safe in a loop.
#[inline(always)]
fn cubic(near: &[f32], share: f32) -> f32 {
    let (inner, outer) = (share * (share - 1.0), (share + 1.0) * (share - 2.0));
    let middle = near[2] * (share - 1.0) - near[1] * share;
    let ends = near[0] * (share + 1.0) - near[3] * (share - 2.0);
    middle * (0.5 * outer) + ends * (inner * (1.0 / 6.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reads_a_cubic_exactly_however_fast_the_delay_moves() {
        let curve = |time: f32| (time / 100.0 - 2.0).powi(3);
        let mut line = StereoLine::new(256.0);
        for block in 0..5 {
            let left: [f32; BLOCK] = std::array::from_fn(|n| curve((block * BLOCK + n) as f32));
            line.write(&left, &left.map(|sample| -sample));
        }
        for (from, slope) in [(7.0, 0.0), (7.7, 0.01), (9.2, -0.05), (1.5, 0.3), (200.0, -3.0)] {
            let more: [f32; BLOCK] = std::array::from_fn(|frame| from + slope * frame as f32);
            let mut out = [[f32::NAN; BLOCK]; 2];
            line.read_between(BLOCK, &more, &mut out);
            for (frame, more) in more.into_iter().enumerate() {
                let wanted = curve((4 * BLOCK + frame) as f32 - more);
                assert!((out[0][frame] - wanted).abs() < 1e-5, "{from} and {slope} at {frame}");
                assert_eq!(out[1][frame], -out[0][frame]);
            }
        }
    }
}
