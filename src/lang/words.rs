//! The spelling of single words: numbers, notes, names and quoted text.

use unicode_width::UnicodeWidthChar;

use super::tokens::{is_quote, is_space};
pub use crate::param::note_name;
use crate::song::Id;
use crate::text::{is_unprintable, quoted};

pub const KEYWORDS: [&str; 14] = [
    "title", "tempo", "swing", "meter", "seed", "track", "master", "pattern", "song", "scale",
    "let", "bus", "send", "include",
];

/// What a track cannot be called: a keyword, or `version`, which is kept for later.
pub fn is_reserved(word: &str) -> bool {
    KEYWORDS.iter().chain(&["version"]).any(|reserved| reserved.eq_ignore_ascii_case(word))
}

/// Why `what`, such as a track, cannot have a name that is a keyword.
pub fn reserved_fault(what: &str, name: &str) -> String {
    format!("a {what} cannot be called {}, which is a reserved word", quoted(name))
}

/// Why `what` cannot have this name: it is ill-formed, or one of the `taken` ones.
pub fn name_fault<'n>(
    what: &str,
    name: &str,
    mut taken: impl Iterator<Item = &'n str>,
) -> Option<String> {
    if !is_name(name) {
        return Some(format!("a {what} cannot be called {}; {NAME_RULE}", quoted(name)));
    }
    let is_taken = taken.any(|other| Id::of(other) == Id::of(name));
    is_taken.then(|| format!("there is already a {what} {}", quoted(name)))
}

/// A key, a controller's number or its value.
pub fn midi_number(number: impl TryInto<u8>) -> Option<u8> {
    number.try_into().ok().filter(|number| *number < 128)
}

pub const NAME_RULE: &str =
    "a name begins with a letter, and has only letters, digits, `_` and `-`";

pub fn is_name(word: &str) -> bool {
    // Many scripts, and decomposed accents, need marks that are not letters themselves.
    let is_mark =
        |letter: char| letter.width() == Some(0) && !is_unprintable(letter) && !is_space(letter);
    word.starts_with(char::is_alphabetic)
        && word.chars().all(|letter| {
            letter.is_alphanumeric() || matches!(letter, '_' | '-') || is_mark(letter)
        })
}

pub fn is_minus(letter: char) -> bool {
    matches!(letter, '-' | '−' | '–')
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suffix {
    None,
    Percent,
    Db,
    Hz,
    Ms,
    Semitones,
    Bars,
    Bpm,
}

/// Each with what it multiplies by.
const SUFFIXES: [(&str, Suffix, f64); 12] = [
    ("", Suffix::None, 1.0),
    ("%", Suffix::Percent, 0.01),
    ("db", Suffix::Db, 1.0),
    ("hz", Suffix::Hz, 1.0),
    ("khz", Suffix::Hz, 1000.0),
    ("ms", Suffix::Ms, 1.0),
    ("s", Suffix::Ms, 1000.0),
    ("st", Suffix::Semitones, 1.0),
    ("ct", Suffix::Semitones, 0.01),
    ("bar", Suffix::Bars, 1.0),
    ("bars", Suffix::Bars, 1.0),
    ("bpm", Suffix::Bpm, 1.0),
];

pub fn is_unit(word: &str) -> bool {
    SUFFIXES[1..].iter().any(|(suffix, ..)| suffix.eq_ignore_ascii_case(word))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    /// In hertz, milliseconds or semitones, whichever of their units it was written in.
    pub value: f64,
    pub suffix: Suffix,
    pub is_fraction: bool,
}

/// `None` also for a fraction over zero. A huge number may be infinite.
pub fn number(word: &str) -> Option<Number> {
    let negative = word.starts_with(is_minus);
    let unsigned = word.strip_prefix(|first| is_minus(first) || first == '+').unwrap_or(word);
    let digits =
        unsigned.find(|letter: char| !letter.is_ascii_digit() && !matches!(letter, '.' | '/'));
    let (digits, unit) = unsigned.split_at(digits.unwrap_or(unsigned.len()));
    let &(_, suffix, scale) =
        SUFFIXES.iter().find(|(suffix, ..)| suffix.eq_ignore_ascii_case(unit))?;
    let size = match digits.split_once('/') {
        Some((over, under)) => {
            over.parse::<f64>().ok()? / under.parse().ok().filter(|under: &f64| *under > 0.0)?
        }
        None => digits.parse().ok()?,
    };
    // Dividing keeps `54%` the same number as `0.54`.
    let size = if scale < 1.0 { size / 100.0 } else { size * scale };
    let value = if negative { 0.0 - size } else { size };
    (!value.is_nan()).then_some(Number { value, suffix, is_fraction: digits.contains('/') })
}

/// A whole number of only digits. One too large to hold is the largest.
pub fn count(word: &str) -> Option<u64> {
    (!word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| word.parse().unwrap_or(u64::MAX))
}

/// The MIDI number of a note's name or number, which may be out of range.
pub fn note(word: &str) -> Option<i64> {
    if let Some(number) = count(word) {
        return Some(number.min(1000) as i64);
    }
    let mut letters = word.chars().peekable();
    let class = "c d ef g a b"
        .find(letters.next().filter(char::is_ascii_alphabetic)?.to_ascii_lowercase())?;
    let accidental = match letters.next_if(|letter| matches!(letter, '#' | '♯' | 'b' | 'B' | '♭'))
    {
        Some('#' | '♯') => 1,
        Some(_) => -1,
        None => 0,
    };
    let dashed = letters.next_if(|letter| is_minus(*letter)).is_some();
    let octave = match letters.next() {
        Some(digit) => digit.to_digit(10)?,
        None if dashed => return None,
        None => 3,
    };
    letters.next().is_none().then_some(class as i64 + accidental + 12 * (i64::from(octave) + 1))
}

pub fn is_rest(word: &str) -> bool {
    matches!(word, "." | "~" | "-" | "−" | "–")
}

pub fn is_tie(word: &str) -> bool {
    word == "_"
}

/// Whether a word is made of what may run together in a drum lane.
pub fn is_run(word: &str) -> bool {
    run_steps(word).map(|(_, step)| step.len()).sum::<usize>() == word.len()
}

/// The steps of a run, each with its offset, as far as the word is one. A step is one character, or
/// a hit and its index.
pub fn run_steps(word: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, letter) = (end, word[end..].chars().next()?);
        let is_hit = matches!(letter, 'x' | 'X' | 'o' | 'O');
        (is_hit || matches!(letter, '.' | '_') || is_minus(letter)).then_some(())?;
        end += letter.len_utf8();
        let index = word[end..].strip_prefix(':').filter(|_| is_hit).unwrap_or("");
        if let digits @ 1.. = index.bytes().take_while(u8::is_ascii_digit).count() {
            end += 1 + digits;
        }
        Some((start, &word[start..end]))
    })
}

