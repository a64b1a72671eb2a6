//! Loads the song that a command is given, and shows what is wrong with it.

use std::path::Path;
use std::sync::Arc;

use super::console;
use crate::load::{self, LoadError};
use crate::song::Song;

/// A failure that has already been shown, as a song's errors are.
#[derive(Debug, thiserror::Error)]
#[error("see the errors above")]
pub struct Reported;

/// Loads a song, and prints its warnings.
pub fn load_song(path: &Path) -> anyhow::Result<Arc<Song>> {
    let loaded = load::song(path)?;
    console::report(&loaded.warnings);
    Ok(loaded.song)
}

/// Prints a failure, with the lines of the song if it is a fault in one.
pub fn show(error: &anyhow::Error) {
    match error.downcast_ref() {
        Some(LoadError::Invalid(report)) => console::report(report),
        _ if error.is::<Reported>() => {}
        _ => console::error(format_args!("{error:#}")),
    }
}
