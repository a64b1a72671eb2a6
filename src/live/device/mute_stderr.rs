//! Keeps what the sound libraries print off the screen, where it would wreck the tracker.

/// Runs `work` with the process's standard error closed to C libraries: ALSA's plug-ins load JACK
/// and PulseAudio, which write there directly. Our own messages wait, and are not lost.
#[cfg(target_os = "linux")]
pub fn with_stderr_muted<T>(work: impl FnOnce() -> T) -> T {
    use std::fs::File;
    use std::os::fd::{AsFd, AsRawFd};
    use std::sync::mpsc;

    /// Work on a server that hangs takes half a minute, and our messages cannot wait for that.
    const LONGEST: std::time::Duration = std::time::Duration::from_secs(1);

    fn point_stderr_at(file: &impl AsRawFd) {
        // SAFETY: both descriptors are open, and standard error stays open throughout.
        unsafe { libc::dup2(file.as_raw_fd(), libc::STDERR_FILENO) };
    }

    silence_alsa();
    std::thread::scope(|scope| {
        let ((begin, begun), (_working, done)) = (mpsc::channel(), mpsc::channel::<()>());
        scope.spawn(move || {
            let stderr = std::io::stderr().lock();
            let saved = stderr.as_fd().try_clone_to_owned();
            let (Ok(saved), Ok(null)) = (saved, File::create("/dev/null")) else { return };
            point_stderr_at(&null);
            begin.send(()).ok();
            done.recv_timeout(LONGEST).ok();
            point_stderr_at(&saved);
        });
        begun.recv().ok();
        work()
    })
}

#[cfg(not(target_os = "linux"))]
pub fn with_stderr_muted<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Silences the libraries for good, since the MIDI ones print from threads of their own, at any time.
pub fn silence_libraries() {
    #[cfg(target_os = "linux")]
    silence_alsa();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    silence_c_stderr();
    #[cfg(all(feature = "jack", unix))]
    {
        type Printer = extern "C" fn(*const libc::c_char);
        #[link(name = "jack")]
        unsafe extern "C" {
            fn jack_set_error_function(printer: Printer);
            fn jack_set_info_function(printer: Printer);
        }
        extern "C" fn ignore(_: *const libc::c_char) {}

        static ONCE: std::sync::Once = std::sync::Once::new();
        // SAFETY: the declarations are those of `jack.h`.
        ONCE.call_once(|| unsafe {
            jack_set_error_function(ignore);
            jack_set_info_function(ignore);
        });
    }
}

/// Silences ALSA for good, on every thread: a running stream complains too when its server dies.
#[cfg(target_os = "linux")]
fn silence_alsa() {
    #[link(name = "asound")]
    unsafe extern "C" {
        fn snd_lib_error_set_handler(handler: extern "C" fn()) -> libc::c_int;
    }
    extern "C" fn ignore() {}

    static ONCE: std::sync::Once = std::sync::Once::new();
    // SAFETY: ALSA calls the handler with variable arguments, which stable Rust cannot declare.
    // In Linux's C conventions the caller clears its arguments away, so they may be ignored.
    ONCE.call_once(|| unsafe {
        snd_lib_error_set_handler(ignore);
    });
}

/// What JACK links in, such as its database, has no hook and prints through C's `stderr`. glibc
/// lets that be pointed elsewhere, which leaves the descriptor to our own messages.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn silence_c_stderr() {
    unsafe extern "C" {
        static mut stderr: *mut libc::FILE;
    }
    static ONCE: std::sync::Once = std::sync::Once::new();
    // SAFETY: glibc documents the assignment, and both the old stream and the new stay open.
    ONCE.call_once(|| unsafe {
        let null = libc::fopen(c"/dev/null".as_ptr(), c"we".as_ptr());
        if !null.is_null() {
            stderr = null;
        }
    });
}
