//! What the library promises for good. Everything else is there for the binary and the tests.

use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::formats::{Excerpt, midi};
use crate::load::{self, Loaded};
use crate::render::{self, Options, Renderer, SAMPLE_RATES};
use crate::song;

/// Why a song could not be read or written. It displays as the command line's message would, with
/// the line and column of each fault in a song.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

fn failure(cause: impl fmt::Display) -> Error {
    Error(cause.to_string())
}

/// A checked song, with the samples and banks that it names. A clone is cheap.
#[derive(Clone, Debug)]
pub struct Song {
    song: Arc<song::Song>,
    path: Option<PathBuf>,
}

impl Song {
    /// Reads a song file, in whichever encoding it was saved.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let Loaded { song, .. } = load::song(path.as_ref()).map_err(failure)?;
        Ok(Self { song, path: Some(path.as_ref().into()) })
    }

    /// Reads a song's text. The files that it names are found from the working folder.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let Loaded { song, .. } = load::compile(Path::new("song"), text).map_err(failure)?;
        Ok(Self { song, path: None })
    }

    /// What its `title` line says.
    pub fn title(&self) -> Option<&str> {
        self.song.title.as_deref()
    }

    /// The length of the arrangement, without the tails of its last notes.
    pub fn seconds(&self) -> f64 {
        self.song.seconds()
    }

    /// The song once through and then until it is silent, as left and right samples with full
    /// scale at 1. They are made as they are asked for. The rate is from 8,000 to 384,000.
    pub fn frames(
        &self,
        sample_rate: u32,
    ) -> Result<impl Iterator<Item = [f32; 2]> + Send + use<>, Error> {
        if !SAMPLE_RATES.contains(&sample_rate) {
            let (least, most) = SAMPLE_RATES.into_inner();
            return Err(failure(format!("a sample rate is from {least} to {most}")));
        }
        let whole = Excerpt::default();
        whole.seconds(&self.song).map_err(failure)?;
        let mut renderer = Renderer::new(self.song.clone(), sample_rate, whole.course(), 1, None);
        Ok(std::iter::from_fn(move || renderer.next_block().map(<[_]>::to_vec)).fuse().flatten())
    }

    /// Writes 24-bit audio at 48 kHz: FLAC if the name ends in `.flac`, and otherwise WAV. A
    /// failure leaves any old file as it was.
    pub fn render(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, go_on) = (self.writable(path.as_ref())?, &mut |_| ControlFlow::Continue(()));
        render::to_file(&self.song, Options::default(), path, go_on).map(drop).map_err(failure)
    }

    /// Writes a Standard MIDI File. A failure leaves any old file as it was.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, go_on) = (self.writable(path.as_ref())?, &mut |_| ControlFlow::Continue(()));
        midi::export(&self.song, Excerpt::default(), path, go_on).map(drop).map_err(failure)
    }

    /// Any path but that of the song, or of a file that it names.
    fn writable<'a>(&self, path: &'a Path) -> Result<&'a Path, Error> {
        load::refuse_sources(path, self.path.as_deref(), &self.song).map_err(failure)?;
        Ok(path)
    }
}
