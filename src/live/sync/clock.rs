//! What every outside clock tells, and can be told.

use std::sync::LazyLock;
use std::time::Instant;

use crate::live::Notice;
use crate::param::decimal;
use crate::song::Song;

/// The system's time, in which clocks give their beats.
pub fn system_seconds() -> f64 {
    static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);
    EPOCH.elapsed().as_secs_f64()
}

/// A clock that only leads, as MIDI clock does, has no use for the methods that tell it things.
pub trait Clock: Send {
    fn read(&mut self, now: f64, song: &Song) -> Reading;

    /// The song is to start by hand, no sooner than `delay` seconds from now. Gives the clock's
    /// quarter note at which it should, if the clock has a say.
    fn start(&mut self, _delay: f64, _song: &Song) -> Option<f64> {
        None
    }

    fn stop(&mut self) {}

    fn set_tempo(&mut self, _tempo: f64) {}
}

pub struct Reading {
    /// `None` until the clock has been heard.
    pub beat: Option<Beat>,
    /// The latest since the last reading.
    pub order: Option<Order>,
    pub state: ClockState,
}

/// A [`BeatGrid`](crate::engine::BeatGrid) in the system's time.
pub struct Beat {
    pub time: f64,
    pub quarters: f64,
    pub seconds_per_quarter: f64,
    pub tempo: f64,
    pub downbeat: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// The song is to be `position` quarter notes from its top when the clock is `at` its own.
    Play {
        position: f64,
        at: f64,
    },
    Stop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockState {
    /// MIDI pulses have not come yet, or have ceased after a Stop.
    Silent,
    Locked,
    /// MIDI pulses have ceased with no Stop, or make no tempo.
    Lost,
    Link {
        peers: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClockStatus {
    pub state: ClockState,
    /// What the song plays at. With `None`, it has its own tempo.
    pub tempo: Option<f64>,
}

impl ClockStatus {
    /// A word or two, to stand beside the tempo.
    pub fn label(&self) -> String {
        match self.state {
            ClockState::Silent => "no clock".into(),
            ClockState::Locked => "clock".into(),
            ClockState::Lost => "clock lost".into(),
            ClockState::Link { peers } => format!("Link {peers}"),
        }
    }

    /// Whether an edit of the tempo goes unheard. Link takes it up.
    pub fn overrides_edits(&self) -> bool {
        self.tempo.is_some() && !matches!(self.state, ClockState::Link { .. })
    }

    pub fn is_trouble(&self) -> bool {
        self.state == ClockState::Lost
    }

    /// What to tell of the change from `before`.
    pub fn news_since(&self, before: ClockState) -> Option<Notice> {
        let tempo = self
            .tempo
            .map_or("the song's own tempo".into(), |tempo| format!("{} BPM", decimal(tempo, 1)));
        match self.state {
            state if state == before => None,
            ClockState::Locked if before == ClockState::Lost => {
                Some(Notice::News("the MIDI clock is back".into()))
            }
            ClockState::Silent | ClockState::Locked => None,
            ClockState::Lost => {
                Some(Notice::Trouble(format!("lost the MIDI clock; keeping {tempo}")))
            }
            ClockState::Link { peers } => Some(Notice::News(match peers {
                0 => format!("Link has no peers; keeping {tempo}"),
                1 => format!("Link has 1 peer, at {tempo}"),
                _ => format!("Link has {peers} peers, at {tempo}"),
            })),
        }
    }
}
