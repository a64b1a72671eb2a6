//! Renders and exports, which run beside the music on a thread of their own.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::theme::Role;
use crate::atomic_file;
use crate::formats::{Progress, WriteError};
use crate::text::shown;

/// The longest wait for work that is called off, since a disk can hang.
const LONGEST_CLEARING: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(5);

/// What was written, and any warnings.
type Written = Result<(String, Vec<String>), WriteError>;

#[derive(Default)]
struct Shared {
    percent: AtomicU32,
    called_off: AtomicBool,
}

/// Dropping it calls the work off, and waits a moment for its half-written file to be cleared away.
pub struct BackgroundJob {
    pub name: String,
    /// A pipe or a device has no file to clear away, and a write to one may never return.
    is_stream: bool,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Written>>,
}

impl BackgroundJob {
    pub fn start(
        path: PathBuf,
        work: impl FnOnce(&Path, Progress) -> Written + Send + 'static,
    ) -> Self {
        let (name, is_stream) = (shown(&path), atomic_file::is_stream(&path));
        let shared = Arc::new(Shared::default());
        let own = Arc::clone(&shared);
        let thread = thread::spawn(move || {
            #[cfg(unix)]
            let _pipe = wait_for_reader(&path, &own.called_off)?;
            work(&path, &mut |done| {
                own.percent.store((done * 100.0) as u32, Ordering::Relaxed);
                let called_off = own.called_off.load(Ordering::Relaxed);
                if called_off { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        });
        Self { name, is_stream, shared, thread: Some(thread) }
    }

    pub fn percent(&self) -> u32 {
        self.shared.percent.load(Ordering::Relaxed)
    }

    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits for the work to end, and gives a message of how it went.
    pub fn finish(mut self) -> (Role, String) {
        match self.thread.take().map(JoinHandle::join) {
            Some(Ok(Ok((facts, warnings)))) => match warnings.first() {
                Some(warning) => (Role::Warning, format!("wrote {}, but {warning}", self.name)),
                None => (Role::Success, format!("wrote {}: {facts}", self.name)),
            },
            Some(Ok(Err(error))) => (Role::Error, error.to_string()),
            _ => (Role::Error, format!("writing {} failed", self.name)),
        }
    }
}

impl Drop for BackgroundJob {
    fn drop(&mut self) {
        self.shared.called_off.store(true, Ordering::Relaxed);
        let began = Instant::now();
        while !(self.is_stream || self.is_finished()) && began.elapsed() < LONGEST_CLEARING {
            thread::sleep(POLL);
        }
    }
}

/// Opening a named pipe waits for its reader, and cannot be called off, so that wait is made here.
/// The handle must be kept while the work runs, or the reader would see the end of the stream.
#[cfg(unix)]
fn wait_for_reader(
    path: &Path,
    called_off: &AtomicBool,
) -> Result<Option<std::fs::File>, WriteError> {
    use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};

    while path.metadata().is_ok_and(|found| found.file_type().is_fifo()) {
        if called_off.load(Ordering::Relaxed) {
            return Err(WriteError::Cancelled);
        }
        match std::fs::File::options().write(true).custom_flags(libc::O_NONBLOCK).open(path) {
            Err(error) if error.raw_os_error() == Some(libc::ENXIO) => thread::sleep(10 * POLL),
            opened => return Ok(opened.ok()),
        }
    }
    Ok(None)
}
