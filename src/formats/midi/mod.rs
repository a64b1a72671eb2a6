//! Standard MIDI Files. [`export`] writes a song as one, and `read` gives the notes of any.

mod channel;
mod export;
mod parse;
mod read;
mod sysex;
mod track_writer;

pub(crate) use channel::{BEND_CENTRE, Control, Controls};
pub use export::{Exported, export};
pub use parse::recognises;
pub(crate) use read::{MidiNote, MidiPart, Performance, read};
pub(crate) use sysex::system_exclusive;
