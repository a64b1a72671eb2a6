//! The scale in dB that the mixer's faders and meters share. It is finest near the top.

const TOP_DB: f32 = 12.0;
const BOTTOM_DB: f32 = -48.0;
/// A decibel takes half the room for each fall of this many.
const HALVING_DB: f32 = 30.0;
/// In the order in which they are given a row.
const MARKS: [f32; 8] = [0.0, TOP_DB, BOTTOM_DB, -12.0, -24.0, -6.0, 6.0, -36.0];

fn curve(decibels: f32) -> f32 {
    (decibels / HALVING_DB).exp2()
}

/// How far up the scale a level is, from 0 to 1.
pub fn share(decibels: f32) -> f32 {
    ((curve(decibels) - curve(BOTTOM_DB)) / (curve(TOP_DB) - curve(BOTTOM_DB))).clamp(0.0, 1.0)
}

fn at_share(share: f32) -> f32 {
    let height = curve(BOTTOM_DB) + share.max(0.0) * (curve(TOP_DB) - curve(BOTTOM_DB));
    // Adding 0 turns -0 into 0.
    (HALVING_DB * height.log2()).round() + 0.0
}

/// The row that a level is in, counted from the top.
pub fn row(decibels: f32, rows: u16) -> u16 {
    (((1.0 - share(decibels)) * f32::from(rows)) as u16).min(rows.saturating_sub(1))
}

/// The level that is written beside a row, if any is.
pub fn mark(at: u16, rows: u16) -> Option<f32> {
    MARKS.into_iter().find(|mark| row(*mark, rows) == at)
}

/// The level of a fader that is dragged to a row, in whole dB.
pub fn decibels(at: u16, rows: u16) -> f32 {
    let share = 1.0 - (f32::from(at) + 0.5) / f32::from(rows.max(1));
    mark(at, rows).unwrap_or(at_share(share))
}

/// How far along its slider a send is, which ends at 0 dB.
pub fn send_share(decibels: f32) -> f32 {
    (share(decibels) / share(0.0)).min(1.0)
}

/// The level of a send that is dragged along its slider, in whole dB.
pub fn send_decibels(along: f32) -> f32 {
    at_share(along * share(0.0))
}
