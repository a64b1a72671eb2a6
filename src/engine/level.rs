//! Peaks: for putting parts to sleep, for catching those that blow up, and for the meters.

use super::report::News;
use super::reporter::Reporter;
use crate::dsp::vectors::widened;
use crate::dsp::{BLOCK, Frame};
use crate::song::Id;

/// +180 dB over full scale, or over a louder input: far above any music, and far below what a
/// later gain could overflow.
const RUNAWAY: f32 = 1e9;

/// Without its sign a float sorts as its bits do, NaN last.
#[inline(always)]
fn magnitude(sample: f32) -> u32 {
    sample.abs().to_bits()
}

#[inline(always)]
fn highest(samples: &[f32]) -> u32 {
    samples.iter().fold(0, |most, sample| most.max(magnitude(*sample)))
}

/// The greatest magnitude, or NaN if any sample is.
pub fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(widened(
        #[inline(always)]
        || highest(samples),
    ))
}

/// The peaks of left and right.
pub fn side_peaks(left: &[f32], right: &[f32]) -> [f32; 2] {
    let [left, right] = widened(
        #[inline(always)]
        || [highest(left), highest(right)],
    );
    [f32::from_bits(left), f32::from_bits(right)]
}

pub fn stereo_peak(block: &[Frame; BLOCK]) -> [f32; 2] {
    // Eight lanes fill a vector, and the even ones are the left side's.
    let lanes = widened(
        #[inline(always)]
        || {
            let mut lanes = [0; 8];
            for eight in block.as_flattened().as_chunks::<8>().0 {
                lanes
                    .iter_mut()
                    .zip(eight)
                    .for_each(|(most, own)| *most = magnitude(*own).max(*most));
            }
            lanes
        },
    );
    let side = |at: usize| lanes[at].max(lanes[at + 2]).max(lanes[at + 4]).max(lanes[at + 6]);
    [f32::from_bits(side(0)), f32::from_bits(side(1))]
}

/// The peak of both sides, or NaN if any sample is.
pub fn louder_peak(left: &[f32], right: &[f32]) -> f32 {
    let [left, right] = side_peaks(left, right);
    f32::from_bits(left.to_bits().max(right.to_bits()))
}

/// Holds the samples to `most`, and gives their peak.
pub fn clamped_peak(most: f32, left: &mut [f32], right: &mut [f32]) -> f32 {
    let peak = louder_peak(left, right);
    if peak > most {
        left.iter_mut().chain(right).for_each(|sample| *sample = sample.clamp(-most, most));
    }
    peak.min(most)
}

/// The peak of both sides, unless they hold something that no sound processor makes of an input
/// with the peak `input`.
pub fn sane_peak(left: &[f32], right: &[f32], input: f32) -> Option<f32> {
    Some(louder_peak(left, right)).filter(|peak| *peak < RUNAWAY * input.max(1.0))
}

#[derive(Debug, Default)]
pub struct PeakMeter {
    peak: [f32; 2],
    reduction_db: f32,
    /// Whether the last report was above zero.
    lit: bool,
}

impl PeakMeter {
    pub fn take_in(&mut self, [left, right]: [f32; 2], reduction_db: f32) {
        self.reduction_db = self.reduction_db.max(reduction_db);
        self.peak = [self.peak[0].max(left), self.peak[1].max(right)];
    }

    pub fn is_dark(&self) -> bool {
        !self.lit && self.peak == [0.0; 2]
    }

    /// For a channel that is gone.
    pub fn go_dark(&mut self, channel: Id, frame: u64, reporter: &mut Reporter) {
        self.peak = [0.0; 2];
        self.report(channel, frame, reporter);
    }

    pub fn report(&mut self, channel: Id, frame: u64, reporter: &mut Reporter) {
        if !self.is_dark() {
            let (peak, most) =
                (std::mem::take(&mut self.peak), std::mem::take(&mut self.reduction_db));
            let reduction_db = if peak == [0.0; 2] { 0.0 } else { most };
            if reporter.send(frame, News::Level { channel, peak, reduction_db }) {
                self.lit = peak != [0.0; 2];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_or_a_nan_is_found_wherever_it_is() {
        for (length, at) in (1..12).flat_map(|length| (0..length).map(move |at| (length, at))) {
            let mut frames = [[0.25, -0.5]; BLOCK];
            frames[at][1] = -2.0;
            assert_eq!((stereo_peak(&frames), peak(frames.as_flattened())), ([0.25, 2.0], 2.0));
            for broken in [f32::NAN, -f32::NAN, f32::NEG_INFINITY] {
                let mut samples = vec![0.5; length];
                samples[at] = broken;
                assert_eq!(sane_peak(&[1.0], &samples, 0.0), None);
            }
        }
    }
}
