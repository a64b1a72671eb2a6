//! The printer: every piece of song text that the program writes is put together here.

mod arrangement;
mod declarations;
mod values;

use std::fmt::Display;

pub use arrangement::{SongEntry, folded_entries, repeats, song_line, song_lines};
pub use declarations::{
    Declaration, INDENT, KeyValue, appended, chain, comment, group, header, lines, phrase,
    settings, with_chain, with_comment,
};
pub use values::{NumberStyle, as_written, bars, fraction, modulator, percent, quantity, value};

/// A long line goes on to a further one at about this column.
const LINE_WIDTH: usize = 88;

/// Words, or stretches of them as they were written, one after another.
pub fn spaced(words: impl IntoIterator<Item: Display>) -> String {
    words.into_iter().map(|word| word.to_string()).collect::<Vec<_>>().join(" ")
}

/// As many words on each line as fit, where the first is at `column`.
pub fn filled(words: impl IntoIterator<Item: Display>, column: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.into_iter().map(|word| word.to_string()) {
        match lines.last_mut().filter(|line| column + line.len() + word.len() < LINE_WIDTH) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word),
        }
    }
    lines
}
