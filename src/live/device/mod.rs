//! Sound cards: finding and opening them, and the callback that plays the engine on them.

mod atomic_box;
pub mod callback;
pub mod card;
pub mod cpu_load;
pub mod error;
#[cfg(feature = "jack")]
pub mod jack;
pub mod list;
pub mod mute_stderr;
#[cfg(target_os = "linux")]
mod pipewire;
pub mod priority;
pub mod smoothed_time;
pub mod stream;
