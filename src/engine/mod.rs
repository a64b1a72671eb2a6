//! Events to samples: tracks, effect chains, the master, and swapping songs while they play.
//!
//! The [`Engine`] runs on the audio thread and knows nothing of devices. Its [`Controller`], on
//! any other thread, builds whatever it needs and frees whatever it is done with.
//!
//! A song has two halves. Its *rack* (tracks, effects, values, tempo and swing) takes effect at
//! once; its *score* (notes, lanes and arrangement) waits for a quantize line.

#![expect(clippy::vec_box, reason = "a box leaves the audio thread without being freed there")]

mod audio_thread;
mod automation;
mod chain;
mod channel;
mod commands;
mod controller;
mod denormals;
mod fader;
mod instrument_slot;
mod journal;
mod level;
mod mixer;
mod onsets;
mod parallel;
pub mod record_ring;
mod report;
mod scheduler;
mod scope;
mod score;
mod time;
mod track;

use std::sync::Arc;

pub use audio_thread::Engine;
pub use controller::{Controller, Reload};
pub use journal::{JournalEntry, JournalEvent, JournalReader};
pub use level::peak;
pub use record_ring::RecordReader;
pub use report::{Fault, News, Report};
pub use scope::SCOPE_FRAMES;

use crate::instruments::NoteId;
use crate::song::{Id, Song};

/// Left and right.
pub type Frame = [f32; 2];

/// Is shown what each track adds to the mix: the track, the engine's frame, left and right.
/// Silence may be left out.
pub type Tap<'a> = &'a mut dyn FnMut(Id, u64, &[f32], &[f32]);

/// Set in the id of a note that is played by hand, and in none of the sequencer's.
pub const BY_HAND: NoteId = 1 << 31;

/// A stopped engine with `song` loaded.
pub fn new(sample_rate: u32, song: Arc<Song>) -> (Controller, Engine) {
    let (near, far) = commands::new();
    let engine = Engine::new(sample_rate as f32, &song, far);
    (Controller::new(sample_rate as f32, song, near), engine)
}
