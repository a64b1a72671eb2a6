//! What a player can be told to do.

use std::sync::Arc;

use crate::instruments::{Note, NoteId};
use crate::sequencer::{Course, Quantize};
use crate::song::{Id, Song};

#[derive(Debug)]
pub enum PlayerCommand {
    /// Settings apply at once, and notes and arrangement at the next line of this kind.
    Song(Arc<Song>, Quantize),
    /// Starts afresh, as a render does, and goes on for ever.
    Play(Course),
    /// Starts afresh, and finishes after this many passes.
    PlayPasses(Course, u64),
    /// Releases the notes and lets the tails ring.
    Stop,
    /// Loops the pattern that is playing, or goes on from it through the arrangement.
    HoldPattern(bool),
    /// Plays this pattern when the present one ends.
    Queue(Option<Id>),
    /// Fades out these tracks, and fades in all others that the song does not mute.
    Silence(Vec<Id>),
    /// Holds a note, which may slide from another held note, until its `NoteOff`.
    NoteOn {
        track: Id,
        note: Note,
        from: Option<NoteId>,
    },
    NoteOff(Id, NoteId),
}
