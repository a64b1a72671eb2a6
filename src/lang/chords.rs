//! Degrees, ranges and chord names, which stand for notes that are not written out.

use super::words::{self, is_minus};
use crate::song::Pitch;

/// Each with its semitones above the root.
pub const NAMED: [(&str, &[u8]); 20] = [
    ("maj", &[0, 4, 7]),
    ("min", &[0, 3, 7]),
    ("dim", &[0, 3, 6]),
    ("aug", &[0, 4, 8]),
    ("sus2", &[0, 2, 7]),
    ("sus4", &[0, 5, 7]),
    ("5", &[0, 7]),
    ("6", &[0, 4, 7, 9]),
    ("min6", &[0, 3, 7, 9]),
    ("7", &[0, 4, 7, 10]),
    ("maj7", &[0, 4, 7, 11]),
    ("min7", &[0, 3, 7, 10]),
    ("min7b5", &[0, 3, 6, 10]),
    ("dim7", &[0, 3, 6, 9]),
    ("add9", &[0, 4, 7, 14]),
    ("9", &[0, 4, 7, 10, 14]),
    ("maj9", &[0, 4, 7, 11, 14]),
    ("min9", &[0, 3, 7, 10, 14]),
    ("min11", &[0, 3, 7, 10, 14, 17]),
    ("13", &[0, 4, 7, 10, 14, 17, 21]),
];

/// Thirds stacked in the scale, each with its number of notes.
const STACKED: [(&str, u8); 3] = [("triad", 3), ("seventh", 4), ("ninth", 5)];

const GREATEST_DEGREE: i64 = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chord {
    Semitones(&'static [u8]),
    /// So many notes, a third of the scale apart.
    Thirds(u8),
}

impl Chord {
    pub fn find(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace('♭', "b");
        let name = match name.strip_prefix('m').filter(|rest| is_after_bare_m(rest)) {
            Some(rest) => format!("min{rest}"),
            None => name,
        };
        let named = NAMED.iter().find(|own| own.0 == name).map(|own| Self::Semitones(own.1));
        named.or_else(|| STACKED.iter().find(|own| own.0 == name).map(|own| Self::Thirds(own.1)))
    }

    pub fn names() -> impl Iterator<Item = &'static str> + Clone {
        NAMED.iter().map(|own| own.0).chain(STACKED.iter().map(|own| own.0))
    }

    /// Its notes from `root` up. `None` if that is no root for it, or takes it out of range.
    pub fn on(self, root: Pitch) -> Option<Vec<Pitch>> {
        match (self, root) {
            (Self::Semitones(all), Pitch::Note(key) | Pitch::Indexed { key: Some(key), .. }) => all
                .iter()
                .map(|above| Some(key + above).filter(|key| *key < 128).map(|key| root.at_key(key)))
                .collect(),
            (Self::Semitones(all), Pitch::Degree { degree, semitones }) => {
                let note =
                    |above: &u8| Pitch::Degree { degree, semitones: semitones + *above as i8 };
                Some(all.iter().map(note).collect())
            }
            (Self::Thirds(count), Pitch::Degree { degree, semitones }) => {
                let note = |nth| Pitch::Degree { degree: degree + 2 * i16::from(nth), semitones };
                Some((0..count).map(note).collect())
            }
            (Self::Thirds(_), Pitch::Note(_))
            | (_, Pitch::Hit | Pitch::OpenHit | Pitch::Indexed { .. }) => None,
        }
    }
}

/// Whether an `m` before this is the whole of a chord's quality, as in `m7`.
pub fn is_after_bare_m(rest: &str) -> bool {
    !rest.starts_with(char::is_alphabetic)
}

/// The root and the name of a word such as `c3'min7`.
pub fn split(word: &str) -> Option<(&str, &str)> {
    word.split_once(['\'', '’', '‘'])
}

fn signed(word: &str) -> Option<i64> {
    let size = words::count(word.strip_prefix(is_minus).unwrap_or(word))?.min(1 << 40) as i64;
    Some(if word.starts_with(is_minus) { -size } else { size })
}

/// The degree of a word such as `4`, `-1` or `2#`, and its semitones off. It may be out of range.
pub fn degree(word: &str) -> Option<(i64, i8)> {
    let sharp = word.strip_suffix(['#', '♯']).map(|number| (number, 1));
    let flat = word.strip_suffix(['b', 'B', '♭']).map(|number| (number, -1));
    let (number, semitones) = sharp.or(flat).unwrap_or((word, 0));
    Some((signed(number)?, semitones))
}

/// `None` if the degree is out of range.
pub fn degree_pitch(degree: i64, semitones: i8) -> Option<Pitch> {
    (degree.abs() <= GREATEST_DEGREE).then_some(Pitch::Degree { degree: degree as i16, semitones })
}

/// The two ends of a word such as `0..7`.
pub fn range(word: &str) -> Option<(i64, i64)> {
    let (first, last) = word.split_once("..")?;
    signed(first).zip(signed(last))
}

/// The word for a chord on a root, which [`split`] takes apart.
pub fn join(root: &str, name: &str) -> String {
    format!("{root}'{name}")
}
