//! What the engine does and when, for a thread that plays along with it.

use std::sync::Arc;

use rtrb::{Consumer, Producer};

use super::ring::touched_ring;
use crate::instruments::{Note, NoteId};
use crate::sequencer::{ParamId, Step};
use crate::song::{Id, Song};

const ENTRIES: usize = 4096;

/// The engine holds whatever an event shares, so dropping one on the audio thread frees nothing.
#[derive(Clone, Debug)]
pub enum JournalEvent {
    /// The settings that are in force.
    Song(Arc<Song>),
    /// One of the steps that follow the next `Step`, for notes that sound early.
    Upcoming(Step),
    /// A step, with the song whose notes it plays.
    Step(Step, Arc<Song>),
    Stop,
    Silence(Arc<[Id]>),
    /// A hand holds a parameter at a value, or lets go of it.
    Override(ParamId, Option<f32>),
    NoOverrides,
    /// The tempo of an outside clock, which holds while stopped too.
    OutsideTempo(f64),
    Audition(Id, Note),
    EndAudition(Id, NoteId),
}

#[derive(Clone, Debug)]
pub struct JournalEntry {
    /// Where in the engine's output it is heard.
    pub frame: u64,
    pub event: JournalEvent,
}

/// Begins with a stop, the song, the silences and the overrides, and does so again after any entry is lost.
pub struct Journal {
    entries: Producer<JournalEntry>,
    has_gap: bool,
}

pub type JournalReader = Consumer<JournalEntry>;

impl Journal {
    pub(super) fn new() -> (Self, JournalReader) {
        let (entries, reader) =
            touched_ring(ENTRIES, || JournalEntry { frame: 0, event: JournalEvent::Stop });
        (Self { entries, has_gap: true }, reader)
    }

    pub(super) fn write(&mut self, entry: JournalEntry) {
        self.has_gap = self.has_gap || self.entries.push(entry).is_err();
    }

    /// Says whether it is time to begin again.
    pub(super) fn close_gap(&mut self) -> bool {
        let closes = self.has_gap && self.entries.slots() > ENTRIES / 2;
        self.has_gap &= !closes;
        closes
    }
}
