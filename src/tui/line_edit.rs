//! One line of text that is being typed.

use crossterm::event::{KeyCode, KeyModifiers};

use super::keys::Key;
use crate::text::is_unprintable;

#[derive(Clone, Debug, Default)]
pub struct LineEdit {
    pub text: String,
    /// In bytes.
    pub caret: usize,
    /// The text was offered and is still selected, so typing replaces it.
    pub offered: bool,
}

impl LineEdit {
    pub fn new(text: &str, offered: bool) -> Self {
        Self { text: text.into(), caret: text.len(), offered: offered && !text.is_empty() }
    }

    pub fn insert(&mut self, typed: &str) {
        if self.offered {
            *self = Self::default();
        }
        let blank = |letter: char| if letter.is_whitespace() { ' ' } else { letter };
        let plain: String = typed.chars().map(blank).filter(|own| !is_unprintable(*own)).collect();
        self.text.insert_str(self.caret, &plain);
        self.caret += plain.len();
    }

    pub fn press(&mut self, key: Key) {
        if let Some(letter) = key.typed() {
            return self.insert(letter.encode_utf8(&mut [0; 4]));
        }
        let (caret, end) = (self.caret, self.text.len());
        let before = caret - self.text[..caret].chars().next_back().map_or(0, char::len_utf8);
        let after = caret + self.text[caret..].chars().next().map_or(0, char::len_utf8);
        let blank = self.text[..caret].trim_end().trim_end_matches(|own| own != ' ').len();
        let cut = match (key.code, key.control()) {
            _ if let Some(by_word) = ByWord::of(key) => {
                let start = caret - word_length(self.text[..caret].chars().rev());
                let stop = caret + word_length(self.text[caret..].chars());
                match by_word {
                    ByWord::Back => start..start,
                    ByWord::Forward => stop..stop,
                    ByWord::EraseBack => start..caret,
                    ByWord::EraseForward => caret..stop,
                }
            }
            (KeyCode::Delete, _) if self.offered => 0..end,
            (KeyCode::Backspace, _) | (_, Some('h')) => before..caret,
            (KeyCode::Delete, _) => caret..after,
            (_, Some('u')) => 0..caret,
            (_, Some('k')) => caret..end,
            (_, Some('w')) => blank..caret,
            (KeyCode::Left, _) => before..before,
            (KeyCode::Right, _) => after..after,
            (KeyCode::Home, _) | (_, Some('a')) => 0..0,
            (KeyCode::End, _) | (_, Some('e')) => end..end,
            _ => return,
        };
        (self.caret, self.offered) = (cut.start, false);
        self.text.replace_range(cut, "");
    }
}

/// A key that edits by words.
#[derive(Clone, Copy, Debug)]
pub enum ByWord {
    Back,
    Forward,
    EraseBack,
    EraseForward,
}

impl ByWord {
    /// Terminals send Option-Left as Alt-Left or as Alt-B, and some send Backspace as Ctrl-H.
    pub fn of(key: Key) -> Option<Self> {
        let (alt, control) = (KeyModifiers::ALT, KeyModifiers::CONTROL);
        let (is_held, is_alt) = (key.modifiers.intersects(alt | control), key.modifiers == alt);
        match key.code {
            KeyCode::Left if is_held => Some(Self::Back),
            KeyCode::Right if is_held => Some(Self::Forward),
            KeyCode::Backspace if is_held => Some(Self::EraseBack),
            KeyCode::Delete if is_held => Some(Self::EraseForward),
            KeyCode::Char('b' | 'B') if is_alt => Some(Self::Back),
            KeyCode::Char('f' | 'F') if is_alt => Some(Self::Forward),
            KeyCode::Char('d') if is_alt => Some(Self::EraseForward),
            KeyCode::Char('h') if key.modifiers == alt | control => Some(Self::EraseBack),
            _ => None,
        }
    }
}

/// The bytes up to the far end of the nearest word. Signs that stand alone, as a rest does, are a
/// word too.
fn word_length(letters: impl Iterator<Item = char>) -> usize {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '#';
    let mut letters = letters.peekable();
    let mut pass = |test: &dyn Fn(char) -> bool| -> usize {
        std::iter::from_fn(|| letters.next_if(|letter| test(*letter))).map(char::len_utf8).sum()
    };
    pass(&char::is_whitespace)
        + pass(&|letter| !letter.is_whitespace() && !is_word(letter))
        + pass(&is_word)
}
