//! A path to a playable song.

mod assets;
mod encoding;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use assets::{AssetWatch, in_home, new_name, resolve};
pub use encoding::Encoding;

use crate::atomic_file::{self, FileError};
use crate::lang::Report;
use crate::song::{Song, limits};
use crate::text::{io_cause, shown};

/// A text file's content.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    pub text: String,
    pub encoding: Encoding,
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        Self { text: text.into(), encoding: Encoding::default() }
    }
}

#[derive(Clone, Debug)]
pub struct Loaded {
    pub song: Arc<Song>,
    pub warnings: Report,
}

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("cannot read {}: {}", shown(path), io_cause(cause))]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("cannot read {}: it is {what}, not a file", shown(path))]
    NotAFile { path: PathBuf, what: &'static str },
    #[error("{} is larger than the limit of {} MiB", shown(path), limit >> 20)]
    TooLarge { path: PathBuf, limit: usize },
    #[error("{} is {what}, not plain text; {}", shown(path), remedy(what))]
    NotText { path: PathBuf, what: &'static str },
    #[error("{0}")]
    Invalid(Report),
}

fn remedy(what: &str) -> &'static str {
    match what {
        encoding::MIDI => "`squelch import` makes a song of it",
        _ => "save it as plain text in UTF-8",
    }
}

impl LoadError {
    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Unreadable { cause, .. } if cause.kind() == io::ErrorKind::NotFound)
    }
}

/// A whole file, unless it is over `limit` or is something, like a pipe, that may never end.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, LoadError> {
    let unreadable = |cause| LoadError::Unreadable { path: path.into(), cause };
    let metadata = std::fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "a folder" } else { "a device or a pipe" };
        return Err(LoadError::NotAFile { path: path.into(), what });
    }
    let mut bytes = Vec::new();
    if metadata.len() <= limit as u64 {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    }
    if metadata.len().max(bytes.len() as u64) > limit as u64 {
        return Err(LoadError::TooLarge { path: path.into(), limit });
    }
    Ok(bytes)
}

/// A song, theme or config file, in whichever encoding it was saved.
pub fn read(path: &Path) -> Result<Source, LoadError> {
    let decoded = Encoding::decode(&read_bytes(path, limits::FILE_BYTES)?);
    let (text, encoding) =
        decoded.map_err(|what| LoadError::NotText { path: path.into(), what })?;
    Ok(Source { text, encoding })
}

/// The song in `text`, which is, or will be, the file at `path`.
pub fn compile(path: &Path, text: &str) -> Result<Loaded, LoadError> {
    compile_and_watch(path, text, &mut AssetWatch::default())
}

/// The same, and turns `watch` to the files that the text names, even if it is not a valid song.
pub fn compile_and_watch(
    path: &Path,
    text: &str,
    watch: &mut AssetWatch,
) -> Result<Loaded, LoadError> {
    let compiled = resolve(Some(path), text);
    *watch = AssetWatch::new(compiled.assets);
    let report = Report::new(&shown(path), text, &compiled.diagnostics);
    match compiled.song {
        Some(song) => Ok(Loaded { song: Arc::new(song), warnings: report }),
        None => Err(LoadError::Invalid(report)),
    }
}

pub fn song(path: &Path) -> Result<Loaded, LoadError> {
    compile(path, &read(path)?.text)
}

/// Refuses an output that would overwrite the song's own `file`, or one that it names.
pub fn refuse_sources(output: &Path, file: Option<&Path>, song: &Song) -> Result<(), FileError> {
    let mut sources = file.into_iter().chain(song.assets().map(|asset| &*asset.path));
    sources.try_for_each(|source| atomic_file::refuse_input(output, source))
}
