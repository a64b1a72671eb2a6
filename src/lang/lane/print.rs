//! The one printer of steps: every sign of the notation is written here.

use super::Step;
use super::written::Word;
use crate::lang::print::spaced;
use crate::lang::words;
use crate::param::decimal;
use crate::song::{Marks, Token};

pub const SLIDE: &str = "~";

/// A hit takes its accent as a capital, and anything else as `^`.
pub fn accented(head: &str) -> String {
    if words::is_run(head) { head.to_uppercase() } else { format!("{head}^") }
}

impl Step {
    pub fn tie() -> Self {
        Self::token("_".into(), Token::Tie)
    }

    pub fn hit(open: bool) -> Self {
        Self::token(if open { "o" } else { "x" }.into(), Token::Start(Word::Hit { open }))
    }

    /// The hit that a letter stands for, if it is `x`, `X`, `o` or `O`.
    pub fn hit_named(letter: char) -> Option<Self> {
        Some(Self::printed(letter.into())).filter(Self::has_hits)
    }

    pub fn note(key: u8, flats: bool) -> Self {
        Self::token(words::note_name(key, flats), Token::Start(Word::Note(key)))
    }

    /// A hit or a note of one slice or file: `x:3`
    pub fn indexed(self, index: u16) -> Self {
        Self::printed(format!("{self}:{index}"))
    }

    /// A value or a modulator, as the printer of values spells it.
    pub fn value(text: impl ToString) -> Self {
        Self::printed(text.to_string())
    }

    /// A word or a pair of brackets with these marks after it.
    pub fn marked(self, marks: Marks) -> Self {
        if marks == Marks::NONE {
            return self;
        }
        let mut text = if marks.accent { accented(self.text()) } else { self.text().into() };
        if marks.slide {
            text.push_str(SLIDE);
        }
        Self::printed(match marks.keep {
            1.0 => text,
            0.5 => text + "?",
            keep => format!("{text}?{}", decimal(1.0 - keep, 12)),
        })
    }

    fn counted(self, sign: char, count: u64) -> Self {
        if count == 1 { self } else { Self::printed(format!("{self}{sign}{count}")) }
    }

    /// `a@steps`
    pub fn stretched(self, steps: u64) -> Self {
        self.counted('@', steps)
    }

    /// `a!times`
    pub fn repeated(self, times: u64) -> Self {
        self.counted('!', times)
    }

    /// `a*times`
    pub fn ratcheted(self, times: u64) -> Self {
        self.counted('*', times)
    }

    /// `[a b]`
    pub fn squeezed(parts: &[Self]) -> Self {
        Self::printed(format!("[{}]", spaced(parts)))
    }

    /// `[a b,c]`
    pub fn layered(layers: &[Vec<Self>]) -> Self {
        let layers: Vec<_> = layers.iter().map(spaced).collect();
        Self::printed(format!("[{}]", layers.join(",")))
    }

    /// `[a,b]`
    pub fn chord(notes: impl IntoIterator<Item = Self>) -> Self {
        Self::layered(&notes.into_iter().map(|note| vec![note]).collect::<Vec<_>>())
    }

    /// `<a b>`
    pub fn choice(options: &[Self]) -> Self {
        Self::printed(format!("<{}>", spaced(options)))
    }
}
