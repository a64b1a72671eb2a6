//! Names for tracks, patterns and notes.

use std::collections::{HashMap, HashSet};

use crate::lang::lane::Step;
use crate::lang::words;
use crate::song::Id;

const LONGEST: usize = 16;

/// The first words of any text as a name, if it has a letter.
pub fn from_text(text: &str) -> Option<String> {
    if words::is_name(text) && text.chars().count() <= 2 * LONGEST {
        return Some(text.to_lowercase()).filter(|name| words::is_name(name));
    }
    let text = text.trim_start_matches(|letter: char| !letter.is_alphabetic()).to_lowercase();
    let mut words =
        text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut name: String = words.next()?.chars().take(LONGEST).collect();
    for word in words {
        if name.chars().chain(word.chars()).count() >= LONGEST {
            break;
        }
        name = format!("{name}-{word}");
    }
    Some(name).filter(|name| words::is_name(name))
}

/// `a` to `z`, then `a2` and so on.
pub fn letter(nth: usize) -> String {
    let letter = char::from(b'a' + (nth % 26) as u8);
    if nth < 26 { letter.into() } else { format!("{letter}{}", nth / 26 + 1) }
}

#[derive(Default)]
pub struct TakenNames {
    taken: HashSet<Id>,
    /// The last number that was added to each wanted name.
    numbers: HashMap<String, u32>,
}

impl TakenNames {
    pub fn beside(taken: impl Iterator<Item = Id>) -> Self {
        Self { taken: taken.collect(), ..Self::default() }
    }

    /// Takes the name `wanted`, with the first free number from 2 added if it is taken.
    pub fn take(&mut self, wanted: &str) -> String {
        let joint = if wanted.ends_with(|last: char| last.is_numeric()) { "-" } else { "" };
        let (mut name, number) =
            (wanted.to_owned(), self.numbers.entry(wanted.into()).or_insert(1));
        while words::is_reserved(&name) || !self.taken.insert(Id::of(&name)) {
            *number += 1;
            name = format!("{wanted}{joint}{number}");
        }
        name
    }
}

/// Without a key signature, the black keys are c#, eb, f#, g# and bb.
pub fn note(key: u8, sharps: i8) -> Step {
    Step::note(key, sharps < 0 || (sharps == 0 && matches!(key % 12, 3 | 10)))
}
