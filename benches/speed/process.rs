//! Runs a program, and says what it cost.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

pub const SQUELCH: &str = env!("CARGO_BIN_EXE_squelch");

pub struct Cost {
    /// In user and system mode, on all threads.
    pub cpu_seconds: f64,
    pub peak_mib: f64,
}

#[expect(clippy::zombie_processes, reason = "wait4 reaps it, and gives its usage too")]
pub fn cost(command: &mut Command) -> Cost {
    let started = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
    let mut child = started.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let mut said = Vec::new();
    child.stderr.take().unwrap().read_to_end(&mut said).unwrap();
    let mut status = -1;
    // SAFETY: a `rusage` is only numbers, and `wait4` writes to nothing but it and `status`.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::wait4(child.id() as libc::pid_t, &raw mut status, 0, &raw mut usage);
        usage
    };
    assert!(status == 0, "{command:?} failed: {}", String::from_utf8_lossy(&said));
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let per_mib = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    Cost {
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_mib: usage.ru_maxrss as f64 / f64::from(per_mib),
    }
}

/// The same for a program whose last argument is a stereo float WAV file for it to write at
/// 48 kHz. Gives the file's seconds too.
pub fn cost_of_wav(command: &mut Command, folder: &Path) -> (Cost, f64) {
    let wav = folder.join("out.wav");
    let cost = cost(command.arg(&wav));
    let bytes = wav.metadata().unwrap().len();
    std::fs::remove_file(wav).unwrap();
    (cost, bytes as f64 / (8.0 * 48_000.0))
}

pub fn render(folder: &Path, song: &str, loops: u32) -> (Cost, f64) {
    let path = folder.join("song.acid");
    std::fs::write(&path, song).unwrap();
    let mut command = Command::new(SQUELCH);
    command.arg("render").arg(path).args(["--loops", &loops.to_string()]);
    cost_of_wav(command.args(["--bits", "32", "--tail", "0", "-o"]), folder)
}
