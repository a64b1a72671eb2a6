//! Lets programs take turns at reading, merging and replacing a file.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

const NAME: &str = ".squelch-save.lock";
/// A lock that is older than this was left by a crash.
const STALE: Duration = Duration::from_secs(2);
/// Ends the wait even if the disk's clock is ahead of ours, or the lock cannot be removed.
const LONGEST_WAIT: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(2);

/// An empty file beside the one that is being saved, since every disk can refuse to make a file
/// twice and not every disk has locks. Dropping it ends the turn.
#[derive(Debug)]
pub struct SaveLock(PathBuf);

impl SaveLock {
    /// Waits for a turn. `None` if the folder takes no new file, which the save itself will report.
    pub fn take(file: &Path) -> Option<Self> {
        let (path, began) = (super::follow_links(file).with_file_name(NAME), Instant::now());
        let create = || File::create_new(&path).map(|_| Self(path.clone()));
        while began.elapsed() < LONGEST_WAIT {
            match create() {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                outcome => return outcome.ok(),
            }
            let made = fs::symlink_metadata(&path).and_then(|lock| lock.modified());
            if made.is_ok_and(|made| made.elapsed().is_ok_and(|age| age > STALE)) {
                break;
            }
            thread::sleep(PAUSE);
        }
        fs::remove_file(&path).ok();
        create().ok()
    }
}

impl Drop for SaveLock {
    fn drop(&mut self) {
        fs::remove_file(&self.0).ok();
    }
}
