//! What leaves the player besides its sound: recordings, and MIDI.
#![cfg(unix)]

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../tracker/desk.rs"]
pub mod desk;
#[cfg(target_os = "linux")]
mod jack;
mod keyboard;
#[cfg(target_os = "linux")]
mod ports;
#[path = "../live/process.rs"]
pub mod process;
#[path = "../tracker/pty.rs"]
pub mod pty;
mod recording;
mod relay;
mod rig;
mod stuck;
