//! Standard MIDI Files. [`export`] writes a song as one, and [`read`] gives the notes of any.

mod chunk;
mod events;
mod export;
mod read;

pub use events::recognises;
pub use export::{Exported, export};
pub use read::{Note, Part, Patch, Performance, read};
