//! Events to samples: the channels of the mixer, and swapping songs while they play.
//!
//! The [`Engine`] runs on the audio thread and knows nothing of devices. Its [`Controller`], on
//! any other thread, builds whatever it needs and frees whatever it is done with.
//!
//! A song has two halves. Its *settings* (channels, effects, values, tempo and swing) take effect
//! at once; its *score* (notes, lanes and arrangement) waits for a quantize line.

#![expect(clippy::vec_box, reason = "a box leaves the audio thread without being freed there")]

mod audio_thread;
mod automation;
mod beat_grid;
mod buffer;
mod chain;
mod channel;
mod channel_key;
mod commands;
mod connection;
mod controller;
mod cue;
mod denormals;
mod fader;
mod garbage;
mod instrument_slot;
mod journal;
mod level;
mod metronome;
mod mixer;
mod onsets;
mod outputs;
mod overload;
mod parallel;
pub mod record_ring;
mod report;
mod reporter;
mod retired;
mod ring;
mod running_order;
mod scheduler;
mod scope;
mod score;
mod silences;
mod time;
mod wiring;
mod workers;

use std::sync::Arc;

pub use audio_thread::Engine;
pub use beat_grid::{BeatGrid, GridLock};
pub use commands::Start;
pub use controller::{Controller, Reload};
pub use journal::{JournalEntry, JournalEvent, JournalReader};
pub(crate) use level::peak;
pub use record_ring::RecordReader;
pub use report::{Fault, News, Report};
pub use silences::Silences;

use self::scope::Scope;
pub use crate::dsp::Frame;
use crate::dsp::limiter::Limiter;
use crate::song::Song;

/// A stopped engine with `song` loaded.
pub fn new(sample_rate: u32, song: Arc<Song>) -> (Controller, Engine) {
    let sample_rate = sample_rate as f32;
    let limiter = Limiter::new(sample_rate);
    let (to_engine, commands) = commands::ring();
    let (bin, garbage) = garbage::ring();
    let (reporter, reports) = reporter::ring(limiter.latency());
    let scope = Arc::new(Scope::new());
    let engine = Engine::new(sample_rate, &song, limiter, commands, bin, reporter, scope.clone());
    (Controller::new(sample_rate, song, to_engine, garbage, reports, scope), engine)
}
