//! Keys, as terminals report them and as the config and the screen name them.

use std::fmt;
use std::str::FromStr;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::text::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

/// Each key's name in a config file, and its name on the screen.
const NAMED: [(KeyCode, &str, &str); 15] = [
    (KeyCode::Char(' '), "space", "space"),
    (KeyCode::Enter, "enter", "enter"),
    (KeyCode::Esc, "esc", "esc"),
    (KeyCode::Tab, "tab", "tab"),
    (KeyCode::Backspace, "backspace", "bksp"),
    (KeyCode::Delete, "delete", "del"),
    (KeyCode::Insert, "insert", "ins"),
    (KeyCode::Up, "up", "↑"),
    (KeyCode::Down, "down", "↓"),
    (KeyCode::Left, "left", "←"),
    (KeyCode::Right, "right", "→"),
    (KeyCode::PageUp, "pageup", "pgup"),
    (KeyCode::PageDown, "pagedown", "pgdn"),
    (KeyCode::Home, "home", "home"),
    (KeyCode::End, "end", "end"),
];
const MODIFIERS: [(KeyModifiers, &str, &str); 3] = [
    (KeyModifiers::CONTROL, "ctrl-", "^"),
    (KeyModifiers::ALT, "alt-", "alt-"),
    (KeyModifiers::SHIFT, "shift-", "shift-"),
];

impl Key {
    /// One form for what terminals report in several.
    pub fn new(code: KeyCode, modifiers: KeyModifiers) -> Self {
        let (control, shift) = (KeyModifiers::CONTROL, KeyModifiers::SHIFT);
        let held = modifiers & (control | KeyModifiers::ALT | shift);
        let (code, modifiers) = match code {
            KeyCode::BackTab => (KeyCode::Tab, held | shift),
            // iTerm2 can report Option with the number that other terminals give to Super.
            KeyCode::Left | KeyCode::Right
                if modifiers.intersects(KeyModifiers::SUPER | KeyModifiers::META) =>
            {
                (code, held | KeyModifiers::ALT)
            }
            // Windows reports AltGr as Ctrl and Alt.
            KeyCode::Char(sign)
                if held.contains(control | KeyModifiers::ALT) && !sign.is_ascii_alphabetic() =>
            {
                (code, KeyModifiers::NONE)
            }
            KeyCode::Char(letter) if held.contains(control) => {
                (KeyCode::Char(letter.to_ascii_lowercase()), held - shift)
            }
            KeyCode::Char(letter) if held.contains(shift) => {
                (KeyCode::Char(letter.to_ascii_uppercase()), held - shift)
            }
            _ => (code, held),
        };
        Self { code, modifiers }
    }

    /// The character that it types.
    pub fn typed(self) -> Option<char> {
        self.code.as_char().filter(|_| self.modifiers.is_empty())
    }

    /// The letter that was pressed with Ctrl.
    pub fn control(self) -> Option<char> {
        self.code.as_char().filter(|_| self.modifiers == KeyModifiers::CONTROL)
    }

    /// The key's name, as a config file spells it.
    pub fn name(self) -> String {
        let held = MODIFIERS.iter().filter(|(modifier, ..)| self.modifiers.contains(*modifier));
        let named = NAMED.iter().find(|(code, ..)| *code == self.code);
        held.map(|(_, name, _)| *name).collect::<String>()
            + &named.map_or_else(|| self.code.to_string(), |(_, name, _)| (*name).into())
    }
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        Self::new(event.code, event.modifiers)
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let (mut rest, mut held) = (name, KeyModifiers::NONE);
        while let Some((modifier, prefix, _)) = MODIFIERS.iter().find(|(_, prefix, _)| {
            rest.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        }) {
            (rest, held) = (&rest[prefix.len()..], held | *modifier);
        }
        let named = NAMED.iter().find(|(_, name, _)| name.eq_ignore_ascii_case(rest));
        let function = rest.strip_prefix(['f', 'F']).and_then(|number| number.parse().ok());
        let code = (named.map(|(code, ..)| *code))
            .or(function.filter(|number| (1..=24).contains(number)).map(KeyCode::F))
            .or(rest.parse().ok().map(KeyCode::Char))
            .ok_or_else(|| {
                format!("{} is not a key; write one like `x`, `ctrl-s`, `f5` or `up`", quoted(name))
            })?;
        let key = Self::new(code, held);
        match key.control() {
            Some('i' | 'm' | '[') => {
                Err(format!("terminals cannot tell {} from Tab, Enter or Esc", quoted(name)))
            }
            _ => Ok(key),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (_, _, sign) in MODIFIERS.iter().filter(|(held, ..)| self.modifiers.contains(*held)) {
            f.write_str(sign)?;
        }
        match (NAMED.iter().find(|(code, ..)| *code == self.code), self.control()) {
            (Some((.., sign)), _) => f.write_str(sign),
            (_, Some(letter)) => write!(f, "{}", letter.to_ascii_uppercase()),
            _ => write!(f, "{}", self.code),
        }
    }
}
