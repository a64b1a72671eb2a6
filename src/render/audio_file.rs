//! An audio file in the making.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::Options;
use crate::atomic_file::{self, AtomicFile, FileError};
use crate::engine::{Frame, peak};
use crate::file_name::has_extension;
use crate::formats::flac::FlacWriter;
use crate::formats::wav::WavWriter;

pub fn is_flac(path: &Path) -> bool {
    has_extension(path, &["flac"])
}

enum Encoder {
    Wav(WavWriter<File>),
    Flac(Box<FlacWriter<File>>),
}

/// Dropping it leaves nothing behind.
pub struct AudioFile {
    writer: Encoder,
    output: AtomicFile,
    path: PathBuf,
    /// The largest sample so far, with full scale at 1.
    pub peak: f32,
}

impl AudioFile {
    /// FLAC if the name says so, and otherwise WAV, dithered from `seed`.
    pub fn create(path: &Path, options: Options, seed: u64) -> Result<Self, FileError> {
        let Options { sample_rate, depth, .. } = options;
        let failed = |error| FileError::new(path, error);
        let mut output = AtomicFile::create(path)?;
        let file = output.file().try_clone().map_err(failed)?;
        let writer = if is_flac(path) {
            Encoder::Flac(Box::new(FlacWriter::new(file, sample_rate, depth).map_err(failed)?))
        } else {
            Encoder::Wav(WavWriter::new(file, sample_rate, depth).with_seed(seed))
        };
        Ok(Self { writer, output, path: path.into(), peak: 0.0 })
    }

    pub fn write(&mut self, frames: &[Frame]) -> Result<(), FileError> {
        self.peak = self.peak.max(peak(frames.as_flattened()));
        let written = match &mut self.writer {
            Encoder::Wav(writer) => writer.write(frames),
            Encoder::Flac(writer) => writer.write(frames),
        };
        written.map_err(|error| FileError::new(&self.path, error))
    }

    /// Gets every byte onto the disk, so that all that is left is to put the file in its place.
    pub fn complete(self) -> Result<AtomicFile, FileError> {
        let Self { writer, mut output, path, .. } = self;
        let failed = |error| FileError::new(&path, error);
        match writer {
            Encoder::Wav(mut writer) => writer.flush().map_err(failed)?,
            Encoder::Flac(writer) => writer.finish().map_err(failed)?,
        }
        if !atomic_file::is_stream(&path) {
            atomic_file::sync(output.file()).map_err(failed)?;
        }
        Ok(output)
    }
}
