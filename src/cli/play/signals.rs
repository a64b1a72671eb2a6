//! The signals that `play` acts on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};

/// The signals that ask for a fade.
#[derive(Default)]
pub struct Interrupts {
    caught: Arc<AtomicBool>,
    is_next_fatal: Arc<AtomicBool>,
}

impl Interrupts {
    pub fn catch() -> std::io::Result<Self> {
        let own = Self::default();
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_conditional_default(signal, own.is_next_fatal.clone())?;
            signal_hook::flag::register(signal, own.caught.clone())?;
        }
        #[cfg(unix)]
        if !crate::cli::job::is_under_nohup() {
            signal_hook::flag::register(signal_hook::consts::SIGHUP, own.caught.clone())?;
        }
        Ok(own)
    }

    pub fn have_come(&self) -> bool {
        self.caught.load(Ordering::Relaxed)
    }

    /// From now on, any signal but the first ends the program at once.
    pub fn let_second_kill(&self) -> std::io::Result<()> {
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, self.is_next_fatal.clone())?;
        }
        self.is_next_fatal.fetch_or(self.have_come(), Ordering::Relaxed);
        Ok(())
    }
}

/// So that no MIDI note drones on while the program is stopped.
pub fn catch_suspension() -> std::io::Result<Arc<AtomicBool>> {
    let caught = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGTSTP, caught.clone())?;
    Ok(caught)
}
