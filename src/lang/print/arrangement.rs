//! `song` lines.

use std::fmt::{self, Display};

use super::{filled, spaced};

/// The most patterns that are folded into a group.
const LONGEST_GROUP: usize = 8;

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
                group => write!(f, "({})!{times}", spaced(group)),
            },
        }
    }
}

/// What follows an entry or a group that plays so many times.
pub fn repeats(times: u64) -> String {
    if times == 1 { String::new() } else { format!("!{times}") }
}

pub fn song_line(entries: impl Display) -> String {
    format!("song {entries}")
}

pub fn song_lines(entries: &[SongEntry]) -> Vec<String> {
    filled(entries, song_line("").len()).into_iter().map(song_line).collect()
}

/// An order of patterns with its repeats folded up, as in `a!4` and `(b c)!2`.
pub fn folded_entries<'n>(mut names: &[&'n str]) -> Vec<SongEntry<'n>> {
    let mut all = Vec::new();
    while !names.is_empty() {
        let times =
            |span: usize| names.chunks(span).take_while(|next| *next == &names[..span]).count();
        let spans = (1..=LONGEST_GROUP.min(names.len())).rev();
        let span = spans.max_by_key(|span| span * (times(*span) - 1)).unwrap_or(1);
        let times = times(span);
        all.push(match times {
            1 => SongEntry::Pattern(names[0]),
            _ => SongEntry::Repeat(folded_entries(&names[..span]), times),
        });
        names = &names[span * times..];
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_folded() {
        let names: Vec<_> = "i a a a a b b c b b c d".split(' ').collect();
        let written: Vec<_> = folded_entries(&names).iter().map(SongEntry::to_string).collect();
        assert_eq!(written, ["i", "a!4", "(b!2 c)!2", "d"]);
    }
}
