//! A running output: a sound card, or the silent clock that stands in for one.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use super::callback::Callback;

const SILENT_PERIOD: Duration = Duration::from_millis(20);
/// The most time that the silent clock makes up. After longer, the program was suspended.
const MOST_CAUGHT_UP: Duration = Duration::from_secs(5);
const LONGEST_CLOSING: Duration = Duration::from_millis(250);

/// Each stream runs on a thread of its own, so that a server that hangs can hang nothing else.
/// Dropping it tells that thread to end.
pub struct Stream {
    pub callback: Arc<Callback>,
    pub sample_rate: u32,
    /// Dropped to stop the thread.
    stop: Sender<()>,
    /// Closes when the thread has ended.
    ended: Receiver<()>,
}

/// The thread's end of a [`Stream`].
pub struct StreamThread {
    stop: Receiver<()>,
    _ended: Sender<()>,
}

impl StreamThread {
    pub fn wait(&self) {
        self.stop.recv().ok();
    }

    /// Waits so long, unless the stream is stopped first.
    pub fn runs_after(&self, pause: Duration) -> bool {
        self.stop.recv_timeout(pause) == Err(RecvTimeoutError::Timeout)
    }

    /// Sleeps, since Windows rounds a channel's timeout up to 15.6 ms, and MIDI follows this clock.
    fn holds_until(&self, time: Instant) -> bool {
        thread::sleep(time.saturating_duration_since(Instant::now()));
        self.stop.try_recv() == Err(TryRecvError::Empty)
    }
}

impl Stream {
    pub fn new(callback: Arc<Callback>, sample_rate: u32) -> (Self, StreamThread) {
        let ((stop, stopped), (ending, ended)) = (mpsc::channel(), mpsc::channel());
        (
            Self { callback, sample_rate, stop, ended },
            StreamThread { stop: stopped, _ended: ending },
        )
    }

    /// Runs `callback` for nobody in real time, as if it had done so `since` then.
    pub fn silent(callback: Arc<Callback>, sample_rate: u32, since: Instant) -> Self {
        let (stream, own_end) = Self::new(callback.clone(), sample_rate);
        let frames = (SILENT_PERIOD.as_secs_f64() * f64::from(sample_rate)).ceil();
        let period = Duration::from_secs_f64(frames / f64::from(sample_rate));
        thread::spawn(move || {
            let (mut buffer, mut due) = (vec![0.0_f32; frames as usize], since);
            // A period ahead, like a card, so that the playhead moves between callbacks.
            while own_end.holds_until(due) {
                if due.elapsed() > MOST_CAUGHT_UP {
                    due = Instant::now();
                }
                callback.fill(&mut buffer, 1, period.saturating_sub(due.elapsed()));
                due += period;
            }
        });
        stream
    }

    /// The length of the last callback's sound.
    pub fn buffer(&self) -> Duration {
        Duration::from_secs(self.callback.buffer_frames()) / self.sample_rate
    }

    /// Gives a card the chance to be closed properly before the program ends.
    pub fn close(self) {
        drop(self.stop);
        self.ended.recv_timeout(LONGEST_CLOSING).ok();
    }
}
