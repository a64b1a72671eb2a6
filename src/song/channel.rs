//! The channels of the mixer, and the routes between them.

use std::sync::Arc;

use super::{Id, Moment, Name, Settings, Value, mixer};
use crate::effects::EffectKind;
use crate::instruments::sample::{self, Slicing};
use crate::instruments::{Family, InstrumentKind};
use crate::param::Kind;

/// Anything that has a strip in the mixer, and can take lanes.
#[derive(Clone, Debug, PartialEq)]
pub enum Channel {
    Track(Arc<Track>),
    /// A group, which other channels name as their `out`.
    Bus(Arc<Bus>),
    /// A shared effect, to which other channels give a share of their sound.
    Send(Arc<Bus>),
    Master(Arc<Bus>),
}

impl Channel {
    pub fn name(&self) -> &Name {
        match self {
            Self::Track(track) => &track.name,
            Self::Bus(bus) | Self::Send(bus) | Self::Master(bus) => &bus.name,
        }
    }

    pub fn id(&self) -> Id {
        self.name().id
    }

    pub fn strip(&self) -> &Strip {
        match self {
            Self::Track(track) => &track.strip,
            Self::Bus(bus) | Self::Send(bus) | Self::Master(bus) => &bus.strip,
        }
    }

    pub fn strip_mut(&mut self) -> &mut Strip {
        match self {
            Self::Track(track) => &mut Arc::make_mut(track).strip,
            Self::Bus(bus) | Self::Send(bus) | Self::Master(bus) => &mut Arc::make_mut(bus).strip,
        }
    }

    pub fn track(&self) -> Option<&Arc<Track>> {
        match self {
            Self::Track(track) => Some(track),
            Self::Bus(_) | Self::Send(_) | Self::Master(_) => None,
        }
    }

    pub fn track_mut(&mut self) -> Option<&mut Track> {
        match self {
            Self::Track(track) => Some(Arc::make_mut(track)),
            Self::Bus(_) | Self::Send(_) | Self::Master(_) => None,
        }
    }

    /// The name of its instrument, or else the keyword that declares it.
    pub fn kind_name(&self) -> &'static str {
        match self {
            Self::Track(track) => track.instrument.name,
            Self::Bus(_) => "bus",
            Self::Send(_) => "send",
            Self::Master(_) => "master",
        }
    }
}

/// A channel whose sound comes from an instrument.
#[derive(Clone, Debug)]
pub struct Track {
    pub name: Name,
    pub instrument: &'static InstrumentKind,
    /// The General MIDI program that resembles its instrument or preset.
    pub program: u8,
    pub sound: Settings,
    pub strip: Strip,
}

impl Track {
    /// The octave of degree 0, where no lane moves it.
    pub fn octave(&self) -> i8 {
        let octave = mixer::track::Knob::Octave as usize;
        self.strip.mixer.value(octave).at(&mixer::track::PARAMS[octave], 0.0, Moment::default())
            as i8
    }

    /// The group in which its notes and those of other tracks end one another.
    pub fn choke_group(&self) -> Option<Id> {
        self.strip.mixer.text(mixer::track::Knob::Choke).filter(|word| !word.is_empty()).map(Id::of)
    }

    /// The MIDI output that it names, in whole or in part.
    pub fn port(&self) -> Option<&str> {
        self.strip.mixer.text(mixer::track::Knob::Port).filter(|name| !name.is_empty())
    }

    /// Whether it has slices or a folder, so that a bare number among its steps is an index.
    pub fn takes_indexes(&self) -> bool {
        let texts = &self.sound.texts;
        self.instrument.family == Family::Sampler
            && (Slicing::of(texts) != Slicing::Off
                || sample::samples(texts).is_some_and(|samples| samples.is_folder()))
    }

    /// The note that plays its file as recorded, if it is a sampler.
    pub fn root(&self) -> Option<f32> {
        // Asked on every step, and the other instruments' tables are long.
        if self.instrument.family != Family::Sampler {
            return None;
        }
        let knob = self.sound.params.iter().position(|param| matches!(param.kind, Kind::Note))?;
        self.sound.value(knob).as_fixed()
    }
}

impl PartialEq for Track {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.instrument.name, self.program, &self.sound, &self.strip)
            == (&other.name, other.instrument.name, other.program, &other.sound, &other.strip)
    }
}

