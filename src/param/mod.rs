//! A parameter's name, unit, range, default and help, declared once for every part to read.

mod knobs;
mod show;

pub use knobs::{Knobs, Pace, Values};
pub use show::{decimal, note_name};

use crate::asset::AssetKind;

/// Declares a parameter table, `PARAMS`, and an enum, `Knob`, that indexes it.
macro_rules! params {
    ($($knob:ident = $param:expr),+ $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Knob { $($knob),+ }

        impl From<Knob> for usize {
            fn from(knob: Knob) -> usize {
                knob as usize
            }
        }

        pub const PARAMS: &[$crate::param::Param] = &[$($param),+];
    };
}
pub(crate) use params;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    None,
    Hz,
    /// A rate in Hz, which may be written as its period.
    Rate,
    Ms,
    Db,
    Semitones,
    /// Quarter notes a minute.
    Bpm,
}

/// Says what is wrong with a text, if anything is.
pub type TextCheck = fn(&str) -> Result<(), String>;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Glides, ramps and takes modulators.
    Continuous { unit: Unit, min: f32, max: f32 },
    /// A switch with numbered positions, `step` apart.
    Whole { min: i32, max: i32, step: i32 },
    /// A switch whose positions are the MIDI notes.
    Note,
    /// A switch with named positions. Its value is the word's index.
    Choice(&'static [&'static str]),
    /// Read once, when the processor is built; a new text builds a new processor.
    Text { default: &'static str, check: TextCheck },
    /// The name of the channel that feeds an effect's side input. `unset` says what does otherwise.
    /// The effect hears the channel's sound, or else only where its notes start.
    Channel { unset: &'static str, hears_sound: bool },
    /// The name of one of the instrument's presets.
    Preset,
}

#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub name: &'static str,
    pub kind: Kind,
    pub default: f32,
    /// A word such as `off`, and the value outside the range that stands for it.
    /// The value jumps to and from it, so the processor must crossfade.
    pub word: Option<(&'static str, f32)>,
    /// The kind of file that its text names, if the text is a path.
    pub file: Option<AssetKind>,
    /// Whether a greater value needs a longer delay line.
    pub takes_memory: bool,
    /// Its default in the chain of a `send`, if that is another.
    pub on_send: Option<f32>,
    /// Whether the sound goes through an oversampler, which shifts its phase, while this is not 0.
    pub starts_oversampler: bool,
    /// Whether it takes ramps and modulators though its values are whole.
    pub whole_sweeps: bool,
    /// Of a text that is one word: what it takes, and the words that a turn steps through.
    pub text_words: Option<(&'static str, &'static [&'static str])>,
    /// The value that a MIDI controller's top stands for, if that is less than its greatest.
    pub controller_top: Option<f32>,
    pub help: &'static str,
}

impl Param {
    const fn new(name: &'static str, kind: Kind, default: f32) -> Self {
        Self {
            name,
            kind,
            default,
            word: None,
            file: None,
            takes_memory: false,
            on_send: None,
            starts_oversampler: false,
            whole_sweeps: false,
            text_words: None,
            controller_top: None,
            help: "",
        }
    }

    pub const fn number(name: &'static str, unit: Unit, min: f32, max: f32, default: f32) -> Self {
        Self::new(name, Kind::Continuous { unit, min, max }, default)
    }

    /// A number from 0 to 1.
    pub const fn amount(name: &'static str, default: f32) -> Self {
        Self::number(name, Unit::None, 0.0, 1.0, default)
    }

    pub const fn whole(name: &'static str, min: i32, max: i32, default: i32) -> Self {
        Self::new(name, Kind::Whole { min, max, step: 1 }, default as f32)
    }

    pub const fn even(name: &'static str, min: i32, max: i32, default: i32) -> Self {
        Self::new(name, Kind::Whole { min, max, step: 2 }, default as f32)
    }

    /// A choice whose default is its first word.
    pub const fn choice(name: &'static str, words: &'static [&'static str]) -> Self {
        Self::new(name, Kind::Choice(words), 0.0)
    }

    pub const fn toggle(name: &'static str, default: bool) -> Self {
        Self::new(name, Kind::Choice(&["off", "on"]), default as u8 as f32)
    }

    pub const fn text(name: &'static str, default: &'static str, check: TextCheck) -> Self {
        Self::new(name, Kind::Text { default, check }, 0.0)
    }

    pub const fn file(name: &'static str, kind: AssetKind) -> Self {
        Self { file: Some(kind), ..Self::text(name, "", |_| Ok(())) }
    }

    pub const fn channel(name: &'static str, unset: &'static str) -> Self {
        Self::new(name, Kind::Channel { unset, hears_sound: false }, 0.0)
    }

    pub const fn hearing_sound(mut self) -> Self {
        if let Kind::Channel { hears_sound, .. } = &mut self.kind {
            *hears_sound = true;
        }
        self
    }

    pub const fn note(name: &'static str, default: u8) -> Self {
        Self::new(name, Kind::Note, default as f32)
    }

    pub const fn preset() -> Self {
        Self::new("preset", Kind::Preset, 0.0)
    }

    pub const fn or_word(mut self, word: &'static str, value: f32) -> Self {
        self.word = Some((word, value));
        self
    }

    pub const fn taking_memory(mut self) -> Self {
        self.takes_memory = true;
        self
    }

    pub const fn on_a_send(mut self, default: f32) -> Self {
        self.on_send = Some(default);
        self
    }

    pub const fn starting_oversampler(mut self) -> Self {
        self.starts_oversampler = true;
        self
    }

    pub const fn taking_modulators(mut self) -> Self {
        self.whole_sweeps = true;
        self
    }

    pub const fn of_words(mut self, range: &'static str, words: &'static [&'static str]) -> Self {
        self.text_words = Some((range, words));
        self
    }

    pub const fn with_controller_top(mut self, top: f32) -> Self {
        self.controller_top = Some(top);
        self
    }

    pub const fn help(mut self, help: &'static str) -> Self {
        self.help = help;
        self
    }

    pub fn unit(&self) -> Unit {
        match self.kind {
            Kind::Continuous { unit, .. } => unit,
            _ => Unit::None,
        }
    }

    /// Whether a number is one of its values.
    pub fn takes(&self, number: f32) -> bool {
        let is_position = self.is_continuous() || number.fract() == 0.0;
        let fits =
            |(min, max)| self.is_word(number) || (min..=max).contains(&number) && is_position;
        self.range().is_some_and(fits)
    }

    /// The least and greatest value, of a parameter that has one.
    pub fn range(&self) -> Option<(f32, f32)> {
        match self.kind {
            Kind::Continuous { min, max, .. } => Some((min, max)),
            Kind::Whole { min, max, .. } => Some((min as f32, max as f32)),
            Kind::Note => Some((0.0, 127.0)),
            Kind::Choice(words) => Some((0.0, (words.len() - 1) as f32)),
            _ => None,
        }
    }

    pub fn is_continuous(&self) -> bool {
        matches!(self.kind, Kind::Continuous { .. })
    }

    /// Whether it takes ramps and modulators.
    pub fn sweeps(&self) -> bool {
        self.is_continuous() || self.whole_sweeps
    }

    pub fn names_a_channel(&self) -> bool {
        matches!(self.kind, Kind::Channel { .. })
    }

    /// Whether it names a channel whose sound an effect listens to.
    pub fn hears_sound(&self) -> bool {
        matches!(self.kind, Kind::Channel { hears_sound: true, .. })
    }

    pub fn is_word(&self, value: f32) -> bool {
        self.word.is_some_and(|(_, word)| word == value)
    }

    /// Whether a ramp between two values multiplies, where any other adds.
    pub fn moves_by_ratio(&self, from: f32, to: f32) -> bool {
        matches!(self.unit(), Unit::Hz | Unit::Rate | Unit::Ms) && from * to > 0.0
    }

    /// The value `share` of the way between two: by ratio for frequencies and times, else evenly.
    pub fn between(&self, from: f32, to: f32, share: f32) -> f32 {
        if self.moves_by_ratio(from, to) {
            from * (to / from).powf(share)
        } else {
            from + (to - from) * share
        }
    }

    /// How far a value is from one value to another: the inverse of [`Self::between`].
    pub fn share_between(&self, from: f32, to: f32, value: f32) -> f32 {
        let value = value.clamp(from.min(to), from.max(to));
        if from == to {
            0.0
        } else if self.moves_by_ratio(from, to) {
            (value / from).ln() / (to / from).ln()
        } else {
            (value - from) / (to - from)
        }
    }
}

/// The index of the parameter called `name`, in any letter case.
pub fn find(params: &[Param], name: &str) -> Option<usize> {
    params.iter().position(|param| param.name.eq_ignore_ascii_case(name))
}
