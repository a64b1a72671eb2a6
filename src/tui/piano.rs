//! Two rows of the computer's keyboard as two octaves of a piano.

use clap::ValueEnum;

use crate::text::quoted;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    #[default]
    Qwerty,
    Qwertz,
    Azerty,
    Dvorak,
    Colemak,
}

impl Layout {
    pub fn names() -> Vec<String> {
        let values = Self::value_variants().iter().filter_map(Self::to_possible_value);
        values.map(|value| value.get_name().into()).collect()
    }

    pub fn named(name: &str) -> Result<Self, String> {
        Self::from_str(name, true).map_err(|_| {
            format!("no layout {}; the choices are {}", quoted(name), Self::names().join(", "))
        })
    }

    /// The same physical keys in each, a semitone apart from the lower C.
    pub fn keys(self) -> &'static str {
        match self {
            Self::Qwerty => "zsxdcvgbhnjmq2w3er5t6y7u",
            Self::Qwertz => "ysxdcvgbhnjmq2w3er5t6z7u",
            Self::Azerty => "wsxdcvgbhnj,aéz\"er(t-yèu",
            Self::Dvorak => ";oqejkixdbhm'2,3.p5y6f7g",
            Self::Colemak => "zrxscvdbhknmq2w3fp5g6j7l",
        }
    }

    /// Semitones above the lower C. Digits are on the same keys everywhere, shifted or not.
    pub fn semitone(self, typed: char) -> Option<u8> {
        let find = |layout: Self| {
            layout.keys().chars().position(|key| typed.to_lowercase().eq([key])).map(|at| at as u8)
        };
        find(if typed.is_ascii_digit() { Self::Qwerty } else { self })
    }
}
