//! Raises and lowers the sample rate of a stereo signal with elliptic half-band filters.
//!
//! Each filter is two chains of first-order all-passes, one for the even samples and one for the
//! odd, so it runs at the lower rate and delays by only a sample or two. Its phase is not linear:
//! a signal to be mixed with an oversampled one must make the same trip.

use std::sync::LazyLock;

use wide::f32x4;

use super::unrolled::{STEP, Unrolled};
use super::{BLOCK, Frame};

/// The filter between 1× and 2×. At 44.1 kHz it is flat to 20 kHz and 104 dB down from 24.1.
const STEEP: [[f32; 2]; 4] = [
    [0.037_365_12, 0.139_361_82],
    [0.281_346, 0.436_261_8],
    [0.584_461_2, 0.717_065_4],
    [0.834_582, 0.944_304_05],
];

/// The filter between 2× and 4×, where only that same band needs guarding. 108 dB down.
const GENTLE: [[f32; 2]; 2] = [[0.045_384_63, 0.180_256_37], [0.407_444_2, 0.754_886_3]];

/// Two frames in a row: left, right, left, right.
pub type FramePair = f32x4;

/// What one frame becomes at 4×.
pub type Oversampled = [FramePair; 2];

/// Resamples between 1× and 2×, in one direction: use one to go up and another to come down.
#[derive(Clone, Copy, Debug)]
pub struct HalfBand<const SECTIONS: usize = 4> {
    coefficients: [f32x4; SECTIONS],
    /// The last input of the chains, and the last output of each section.
    input: f32x4,
    outputs: [f32x4; SECTIONS],
}

impl Default for HalfBand {
    fn default() -> Self {
        Self::new(STEEP)
    }
}

impl<const SECTIONS: usize> HalfBand<SECTIONS> {
    fn new(design: [[f32; 2]; SECTIONS]) -> Self {
        Self {
            coefficients: design.map(|[even, odd]| f32x4::from_array([even, even, odd, odd])),
            input: f32x4::ZERO,
            outputs: [f32x4::ZERO; SECTIONS],
        }
    }

    #[inline]
    pub fn up(&mut self, [left, right]: Frame) -> FramePair {
        self.chains(f32x4::from_array([left, right, left, right]))
    }

    #[inline]
    pub fn down(&mut self, pair: FramePair) -> Frame {
        let [left, right, ..] = self.down_twice(pair).to_array();
        [left, right]
    }

    /// Gives the frame in both halves of a vector.
    #[inline(always)]
    fn down_twice(&mut self, pair: FramePair) -> FramePair {
        let halves = self.chains(swapped(pair)) * 0.5;
        halves + swapped(halves)
    }

    #[inline]
    fn chains(&mut self, mut now: f32x4) -> f32x4 {
        let mut before = std::mem::replace(&mut self.input, now);
        for (last, &coefficient) in self.outputs.iter_mut().zip(&self.coefficients) {
            now = (now * coefficient + before) - *last * coefficient;
            before = std::mem::replace(last, now);
        }
        now
    }
}

#[inline(always)]
fn swapped(pair: FramePair) -> FramePair {
    let [a, b, c, d] = pair.to_array();
    f32x4::from_array([c, d, a, b])
}

/// Brings one channel from 2× down to 1×, through the same filter as a [`HalfBand`].
#[derive(Clone, Copy, Debug)]
pub struct MonoDecimator {
    /// One for each all-pass.
    states: [f32; 8],
    unrolled: &'static Unrolled<8, 2>,
}

impl Default for MonoDecimator {
    /// The first one is not for the audio thread.
    fn default() -> Self {
        static UNROLLED: LazyLock<Unrolled<8, 2>> = LazyLock::new(|| Unrolled::new(decimate));
        Self { states: [0.0; 8], unrolled: &UNROLLED }
    }
}

impl MonoDecimator {
    #[inline(always)]
    pub fn process(&mut self, pairs: &[[f32; 2]], output: &mut [f32]) {
        let ((steps, rest), (whole, last)) = (pairs.as_chunks::<STEP>(), output.as_chunks_mut());
        for (pairs, output) in steps.iter().zip(whole) {
            *output = self.unrolled.step(&mut self.states, pairs);
        }
        rest.iter().zip(last).for_each(|(pair, out)| *out = decimate(&mut self.states, *pair));
    }
}

#[inline]
fn decimate(states: &mut [f32; 8], [earlier, later]: [f32; 2]) -> f32 {
    let mut chains = [later, earlier];
    for (states, coefficients) in states.as_chunks_mut::<2>().0.iter_mut().zip(STEEP) {
        for n in 0..2 {
            let input = chains[n];
            chains[n] = coefficients[n] * input + states[n];
            states[n] = input - coefficients[n] * chains[n];
        }
    }
    0.5 * (chains[0] + chains[1])
}

/// Resamples between 1× and 4×, likewise in one direction.
#[derive(Clone, Copy, Debug)]
pub struct QuarterBand {
    steep: HalfBand,
    gentle: HalfBand<2>,
}

impl Default for QuarterBand {
    fn default() -> Self {
        Self { steep: HalfBand::default(), gentle: HalfBand::new(GENTLE) }
    }
}

// A filter mostly waits for its own last sample, so several in one loop take little longer.
impl QuarterBand {
    #[inline(always)]
    pub fn up(&mut self, left: &[f32], right: &[f32], output: &mut [Oversampled]) {
        let Self { mut steep, mut gentle } = *self;
        for ((pairs, &left), &right) in output.iter_mut().zip(left).zip(right) {
            let [a, b, c, d] = steep.up([left, right]).to_array();
            *pairs = [gentle.up([a, b]), gentle.up([c, d])];
        }
        *self = Self { steep, gentle };
    }

    /// Gives a frame for each of `input`, and silence for the rest of the block.
    #[inline(always)]
    pub fn down(&mut self, input: &[Oversampled]) -> [Frame; BLOCK] {
        let Self { mut steep, mut gentle } = *self;
        let mut output = [[0.0; 2]; BLOCK];
        for (frame, &[earlier, later]) in output.iter_mut().zip(input) {
            let [a, b, _, _] = gentle.down_twice(earlier).to_array();
            let [_, _, c, d] = gentle.down_twice(later).to_array();
            frame.copy_from_slice(
                &steep.down_twice(f32x4::from_array([a, b, c, d])).as_array()[..2],
            );
        }
        *self = Self { steep, gentle };
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::noise::Noise;

    #[test]
    fn one_channel_comes_down_as_two_do_whatever_the_blocks() {
        let (mut noise, mut stereo, mut mono) =
            (Noise::new(1), HalfBand::default(), MonoDecimator::default());
        for frames in 1..=BLOCK {
            let pairs: Vec<_> = (0..frames).map(|_| [noise.tick(), noise.tick()]).collect();
            let mut output = vec![f32::NAN; frames];
            mono.process(&pairs, &mut output);
            for (&[earlier, later], found) in pairs.iter().zip(output) {
                let [wanted, _] = stereo.down(f32x4::from([earlier, 0.0, later, 0.0]));
                assert!((found - wanted).abs() < 1e-5, "{found} for {wanted} in {frames} frames");
            }
        }
    }
}
