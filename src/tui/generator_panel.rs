//! The state of the generator's panel, and its settings.

use super::cell_summary::note_name;
use super::cursor::wrapped;
use crate::generate::Style;
use crate::song::Mode;

#[derive(Clone, Debug, Default)]
pub struct GeneratorPanel {
    pub style: Style,
    pub row: usize,
    /// The seed of the line that was last written, which turning a setting shapes again.
    pub seed: Option<u64>,
}

pub struct GeneratorSetting {
    pub name: &'static str,
    pub help: &'static str,
    /// The setting's value in words, and as a share if it is one.
    pub show: fn(&Style) -> (String, Option<f32>),
    turn: fn(&mut Style, i8),
}

macro_rules! share {
    ($field:ident, $help:literal) => {
        GeneratorSetting {
            name: stringify!($field),
            help: $help,
            show: |style| (format!("{:.0}%", style.$field * 100.0), Some(style.$field)),
            turn: |style, by| {
                style.$field =
                    ((style.$field * 10.0).round() + f32::from(by)).clamp(0.0, 10.0) / 10.0
            },
        }
    };
}

pub const GENERATOR_SETTINGS: [GeneratorSetting; 6] = [
    GeneratorSetting {
        name: "root",
        help: "The line's key, and its low octave",
        show: |style| (note_name(style.root, true), None),
        turn: |style, by| style.root = style.root.saturating_add_signed(by).clamp(24, 72),
    },
    GeneratorSetting {
        name: "scale",
        help: "The notes that it may use",
        show: |style| (style.scale_name(), None),
        turn: |style, by| {
            let at = Mode::NAMED.iter().position(|own| own.1 == style.scale).unwrap_or(0);
            style.scale = Mode::NAMED[wrapped(at, by.into(), Mode::NAMED.len())].1;
        },
    },
    share!(density, "How many steps have a note"),
    share!(accents, "How many notes are accented"),
    share!(slides, "How many notes slide into the next"),
    share!(jumps, "How many notes jump an octave"),
];

impl GeneratorPanel {
    pub fn select(&mut self, by: isize) {
        self.row = wrapped(self.row, by, GENERATOR_SETTINGS.len());
    }

    /// Turns the selected setting.
    pub fn turn(&mut self, by: i8) {
        (GENERATOR_SETTINGS[self.row].turn)(&mut self.style, by);
    }
}
