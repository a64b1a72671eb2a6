//! Flushing and renaming, on disks and systems that refuse the usual calls.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::Duration;

use tempfile::{PathPersistError, TempPath};

/// The pauses between tries at a rename, about a second in all.
const PAUSES_MS: [u64; 8] = [5, 10, 20, 40, 80, 160, 320, 400];

/// Gets a file's content onto the disk, as far as that disk can promise it.
pub fn sync(file: &File) -> io::Result<()> {
    sync_by([&|| file.sync_all(), &|| plain_sync(file)])
}

/// Uses the first of `ways` that the disk supports. A disk that supports none is no failure.
fn sync_by(ways: [&dyn Fn() -> io::Result<()>; 2]) -> io::Result<()> {
    let mut outcomes = ways.into_iter().map(|way| way());
    outcomes.find(|outcome| !outcome.as_ref().is_err_and(is_unsupported)).unwrap_or(Ok(()))
}

/// On macOS `sync_all` asks for `F_FULLFSYNC`, which SMB and exFAT lack.
#[cfg(unix)]
fn plain_sync(file: &File) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    // SAFETY: the descriptor is open for as long as `file` is borrowed.
    match unsafe { libc::fsync(file.as_raw_fd()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[cfg(not(unix))]
fn plain_sync(file: &File) -> io::Result<()> {
    file.sync_data()
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY, libc::EINVAL, libc::ENOSYS];
    // `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
    #[cfg(not(unix))]
    let codes = [1, 50];
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Gives `draft` the name `target`, in place of any file that has it.
pub fn replace(draft: TempPath, target: &Path) -> io::Result<()> {
    rename_patiently(draft, cfg!(windows), |draft| draft.persist(target))
}

/// Gives `draft` the name `target`, unless a file has it.
pub fn place_new(draft: TempPath, target: &Path) -> io::Result<()> {
    match draft.persist_noclobber(target) {
        Ok(()) => Ok(()),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Err(failure.error),
        // Some disks have neither a rename that refuses to replace, nor hard links.
        Err(failure) => {
            File::create_new(target)?;
            replace(failure.path, target).inspect_err(|_| _ = std::fs::remove_file(target))
        }
    }
}

/// On Windows a rename fails for as long as a virus scanner or an indexer has either file open.
fn rename_patiently(
    mut draft: TempPath,
    on_windows: bool,
    mut rename: impl FnMut(TempPath) -> Result<(), PathPersistError>,
) -> io::Result<()> {
    // `ERROR_ACCESS_DENIED`, `ERROR_SHARING_VIOLATION` and `ERROR_LOCK_VIOLATION`.
    let is_held =
        |error: &io::Error| on_windows && matches!(error.raw_os_error(), Some(5 | 32 | 33));
    for pause in PAUSES_MS {
        match rename(draft) {
            Err(failure) if is_held(&failure.error) => draft = failure.path,
            outcome => return outcome.map_err(|failure| failure.error),
        }
        thread::sleep(Duration::from_millis(pause));
    }
    rename(draft).map_err(|failure| failure.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn a_disk_that_cannot_sync_is_no_failure_but_one_that_fails_to_is() {
        let fails = |code| move || Err(io::Error::from_raw_os_error(code));
        for code in [libc::ENOTSUP, libc::ENOTTY, libc::EINVAL] {
            assert!(sync_by([&fails(code), &fails(code)]).is_ok());
            assert!(sync_by([&fails(code), &fails(libc::ENOSPC)]).is_err());
        }
        assert!(sync_by([&fails(libc::EIO), &|| Ok(())]).is_err());

        let pipe = File::from(std::os::fd::OwnedFd::from(io::pipe().unwrap().1));
        assert!(pipe.sync_all().is_err() && sync(&pipe).is_ok());
    }

    #[test]
    fn a_rename_is_tried_again_only_while_windows_says_that_the_file_is_held() {
        let outcome = |on_windows, code, failures| {
            let folder = tempfile::tempdir().unwrap();
            let (target, mut tries) = (folder.path().join("song"), 0);
            let draft = tempfile::NamedTempFile::new_in(&folder).unwrap().into_temp_path();
            let renamed = rename_patiently(draft, on_windows, |path| {
                tries += 1;
                if tries > failures {
                    return path.persist(&target);
                }
                Err(PathPersistError { error: io::Error::from_raw_os_error(code), path })
            });
            let files = std::fs::read_dir(&folder).unwrap().count();
            assert_eq!((target.exists(), files), (renamed.is_ok(), renamed.is_ok().into()));
            (renamed.is_ok(), tries)
        };
        for code in [5, 32, 33] {
            assert_eq!(outcome(true, code, 3), (true, 4));
        }
        assert_eq!(outcome(true, 32, usize::MAX), (false, PAUSES_MS.len() + 1));
        assert_eq!([outcome(true, 112, 3), outcome(false, 5, 3)], [(false, 1); 2]);
    }
}
