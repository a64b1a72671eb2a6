//! Programs that a test starts, and waiting that does not depend on the machine's speed.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const SQUELCH: &str = env!("CARGO_BIN_EXE_squelch");
/// Only a test that is going to fail waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(25));
    }
}

/// Keeps a program from the user's buses, and so from the desktop's rtkit.
#[cfg(target_os = "linux")]
pub fn without_dbus(command: &mut Command) -> &mut Command {
    let buses = ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"];
    command.envs(buses.map(|bus| (bus, "unix:path=/dev/null")))
}

/// Killed when dropped.
pub struct Process(Child);

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        Self(command.stdin(Stdio::null()).spawn().unwrap())
    }

    pub fn signal(&self, signal: libc::c_int) {
        // SAFETY: `kill` touches no memory, and a child's id is ours until it is waited for.
        assert_eq!(unsafe { libc::kill(self.0.id() as libc::pid_t, signal) }, 0);
    }

    /// Each thread's folder under `/proc`.
    #[cfg(target_os = "linux")]
    pub fn threads(&self) -> Vec<PathBuf> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap();
        threads.flatten().map(|thread| thread.path()).collect()
    }

    pub fn has_ended(&mut self) -> bool {
        self.0.try_wait().unwrap().is_some()
    }

    pub fn wait(&mut self) -> ExitStatus {
        wait_until("the program ends", || self.has_ended());
        self.0.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// `squelch play song.acid`, in a folder of its own.
pub struct Play {
    pub process: Process,
    folder: TempDir,
}

impl Play {
    pub fn start(squelch: Command, song: &str, flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("song.acid"), song).unwrap();
        Self::start_in(folder, squelch, flags)
    }

    pub fn start_in(folder: TempDir, mut squelch: Command, flags: &[&str]) -> Self {
        let log = |name| File::create(folder.path().join(name)).unwrap();
        squelch.args(["play", "song.acid"]).args(flags).current_dir(folder.path());
        // The user's own config may name real ports.
        if squelch.get_envs().all(|(name, _)| name != "XDG_CONFIG_HOME") {
            squelch.env("XDG_CONFIG_HOME", folder.path());
        }
        let process = Process::spawn(squelch.stdout(log("stdout")).stderr(log("stderr")));
        Self { process, folder }
    }

    pub fn song(&self) -> PathBuf {
        self.folder.path().join("song.acid")
    }

    pub fn stdout(&self) -> String {
        fs::read_to_string(self.folder.path().join("stdout")).unwrap_or_default()
    }

    pub fn stderr(&self) -> String {
        fs::read_to_string(self.folder.path().join("stderr")).unwrap_or_default()
    }

    /// Waits until it has said `words` so many times, on either stream.
    #[track_caller]
    pub fn wait_for(&self, words: &str, times: usize) {
        wait_until(&format!("it says {words:?}"), || {
            (self.stdout() + &self.stderr()).matches(words).count() >= times
        });
    }

    #[track_caller]
    pub fn succeeds(&mut self) {
        assert!(self.process.wait().success());
    }
}

impl Drop for Play {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("stdout:\n{}stderr:\n{}", self.stdout(), self.stderr());
        }
    }
}
