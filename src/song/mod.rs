//! The checked, immutable song.

mod arrangement;
mod channel;
mod delay_memory;
mod lane;
pub mod limits;
mod map;
pub mod mixer;
mod name;
mod routing;
mod scale;
mod setting;
pub mod transform;
mod value;

use std::sync::Arc;

pub use arrangement::{Arrangement, Entry, Place, Section};
pub use channel::{Bus, Channel, EffectId, Insert, Route, SendLevel, SideChain, Strip, Track};
pub use lane::{
    AnyLane, Choice, Dice, Enclosure, Euclid, Form, Lane, Layer, Marks, Node, Operator, Origin,
    Piece, Playable, Reading, STEP, Tick, Token, Transformed, Variation, gcd, lcm,
};
pub use map::{Map, MapAction, MapSource, MappedParam};
pub use name::{Id, Name};
pub use routing::{Circle, signal_order};
pub use scale::{Mode, Scale, Tuning, on_keyboard};
pub use transform::Ratio;
pub use value::{Amount, Modulator, Moment, Period, Shape, Value};

use crate::asset::{Asset, Text};
use crate::param::Param;

#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub title: Option<String>,
    pub tempo: f64,
    pub swing: f64,
    pub meter: Meter,
    pub seed: u64,
    pub scale: Option<Scale>,
    /// The tracks come first, as they are written, so `tracks` counts them as this list does.
    /// The buses and sends follow, as they are written, and the master is last.
    pub channels: Vec<Channel>,
    /// Never empty.
    pub patterns: Vec<Pattern>,
    /// The lanes of each channel that run along the whole arrangement. They have no notes.
    pub automation: Vec<Arc<Lanes>>,
    pub arrangement: Arrangement,
    pub maps: Vec<Map>,
    /// The files whose names it uses.
    pub includes: Vec<Arc<Asset>>,
    /// Whether a `song` line gives the arrangement.
    pub is_arranged: bool,
}

impl Song {
    pub fn channel_index(&self, id: Id) -> Option<usize> {
        self.channels.iter().position(|channel| channel.id() == id)
    }

    pub fn master_index(&self) -> usize {
        self.channels.len() - 1
    }

