//! Prints on a thread of its own, so that a stopped terminal or a full pipe holds up nothing else.

use std::collections::VecDeque;
use std::fmt::Display;
use std::io::Write;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::console;
use crate::text::count;

/// Past this many waiting lines, the oldest are left out.
const MOST_WAITING: usize = 1000;
/// At the end, output that takes no line for this long is given up.
const LONGEST_STALL: Duration = Duration::from_millis(500);

enum Printed {
    Stdout(String),
    Stderr(String),
}

#[derive(Default)]
struct Backlog {
    waiting: VecDeque<Printed>,
    left_out: u64,
    is_closed: bool,
    is_done: bool,
}

#[derive(Default)]
struct SharedBacklog {
    backlog: Mutex<Backlog>,
    changed: Condvar,
}

/// Dropping it waits for the last lines, unless the output has stopped.
pub struct Printer(Arc<SharedBacklog>);

impl Printer {
    pub fn start() -> Self {
        let (shared, mut stderr) = (Arc::new(SharedBacklog::default()), own_stderr());
        let printer = Self(shared.clone());
        thread::spawn(move || {
            while let Some(line) = shared.next() {
                // A line that cannot be printed is no reason to stop the music.
                match line {
                    Printed::Stdout(line) => drop(console::say(line)),
                    Printed::Stderr(line) => drop(stderr.write_all((line + "\n").as_bytes())),
                }
            }
        });
        printer
    }

    pub fn say(&self, line: impl Display) {
        self.0.push(Printed::Stdout(line.to_string()));
    }

    pub fn complain(&self, line: impl Display) {
        self.0.push(Printed::Stderr(line.to_string()));
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        let mut backlog = self.0.lock();
        backlog.is_closed = true;
        self.0.changed.notify_all();
        while !backlog.is_done {
            match self.0.changed.wait_timeout(backlog, LONGEST_STALL) {
                Ok((next, wait)) if !wait.timed_out() => backlog = next,
                _ => return,
            }
        }
    }
}

impl SharedBacklog {
    fn lock(&self) -> MutexGuard<'_, Backlog> {
        self.backlog.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn push(&self, line: Printed) {
        let mut backlog = self.lock();
        if backlog.waiting.len() == MOST_WAITING {
            backlog.waiting.pop_front();
            backlog.left_out += 1;
        }
        backlog.waiting.push_back(line);
        self.changed.notify_all();
    }

    /// Waits for the next line. `None` once the printer is dropped and every line is printed.
    fn next(&self) -> Option<Printed> {
        let is_idle = |backlog: &mut Backlog| backlog.waiting.is_empty() && !backlog.is_closed;
        let mut backlog = self.changed.wait_while(self.lock(), is_idle).ok()?;
        let line = match std::mem::take(&mut backlog.left_out) {
            0 => backlog.waiting.pop_front(),
            lines => Some(Printed::Stderr(console::warning_line(format_args!(
                "left out {} while the output was stopped",
                count(lines, "line")
            )))),
        };
        backlog.is_done = line.is_none();
        self.changed.notify_all();
        line
    }
}

/// A second handle on standard error. A stalled write would hold the lock of the first, which
/// opening a sound card needs.
fn own_stderr() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(handle) = std::os::fd::AsFd::as_fd(&std::io::stderr()).try_clone_to_owned() {
        return Box::new(anstream::AutoStream::auto(std::fs::File::from(handle)));
    }
    Box::new(anstream::stderr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_lines_are_kept_and_the_others_counted() {
        let shared = SharedBacklog::default();
        (0..1003).for_each(|number| shared.push(Printed::Stdout(number.to_string())));
        assert!(
            matches!(shared.next(), Some(Printed::Stderr(line)) if line.contains("left out 3 lines"))
        );
        assert!(matches!(shared.next(), Some(Printed::Stdout(line)) if line == "3"));
    }
}
