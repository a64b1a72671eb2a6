//! Notes that have been given their places on the steps.

use crate::song::Tick;

/// A note as it will be written. Times count steps from the top of the song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedNote {
    pub start: Tick,
    pub end: Tick,
    pub key: u8,
    pub accent: bool,
    pub slide: bool,
    /// This and `gate` are given only where they differ from the track's.
    pub velocity: Option<u8>,
    pub gate: Option<f64>,
}

/// A part's notes in order of start, with the settings that they are written for.
pub struct PlacedPart {
    pub notes: Vec<PlacedNote>,
    pub velocity: u8,
    pub gate: f64,
}
