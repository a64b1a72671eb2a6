//! What leaves the player besides its sound: recordings, and MIDI.
#![cfg(unix)]

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../live/process.rs"]
pub mod process;
#[path = "../tracker/pty.rs"]
pub mod pty;
mod recording;
