//! Users' text: places in it, its lines, and how to show it safely.

mod splice;

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::path::Path;

pub use splice::{Splices, is_blank, joined, line_above, line_at, line_below, newline};
use unicode_width::UnicodeWidthStr;

/// A range of bytes in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn empty(at: usize) -> Self {
        Self::new(at, at)
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.range()]
    }
}

/// Each line without its end, which may be LF, CRLF or CR. There is always a last line.
pub fn lines(text: &str) -> impl Iterator<Item = Span> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let start = next?;
        let end = line_end(text, start);
        next = (end < text.len()).then(|| next_line(text, end));
        Some(Span::new(start, end))
    })
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub fn line_start(text: &str, at: usize) -> usize {
    text.as_bytes()[..at].iter().rposition(is_break).map_or(0, |found| found + 1)
}

pub fn line_end(text: &str, at: usize) -> usize {
    text.as_bytes()[at..].iter().position(is_break).map_or(text.len(), |found| at + found)
}

/// The start of the line after the one that holds `at`, or the end of the text.
pub fn next_line(text: &str, at: usize) -> usize {
    let end = line_end(text, at);
    text.len().min(end + if text[end..].starts_with("\r\n") { 2 } else { 1 })
}

/// The line that holds `at`, from 0. A [`LineIndex`] is quicker for many places in one text.
pub fn line_of(text: &str, at: usize) -> usize {
    lines(text).skip(1).take_while(|line| line.start() <= at).count()
}

/// Finds the line that holds a byte.
#[derive(Clone, Debug)]
pub struct LineIndex(Vec<Span>);

impl LineIndex {
    pub fn new(text: &str) -> Self {
        Self(lines(text).collect())
    }

    pub fn lines(&self) -> &[Span] {
        &self.0
    }

    /// From 0.
    pub fn line_of(&self, at: usize) -> usize {
        self.0.partition_point(|line| line.start() <= at) - 1
    }

    /// The line and the column in characters, both from 1, as messages give them.
    pub fn position(&self, text: &str, at: usize) -> (usize, usize) {
        let line = self.line_of(at);
        (line + 1, text[self.0[line].start()..at].chars().count() + 1)
    }
}

/// Whether a terminal would act on a character, or reorder the text around it.
pub fn is_unprintable(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{200E}' | '\u{200F}')
}

/// The text with a stand-in, character for character, for whatever a terminal would act on.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let shown = |letter| match letter {
        '\t' => ' ',
        _ if is_unprintable(letter) => char::REPLACEMENT_CHARACTER,
        _ => letter,
    };
    text.chars().map(shown).collect()
}

/// The columns that it takes on a terminal, once it is printable.
pub fn width(text: &str) -> usize {
    printable(text).width()
}

/// Lines of at most `columns`, broken between words where that can be done.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for word in text.split(' ') {
        if !line.is_empty() && width(&line) + 1 + width(word) > columns {
            lines.push(std::mem::take(&mut line));
        }
        line += if line.is_empty() { "" } else { " " };
        line += word;
    }
    lines.push(line);
    lines
}

/// A piece of users' text for a message: in backticks, printable, and cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("`{}…`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

/// A path as it is safe to print.
pub fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

/// The system's words for an error, without its number.
pub fn io_cause(error: &io::Error) -> String {
    let words = error.to_string();
    words.split(" (os error").next().unwrap_or_default().into()
}

/// The known word that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    if word.len() > LONGEST {
        return None;
    }
    let word = word.to_lowercase();
    let length = word.chars().count();
    let scored = known.into_iter().filter(|known| known.len() <= LONGEST).filter_map(|known| {
        let lower = known.to_lowercase();
        let distance = strsim::osa_distance(&word, &lower);
        let shares_a_stem =
            length.min(lower.len()) >= 3 && (lower.starts_with(&word) || word.starts_with(&lower));
        (distance <= length.div_ceil(4).max(length / 3) || shares_a_stem)
            .then_some((distance, known))
    });
    scored.min_by_key(|(distance, _)| *distance).map(|(_, known)| known)
}

/// The name that was most likely meant, or else the first few that there are.
pub fn offer(typed: &str, names: Vec<&str>) -> String {
    const MOST_LISTED: usize = 30;
    match nearest(typed, names.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if names.len() > MOST_LISTED => {
            format!("the choices are {}, …", names[..MOST_LISTED].join(", "))
        }
        None => format!("the choices are {}", names.join(", ")),
    }
}

/// Such as "1 step" or "4 steps".
pub fn count(number: u64, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_ends_one_line() {
        let text = "a\r\nb\rc\n\nd";
        let found: Vec<_> = lines(text).map(|line| line.of(text)).collect();
        assert_eq!(found, ["a", "b", "c", "", "d"]);
        assert_eq!(LineIndex::new(text).position(text, 5), (3, 1));
    }

    #[test]
    fn escapes_and_direction_marks_are_not_printable() {
        assert_eq!(printable("a\x1b[2J\u{9b}\u{202e}\tb"), "a\u{fffd}[2J\u{fffd}\u{fffd} b");
    }

    #[test]
    fn only_a_near_word_is_suggested() {
        let known = ["cutoff", "reso", "decay"];
        assert_eq!(nearest("cutof", known), Some("cutoff"));
        assert_eq!(nearest("Resonance", known), Some("reso"));
        assert_eq!(nearest("volume", known), None);
    }
}
