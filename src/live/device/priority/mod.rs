//! Real-time priority for the audio thread, so that other programs cannot hold it up.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "linux")]
mod rtkit;

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Sender;
use std::time::Duration;

#[cfg(target_os = "linux")]
use self::linux::Thread;
use super::stream::StreamThread;

const FIRST_CALLBACK_POLL: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    RealTime,
    Normal,
}

/// The thread that calls back. It only makes itself known, and its stream's thread does the rest.
#[derive(Default)]
pub struct AudioThread {
    thread: OnceLock<Thread>,
    is_refused: AtomicBool,
}

impl AudioThread {
    /// For the start of each callback. After the first, it is one atomic load.
    pub fn identify(&self) {
        self.thread.get_or_init(Thread::current);
    }

    /// Where cpal asks for the priority, it reports a refusal before the first callback.
    pub fn note_refusal(&self) {
        self.is_refused.store(true, Relaxed);
    }

    /// Asks for real-time priority, reports the answer, and returns when the stream is to end.
    pub fn manage(&self, stream: &StreamThread, report: &Sender<Priority>) {
        while stream.runs_after(FIRST_CALLBACK_POLL) {
            let Some(thread) = self.thread.get() else { continue };
            if !self.is_refused.load(Relaxed) && thread.promote() {
                report.send(Priority::RealTime).ok();
                #[cfg(target_os = "linux")]
                thread.limit_load(stream);
            } else {
                report.send(Priority::Normal).ok();
            }
            return stream.wait();
        }
    }
}

#[cfg(not(target_os = "linux"))]
struct Thread;

#[cfg(not(target_os = "linux"))]
impl Thread {
    fn current() -> Self {
        Self
    }

    /// Core Audio's thread has the priority already, and cpal asks Windows for it. Both systems
    /// limit such a thread's load by themselves.
    fn promote(&self) -> bool {
        cfg!(any(target_os = "macos", windows))
    }
}
