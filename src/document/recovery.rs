//! Unsaved edits, kept in a folder so that a crash does not lose them.
//!
//! Each process has two files there, with a random name and mode 0600. It holds an exclusive
//! advisory lock on the empty `NAME.lock` for as long as it lives, and replaces `NAME.recovery`
//! by a rename. `recovery_format` describes what that file holds.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::Document;
use super::recovery_format::{Contents, Unsaved, decode, encode};
use crate::atomic_file::{self, FileError};
use crate::load;
use crate::song::limits;

const EXTENSION: &str = "recovery";
/// Room for many texts of the largest song.
const MOST_BYTES: usize = 64 * limits::FILE_BYTES;

/// The sole right to a recovery file, which ends with the process however that ends.
#[derive(Debug)]
struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Claim {
    fn create(folder: &Path) -> io::Result<Self> {
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder)?;
        let mut names = tempfile::Builder::new();
        let (lock, path) =
            names.prefix("").rand_bytes(16).suffix(".lock").tempfile_in(folder)?.keep()?;
        // Where the disk has no locks nobody can claim the file, but the edits are still in it.
        lock.try_lock().ok();
        Ok(Self { path: path.with_extension(EXTENSION), _lock: lock })
    }

    fn take_over(path: &Path) -> Option<Self> {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let lock = options.write(true).create(true).open(path.with_extension("lock")).ok()?;
        lock.try_lock().ok()?;
        Some(Self { path: path.into(), _lock: lock })
    }

    fn remove(&self) -> io::Result<()> {
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => fs::remove_file(self.path.with_extension("lock")).ok(),
        };
        Ok(())
    }
}

/// Dropping it leaves its file, as a crash does.
#[derive(Debug)]
pub struct Recovery {
    folder: PathBuf,
    song: Option<PathBuf>,
    claim: Option<Claim>,
    /// The revision that is in the file.
    kept: Option<u64>,
}

/// Edits that a process left behind. No other is offered them while this exists.
#[derive(Clone, Debug)]
pub struct Recovered {
    contents: Contents,
    /// When they were last kept.
    pub time: SystemTime,
    claim: Arc<Claim>,
}

impl Recovered {
    pub(super) fn edits(&self) -> Unsaved<'_> {
        let Contents { base, text, clashes } = &self.contents;
        Unsaved { base, text, clashes }
    }

    /// Deletes them. After a restore, let [`Recovery::keep`] succeed first.
    pub fn discard(self) {
        self.claim.remove().ok();
    }
}

impl Recovery {
    pub fn new(folder: &Path, song: Option<&Path>) -> Self {
        Self { folder: folder.into(), song: song.map(PathBuf::from), claim: None, kept: None }
    }

    /// Brings the file up to date with the document, which costs nothing if it is.
    pub fn keep(&mut self, document: &Document) -> Result<(), FileError> {
        let done = match document.unsaved() {
            None => self.remove(),
            Some(_) if self.kept == Some(document.revision()) => Ok(()),
            Some(unsaved) => {
                let song = identity(document.path().or(self.song.as_deref()));
                let written = self.write(&encode(&song, unsaved));
                written.map(|()| self.kept = Some(document.revision()))
            }
        };
        done.map_err(|error| FileError::new(&self.folder, error))
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        // Without its lock file, the edits would look abandoned.
        let claim = match self.claim.take() {
            Some(claim) if claim.path.with_extension("lock").exists() => claim,
            lost => {
                let claim = Claim::create(&self.folder)?;
                lost.inspect(|lost| _ = lost.remove());
                claim
            }
        };
        let path = &self.claim.insert(claim).path;
        let mut draft = NamedTempFile::new_in(&self.folder)?;
        draft.write_all(bytes)?;
        atomic_file::sync(draft.as_file())?;
        atomic_file::replace(draft.into_temp_path(), path)
    }

    fn remove(&mut self) -> io::Result<()> {
        self.claim.as_ref().map_or(Ok(()), Claim::remove)?;
        (self.claim, self.kept) = (None, None);
        Ok(())
    }

    /// Deletes this process's own file, for when the user gives the edits up.
    pub fn clear(&mut self) {
        self.remove().ok();
    }

    /// The latest edits to this song that a process left behind when it ended.
    pub fn found(&self) -> Option<Recovered> {
        let song = identity(self.song.as_deref());
        let paths = fs::read_dir(&self.folder).ok()?.flatten().map(|entry| entry.path());
        let paths = paths.filter(|path| path.extension().is_some_and(|found| found == EXTENSION));
        let abandoned = paths.filter(|path| read(path, &song).is_some()).filter_map(|path| {
            let claim = Arc::new(Claim::take_over(&path)?);
            // Its owner may have written once more before it ended.
            let contents = read(&path, &song)?;
            Some(Recovered { contents, time: fs::metadata(&path).ok()?.modified().ok()?, claim })
        });
        abandoned.max_by_key(|recovered| recovered.time)
    }
}

/// The same for every name of one file, whether or not it exists.
fn identity(song: Option<&Path>) -> Vec<u8> {
    let Some(song) = song else { return Vec::new() };
    let absolute = std::path::absolute(song).unwrap_or(song.into());
    let in_folder = || Some(absolute.parent()?.canonicalize().ok()?.join(absolute.file_name()?));
    let resolved = absolute.canonicalize().ok().or_else(in_folder);
    resolved.unwrap_or(absolute).into_os_string().into_encoded_bytes()
}

/// What a file holds, if it is whole and is this song's.
fn read(path: &Path, song: &[u8]) -> Option<Contents> {
    decode(&load::read_bytes(path, MOST_BYTES).ok()?, song)
}
