//! What the player tells its caller.

use std::fmt;
use std::sync::Arc;

use super::sync::ClockStatus;
use super::{Hand, LiveError};
use crate::param::decimal;
use crate::sequencer::{Dial, ParamId, Step, first_sweep_of};
use crate::song::{Id, Song, Target, Value};
use crate::text::printable;

/// The state of what is being heard, which lags what the engine is making by the card's latency.
#[derive(Clone, Debug)]
pub struct Status {
    /// Follows `play` and `stop` at once.
    pub playing: bool,
    pub playhead: Option<Playhead>,
    /// The song whose notes are heard. The indices in the playhead's step are of this one.
    pub score: Arc<Song>,
    /// Whether the notes of a newer song are waiting for their line.
    pub reload_pending: bool,
    pub queued: Option<Id>,
    /// The parameters that hands hold. They are listed at once, before they are heard.
    pub hands: Vec<Hand>,
    /// The serial number of the last mute that has reached its line.
    pub mutes_taken: u64,
    /// The left and right peaks of the output, where 1 is full scale.
    pub master: [f32; 2],
    /// The peaks of each track, bus and send that is sounding.
    pub levels: Vec<(Id, [f32; 2])>,
    /// The gain reduction of each channel that has any, in dB.
    pub reductions: Vec<(Id, f32)>,
    /// The share of real time that making the sound takes.
    pub load: f32,
    /// How often the present card has run dry.
    pub dropouts: u64,
    /// The outside clock, if one is followed.
    pub clock: Option<ClockStatus>,
    pub output: Output,
    pub sample_rate: u32,
    /// The whole seconds so far, while it records.
    pub recording: Option<u64>,
}

impl Status {
    /// The playhead, while it goes round one pattern outside the arrangement.
    pub fn looping(&self) -> Option<Playhead> {
        self.playhead.filter(|playhead| playhead.step.place.is_none())
    }

    /// The step that is being heard, if it is of this pattern.
    pub fn step_in(&self, pattern: Id) -> Option<Step> {
        self.playhead.filter(|playhead| playhead.pattern == pattern).map(|playhead| playhead.step)
    }

    /// The index that the pattern being heard has in `song`, which may be newer than the score.
    pub fn pattern_in(&self, song: &Song) -> Option<usize> {
        song.pattern_index(self.playhead?.pattern)
    }

    /// Before anything has been played, on no card.
    pub fn stopped(score: Arc<Song>) -> Self {
        Self {
            playing: false,
            playhead: None,
            score,
            reload_pending: false,
            queued: None,
            hands: Vec::new(),
            mutes_taken: 0,
            master: [0.0; 2],
            levels: Vec::new(),
            reductions: Vec::new(),
            load: 0.0,
            dropouts: 0,
            clock: None,
            output: Output::Silent(None),
            sample_rate: 48_000,
            recording: None,
        }
    }

    /// A parameter's value as the present step began: by a hand, a lane, or its setting in `song`.
    pub fn heard_value(&self, song: &Song, param: ParamId) -> Option<f32> {
        let (ParamId { channel, target }, step) = (param, self.playhead.map(|at| at.step));
        let mut dial = Dial::new(song.setting(channel, target)?);
        dial.hand =
            self.hands.iter().find(|hand| hand.param == param).map(|hand| Value::fixed(hand.value));
        let tempo = step.map_or(song.tempo, |step| step.tempo);
        if channel == Id::MASTER && target == Target::TEMPO && dial.hand.is_none() {
            return Some(tempo as f32);
        }
        let kind = |song: &Song| song.channel(channel).map(|own| own.kind_name());
        let part = self.score.channel_index(channel).filter(|_| kind(song) == kind(&self.score));
        if let Some((part, step)) =
            part.zip(step).filter(|(_, step)| step.turn.pattern < self.score.patterns.len())
        {
            dial.sweep = first_sweep_of(&self.score, part, target, &step);
        }
        Some(dial.at(
            song.param(channel, target)?,
            tempo,
            step.map(|step| step.start).unwrap_or_default(),
        ))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    pub pattern: Id,
    pub step: Step,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Card {
        name: String,
        sample_rate: u32,
    },
    /// The silent clock, with what is wrong with the card unless silence was asked for.
    Silent(Option<LiveError>),
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Card { name, sample_rate } => {
                let kilohertz = decimal(f64::from(*sample_rate) / 1000.0, 2);
                write!(f, "{}, {kilohertz} kHz", printable(name))
            }
            Self::Silent(None) => write!(f, "a silent clock"),
            Self::Silent(Some(why)) => write!(f, "a silent clock ({why})"),
        }
    }
}

/// Something that happened, and that a person should hear of once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    DeviceLost,
    DeviceBack(Output),
    /// A part became unstable. This says which, in a whole sentence.
    PartReset(String),
    TooHeavy,
    /// The last pass has been played. Tails may still ring.
    Finished,
    /// Since the song stopped or finished, its last tail has died away.
    Quiet,
    /// News of a recording or a MIDI port, in a whole sentence.
    News(String),
    Trouble(String),
}

impl Notice {
    pub fn is_trouble(&self) -> bool {
        matches!(self, Self::DeviceLost | Self::PartReset(_) | Self::TooHeavy | Self::Trouble(_))
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::DeviceLost => write!(f, "lost the sound card; keeping time until it returns"),
            Self::DeviceBack(output) => write!(f, "sound is back on {output}"),
            Self::PartReset(what) | Self::News(what) | Self::Trouble(what) => f.write_str(what),
            Self::TooHeavy => write!(f, "the song is too heavy to play in real time here"),
            Self::Finished => write!(f, "finished"),
            Self::Quiet => write!(f, "the last sound has died away"),
        }
    }
}
