//! The loudness and true peak of what has been heard since the music last started.

use crate::dsp::Frame;
use crate::dsp::loudness::LoudnessMeter;
use crate::dsp::units::gain_to_db;

/// Figures that change more often than this cannot be read.
const READINGS_A_SECOND: usize = 4;

/// Each is `None` until there has been enough sound to tell.
#[derive(Clone, Copy, Debug, Default)]
pub struct LoudnessReading {
    /// In LUFS.
    pub integrated: Option<f32>,
    /// Of the last three seconds, in LUFS.
    pub short_term: Option<f32>,
    /// In dBTP.
    pub true_peak: Option<f32>,
}

#[derive(Debug, Default)]
pub struct Loudness {
    pub reading: LoudnessReading,
    /// With its sample rate.
    meter: Option<(u32, LoudnessMeter)>,
    frames_since_reading: usize,
    is_playing: bool,
}

impl Loudness {
    pub fn reset(&mut self) {
        *self = Self { is_playing: self.is_playing, ..Self::default() };
    }

    /// A stop leaves the totals on show, and a start begins new ones.
    pub fn follow(&mut self, is_playing: bool) {
        match (std::mem::replace(&mut self.is_playing, is_playing), is_playing) {
            (false, true) => self.reset(),
            (true, false) => self.reading.short_term = None,
            _ => {}
        }
    }

    /// Takes the output that has been heard since the last call.
    pub fn measure(&mut self, frames: &[Frame], sample_rate: u32) {
        if !self.is_playing {
            return;
        }
        self.meter.take_if(|(rate, _)| *rate != sample_rate);
        let (_, meter) =
            self.meter.get_or_insert_with(|| (sample_rate, LoudnessMeter::new(sample_rate)));
        meter.add(frames);
        self.frames_since_reading += frames.len();
        if self.frames_since_reading * READINGS_A_SECOND >= sample_rate as usize {
            self.frames_since_reading = 0;
            self.reading = LoudnessReading {
                integrated: meter.integrated().map(|lufs| lufs as f32),
                short_term: meter.short_term().map(|lufs| lufs as f32),
                true_peak: Some(meter.true_peak()).filter(|peak| *peak > 0.0).map(gain_to_db),
            };
        }
    }
}
