//! Asks rtkit, through which desktops hand out real-time priority. One call does not warrant a
//! D-Bus library, so the system's own tools make it.

use std::process::{self, Command, Stdio};

/// rtkit serves only a process whose hard `RLIMIT_RTTIME` is at most this, unless it is set otherwise.
pub const TIME_LIMIT_MICROS: libc::rlim_t = 200_000;

const SERVICE: &str = "org.freedesktop.RealtimeKit1";
const OBJECT: &str = "/org/freedesktop/RealtimeKit1";
const METHOD: &str = "MakeThreadRealtimeWithPID";

/// Waits up to two seconds for the answer. The thread's policy shows what it was.
pub fn promote(thread: libc::pid_t, level: libc::c_int) {
    let process = process::id();
    let busctl = format!(
        "--system --timeout=2 call {SERVICE} {OBJECT} {SERVICE} {METHOD} \
         ttu {process} {thread} {level}"
    );
    let dbus_send = format!(
        "--system --print-reply --reply-timeout=2000 --dest={SERVICE} {OBJECT} {SERVICE}.{METHOD} \
         uint64:{process} uint64:{thread} uint32:{level}"
    );
    for (tool, arguments) in [("busctl", busctl), ("dbus-send", dbus_send)] {
        let mut call = Command::new(tool);
        call.args(arguments.split(' '));
        if call.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok() {
            return;
        }
    }
}
