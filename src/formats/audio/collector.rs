//! Gathers decoded samples into a recording of one or two channels, within the limit.

use super::Marks;
use super::error::AudioError;
use crate::asset::Recording;
use crate::song::limits;

const MOST_CHANNELS: u64 = 1024;

pub const SHORT: &str = "is shorter than its header says; what is there plays";
pub const DAMAGED: &str = "is damaged in places, which play as silence";

pub struct Collector {
    recording: Recording,
    source_channels: usize,
    expected_frames: usize,
    warnings: Vec<&'static str>,
}

impl Collector {
    pub fn checked_channels(count: u64) -> Result<usize, AudioError> {
        match count {
            0 => Err(AudioError::Damaged("it has no channels")),
            1..=MOST_CHANNELS => Ok(count as usize),
            _ => Err(AudioError::Damaged("it claims thousands of channels")),
        }
    }

    pub fn new(sample_rate: u32, channels: usize, frames: u64) -> Result<Self, AudioError> {
        if sample_rate == 0 {
            return Err(AudioError::Damaged("it has no sample rate"));
        }
        let collector = Self {
            recording: Recording::new(sample_rate, vec![Vec::new(); channels.min(2)]),
            source_channels: channels,
            expected_frames: frames.try_into().unwrap_or(usize::MAX),
            warnings: Vec::new(),
        };
        collector.check_length(collector.expected_frames).map(|()| collector)
    }

    fn frame_bytes(&self) -> usize {
        self.recording.channels.len() * size_of::<f32>()
    }

    fn check_length(&self, frames: usize) -> Result<(), AudioError> {
        if frames > limits::ASSET_BYTES / self.frame_bytes() {
            Err(AudioError::TooLong)
        } else {
            Ok(())
        }
    }

    pub fn expected_bytes(&self) -> usize {
        self.expected_frames * self.frame_bytes()
    }

    pub fn reserve(&mut self) -> Result<(), AudioError> {
        let mut sides = self.recording.channels.iter_mut();
        Ok(sides.try_for_each(|side| side.try_reserve_exact(self.expected_frames))?)
    }

    pub fn frames(&self) -> usize {
        self.recording.frames()
    }

    pub fn warn(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn push_silence(&mut self, frames: usize) -> Result<(), AudioError> {
        let length = self.frames().saturating_add(frames);
        self.check_length(length)?;
        for side in &mut self.recording.channels {
            side.try_reserve(frames)?;
            side.resize(length, 0.0);
        }
        Ok(())
    }

    /// Adds the first frames of the file's channels. Each side is the mean of its channels.
    pub fn push(
        &mut self,
        planes: &[Vec<f32>],
        frames: usize,
        gain: f32,
    ) -> Result<(), AudioError> {
        if planes.len() != self.source_channels {
            return Err(AudioError::Damaged("its channels come and go"));
        }
        let start = self.frames();
        self.push_silence(frames)?;
        for (side, all) in self.recording.channels.iter_mut().enumerate() {
            let own = (0..planes.len()).filter(|channel| is_on_side(*channel, planes.len(), side));
            let share = gain / own.clone().count() as f32;
            for channel in own {
                let pairs = all[start..].iter_mut().zip(&planes[channel]);
                pairs.for_each(|(sum, sample)| *sum += share * sample);
            }
        }
        Ok(())
    }

    pub fn finish(mut self, marks: Marks) -> Result<(Recording, Vec<String>), AudioError> {
        let frames = self.frames() as u64;
        if frames == 0 {
            return Err(AudioError::NoFrames);
        }
        self.recording.channels.iter_mut().for_each(Vec::shrink_to_fit);
        let samples = self.recording.channels.iter_mut().flatten();
        if samples.filter(|sample| !sample.is_finite()).map(std::mem::take).count() > 0 {
            self.warn("has samples that are not numbers; they play as silence");
        }
        let Self { mut recording, source_channels, warnings, .. } = self;
        let cues = marks.cues.into_iter().filter(|cue| *cue < frames);
        recording.cues = cues.map(|cue| cue as usize).collect();
        recording.cues.sort_unstable();
        recording.cues.dedup();
        recording.marked_loop = marks
            .marked_loop
            .map(|own| own.start.min(frames) as usize..own.end.min(frames) as usize)
            .filter(|own| !own.is_empty());
        let mixed = (source_channels > 2)
            .then(|| format!("has {source_channels} channels, which are mixed to stereo"));
        Ok((recording, warnings.into_iter().map(String::from).chain(mixed).collect()))
    }
}

/// In the usual order of speakers, pairs of left and right are parted by the centre and the bass,
/// which go to both sides.
fn is_on_side(channel: usize, channels: usize, side: usize) -> bool {
    let middle = match channels {
        3 | 5 => 2..3,
        6.. => 2..4 + channels % 2,
        _ => 2..2,
    };
    match channel.checked_sub(middle.end) {
        Some(behind) => behind % 2 == side,
        None => channel == side || middle.contains(&channel),
    }
}
