//! squelch is a live-coding tracker for the terminal. As a library it loads a [`Song`], makes its
//! sound, and exports it as MIDI.
//!
//! ```
//! let song = squelch::Song::parse("tempo 120\ntrack bass acid\nbass c2^ c2~ c3 eb2")?;
//! assert_eq!(song.seconds(), 0.5);
//!
//! let loudest = song.frames(48_000)?.flatten().map(f32::abs).fold(0.0, f32::max);
//! assert!((0.1..1.0).contains(&loudest));
//!
//! let folder = tempfile::tempdir()?;
//! song.render(folder.path().join("line.wav"))?;
//! song.export(folder.path().join("line.mid"))?;
//! # assert_eq!(folder.path().read_dir()?.count(), 2);
//!
//! let error = squelch::Song::parse("track bass acid cutof=300").unwrap_err();
//! assert!(error.to_string().contains("did you mean `cutoff`?"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! What is documented here will keep working. The hidden modules serve the binary, the tests and
//! the benchmarks, and may change in any release.

mod api;

pub use api::{Error, Song};

#[doc(hidden)]
pub mod asset;
#[doc(hidden)]
pub mod atomic_file;
#[doc(hidden)]
pub mod capture;
#[doc(hidden)]
pub mod changes;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod document;
#[doc(hidden)]
pub mod dsp;
#[doc(hidden)]
pub mod dx7_bank;
#[doc(hidden)]
pub mod effects;
#[doc(hidden)]
pub mod engine;
mod file_name;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod import;
#[doc(hidden)]
pub mod instruments;
#[doc(hidden)]
pub mod lang;
#[doc(hidden)]
pub mod live;
#[doc(hidden)]
pub mod load;
#[doc(hidden)]
pub mod lsp;
mod midi;
#[doc(hidden)]
pub mod param;
#[doc(hidden)]
pub mod performance;
#[doc(hidden)]
pub mod render;
#[doc(hidden)]
pub mod sequencer;
#[doc(hidden)]
pub mod session;
#[doc(hidden)]
pub mod song;
#[doc(hidden)]
pub mod take;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod tui;
#[doc(hidden)]
pub mod watcher;
