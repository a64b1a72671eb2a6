//! What a 303's sequencer can hold on one step.

use super::Style;
use crate::document::cell::{REST, TIE};
use crate::lang::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Rest,
    Tie { slide: bool },
    Note { key: u8, accent: bool, slide: bool },
}

impl Step {
    /// `None` for anything more than one word and its marks.
    pub fn read(cell: &str) -> Option<Self> {
        if words::is_rest(cell) {
            return Some(Self::Rest);
        }
        let (accent, slide) = (cell.contains('^'), cell.contains('~'));
        match cell.trim_end_matches(['^', '~']) {
            TIE => Some(Self::Tie { slide }),
            word => {
                let key = words::note(word).filter(|key| (0..=127).contains(key))? as u8;
                Some(Self::Note { key, accent, slide })
            }
        }
    }

    pub fn write(self, style: &Style) -> String {
        match self {
            Self::Rest => REST.into(),
            Self::Tie { .. } => TIE.to_owned() + self.marks(),
            Self::Note { key, .. } => style.spell(key) + self.marks(),
        }
    }

    pub fn marks(self) -> &'static str {
        match self {
            Self::Note { accent: true, slide: true, .. } => "^~",
            Self::Note { accent: true, .. } => "^",
            _ if self.slides() => "~",
            _ => "",
        }
    }

    pub fn slides(self) -> bool {
        matches!(self, Self::Tie { slide: true } | Self::Note { slide: true, .. })
    }

    pub fn sliding(self, slide: bool) -> Self {
        match self {
            Self::Rest => self,
            Self::Tie { .. } => Self::Tie { slide },
            Self::Note { key, accent, .. } => Self::Note { key, accent, slide },
        }
    }

    pub fn key(self) -> Option<u8> {
        if let Self::Note { key, .. } = self { Some(key) } else { None }
    }
}

/// How well an accent sits on a step, from 0 to 1: best where it pushes against the beat, as
/// the 3 + 3 + 2 of steps 3, 6, 11 and 14 does.
pub fn accent_appeal(step: usize) -> f32 {
    const BAR: [f32; 16] =
        [0.7, 0.3, 0.7, 1.0, 0.0, 0.4, 1.0, 0.7, 0.1, 0.4, 0.8, 1.0, 0.0, 0.4, 1.0, 0.5];
    BAR[step % BAR.len()]
}

/// How well a slide suits an interval, from 0 to 1: an octave whoops, and a neighbour bends.
pub fn slide_appeal(from: u8, to: u8) -> f32 {
    match from.abs_diff(to) {
        0 => 0.0,
        1..=3 | 10.. => 1.0,
        _ => 0.6,
    }
}
