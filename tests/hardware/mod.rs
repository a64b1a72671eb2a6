//! What leaves the player besides its sound: recordings, and MIDI.
#![cfg(unix)]

mod band;
mod clock_in;
#[cfg(target_os = "linux")]
mod clock_ports;
#[cfg(target_os = "linux")]
mod jack;
#[cfg(target_os = "linux")]
mod jack_audio;
mod keyboard;
#[cfg(target_os = "linux")]
mod knobs;
#[cfg(all(target_os = "linux", feature = "link"))]
mod link;
mod outputs;
#[cfg(target_os = "linux")]
mod port_options;
#[cfg(target_os = "linux")]
mod ports;
mod recording;
mod relay;
mod rig;
#[cfg(target_os = "linux")]
pub mod sender;
mod stuck;
#[cfg(target_os = "linux")]
mod takes;
