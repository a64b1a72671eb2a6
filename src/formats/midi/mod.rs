//! Standard MIDI Files. [`export`] writes a song as one, and `read` gives the notes of any.

mod export;
mod parse;
mod read;
mod sysex;
mod track_writer;

pub use export::{Exported, export};
pub use parse::recognises;
pub(crate) use read::{ChannelSetup, MidiNote, MidiPart, Performance, read};
pub(crate) use sysex::system_exclusive;
