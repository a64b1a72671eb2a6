//! The checked, immutable song.

mod arrangement;
mod euclid;
mod lane;
pub mod limits;
pub mod mixer;
mod name;
mod room;
mod value;

use std::sync::Arc;

pub use arrangement::{Arrangement, Entry, Place, Section};
pub use euclid::Euclid;
pub use lane::{Lane, Layer, Marks, Node, Piece, STEP, Tick, Token, gcd};
pub use name::{Id, Name};
pub use value::{Amount, Modulator, Moment, Period, Shape, Value};

use crate::asset::{Asset, Text};
use crate::effects::{EffectKind, duck};
use crate::instruments::InstrumentKind;
use crate::param::{Kind, Param};

#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub title: Option<String>,
    pub tempo: f64,
    pub swing: f64,
    pub meter: Meter,
    pub seed: u64,
    pub tracks: Vec<Arc<Track>>,
    pub master: Arc<Bus>,
    /// Never empty.
    pub patterns: Vec<Pattern>,
    pub arrangement: Arrangement,
}

impl Song {
    pub fn track_index(&self, id: Id) -> Option<usize> {
        self.tracks.iter().position(|track| track.name.id == id)
    }

    pub fn pattern_index(&self, id: Id) -> Option<usize> {
        self.patterns.iter().position(|pattern| pattern.name.id == id)
    }

    /// The master's place in [`Pattern::parts`] and other lists by track: after the last track.
    pub fn master_index(&self) -> usize {
        self.tracks.len()
    }

    /// A track's bus, or the master.
    pub fn bus(&self, index: usize) -> &Bus {
        self.tracks.get(index).map_or(&self.master, |track| &track.bus)
    }

    /// The settings that a stage of a track, or of the master, has.
    pub fn settings(&self, index: usize, stage: Stage) -> Option<&Settings> {
        match stage {
            Stage::Mixer => Some(&self.bus(index).mixer),
            Stage::Instrument => self.tracks.get(index).map(|track| &track.sound),
            Stage::Effect(id) => self.bus(index).effect(id).map(|effect| &effect.settings),
        }
    }

    /// The files that it names.
    pub fn assets(&self) -> impl Iterator<Item = &Arc<Asset>> {
        let texts = self.tracks.iter().flat_map(|track| &track.sound.texts);
        texts.filter_map(|(_, text)| text.asset.as_ref())
    }

    /// The length of one pass through the arrangement.
    pub fn seconds(&self) -> f64 {
        let mut seconds = 0.0;
        self.arrangement.tally(self.arrangement.plays(), &mut |pattern, plays| {
            seconds += self.patterns[pattern].seconds() * plays as f64;
        });
        seconds
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meter {
    pub beats: u8,
    /// The note value of a beat: 4 for a quarter.
    pub unit: u8,
}

impl Meter {
    pub fn beat_quarters(self) -> f64 {
        4.0 / f64::from(self.unit)
    }

    pub fn bar_quarters(self) -> f64 {
        self.beat_quarters() * f64::from(self.beats)
    }
}

#[derive(Clone, Debug)]
pub struct Track {
    pub name: Name,
    pub instrument: &'static InstrumentKind,
    /// The General MIDI program that resembles its instrument or preset.
    pub program: u8,
    pub sound: Settings,
    pub bus: Bus,
}

impl Track {
    /// The note that plays its file as recorded, if its instrument has one.
    pub fn root(&self) -> Option<f32> {
        let knob = self.sound.params.iter().position(|param| matches!(param.kind, Kind::Note))?;
        match self.sound.value(knob) {
            Value::Steady(Amount::Number(key)) => Some(key),
            _ => None,
        }
    }
}

impl PartialEq for Track {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.instrument.name, self.program, &self.sound, &self.bus)
            == (&other.name, other.instrument.name, other.program, &other.sound, &other.bus)
    }
}

/// What every track and the master have: a mixer strip and a chain of effects.
#[derive(Clone, Debug, PartialEq)]
pub struct Bus {
    pub mixer: Settings,
    pub effects: Vec<Insert>,
}

impl Bus {
    pub fn effect(&self, id: EffectId) -> Option<&Insert> {
        self.effects.iter().find(|effect| effect.id == id)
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
    /// Whose notes it follows, if it is a `duck`.
    pub fn leader(&self) -> Option<Leader> {
        (self.id.kind == duck::KIND.name).then(|| match self.settings.text(duck::Knob::By) {
            None | Some("") => Leader::Pulse,
            Some(name) => Leader::Track(Id::of(name)),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leader {
    Track(Id),
    /// Every `kick` track, or the beat in a song that has none.
    Pulse,
}

impl PartialEq for Insert {
    fn eq(&self, other: &Self) -> bool {
        (self.id, &self.settings, &self.most) == (other.id, &other.settings, &other.most)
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
    /// The lanes of each track, then of the master. Shared with the pattern that it is `from`.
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

    /// Whether `step` is the first on or after a line, of lines that are `quarters` apart.
    pub fn starts_span(&self, step: u32, quarters: f64) -> bool {
        step == 0 || self.spans_before(step, quarters) > self.spans_before(step - 1, quarters)
    }
}

/// What one track plays in one pattern.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lanes {
    pub notes: Option<Arc<Lane<Pitch>>>,
    /// In order of target. A step of `None` is the track's own setting.
    pub controls: Vec<(Target, Arc<Lane<Option<Value>>>)>,
}

impl Lanes {
    pub fn control(&self, target: Target) -> Option<&Lane<Option<Value>>> {
        let index = self.controls.binary_search_by_key(&target, |(target, _)| *target).ok()?;
        Some(&self.controls[index].1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pitch {
    /// A MIDI note number.
    Note(u8),
    Hit,
    OpenHit,
}

/// The parameter that a lane moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Target {
    pub stage: Stage,
    pub knob: usize,
}

impl Target {
    /// Its name in a lane, after the track's: `cutoff`, or `delay2.mix`.
    pub fn path(self, param: &Param) -> String {
        match self.stage {
            Stage::Effect(effect) => format!("{effect}.{}", param.name),
            _ => param.name.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Instrument,
    Mixer,
    Effect(EffectId),
}
