//! The choices that a person can make of an import.

use super::model::QUARTER;
use crate::instruments::InstrumentKind;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub playing: Option<Playing>,
    /// Puts every note of a MIDI file on a step of this length, with no more than an accent.
    pub quantize: Option<StepLength>,
}

/// What plays a file's parts, in place of what suits each.
#[derive(Clone, Copy, Debug)]
pub enum Playing {
    /// This plays every pitched part.
    Instrument(&'static InstrumentKind),
    /// Every part of a MIDI file is for a kit.
    Drums,
}

impl Playing {
    pub fn instrument(self) -> Option<&'static InstrumentKind> {
        if let Self::Instrument(kind) = self { Some(kind) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct StepLength {
    pub(super) ticks: u64,
}

impl std::str::FromStr for StepLength {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const IN_A_WHOLE_NOTE: [u64; 9] = [4, 6, 8, 12, 16, 24, 32, 48, 64];
        let written = IN_A_WHOLE_NOTE.map(|steps| format!("1/{steps}"));
        match written.iter().position(|own| own == text) {
            Some(at) => Ok(Self { ticks: 4 * QUARTER / IN_A_WHOLE_NOTE[at] }),
            None => Err(format!("the length of a step is one of {}", written.join(", "))),
        }
    }
}
