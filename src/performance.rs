//! What was played since the last start, as it was heard. Recording and capture turn it into text.

use crate::sequencer::Step;
use crate::song::{Id, Target, Value};

#[derive(Clone, Debug, Default)]
pub struct Performance {
    /// Counts the starts, so that a reader can tell one performance from the next.
    pub take: u64,
    /// Whether the music still goes on, so that its last play has not been cut short.
    pub is_playing: bool,
    pub plays: Vec<PatternPlay>,
    /// In order of time.
    pub moves: Vec<Move>,
}

/// One play of a pattern, from the first step that was heard to the last so far.
#[derive(Clone, Copy, Debug)]
pub struct PatternPlay {
    pub pattern: Id,
    pub first: Step,
    pub last: Step,
}

/// A moment of a performance.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Position {
    /// An index of [`Performance::plays`].
    pub play: usize,
    /// Steps from the top of the pattern. A swung step still counts as one.
    pub step: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    pub at: Position,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// A hand holds a parameter at a value, over its setting and its lanes, or lets go of it.
    Hand { channel: Id, target: Target, value: Option<f32> },
    /// An edit, a save or a knob that has come to rest gave a parameter another setting. The values
    /// are boxed to keep each of a knob's many turns small.
    Setting { channel: Id, target: Target, before: Box<Value>, after: Box<Value> },
    /// A mute or a solo began or ceased to silence a channel.
    Silence { channel: Id, is_silent: bool },
    /// Whether a fill is on, for whatever cause. Each performance begins with one.
    Fill(bool),
    /// In BPM, for whatever cause. Each performance begins with one.
    Tempo(f64),
}
