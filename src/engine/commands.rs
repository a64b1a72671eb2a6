//! What the controller tells the audio thread to do.

use std::sync::Arc;

use rtrb::{Consumer, Producer, RingBuffer};

use super::journal::Journal;
use super::mixer::{Mixer, MixerUpdate};
use super::record_ring::RecordWriter;
use super::score::Score;
use crate::instruments::{Note, NoteId};
use crate::sequencer::Quantize;
use crate::song::Id;

const CAPACITY: usize = 32;

/// Set in the id of a note that is played by hand, and in none of the sequencer's.
pub const BY_HAND: NoteId = 1 << 31;

pub fn ring() -> (Producer<Command>, Consumer<Command>) {
    RingBuffer::new(CAPACITY)
}

pub enum Command {
    Song(Box<MixerUpdate>, Option<(Box<Score>, Quantize)>),
    Play(Box<Mixer>, Box<Score>),
    Stop,
    HoldPattern(bool),
    Queue(Option<Id>),
    Silence(Box<Silenced>),
    /// A track, a note, and the held note that it slides from.
    Audition(Id, Note, Option<NoteId>),
    EndAudition(Id, NoteId),
    Record(Option<Box<RecordWriter>>),
    Journal(Box<Journal>),
}

/// The tracks that are kept quiet whatever the song says.
#[derive(Default)]
pub struct Silenced(pub Arc<[Id]>);
