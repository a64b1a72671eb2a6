//! What the engine tells of itself.

use crate::sequencer::{ParamId, Step};
use crate::song::{Id, Song, Stage};

/// Reports come in the order of their frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    /// Where in the engine's output this is heard, as `Engine::frame` counts.
    pub frame: u64,
    pub news: News,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum News {
    /// The indices in `step` are those of the score that last took over.
    Step { pattern: Id, step: Step, queued: Option<Id> },
    /// A channel's peaks over the last sixtieth of a second; the master's are after the limiter.
    /// After one report of zero, nothing is said of it until it sounds again.
    /// `reduction_db` is the most by which its compressors, and the master's limiter, turned down.
    Level { channel: Id, peak: [f32; 2], reduction_db: f32 },
    /// New notes and arrangement are in force, numbered as by `Controller::edition`.
    TookOver { edition: u64 },
    /// The settings of a song are in force, numbered as by `Controller::songs_given`.
    Settings { serial: u64 },
    /// It has begun to play afresh. Every silence and override that holds is reported again.
    Started,
    /// A hand holds a parameter at a value, or has let go of it.
    Override { param: ParamId, value: Option<f32> },
    /// A mute or a solo has begun or ceased to silence a channel.
    Silenced { channel: Id, is_silent: bool },
    /// The mutes up to this serial number have reached their line.
    MutesTaken { serial: u64 },
    /// It was told to stop.
    Stopped,
    /// It has played all its passes, and stopped.
    Finished,
    /// Since it stopped or finished, the last tail has died away.
    Silent,
    /// A fault is reported at most once a second for each channel.
    Fault(Fault),
}

/// A part that gave NaN or grew without bound, and was reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub channel: Id,
    pub stage: Stage,
}

impl Fault {
    /// One line for a person to read.
    pub fn describe(&self, song: &Song) -> String {
        let owner = song.channel(self.channel).map_or("a removed track", |own| &own.name().text);
        let part = match self.stage {
            Stage::Effect(id) => id.to_string(),
            Stage::Instrument | Stage::Mixer | Stage::Send(_) => "instrument".into(),
        };
        format!("the {part} on {owner} became unstable and was reset")
    }
}
