//! Notes that have been given their places on the steps.

use crate::song::Tick;

/// The settings that a note needs in place of its track's. Notes that start together on one track
/// have the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Touch {
    pub velocity: Option<u8>,
    pub gate: Option<f64>,
    /// In milliseconds.
    pub nudge: Option<f64>,
    /// From 1.
    pub program: Option<u8>,
}

/// A note as it will be written. Times count steps from the top of the song.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedNote {
    pub start: Tick,
    pub end: Tick,
    pub key: u8,
    pub accent: bool,
    pub slide: bool,
    pub touch: Touch,
}

/// A part's notes in order of start, with the settings that they are written for.
pub struct PlacedPart {
    pub notes: Vec<PlacedNote>,
    pub velocity: u8,
    pub gate: f64,
    pub nudge: f64,
    /// The factor of a `> vel(…)` on its lanes, which brings accents down to the part's own level.
    pub loudness: Option<f64>,
}
