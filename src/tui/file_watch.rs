//! The watcher and the recovery file of one song file.

use std::path::PathBuf;

use crate::document::Recovery;
use crate::load::{LoadError, TextFile};
use crate::watcher::{Watcher, WorkingFolder};

/// It is made anew when the song is saved under another name, or another is opened.
pub struct FileWatch {
    pub path: Option<PathBuf>,
    _watcher: Option<Watcher>,
    pub working_folder: WorkingFolder,
    pub recovery: Option<Recovery>,
}

impl FileWatch {
    /// `deliver` is called on another thread with the path and what each save left there.
    pub fn new(
        path: Option<PathBuf>,
        deliver: impl Fn(PathBuf, Result<TextFile, LoadError>) + Send + 'static,
    ) -> Self {
        let watcher = path
            .clone()
            .map(|path| Watcher::new(path.clone(), move |source| deliver(path.clone(), source)));
        let folder = dirs::state_dir().or_else(dirs::data_local_dir);
        let recovery =
            folder.map(|own| Recovery::new(&own.join("squelch/recovery"), path.as_deref()));
        let working_folder = WorkingFolder::new(path.as_deref());
        Self { path, _watcher: watcher, working_folder, recovery }
    }

    pub fn forget_edits(&mut self) {
        if let Some(mut recovery) = self.recovery.take() {
            recovery.clear();
        }
    }
}
