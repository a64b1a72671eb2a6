//! What a player can be told to do.

use std::sync::Arc;

use crate::engine::Silences;
use crate::instruments::{Note, NoteId};
use crate::sequencer::{Course, ParamId, Quantize};
use crate::song::{Id, Song};

#[derive(Debug)]
pub enum PlayerCommand {
    /// Settings apply at once, and notes and arrangement at the next line of this kind.
    Song(Arc<Song>, Quantize),
    /// Starts afresh, as a render does, and goes on for ever.
    Play(Course),
    /// Starts afresh, and finishes after this many passes.
    PlayPasses(Course, u64),
    /// What to play, and for how many passes, when an outside clock starts.
    Cue(Course, Option<u64>),
    /// As `Play`, after a bar of the metronome.
    CountIn(Course),
    /// Plays another song from its top on the next bar line, while the old one's tails ring out.
    Open(Arc<Song>),
    /// Releases the notes and lets the tails ring.
    Stop,
    /// Loops the pattern that is playing, or goes on from it through the arrangement.
    HoldPattern(bool),
    /// Plays this pattern when the present one ends.
    Queue(Option<Id>),
    /// Fades out these tracks, and fades in all others that the song does not mute.
    Silence(Vec<Id>),
    /// As `Silence`, with mutes that wait for a line.
    SilenceOnLine(Silences),
    /// Turns a fill on until the end of this play of the pattern, or off again.
    ToggleFill,
    /// Holds a parameter at a value, over its lanes, until the bar after the last turn.
    Turn(ParamId, f32),
    /// Whether a controller's knob that comes to rest becomes its parameter's setting.
    KeepTurns(bool),
    /// Drops the setting that a controller left, for the one in the song.
    ForgetTurn(ParamId),
    /// Whether the next control that moves is to be reported, and do nothing else.
    Learn(bool),
    Metronome(bool),
    /// Holds a note, which may slide from another held note, until its `NoteOff`.
    NoteOn {
        track: Id,
        note: Note,
        from: Option<NoteId>,
    },
    NoteOff(Id, NoteId),
}
