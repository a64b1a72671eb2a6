//! Loudness and true peak, as ITU-R BS.1770 defines them. It is not for the audio thread.

use ebur128::{EbuR128, Mode};

use super::true_peak::TruePeak;
use super::{BLOCK, Frame};

#[derive(Debug)]
pub struct LoudnessMeter {
    /// `None` at a sample rate that the standard's filter cannot have.
    loudness: Option<EbuR128>,
    detector: TruePeak,
    true_peak: f32,
}

impl LoudnessMeter {
    pub fn new(sample_rate: u32) -> Self {
        // A histogram keeps the memory the same however long the sound is.
        let loudness = EbuR128::new(2, sample_rate, Mode::I | Mode::S | Mode::HISTOGRAM).ok();
        Self { loudness, detector: TruePeak::default(), true_peak: 0.0 }
    }

    pub fn add(&mut self, frames: &[Frame]) {
        self.loudness.take_if(|meter| meter.add_frames_f32(frames.as_flattened()).is_err());
        for block in frames.chunks(BLOCK) {
            self.true_peak = self.detector.measure(block, self.true_peak);
        }
    }

    /// Of all so far, in LUFS. `None` for silence, and for less than 0.4 s.
    pub fn integrated(&self) -> Option<f64> {
        self.loudness.as_ref()?.loudness_global().ok().filter(|lufs| lufs.is_finite())
    }

    /// Of the last three seconds, in LUFS.
    pub fn short_term(&self) -> Option<f64> {
        self.loudness.as_ref()?.loudness_shortterm().ok().filter(|lufs| lufs.is_finite())
    }

    /// With full scale at 1. The last few frames count only once more have followed them.
    pub fn true_peak(&self) -> f32 {
        self.true_peak
    }
}
