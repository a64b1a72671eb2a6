//! Parameters that are set by hand, with no text and no compile.

use std::sync::Arc;

use super::Session;
use crate::asset::Text;
use crate::live::PlayerCommand;
use crate::sequencer::{ParamId, Quantize};
use crate::song::{Id, Song, Target, Value};

impl Session {
    /// Sets one parameter at once. The value holds until the next song is given. Notes that are
    /// waiting for their line go on waiting.
    pub fn set_param(&mut self, channel: Id, target: Target, value: Value) {
        self.adjust_song(self.song.with_setting(channel, target, value));
    }

    /// As [`Self::set_param`], for all the text parameters of a track's instrument.
    pub fn set_texts(&mut self, track: Id, texts: Vec<(usize, Text)>) {
        self.adjust_song(self.song.with_texts(track, texts));
    }

    fn adjust_song(&mut self, changed: Option<Song>) {
        if let Some(song) = changed {
            self.song = Arc::new(song);
            self.send(PlayerCommand::Song(self.song.clone(), Quantize::Now));
        }
    }

    /// Holds a parameter at a value, over its setting and its lanes, until the bar after the last
    /// turn. A parameter that nothing moves, while turns are kept, is let go without that wait.
    pub fn turn(&mut self, channel: Id, target: Target, value: f32) {
        self.send(PlayerCommand::Turn(ParamId { channel, target }, value));
    }

    /// Whether a controller's knob that comes to rest becomes its parameter's setting.
    pub fn keep_turns(&mut self, keeps: bool) {
        self.send(PlayerCommand::KeepTurns(keeps));
    }

    /// Drops the setting that a controller left, for the one in the song.
    pub fn forget_turn(&mut self, channel: Id, target: Target) {
        self.send(PlayerCommand::ForgetTurn(ParamId { channel, target }));
    }

    /// Whether the next control that moves is to be reported, and do nothing else.
    pub fn learn(&mut self, learns: bool) {
        self.send(PlayerCommand::Learn(learns));
    }
}