/// A channel whose sound is the sum of the channels that are routed to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Bus {
    pub name: Name,
    pub strip: Strip,
}

/// What every channel has: the mixer's settings, a chain of effects, a route and sends.
#[derive(Clone, Debug, PartialEq)]
pub struct Strip {
    pub mixer: Settings,
    pub effects: Vec<Insert>,
    pub route: Route,
    /// One for every other `send` of the song, in use or not. The master has none.
    pub sends: Vec<SendLevel>,
}

impl Strip {
    pub fn effect(&self, id: EffectId) -> Option<&Insert> {
        self.effects.iter().find(|effect| effect.id == id)
    }

    pub fn send(&self, to: Id) -> Option<&SendLevel> {
        self.sends.iter().find(|send| send.to.id == to)
    }

    pub fn sends_in_use(&self) -> impl Iterator<Item = &SendLevel> {
        self.sends.iter().filter(|send| send.is_in_use())
    }

    /// The channels that its sound goes into: its `out`, and then its sends in use.
    pub fn feeds(&self) -> impl Iterator<Item = Id> {
        self.route.channel().into_iter().chain(self.sends_in_use().map(|send| send.to.id))
    }

    /// The channels whose sound its effects listen to.
    pub fn listens_to(&self) -> impl Iterator<Item = Id> {
        self.effects.iter().filter_map(|effect| effect.side_chain()?.sound())
    }
}

/// How much of a channel's sound goes to one `send`.
#[derive(Clone, Debug, PartialEq)]
pub struct SendLevel {
    pub to: Name,
    pub settings: Settings,
    /// Whether a lane or a `map` line names it.
    pub can_move: bool,
}

impl SendLevel {
    pub fn off(to: Name) -> Self {
        Self { to, settings: Settings::defaults(mixer::send::PARAMS), can_move: false }
    }

    /// The key that sets it, which is also the path of its lane: `send.verb`.
    pub fn key(&self) -> String {
        format!("{}.{}", mixer::send::KEY, self.to)
    }

    pub fn is_in_use(&self) -> bool {
        self.can_move
            || self.settings.value(mixer::send::Knob::Level) != Value::fixed(mixer::send::OFF)
    }
}

/// Where a channel's sound goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Channel(Id),
    /// The limiter, and then the sound card or the file.
    Output,
}

impl Route {
    pub fn channel(self) -> Option<Id> {
        match self {
            Self::Channel(id) => Some(id),
            Self::Output => None,
        }
    }
}

/// One effect in a chain.
#[derive(Clone, Debug)]
pub struct Insert {
    pub id: EffectId,
    pub kind: &'static EffectKind,
    pub settings: Settings,
    /// The greatest value of each parameter that it must have room for. `None` is the whole range.
    pub most: Option<Box<[f32]>>,
}

impl Insert {
    /// What feeds its side input, if it has a parameter that names a channel.
    pub fn side_chain(&self) -> Option<SideChain> {
        let knob = self.kind.params.iter().position(|param| param.names_a_channel())?;
        let hears_sound = self.kind.params[knob].hears_sound();
        match self.settings.text(knob) {
            None | Some("") => (!hears_sound).then_some(SideChain::Pulse),
            Some(name) if hears_sound => Some(SideChain::Sound(Id::of(name))),
            Some(name) => Some(SideChain::Onsets(Id::of(name))),
        }
    }
}

impl PartialEq for Insert {
    fn eq(&self, other: &Self) -> bool {
        (self.id, &self.settings, &self.most) == (other.id, &other.settings, &other.most)
    }
}

/// What an effect listens to, apart from the sound that it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SideChain {
    /// A channel's sound after its effects, and before its gain and mute.
    Sound(Id),
    /// Where the notes of a track start.
    Onsets(Id),
    /// Every `kick` track, or the beat in a song that has none.
    Pulse,
}

impl SideChain {
    /// The channel whose sound is listened to, if any is.
    pub fn sound(self) -> Option<Id> {
        match self {
            Self::Sound(id) => Some(id),
            Self::Onsets(_) | Self::Pulse => None,
        }
    }
}

/// An effect by kind and order, as lanes name it and reloads match it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EffectId {
    pub kind: &'static str,
    /// From 0.
    pub nth: u8,
}

impl std::fmt::Display for EffectId {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.nth {
            0 => write!(f, "{}", self.kind),
            nth => write!(f, "{}{}", self.kind, nth + 1),
        }
    }
}
