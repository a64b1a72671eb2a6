//! Files that are written beside their target and renamed into place, so that a failure leaves
//! the old file whole.

mod inherit;
mod lock;
mod system;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub(crate) use self::lock::SaveLock;
pub(crate) use self::system::{replace, sync};
use crate::text::{io_cause, shown};

/// Stands for standard output on every system, even where that leads to a plain file.
pub const STDOUT: &str = "/dev/stdout";

/// Linux gives up on a chain of links at this length too.
const MOST_LINKS: usize = 40;

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", shown(path))]
pub struct FileError {
    pub path: PathBuf,
    pub cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub enum Cause {
    #[error("there is no folder {}", shown(.0))]
    NoFolder(PathBuf),
    #[error("it is a folder")]
    IsFolder,
    #[error("it is not a folder")]
    NotAFolder,
    #[error("it is read-only")]
    ReadOnlyFile,
    #[error("its folder is read-only")]
    ReadOnlyFolder,
    #[error("the disk is read-only")]
    ReadOnlyDisk,
    #[error("the disk is full")]
    DiskFull,
    #[error("it already exists")]
    Exists,
    #[error("another program keeps changing it")]
    Changed,
    #[error("that would overwrite the input, {}", shown(.0))]
    IsInput(PathBuf),
    #[error("nothing is reading the pipe")]
    ClosedPipe,
    #[error("{}", io_cause(.0))]
    Other(io::Error),
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Self::DiskFull,
            ErrorKind::ReadOnlyFilesystem => Self::ReadOnlyDisk,
            ErrorKind::IsADirectory => Self::IsFolder,
            ErrorKind::AlreadyExists => Self::Exists,
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Other(error),
        }
    }
}

impl FileError {
    pub fn new(path: &Path, cause: impl Into<Cause>) -> Self {
        Self { path: path.into(), cause: cause.into() }
    }
}

/// Replaces the file at `path`, or makes it.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    AtomicFile::create(path)?.fill(bytes)?.finish()
}

/// As [`write`], for a small file that people edit. It keeps hard links, and fails with
/// [`Cause::Changed`] unless `is_unchanged` holds at the last moment.
pub fn save(
    path: &Path,
    bytes: &[u8],
    is_unchanged: impl FnOnce() -> bool,
) -> Result<(), FileError> {
    let draft = AtomicFile::create(path)?.fill(bytes)?;
    let failed = |error| FileError::new(path, error);
    if matches!(draft.route, Route::Rename { .. }) {
        sync(&draft.file).map_err(failed)?;
    }
    if !is_unchanged() {
        return Err(FileError::new(path, Cause::Changed));
    }
    // The draft stays on the disk until the file is whole again, so a crash loses no text.
    if inherit::has_other_names(path) {
        inherit::overwrite(path, bytes).map_err(failed)
    } else {
        draft.deliver()
    }
}

/// As [`write`], but fails with [`Cause::Exists`] rather than replace a file.
pub fn write_new(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    if path.is_file() && !is_stream(path) {
        return Err(FileError::new(path, Cause::Exists));
    }
    AtomicFile { replaces: false, ..AtomicFile::create(path)? }.fill(bytes)?.finish()
}

/// Fails if `path` is `input` under any name, a link included.
pub fn refuse_input(path: &Path, input: &Path) -> Result<(), FileError> {
    match identity(path) {
        Some(file) if path.is_file() && identity(input).as_ref() == Some(&file) => {
            Err(FileError::new(path, Cause::IsInput(input.into())))
        }
        _ => Ok(()),
    }
}

/// Whether `path` is a device or a pipe, which is written to and never replaced.
pub fn is_stream(path: &Path) -> bool {
    path == STDOUT || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// A file in the making. Dropping it unfinished leaves nothing behind.
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    file: File,
    route: Route,
    replaces: bool,
}

