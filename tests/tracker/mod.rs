//! The tracker: as an app that is given keys, and as the real binary in a pseudo-terminal.

mod arrangement;
mod banks;
mod clashes;
mod config;
pub mod desk;
mod editing;
#[cfg(target_os = "linux")]
mod folders;
mod import;
mod mixer;
mod playing;
mod prompts;
#[cfg(unix)]
pub mod pty;
mod random;
mod samples;
mod screens;
mod stage;
#[cfg(target_os = "linux")]
mod stalls;
#[cfg(target_os = "linux")]
mod survival;
#[cfg(unix)]
mod terminal;
mod transforms;
