//! The manner in which a note is spelt, which an edit keeps.

use crate::lang::words;

/// 1 for a sharp, -1 for a flat, and 0 for any other word.
pub fn accidental(word: &str) -> i8 {
    let word = words::indexed(word).map_or(word, |(note, _)| note);
    match word.chars().nth(1).filter(|_| words::note(word).is_some()) {
        Some('#' | '♯') => 1,
        Some('b' | 'B' | '♭') => -1,
        _ => 0,
    }
}

/// A note's name in the style of another: as a number, in capitals, or in the tracker spelling.
pub fn spell_like(model: &str, key: u8, flats: bool) -> String {
    let name = words::note_name(key, accidental(model) < 0 || (flats && accidental(model) == 0));
    match name.split_at_checked(1) {
        _ if words::count(model).is_some() || key < 12 => key.to_string(),
        Some((letter, rest)) if words::note(model).is_some() => {
            let letter = if model.starts_with(char::is_uppercase) {
                letter.to_uppercase()
            } else {
                letter.into()
            };
            let dash = if model.contains(words::is_minus) && rest.len() == 1 { "-" } else { "" };
            format!("{letter}{dash}{rest}")
        }
        _ => name,
    }
}