/// How the bytes get from the file that is being written to where they were asked for.
#[derive(Debug)]
enum Route {
    Rename {
        draft: TempPath,
        target: PathBuf,
    },
    /// A pipe cannot seek, so it gets a copy of a finished, nameless file.
    Copy(File),
    Stdout,
    /// A device such as `/dev/null`.
    Direct,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self, FileError> {
        let opened = if is_stream(path) { open_stream(path) } else { open_draft(path) };
        let (file, route) = opened.map_err(|cause| FileError::new(path, cause))?;
        Ok(Self { path: path.into(), file, route, replaces: true })
    }

    /// Unbuffered, and always able to seek.
    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    fn fill(mut self, bytes: &[u8]) -> Result<Self, FileError> {
        self.file.write_all(bytes).map_err(|error| FileError::new(&self.path, error))?;
        Ok(self)
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<(), FileError> {
        // Without this, a power cut can leave the new name on an empty file.
        if matches!(self.route, Route::Rename { .. }) {
            sync(&self.file).map_err(|error| FileError::new(&self.path, error))?;
        }
        self.deliver()
    }

    fn deliver(self) -> Result<(), FileError> {
        let Self { path, mut file, route, replaces } = self;
        let deliver = || match route {
            Route::Rename { draft, target } => {
                drop(file);
                if replaces { replace(draft, &target) } else { system::place_new(draft, &target) }
            }
            Route::Copy(mut pipe) => {
                file.rewind()?;
                io::copy(&mut file, &mut pipe).map(drop)
            }
            Route::Stdout => {
                file.rewind()?;
                io::copy(&mut file, &mut io::stdout().lock())?;
                io::stdout().flush()
            }
            Route::Direct => Ok(()),
        };
        deliver().map_err(|error| FileError::new(&path, error))
    }
}

fn open_stream(path: &Path) -> Result<(File, Route), Cause> {
    if path == STDOUT {
        return Ok((tempfile::tempfile()?, Route::Stdout));
    }
    let mut stream = OpenOptions::new().write(true).open(path)?;
    Ok(match stream.stream_position() {
        Ok(_) => (stream, Route::Direct),
        Err(_) => (tempfile::tempfile()?, Route::Copy(stream)),
    })
}

fn open_draft(path: &Path) -> Result<(File, Route), Cause> {
    let target = follow_links(path);
    let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let old = match fs::metadata(&target) {
        Ok(old) if old.is_dir() => return Err(Cause::IsFolder),
        Ok(old) if !is_writable(&target, &old) => return Err(Cause::ReadOnlyFile),
        Ok(old) => Some(old),
        Err(error) if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Err(error.into());
        }
        Err(_) if target.to_string_lossy().ends_with(std::path::is_separator) => {
            return Err(Cause::NoFolder(target));
        }
        Err(_) => None,
    };
    // Opened here, and not by `tempfile`, so that it gets the permissions of any new file.
    let draft = tempfile::Builder::new()
        .prefix(".squelch-")
        .suffix(".tmp")
        .make_in(folder, |draft| File::create_new(draft))
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Cause::NoFolder(folder.into()),
            ErrorKind::PermissionDenied => Cause::ReadOnlyFolder,
            _ => error.into(),
        })?;
    let (file, draft) = draft.into_parts();
    if let Some(old) = old {
        inherit::attributes(&file, &target, &old);
    }
    Ok((file, Route::Rename { draft, target }))
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path.pop();
        path.push(link);
    }
    path
}

/// A rename would replace a protected file without complaint.
fn is_writable(path: &Path, file: &Metadata) -> bool {
    let denied = |error: io::Error| error.kind() == ErrorKind::PermissionDenied;
    !file.permissions().readonly() && !OpenOptions::new().write(true).open(path).is_err_and(denied)
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok()
}

/// Makes a limit on the size of files fail a write, where it would kill the process.
pub fn survive_size_limit() {
    // SAFETY: ignoring a signal runs no code of ours.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
}
