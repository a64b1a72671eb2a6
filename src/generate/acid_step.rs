//! What a 303's sequencer can hold on one step.

use super::Style;
use crate::lang::lane::{Step, Word};
use crate::song::{Marks, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AcidStep {
    Rest,
    Tie { slide: bool },
    Note { key: u8, accent: bool, slide: bool },
}

impl AcidStep {
    /// `None` for anything more than one word, its accent and its slide.
    pub fn read(step: &Step) -> Option<Self> {
        if step.is_bare_rest() {
            return Some(Self::Rest);
        }
        let (token, Marks { accent, slide, .. }) = step.plain().filter(|own| own.1.keep == 1.0)?;
        match token {
            Token::Tie => Some(Self::Tie { slide }),
            Token::Start(Word::Note(key)) => Some(Self::Note { key, accent, slide }),
            Token::Start(Word::Hit { .. } | Word::Counted(_) | Word::SlidingRest | Word::Other) => {
                None
            }
        }
    }

    /// A note keeps the manner in which `model`, the step that it replaces, was spelt.
    pub fn write(self, style: &Style, model: &Step) -> Step {
        match self {
            Self::Rest => Step::rest(),
            Self::Tie { slide } => Step::tie().marked(Marks { slide, ..Marks::NONE }),
            Self::Note { key, accent, slide } => {
                let note = model.note_like(key, style.scale.wants_flat(style.root, key));
                note.marked(Marks { accent, slide, ..Marks::NONE })
            }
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
