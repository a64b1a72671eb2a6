//! Gives a thread real-time priority on Linux, and takes it back while the thread is overloaded.
//!
//! cpal's own feature leaves out every sound server, and needs libdbus. Scheduling is set by raw
//! system calls, since musl's functions for it only fail.

use std::sync::Once;
use std::time::{Duration, Instant};
use std::{mem, ptr};

use libc::{c_int, pid_t};

use super::rtkit;
use crate::live::device::stream::StreamThread;

/// Any level is above all normal threads. A higher one would be above PulseAudio's own.
const LEVEL: c_int = 5;
/// The time that one reading of the load covers.
const WINDOW: Duration = Duration::from_millis(250);
/// The share of a core above which the thread is demoted.
const OVERLOAD: f32 = 0.9;
/// It is promoted again after so many readings in a row below this share.
const SAFE_LOAD: f32 = 0.7;
const SAFE_READINGS: u32 = 12;
/// To the scheduler's calls, the thread that makes them.
const CALLER: pid_t = 0;

pub struct Thread {
    id: pid_t,
    cpu_clock: libc::clockid_t,
    /// JACK, or `chrt`, may have chosen a level already.
    level: c_int,
}

impl Thread {
    pub fn current() -> Self {
        let (mut cpu_clock, mut level) = (0, 0);
        // SAFETY: each call is about this thread, and writes only to the local that it is given.
        // The kernel's `sched_param` is one `int`.
        let id = unsafe {
            let mut signals = mem::zeroed();
            libc::sigemptyset(&mut signals);
            libc::sigaddset(&mut signals, libc::SIGXCPU);
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, ptr::null_mut());
            libc::pthread_getcpuclockid(libc::pthread_self(), &mut cpu_clock);
            libc::syscall(libc::SYS_sched_getparam, CALLER, &raw mut level);
            libc::syscall(libc::SYS_gettid) as pid_t
        };
        Self { id, cpu_clock, level: if level > 0 { level } else { LEVEL } }
    }

    /// Tries the user's own limits, and then rtkit. Says whether the thread has the priority.
    pub fn promote(&self) -> bool {
        demote_before_time_limit();
        // A limit of 1 to 4 allows only the lower levels.
        let mut levels = (1..=self.level).rev();
        if !self.is_real_time() && !levels.any(|level| schedule(self.id, libc::SCHED_RR, level)) {
            limit_time(rtkit::TIME_LIMIT_MICROS);
            rtkit::promote(self.id, self.level);
        }
        self.is_real_time()
    }

    /// Keeps a song that is too heavy, or a driver that spins, from taking a core from the desktop.
    /// Returns when the stream or the thread ends, or when the priority is refused.
    pub fn limit_load(&self, stream: &StreamThread) -> Option<()> {
        let (mut last, mut safe_readings) = ((Instant::now(), self.cpu_time()?), 0);
        while stream.runs_after(WINDOW) {
            // PipeWire's library sets the limit too, whenever rtkit answers it.
            demote_before_time_limit();
            let now = (Instant::now(), self.cpu_time()?);
            let load = now.1.saturating_sub(last.1).div_duration_f32(now.0 - last.0);
            last = now;
            if load > OVERLOAD {
                demote(self.id);
            }
            let is_due = load < SAFE_LOAD && !self.is_real_time();
            safe_readings = if is_due { safe_readings + 1 } else { 0 };
            if safe_readings == SAFE_READINGS {
                safe_readings = 0;
                self.promote().then_some(())?;
            }
        }
        Some(())
    }

    fn is_real_time(&self) -> bool {
        // SAFETY: touches no memory.
        let policy = unsafe { libc::syscall(libc::SYS_sched_getscheduler, self.id) } as c_int;
        matches!(policy & !libc::SCHED_RESET_ON_FORK, libc::SCHED_RR | libc::SCHED_FIFO)
    }

    /// `None` once the thread has ended.
    fn cpu_time(&self) -> Option<Duration> {
        let mut time = libc::timespec::default();
        // SAFETY: writes only to `time`.
        let is_read = unsafe { libc::clock_gettime(self.cpu_clock, &mut time) } == 0;
        is_read.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
    }
}

/// rtkit sets the flag for forks, and a call that would clear it is refused.
fn schedule(thread: pid_t, policy: c_int, level: c_int) -> bool {
    let policy = policy | libc::SCHED_RESET_ON_FORK;
    // SAFETY: reads the kernel's `sched_param`, which is one `int`.
    unsafe { libc::syscall(libc::SYS_sched_setscheduler, thread, policy, &raw const level) == 0 }
}

fn demote(thread: pid_t) {
    schedule(thread, libc::SCHED_OTHER, 0);
}

/// The kernel kills the process when a real-time thread runs to the hard `RLIMIT_RTTIME` without
/// sleeping. At the soft limit it sends that thread SIGXCPU, on which the thread demotes itself.
fn demote_before_time_limit() {
    static HANDLER: Once = Once::new();
    // SAFETY: the handler makes one system call.
    HANDLER.call_once(|| unsafe {
        signal_hook::low_level::register(libc::SIGXCPU, || demote(CALLER)).ok();
    });
    limit_time(libc::RLIM_INFINITY);
}

/// Lowers the hard limit to `micros`, and sets the soft one, which each SIGXCPU raises by a second.
fn limit_time(micros: libc::rlim_t) {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both calls touch only `limit`.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_RTTIME, &mut limit) == 0 {
            limit.rlim_max = limit.rlim_max.min(micros);
            limit.rlim_cur = limit.rlim_max.min(rtkit::TIME_LIMIT_MICROS) / 2;
            libc::setrlimit(libc::RLIMIT_RTTIME, &limit);
        }
    }
}
