//! A song to an audio file.

use std::path::Path;
use std::sync::Arc;

use super::Renderer;
use crate::dsp::units::gain_to_db;
use crate::formats::wav::{Depth, WavWriter};
use crate::formats::{Excerpt, Progress, WriteError};
use crate::output::{Output, OutputError};
use crate::song::Song;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub excerpt: Excerpt,
    pub sample_rate: u32,
    pub depth: Depth,
    /// Seconds to go on for after the song. `None` is until it is silent.
    pub tail: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        let (excerpt, depth) = Default::default();
        Self { excerpt, sample_rate: 48_000, depth, tail: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rendered {
    pub seconds: f64,
    /// The largest sample, with full scale at 1.
    pub peak: f32,
    pub warnings: Vec<String>,
}

pub fn to_file(
    song: &Arc<Song>,
    options: Options,
    path: &Path,
    progress: Progress,
) -> Result<Rendered, WriteError> {
    let Options { excerpt, sample_rate, depth, tail } = options;
    excerpt.seconds(song)?;
    let mut renderer =
        Renderer::new(Arc::clone(song), sample_rate, excerpt.course(), excerpt.loops, tail);
    let seconds = |frames: u64| frames as f64 / f64::from(sample_rate);
    if renderer.most_frames() >= depth.most_frames() {
        let [seconds, most] = [renderer.most_frames(), depth.most_frames()].map(seconds);
        return Err(WriteError::TooLongForWav { seconds, most });
    }

    let failed = |error| OutputError::new(path, error);
    let mut output = Output::create(path)?;
    let mut writer = WavWriter::new(output.file(), sample_rate, depth);
    let (mut frames, mut peak) = (0, 0.0_f32);
    while let Some(block) = renderer.next_block() {
        writer.write(block).map_err(failed)?;
        frames += block.len() as u64;
        peak = block.as_flattened().iter().fold(peak, |peak, sample| peak.max(sample.abs()));
        if progress(renderer.progress()).is_break() {
            return Err(WriteError::Cancelled);
        }
    }
    writer.flush().map_err(failed)?;
    output.finish()?;

    let mut warnings: Vec<_> = renderer.faults().iter().map(|fault| fault.describe(song)).collect();
    if peak > 1.0 && depth != Depth::Float32 {
        warnings.push(format!(
            "the sound clips, by up to {:.1} dB; lower the master's gain or set limit=on",
            gain_to_db(peak)
        ));
    }
    Ok(Rendered { seconds: seconds(frames), peak, warnings })
}
