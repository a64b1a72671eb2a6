//! Renders and exports, which run beside the music on a thread of their own.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::thread::{self, JoinHandle};

use super::theme::Role;
use crate::formats::{Progress, WriteError};

/// What was written, and any warnings.
type Written = Result<(String, Vec<String>), WriteError>;

#[derive(Default)]
struct Shared {
    percent: AtomicU32,
    called_off: AtomicBool,
}

/// Dropping it calls the work off, and waits for it to clear its half-written file away.
pub struct BackgroundJob {
    pub name: String,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Written>>,
}

impl BackgroundJob {
    pub fn start(name: String, work: impl FnOnce(Progress) -> Written + Send + 'static) -> Self {
        let shared = Arc::new(Shared::default());
        let own = Arc::clone(&shared);
        let thread = thread::spawn(move || {
            work(&mut |done| {
                own.percent.store((done * 100.0) as u32, Ordering::Relaxed);
                let called_off = own.called_off.load(Ordering::Relaxed);
                if called_off { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        });
        Self { name, shared, thread: Some(thread) }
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
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}
