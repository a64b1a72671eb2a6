//! The printer: every piece of song text that the program writes is put together here.

mod arrangement;
mod declarations;
mod values;

pub use arrangement::{SongEntry, join_entries, repeats, song_line, song_lines};
pub use declarations::{
    Declaration, INDENT, KeyValue, appended, chain, comment, group, header, lines, phrase,
    settings, with_chain, with_comment,
};
pub use values::{NumberStyle, as_written, bars, fraction, modulator, percent, quantity, value};
