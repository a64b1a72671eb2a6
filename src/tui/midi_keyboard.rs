//! The keys of a MIDI keyboard or the piano that are down, and the steps that they wrote.

use std::time::Instant;

use crate::instruments::NoteId;
use crate::lang::syntax::LaneKey;
use crate::song::Id;

/// The keys that are down, oldest first.
#[derive(Debug, Default)]
pub struct MidiKeyboard {
    pub held: Vec<HeldKey>,
    pub presses: u64,
    /// Whether the terminal says when a key of the piano comes up.
    pub has_releases: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct HeldKey {
    pub id: NoteId,
    pub track: Id,
    pub since: Instant,
    pub entered: Option<Entered>,
}

/// The step that a key wrote.
#[derive(Clone, Copy, Debug)]
pub struct Entered {
    pub lane: (Id, LaneKey),
    pub row: u32,
    pub press: u64,
}
