//! The parameters that hands hold, and the values that they leave behind.

use std::sync::Arc;

use crate::sequencer::ParamId;
use crate::song::{Song, Value};

/// How long a knob is still before its hand is taken to have let go.
pub const REST_SECONDS: f64 = 0.4;

/// How a hand has hold of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grip {
    /// A controller's knob, which comes to rest at this frame.
    Controller(u64),
    /// A key or the mouse, whose turn is in the song already.
    Panel(u64),
    /// A pad, until it comes up.
    Pad,
    /// The hand has let go, and the value holds until the bar line.
    Released,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hand {
    pub param: ParamId,
    pub value: f32,
    pub grip: Grip,
}

impl Hand {
    pub fn has_rested(&self, frame: u64) -> bool {
        matches!(self.grip, Grip::Controller(rest) | Grip::Panel(rest) if rest <= frame)
    }
}

/// The settings that a controller has turned, over those of the song as it is written.
#[derive(Debug)]
pub struct TurnedSettings {
    written: Arc<Song>,
    turned: Vec<(ParamId, f32)>,
}

impl TurnedSettings {
    pub fn new(written: Arc<Song>) -> Self {
        Self { written, turned: Vec::new() }
    }

    /// A turn holds until a song has another setting for its parameter.
    pub fn set_written(&mut self, song: Arc<Song>) {
        let read = |song: &Song, ParamId { channel, target }| {
            (song.param(channel, target).map(|param| param.name), song.setting(channel, target))
        };
        self.turned.retain(|(param, _)| read(&song, *param) == read(&self.written, *param));
        self.written = song;
    }

    /// `None` goes back to what is written.
    pub fn set(&mut self, param: ParamId, value: Option<f32>) {
        self.turned.retain(|(own, _)| *own != param);
        self.turned.extend(value.map(|value| (param, value)));
    }

    pub fn song(&self) -> Arc<Song> {
        self.turned.iter().fold(self.written.clone(), |song, (param, value)| {
            song.with_setting(param.channel, param.target, Value::fixed(*value))
                .map_or(song, Arc::new)
        })
    }
}
