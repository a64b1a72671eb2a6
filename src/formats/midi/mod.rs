//! The song as MIDI. A [`Translator`] turns one track's events into timed messages, whether for
//! a port or for the file that [`export`] writes. [`read`] gives the notes of any such file.

mod channels;
mod chunk;
mod controllers;
mod events;
mod export;
mod keys;
mod read;
mod translator;

use midly::MidiMessage;

pub use channels::{Channels, DRUM_CHANNEL};
pub use events::recognises;
pub use export::{Exported, export};
pub use keys::SLIDE_OVERLAP;
pub use read::{Note, Part, Patch, Performance, read};
pub use translator::{Keying, Translator, note_off};

pub const TICKS_PER_QUARTER: u16 = 960;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timed {
    pub tick: u64,
    /// From 1, as people count them.
    pub channel: u8,
    pub message: MidiMessage,
}

/// The nearest tick. The margin makes a time halfway between two always take the later.
pub fn tick_at(quarters: f64) -> u64 {
    (quarters * f64::from(TICKS_PER_QUARTER) + 0.5 + 1e-6) as u64
}
