//! Other programs' files to the text of a song.
//!
//! A reader in [`formats`](crate::formats) gives notes or steps, which become an [`ImportedSong`].
//! That is written out as a song of its own, or added to one that is open.

mod backup;
mod basslines;
mod layout;
mod merge;
mod midi;
mod model;
mod names;
mod options;
mod phrases;

use std::path::{Path, PathBuf};

pub use merge::Addition;
pub use model::ImportedSong;
pub use options::{Options, Playing, StepLength};

use crate::document::ParsedSong;
use crate::formats::dx7::{self, BankError};
use crate::formats::{self, ReadError, abl, tb03, td3};
use crate::load::{self, Encoding, LoadError};
use crate::text::shown;

const FILE_BYTES: usize = 16 << 20;

#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error("cannot import {}: {cause}", shown(path))]
    Read { path: PathBuf, cause: ReadError },
}

#[derive(Debug)]
pub struct Imported {
    pub model: ImportedSong,
    /// The import as a song of its own.
    pub parsed: ParsedSong,
}

/// `path` is a file, or the folder of a TB-03's backup.
pub fn file(path: &Path, options: Options) -> Result<Imported, ImportError> {
    let imported = if path.is_dir() {
        let name = named_folder(path);
        let name = name.file_name().unwrap_or_default().to_string_lossy();
        basslines::convert(&backup::read(path)?, options).and_then(|model| finish(model, &name))
    } else {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        bytes(&load::read_bytes(path, FILE_BYTES)?, &name, options)
    };
    imported.map_err(|cause| ImportError::Read { path: path.into(), cause })
}

/// Where the song of a file or a folder goes, unless it is told: beside it, under the same name.
pub fn song_path(input: &Path) -> PathBuf {
    match input.is_dir() {
        true => named_folder(input).with_added_extension("acid"),
        false => input.with_extension("acid"),
    }
}

/// A folder's path, ending in its name and not in `.` or `..`.
fn named_folder(folder: &Path) -> PathBuf {
    match folder.file_name() {
        Some(_) => folder.components().collect(),
        None => folder.canonicalize().unwrap_or_else(|_| folder.into()),
    }
}

/// `name` is the title of a song whose file gives none.
pub fn bytes(bytes: &[u8], name: &str, options: Options) -> Result<Imported, ReadError> {
    let model = if formats::midi::recognises(bytes) {
        match midi::convert(formats::midi::read(bytes)?, options) {
            Err(ReadError::NoNotes) if dx7::read(bytes).is_ok() => return Err(ReadError::Voices),
            converted => converted?,
        }
    } else if tb03::is_track(name) {
        return Err(ReadError::Tb03Track);
    } else if td3::recognises(bytes) {
        basslines::convert(&td3::read(bytes)?, options)?
    } else {
        match Encoding::decode(bytes) {
            Ok((text, _)) if abl::recognises(&text) => {
                basslines::convert(&abl::read(&text)?, options)?
            }
            Ok((text, _)) if tb03::recognises(&text) => {
                basslines::convert(&tb03::read(&text, name)?, options)?
            }
            decoded => return Err(identify_foreign(bytes, decoded.map(|(text, _)| text))),
        }
    };
    finish(model, name)
}

fn finish(mut model: ImportedSong, name: &str) -> Result<Imported, ReadError> {
    model.title.get_or_insert_with(|| name.into());
    let parsed = ParsedSong::compile(model.song()).map_err(|limit| ReadError::TooLarge(limit.0))?;
    Ok(Imported { model, parsed })
}

/// Says what an unreadable file is. `text` is the file's text, or else a name for its content.
fn identify_foreign(bytes: &[u8], text: Result<String, &str>) -> ReadError {
    let is_bank = || matches!(dx7::read(bytes), Ok(_) | Err(BankError::CutShort { .. }));
    let is_track = |line: &str| line.trim_start().starts_with("track ");
    ReadError::Foreign(match text {
        _ if bytes.is_empty() => return ReadError::Empty,
        _ if bytes.iter().all(|byte| *byte == 0) => "all zeros".into(),
        _ if is_bank() => return ReadError::Voices,
        _ if bytes[0] == 0xF0 => "system-exclusive data with no TD-3 pattern in it".into(),
        Ok(text) if text.lines().any(is_track) => return ReadError::Song,
        Ok(text) if text.contains("<JukeboxPatch") => "a Reason patch".into(),
        Ok(_) => "text of another kind".into(),
        Err(what) => what.into(),
    })
}
