//! Keeps relative paths leading to the song after its folder has been replaced.

use std::env;
use std::path::{Path, PathBuf};

/// The name that the working folder had when a song was opened.
///
/// A process stays in its folder when that is renamed or deleted. Moving the process, and not
/// each path, takes the song, its samples and every name that is typed to the same place.
#[derive(Debug)]
pub struct WorkingFolder {
    name: Option<PathBuf>,
    song: Option<PathBuf>,
}

impl WorkingFolder {
    pub fn new(song: Option<&Path>) -> Self {
        Self { name: env::current_dir().ok(), song: song.map(PathBuf::from) }
    }

    /// Moves to the folder that now has the name, if the song is in it, as the watcher does, or if
    /// the old folder is gone.
    pub fn follow(&self) {
        let Some(name) = &self.name else { return };
        let has_song = || self.song.as_ref().is_some_and(|song| name.join(song).exists());
        if env::current_dir().ok().is_none_or(|now| now != *name && has_song()) {
            env::set_current_dir(name).ok();
        }
    }
}
