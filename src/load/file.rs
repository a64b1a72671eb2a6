//! Reading a whole file, as bytes or as text.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::encoding::{self, Encoding};
use crate::lang::Report;
use crate::song::limits;
use crate::text::{io_cause, shown};

/// A text file's content.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TextFile {
    pub text: String,
    pub encoding: Encoding,
}

impl From<&str> for TextFile {
    fn from(text: &str) -> Self {
        Self { text: text.into(), encoding: Encoding::default() }
    }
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
pub fn read(path: &Path) -> Result<TextFile, LoadError> {
    let decoded = Encoding::decode(&read_bytes(path, limits::FILE_BYTES)?);
    let (text, encoding) =
        decoded.map_err(|what| LoadError::NotText { path: path.into(), what })?;
    Ok(TextFile { text, encoding })
}
