//! `song` lines.

use std::fmt::{self, Display};

/// The entries of a long arrangement go on to a further `song` line at about this width.
const LINE_WIDTH: usize = 88;

/// An entry of a `song` line: `a`, `a!4` or `(b c)!2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SongEntry<'n> {
    Pattern(&'n str),
    Repeat(Vec<SongEntry<'n>>, usize),
}

impl Display for SongEntry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Pattern(name) => f.write_str(name),
            Self::Repeat(entries, times) => match &entries[..] {
                [Self::Pattern(name)] => write!(f, "{name}!{times}"),
                group => write!(f, "({})!{times}", join_entries(group)),
            },
        }
    }
}

/// Entries, or stretches of them as they were written, one after another.
pub fn join_entries(entries: impl IntoIterator<Item: Display>) -> String {
    entries.into_iter().map(|entry| entry.to_string()).collect::<Vec<_>>().join(" ")
}

/// What follows an entry or a group that plays so many times.
pub fn repeats(times: u64) -> String {
    if times == 1 { String::new() } else { format!("!{times}") }
}

pub fn song_line(entries: impl Display) -> String {
    format!("song {entries}")
}

pub fn song_lines(entries: &[SongEntry]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for entry in entries.iter().map(SongEntry::to_string) {
        match lines.last_mut().filter(|line| line.len() + entry.len() < LINE_WIDTH) {
            Some(line) => *line += &format!(" {entry}"),
            None => lines.push(song_line(entry)),
        }
    }
    lines
}
