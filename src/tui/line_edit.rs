//! One line of text that is being typed.

use crossterm::event::KeyCode;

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
        let word = self.text[..caret].trim_end().trim_end_matches(|own| own != ' ').len();
        let cut = match (key.code, key.control()) {
            (KeyCode::Delete, _) if self.offered => 0..end,
            (KeyCode::Backspace, _) | (_, Some('h')) => before..caret,
            (KeyCode::Delete, _) => caret..after,
            (_, Some('u')) => 0..caret,
            (_, Some('k')) => caret..end,
            (_, Some('w')) => word..caret,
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
