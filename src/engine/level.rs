//! Peaks: for putting parts to sleep, for catching those that blow up, and for the meters.

use super::link::Reporter;
use super::report::News;
use crate::song::Id;

/// +180 dBFS: far above any music, and far below what a later gain could overflow.
const RUNAWAY: f32 = 1e9;

/// NaN if any sample is. Without its sign a float sorts as its bits do, NaN last.
pub fn peak<'a>(samples: impl IntoIterator<Item = &'a f32>) -> f32 {
    let most = samples.into_iter().fold(0, |most, sample| most.max(sample.abs().to_bits() as i32));
    f32::from_bits(most as u32)
}

/// The peak of both channels, unless they hold something that is not sound.
pub fn sane_peak(left: &[f32], right: &[f32]) -> Option<f32> {
    Some(peak(&[peak(left), peak(right)])).filter(|peak| *peak < RUNAWAY)
}

#[derive(Debug, Default)]
pub struct Meter {
    peak: [f32; 2],
    /// Whether the last report was above zero.
    lit: bool,
}

impl Meter {
    pub fn take_in(&mut self, [left, right]: [f32; 2]) {
        self.peak = [self.peak[0].max(left), self.peak[1].max(right)];
    }

    pub fn is_dark(&self) -> bool {
        !self.lit && self.peak == [0.0; 2]
    }

    pub fn report(&mut self, track: Option<Id>, frame: u64, reporter: &mut Reporter) {
        if !self.is_dark() {
            let peak = std::mem::take(&mut self.peak);
            if reporter.send(frame, News::Level { track, peak }) {
                self.lit = peak != [0.0; 2];
            }
        }
    }
}
