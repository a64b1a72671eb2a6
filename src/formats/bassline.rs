//! Patterns of a 303, whichever machine or plug-in saved them.

use crate::lang::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasslineStep {
    Rest,
    Tie,
    Note { key: u8, accent: bool, slide: bool },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bassline {
    /// The pattern's place in the machine's memory, if the file says.
    pub slot: Option<String>,
    /// At least one step.
    pub steps: Vec<BasslineStep>,
    /// Three steps to a beat, in place of four.
    pub triplets: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Basslines {
    pub lines: Vec<Bassline>,
    /// Knob positions, by the names that the file gives them, in lower case.
    pub knobs: Vec<(String, f64)>,
    /// What the reader had to drop or change.
    pub warnings: Vec<String>,
}

impl Basslines {
    pub fn knob(&self, name: &str) -> Option<f64> {
        self.knobs.iter().find(|(own, _)| own == name).map(|(_, value)| *value)
    }
}

/// The lines that are not blank, with their numbers. A run of CRs before an LF ends one line.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    let lines = text.split(end).map(|line| line.trim_matches(|letter| letter <= ' '));
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}

/// A field that is 0 or 1.
pub(super) fn switch(field: &str) -> Option<bool> {
    words::count(field).filter(|value| *value <= 1).map(|value| value == 1)
}
