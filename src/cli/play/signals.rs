//! The signals that `play` acts on.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};

/// The first signal asks for a fade. A second one ends the program at once.
pub fn catch_interrupts() -> std::io::Result<Arc<AtomicBool>> {
    let caught = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, caught.clone())?;
        signal_hook::flag::register(signal, caught.clone())?;
    }
    #[cfg(unix)]
    if !crate::cli::job::is_under_nohup() {
        signal_hook::flag::register(signal_hook::consts::SIGHUP, caught.clone())?;
    }
    Ok(caught)
}

/// So that no MIDI note drones on while the program is stopped.
pub fn catch_suspension() -> std::io::Result<Arc<AtomicBool>> {
    let caught = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGTSTP, caught.clone())?;
    Ok(caught)
}
