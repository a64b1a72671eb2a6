//! A path to a playable song.

mod assets;
mod encoding;
mod file;
mod folder;

use std::path::Path;
use std::sync::Arc;

pub use assets::{AssetWatch, in_home, locate, new_name, resolve};
pub use encoding::Encoding;
pub use file::{LoadError, TextFile, read, read_bytes};
pub use folder::{audio_files, is_hidden, natural_key};

use crate::atomic_file::{self, FileError};
use crate::lang::Report;
use crate::song::Song;
use crate::text::shown;

#[derive(Clone, Debug)]
pub struct Loaded {
    pub song: Arc<Song>,
    pub warnings: Report,
}

/// The song in `text`, which is, or will be, the file at `path`.
pub fn compile(path: &Path, text: &str) -> Result<Loaded, LoadError> {
    compile_and_watch(path, text, &mut AssetWatch::default())
}

/// Compiles, and points `watch` at the files that the text names, even if it is not a valid song.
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

/// Refuses an output that would overwrite the song's own `file`, or one that it plays.
pub fn refuse_sources(output: &Path, file: Option<&Path>, song: &Song) -> Result<(), FileError> {
    let assets = song.assets().flat_map(|asset| asset.members().iter().chain([asset]));
    let mut sources = file.into_iter().chain(assets.map(|asset| &*asset.path));
    sources.try_for_each(|source| atomic_file::refuse_input(output, source))
}
