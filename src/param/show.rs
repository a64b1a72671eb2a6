//! Values and ranges in words, spelled as the song language reads them.

use super::{Kind, Param, Unit};

/// `number` with at most `places` decimals, and no trailing zeros.
pub fn decimal(number: f64, places: usize) -> String {
    let text = format!("{number:.places$}");
    let text =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".into() } else { text.into() }
}

/// A note as the language reads it. The lowest octave has only numbers.
pub fn note_name(key: u8, flats: bool) -> String {
    const SHARPS: [&str; 12] = ["c", "c#", "d", "d#", "e", "f", "f#", "g", "g#", "a", "a#", "b"];
    const FLATS: [&str; 12] = ["c", "db", "d", "eb", "e", "f", "gb", "g", "ab", "a", "bb", "b"];
    match key / 12 {
        0 => key.to_string(),
        octave => {
            format!("{}{}", if flats { FLATS } else { SHARPS }[usize::from(key % 12)], octave - 1)
        }
    }
}

impl Unit {
    pub fn suffix(self) -> &'static str {
        match self {
            Unit::None | Unit::Bpm => "",
            Unit::Hz | Unit::Rate => "Hz",
            Unit::Ms => "ms",
            Unit::Db => "dB",
            Unit::Semitones => "st",
        }
    }
}

impl Param {
    pub fn show(&self, value: f32) -> String {
        match (self.kind, self.word) {
            (_, Some((word, _))) if self.is_word(value) => word.into(),
            (Kind::Note, _) => note_name(value as u8, false),
            (Kind::Choice(words), _) => words[value as usize].into(),
            (Kind::Continuous { unit: Unit::Ms, .. }, _) if value >= 1000.0 => {
                format!("{}s", decimal(f64::from(value) / 1000.0, 3))
            }
            _ => format!("{}{}", decimal(value.into(), 3), self.unit().suffix()),
        }
    }

    pub fn show_default(&self) -> String {
        match self.kind {
            Kind::Text { default, .. } if self.text_words.is_some() => default.into(),
            Kind::Text { default, .. } if !default.is_empty() => format!("\"{default}\""),
            Kind::Text { .. } | Kind::Channel { .. } if self.file.is_none() => "unset".into(),
            _ if self.range().is_none() => "none".into(),
            _ => self.show(self.default),
        }
    }

    pub fn show_range(&self) -> String {
        let range = match self.kind {
            Kind::Continuous { min, max, .. } => {
                format!("{} to {}", self.show(min), self.show(max))
            }
            Kind::Whole { min, max, step: 1 } => format!("{min} to {max}"),
            Kind::Whole { min, max, .. } => format!("{min} to {max}, even"),
            Kind::Choice(words) => words.join(", "),
            Kind::Note => "a note".into(),
            Kind::Text { .. } if let Some((range, _)) = self.text_words => range.into(),
            Kind::Text { .. } if self.file.is_some() => "a path".into(),
            Kind::Text { .. } | Kind::Channel { .. } => "text".into(),
            Kind::Preset => "a preset".into(),
        };
        match self.word {
            Some((word, _)) => format!("{range}, or {word}"),
            None => range,
        }
    }

    /// How far along its range a value lies, from 0 to 1, on the scale that ramps move by.
    pub fn share(&self, value: f32) -> f32 {
        self.range().map_or(0.0, |(min, max)| self.share_between(min, max, value))
    }
}
