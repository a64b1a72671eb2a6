//! What leaves the player besides its sound: recordings, and MIDI.
#![cfg(unix)]

#[cfg(target_os = "linux")]
mod jack;
mod keyboard;
#[cfg(target_os = "linux")]
mod port_options;
#[cfg(target_os = "linux")]
mod ports;
mod recording;
mod relay;
mod rig;
mod stuck;
