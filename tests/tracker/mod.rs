//! The tracker: as an app that is given keys, and as the real binary in a pseudo-terminal.

mod arrangement;
mod banks;
mod browser;
mod clashes;
mod config;
pub mod desk;
mod editing;
#[cfg(target_os = "linux")]
mod folders;
mod import;
#[cfg(unix)]
mod key_protocol;
mod knobs;
mod mixer;
mod opening;
mod outside_clock;
mod playing;
mod prompts;
#[cfg(unix)]
pub mod pty;
mod random;
mod samples;
mod screens;
mod slices;
mod stage;
#[cfg(target_os = "linux")]
mod stalls;
mod studio;
#[cfg(target_os = "linux")]
mod survival;
mod takes;
#[cfg(unix)]
mod terminal;
mod transforms;
mod tutorial;