/// The two parts of a word such as `x:3` or `c3:3`.
pub fn indexed(word: &str) -> Option<(&str, u64)> {
    let (head, index) = word.split_once(':')?;
    Some((head, count(index)?))
}

/// The text of a word, whether or not it is in quotes.
pub fn unquoted(word: &str) -> String {
    unquote(word).unwrap_or_else(|| word.into())
}

/// The text between quotes, in which `\` keeps a quote or a `\` after it.
pub fn unquote(word: &str) -> Option<String> {
    let inside = word.strip_prefix(is_quote)?.strip_suffix(is_quote)?;
    let (mut text, mut letters) = (String::new(), inside.chars().peekable());
    while let Some(letter) = letters.next() {
        let escaped = letters.next_if(|next| letter == '\\' && (*next == '\\' || is_quote(*next)));
        text.push(escaped.unwrap_or(letter));
    }
    Some(text)
}

/// Any text as one quoted word, with a space for whatever could break the line or act on a terminal.
pub fn quote(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace(is_unprintable, " ");
    format!("\"{escaped}\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_are_read_in_every_spelling() {
        for (word, key) in
            [("c4", 60), ("c", 48), ("C-2", 36), ("c#2", 37), ("EB2", 39), ("bb1", 34), ("b", 59)]
        {
            assert_eq!(note(word), Some(key), "{word}");
        }
        assert_eq!([note("e♭2"), note("f♯2"), note("C−2"), note("36")], [39, 42, 36, 36].map(Some));
        assert_eq!([note("h2"), note("c-"), note("c22"), note(" ")], [None; 4]);
    }

    #[test]
    fn every_note_name_reads_back() {
        for key in 0..=127 {
            assert_eq!(
                [false, true].map(|flats| note(&note_name(key, flats))),
                [Some(key.into()); 2]
            );
        }
    }

    #[test]
    fn units_scale_their_numbers() {
        for (word, value) in
            [("1.2kHz", 1200.0), (".85", 0.85), ("85%", 0.85), ("−6dB", -6.0), ("1.5S", 1500.0)]
        {
            assert_eq!(number(word).unwrap().value, value, "{word}");
        }
        assert_eq!([number("1/0"), number("."), number("inf"), number("1e3")], [None; 4]);
    }

    #[test]
    fn quoted_text_reads_back() {
        let text = r#"a "b" \ “c” \"#;
        assert_eq!(unquote(&quote(text)).unwrap(), text);
    }
}
