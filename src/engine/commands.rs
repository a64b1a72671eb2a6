//! What the controller tells the audio thread to do.

use rtrb::{Consumer, Producer, RingBuffer};

use super::beat_grid::BeatGrid;
use super::journal::Journal;
use super::mixer::{Mixer, MixerUpdate};
use super::record_ring::RecordWriter;
use super::score::Score;
use super::silences::Silences;
use crate::instruments::{Note, NoteId};
use crate::sequencer::{ParamId, Quantize};
use crate::song::Id;

/// Room for all that a controller can send during the longest callback.
const CAPACITY: usize = 1024;

/// Set in the id of a note that is played by hand, and in none of the sequencer's.
pub const BY_HAND: NoteId = 1 << 31;

pub fn ring() -> (Producer<Command>, Consumer<Command>) {
    RingBuffer::new(CAPACITY)
}

pub enum Command {
    /// With the song's serial number.
    Song(Box<MixerUpdate>, Option<(Box<Score>, Quantize)>, u64),
    Play(Box<Mixer>, Box<Score>, Start),
    Stop,
    HoldPattern(bool),
    Queue(Option<Id>),
    ToggleFill,
    Silence(Box<Silences>),
    /// Holds a parameter at a value, or lets go of it.
    Override(ParamId, Option<f32>),
    EndOverrideOnBar(ParamId),
    Metronome(bool),
    Grid(BeatGrid),
    /// A track, a note, and the held note that it slides from.
    Audition(Id, Note, Option<NoteId>),
    EndAudition(Id, NoteId),
    Record(Option<Box<RecordWriter>>),
    Journal(Box<Journal>),
}

/// When playing begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// Under an outside clock whose bars are known, on its next bar line.
    Now,
    /// With the top of the pattern at this quarter note of the outside clock. A late start catches up.
    OnGrid(f64),
    /// So that it is heard at this frame of the output, or as soon after it as may be.
    AtFrame(u64),
    /// After a bar of the metronome.
    AfterCountIn,
    /// As another song, on the next bar line of the song that is playing, whose tails ring out.
    NextBar,
}
