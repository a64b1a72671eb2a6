//! An imported song, before it is laid out as text.

use crate::instruments::InstrumentKind;
use crate::lang::lane::Step;
use crate::lang::print::KeyValue;
use crate::song::{Meter, gcd};

/// The ticks in a step of 1/16, which a pattern has unless it says otherwise.
pub const SIXTEENTH: u64 = 240;
pub const QUARTER: u64 = 4 * SIXTEENTH;
pub const STRAIGHT: f64 = 0.5;
/// What a lane of the master has for its track.
pub const MASTER: usize = usize::MAX;

#[derive(Clone, Debug)]
pub struct ImportedSong {
    pub(super) title: Option<String>,
    pub(super) tracks: Vec<ImportedTrack>,
    /// In decibels.
    pub(super) master_gain: f64,
    /// At least one pattern.
    pub(super) patterns: Vec<ImportedPattern>,
    /// The patterns as they are played, or `None` for a collection that has no order.
    pub(super) order: Option<Vec<usize>>,
    /// Warnings of what was dropped or moved.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct ImportedTrack {
    pub name: String,
    pub instrument: &'static InstrumentKind,
    pub settings: Vec<KeyValue>,
    pub has_chords: bool,
    /// The factor of a `> vel(…)` on each of its lanes of notes.
    pub loudness: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct ImportedPattern {
    pub name: String,
    pub timing: Timing,
    /// The cells of each lane fill the pattern, and at least one is not a rest.
    pub lanes: Vec<ImportedLane>,
}

/// How a pattern's steps fill its time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    pub ticks: u64,
    pub steps: u64,
    pub tempo: f64,
    pub swing: f64,
    pub meter: Meter,
}

impl Timing {
    /// A step's length, as a fraction of a whole note.
    pub fn rate(self) -> (u64, u64) {
        let (over, under) = (self.ticks, 4 * QUARTER * self.steps);
        (over / gcd(over, under), under / gcd(over, under))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ImportedLane {
    pub track: usize,
    /// The parameter that the lane moves, or `None` for the track's notes.
    pub param: Option<&'static str>,
    pub cells: Vec<Step>,
}

impl ImportedSong {
    pub(super) fn channel_name(&self, track: usize) -> &str {
        if track == MASTER { "master" } else { &self.tracks[track].name }
    }
}

impl ImportedLane {
    pub fn key(&self) -> (usize, Option<&'static str>) {
        (self.track, self.param)
    }
}

/// The value with the greatest total weight. A tie goes to the value that came first.
pub fn commonest<T: PartialEq>(weighted: impl IntoIterator<Item = (T, u64)>) -> Option<T> {
    /// Keeps the search quick. A value that first comes so late is hardly the usual one.
    const MOST_KINDS: usize = 256;
    let mut totals: Vec<(T, u64)> = Vec::new();
    for (value, weight) in weighted {
        match totals.iter().position(|(known, _)| *known == value) {
            Some(at) => totals[at].1 += weight,
            None if totals.len() < MOST_KINDS => totals.push((value, weight)),
            None => {}
        }
    }
    totals.into_iter().rev().max_by_key(|(_, total)| *total).map(|(value, _)| value)
}

pub fn rounded(value: f64, places: i32) -> f64 {
    (value * 10_f64.powi(places)).round() / 10_f64.powi(places)
}