    pub fn channel(&self, id: Id) -> Option<&Channel> {
        self.channels.iter().find(|channel| channel.id() == id)
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Arc<Track>> + Clone {
        self.channels.iter().filter_map(Channel::track)
    }

    /// The channel at `index`, if it is a track.
    pub fn track(&self, index: usize) -> Option<&Arc<Track>> {
        self.channels.get(index)?.track()
    }

    pub fn strip(&self, index: usize) -> &Strip {
        self.channels[index].strip()
    }

    pub fn pattern_index(&self, id: Id) -> Option<usize> {
        self.patterns.iter().position(|pattern| pattern.name.id == id)
    }

    /// The settings of one stage of the channel at `index`.
    pub fn settings(&self, index: usize, stage: Stage) -> Option<&Settings> {
        let channel = self.channels.get(index)?;
        match stage {
            Stage::Mixer => Some(&channel.strip().mixer),
            Stage::Instrument => channel.track().map(|track| &track.sound),
            Stage::Effect(id) => channel.strip().effect(id).map(|effect| &effect.settings),
            Stage::Send(id) => channel.strip().send(id).map(|send| &send.settings),
        }
    }

    /// What turns the pitches of the channel at `part` into keys, in a pattern.
    pub fn tuning(&self, pattern: usize, part: usize) -> Tuning {
        let (plain, track) = (Reading::AS_WRITTEN.tuning, self.track(part));
        Tuning {
            scale: self.patterns[pattern].scale.unwrap_or(plain.scale),
            octave: track.map_or(plain.octave, |track| track.octave()),
            hit: track.and_then(|track| track.root()).map_or(plain.hit, |root| root as u8),
        }
    }

    /// How a lane of the channel at `part` is read when it plays in a pattern.
    pub fn reading(&self, pattern: usize, part: usize, lane: Id, fill: bool) -> Reading {
        let dice = Dice::new(self.seed, self.patterns[pattern].name.id, lane);
        Reading { dice, tuning: self.tuning(pattern, part), fill, as_written: false }
    }

    /// Chance in the automation is the same under every pattern.
    pub fn automation_dice(&self, lane: Id) -> Dice {
        Dice::new(self.seed, Id::of("automation"), lane)
    }

    /// The quarter notes from the top of the arrangement to one of its plays.
    pub fn quarters_before(&self, play: u64) -> f64 {
        let mut quarters = 0.0;
        self.arrangement.tally(play, &mut |pattern, plays| {
            quarters += self.patterns[pattern].quarters() * plays as f64;
        });
        quarters
    }

    /// The files that the song names.
    pub fn assets(&self) -> impl Iterator<Item = &Arc<Asset>> {
        let texts = self.tracks().flat_map(|track| &track.sound.texts);
        texts.filter_map(|(_, text)| text.asset.as_ref()).chain(&self.includes)
    }

    /// The lanes of the channel at `part` in each pattern, and then in the automation.
    pub fn lanes(&self, part: usize) -> impl Iterator<Item = &Lanes> {
        let in_patterns = self.patterns.iter().map(move |pattern| &*pattern.parts[part]);
        in_patterns.chain([&*self.automation[part]])
    }

    /// Whether the master can give a step another tempo than its pattern's.
    pub fn master_sets_tempo(&self) -> bool {
        let master = self.master_index();
        self.strip(master).mixer.value(Target::TEMPO.knob) != Value::fixed(0.0)
            || self.moves(master, Target::TEMPO)
    }

    /// Whether a parameter of the channel at `part` has a lane anywhere.
    pub fn moves(&self, part: usize, target: Target) -> bool {
        self.lanes(part).any(|lanes| lanes.control(target).is_some())
    }

    /// The parameters of the channel at `part` that `map` lines name.
    pub fn mapped(&self, part: usize) -> impl Iterator<Item = MappedParam> {
        let channel = self.channels[part].id();
        self.maps.iter().filter_map(move |map| match map.action {
            MapAction::Param(param) if param.channel == channel => Some(param),
            _ => None,
        })
    }

    /// Whether a lane or a mapped control can move a parameter, with no new song.
    pub fn can_move(&self, part: usize, target: Target) -> bool {
        self.moves(part, target) || self.mapped(part).any(|mapped| mapped.target == target)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meter {
    pub beats: u8,
    /// The note value of a beat: 4 for a quarter.
    pub unit: u8,
}

impl Meter {
    pub const COMMON: Self = Self { beats: 4, unit: 4 };

    pub fn beat_quarters(self) -> f64 {
        4.0 / f64::from(self.unit)
    }

    pub fn bar_quarters(self) -> f64 {
        self.beat_quarters() * f64::from(self.beats)
    }
}

/// A value for every parameter of one table.
#[derive(Clone, Debug)]
pub struct Settings {
    pub params: &'static [Param],
    pub values: Vec<Value>,
    /// The text parameters that were given, in the table's order.
    pub texts: Vec<(usize, Text)>,
}

impl Settings {
    pub fn defaults(params: &'static [Param]) -> Self {
        let values = params.iter().map(|param| Value::fixed(param.default)).collect();
        Self { params, values, texts: Vec::new() }
    }

    pub fn value(&self, knob: impl Into<usize>) -> Value {
        self.values[knob.into()]
    }

    pub fn text(&self, knob: impl Into<usize>) -> Option<&str> {
        Text::of(&self.texts, knob.into()).map(|text| text.words.as_str())
    }
}

impl PartialEq for Settings {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values && self.texts == other.texts
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub name: Name,
    pub steps: u32,
    /// A step's length in quarter notes.
    pub rate: f64,
    pub tempo: f64,
    pub swing: f64,
    pub meter: Meter,
    /// Its own, or else the song's.
    pub scale: Option<Scale>,
    /// The lanes of each channel. Shared with the pattern that it is `from`.
    pub parts: Vec<Arc<Lanes>>,
}

impl Pattern {
    pub fn quarters(&self) -> f64 {
        f64::from(self.steps) * self.rate
    }

    pub fn seconds(&self) -> f64 {
        self.quarters() * 60.0 / self.tempo
    }

    /// How many whole spans of `quarters`, such as bars, have passed when `step` begins.
    pub fn spans_before(&self, step: u32, quarters: f64) -> u32 {
        // The margin keeps a third of a beat, taken three times, from falling short of it.
        (f64::from(step) * self.rate / quarters + 1e-9) as u32
    }

    /// The bars that one play of it begins.
    pub fn bars(&self) -> u64 {
        u64::from(self.spans_before(self.steps - 1, self.meter.bar_quarters())) + 1
    }

    /// Whether `step` is the first on or after a line, of lines that are `quarters` apart.
    pub fn starts_span(&self, step: u32, quarters: f64) -> bool {
        step == 0 || self.spans_before(step, quarters) > self.spans_before(step - 1, quarters)
    }
}

/// What one channel plays in one pattern.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lanes {
    pub notes: Option<Arc<Lane<Pitch>>>,
    /// The parameter lanes, in order of target. A step of `None` is the track's own setting.
    pub controls: Vec<(Target, Arc<Lane<Option<Value>>>)>,
}

impl Lanes {
    /// The lane of a parameter, or with `None` the lane of notes.
    pub fn lane(&self, target: Option<Target>) -> Option<AnyLane<'_>> {
        match target {
            Some(target) => self.control(target).map(AnyLane::Values),
            None => self.notes.as_deref().map(AnyLane::Notes),
        }
    }

    pub fn set_control(&mut self, target: Target, lane: Arc<Lane<Option<Value>>>) {
        match self.controls.binary_search_by_key(&target, |(target, _)| *target) {
            Ok(at) => self.controls[at].1 = lane,
            Err(at) => self.controls.insert(at, (target, lane)),
        }
    }

    pub fn control(&self, target: Target) -> Option<&Lane<Option<Value>>> {
        let index = self.controls.binary_search_by_key(&target, |(target, _)| *target).ok()?;
        Some(&self.controls[index].1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pitch {
    /// A MIDI note number.
    Note(u8),
    /// So many steps of the scale above its root, and then so many semitones.
    Degree {
        degree: i16,
        semitones: i8,
    },
    Hit,
    OpenHit,
    /// A slice or file of a sample track: as a note of this key, or else as a hit.
    Indexed {
        index: u16,
        key: Option<u8>,
    },
}

impl Pitch {
    pub fn is_hit(self) -> bool {
        matches!(self, Self::Hit | Self::OpenHit | Self::Indexed { key: None, .. })
    }

    pub fn index(self) -> Option<u16> {
        if let Self::Indexed { index, .. } = self { Some(index) } else { None }
    }

    /// A note of this key, and of the same slice or file.
    pub fn at_key(self, key: u8) -> Self {
        self.index().map_or(Self::Note(key), |index| Self::Indexed { index, key: Some(key) })
    }
}

/// The parameter that a lane moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Target {
    pub stage: Stage,
    pub knob: usize,
}

impl Target {
    /// The master's `tempo`. On any other channel it is another parameter, or none.
    pub const TEMPO: Self = Self { stage: Stage::Mixer, knob: mixer::master::Knob::Tempo as usize };

    /// A parameter of the table in [`mixer`] that its channel has.
    pub fn mixer(knob: impl Into<usize>) -> Self {
        Self { stage: Stage::Mixer, knob: knob.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Instrument,
    Mixer,
    Effect(EffectId),
    /// The level that goes to the `send` with this id.
    Send(Id),
}
