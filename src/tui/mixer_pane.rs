//! The state of the mixer, and the controls of each strip. Its selected channel is the sound panel's.

use std::cell::Cell;

use crate::param::Param;
use crate::song::{Channel, Id, Song, Stage, Target};

#[derive(Debug, Default)]
pub struct MixerPane {
    /// It stays open beside the sound panel, until a pane other than that or the text has the keys.
    pub is_open: bool,
    /// It is kept while strips that lack it are passed.
    pub control: Control,
    /// The leftmost strip and the top send on show, which drawing scrolls.
    pub first_strip: Cell<usize>,
    pub first_send: Cell<usize>,
}

impl MixerPane {
    /// The selected control, or the fader of a strip that lacks it.
    pub fn control_on(&self, song: &Song, part: usize) -> Control {
        Some(self.control).filter(|own| controls(song, part).contains(own)).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Control {
    #[default]
    Gain,
    Pan,
    Ceiling,
    Send(Id),
    Out,
}

impl Control {
    /// Its parameter, if the channel has this control.
    pub fn knob(self, song: &Song, part: usize) -> Option<(Target, &'static Param)> {
        let name = match self {
            Self::Gain => "gain",
            Self::Pan => "pan",
            Self::Ceiling => "ceiling",
            Self::Send(id) => {
                let target = Target { stage: Stage::Send(id), knob: 0 };
                return Some((target, song.settings(part, target.stage)?.params.first()?));
            }
            Self::Out => "out",
        };
        let params = song.strip(part).mixer.params;
        let knob = params.iter().position(|param| param.name == name)?;
        Some((Target { stage: Stage::Mixer, knob }, &params[knob]))
    }
}

pub fn sends(song: &Song) -> impl Iterator<Item = Id> {
    song.channels.iter().filter(|channel| matches!(channel, Channel::Send(_))).map(Channel::id)
}

/// A strip's controls, from the top down.
pub fn controls(song: &Song, part: usize) -> Vec<Control> {
    if song.channels[part].id() == Id::MASTER {
        return vec![Control::Gain, Control::Ceiling];
    }
    let sends = song.strip(part).sends.iter().map(|send| Control::Send(send.to.id));
    [Control::Gain, Control::Pan].into_iter().chain(sends).chain([Control::Out]).collect()
}
