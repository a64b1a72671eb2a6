//! The instruments. Each is one file or folder, holding its parameter table and its sound.

pub mod acid;
mod bank_voice;
pub(crate) mod drums;
mod fm;
pub(crate) mod midi;
pub mod sample;
mod synth;
mod voices;

pub(crate) use bank_voice::chosen_voice;
pub use drums::Model;

use crate::asset::{Content, Text};
use crate::param::{Param, Values};

/// Every instrument, in the order in which they are listed to people.
pub static ALL: &[&InstrumentKind] = &[
    &acid::KIND,
    &fm::KIND,
    &synth::KIND,
    &sample::KIND,
    &drums::kick::KIND,
    &drums::snare::KIND,
    &drums::clap::KIND,
    &drums::hat::KIND,
    &drums::tom::KIND,
    &drums::conga::KIND,
    &drums::rim::KIND,
    &drums::clave::KIND,
    &drums::shaker::KIND,
    &drums::cowbell::KIND,
    &drums::cymbal::KIND,
    &drums::ride::KIND,
    &midi::KIND,
];

pub fn find(name: &str) -> Option<&'static InstrumentKind> {
    ALL.iter().copied().find(|kind| kind.name.eq_ignore_ascii_case(name))
}

/// What the rest of the program knows of an instrument.
#[derive(Debug)]
pub struct InstrumentKind {
    pub name: &'static str,
    pub help: &'static str,
    pub params: &'static [Param],
    pub presets: &'static [Preset],
    pub family: Family,
    /// What its `model` chooses from, in the order of that parameter's words.
    pub models: &'static [Model],
    /// The default of the track's `gate`.
    pub gate: f32,
    /// The General MIDI program, from 0, that resembles it.
    pub program: u8,
    pub build: fn(&Setup) -> Box<dyn Instrument>,
}

impl InstrumentKind {
    pub fn model(&self, name: &str) -> Option<&'static Model> {
        self.models.iter().find(|model| model.name.eq_ignore_ascii_case(name))
    }

    /// The models that give a parameter another default than its table does, with that default.
    pub fn model_defaults(&self, param: &Param) -> impl Iterator<Item = (&'static str, f32)> {
        let knob = crate::param::find(self.params, param.name);
        self.models.iter().filter_map(move |model| {
            let (_, default) = model.defaults.iter().find(|(own, _)| Some(*own) == knob)?;
            (*default != param.default).then_some((model.name, *default))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Plays one note at a time.
    Mono,
    Poly,
    /// Plays a file, as notes or as hits.
    Sampler,
    /// Plays hits. The keys are General MIDI's; only a drum with an `open_key` takes `o`.
    Drum {
        key: u8,
        open_key: Option<u8>,
    },
}

impl Family {
    /// Whether its lanes may be written as `x..X`.
    pub fn takes_hits(self) -> bool {
        matches!(self, Self::Drum { .. } | Self::Sampler)
    }

    /// Whether `o` sounds other than `x`.
    pub fn has_open_hit(self) -> bool {
        matches!(self, Self::Drum { open_key: Some(_), .. })
    }
}

#[derive(Debug)]
pub struct Preset {
    pub name: &'static str,
    pub program: u8,
    /// `key=value` pairs in the song language, on any number of lines.
    pub settings: &'static str,
}

/// What an instrument is built from, away from the audio thread.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub sample_rate: f32,
    /// The seed of its noise, which differs from track to track.
    pub seed: u64,
    /// The text parameters that the song gives, by index. Each has passed its check.
    pub texts: Vec<(usize, Text)>,
}

impl Setup {
    pub fn text(&self, knob: impl Into<usize>) -> Option<&str> {
        Some(&Text::of(&self.texts, knob.into())?.words)
    }

    /// What is in the file that a parameter names.
    pub fn content(&self, knob: impl Into<usize>) -> Option<&Content> {
        Text::of(&self.texts, knob.into())?.asset.as_ref()?.content.as_ref().ok()
    }
}

/// The pitch of a plain hit, `c3`, at which a drum sounds as it is set.
pub const HIT_PITCH: u8 = 48;

/// The velocity at which every level is as written, and the default of a track's `vel`.
pub const PLAIN_VELOCITY: u8 = 80;
/// A velocity above this is an accent, as on the 303's MIDI clones.
pub const LOUDEST_PLAIN: u8 = 100;
pub const ACCENT_VELOCITY: u8 = 127;
/// A plain note peaks at −12 dBFS.
const PLAIN_PEAK: f32 = 0.25;

pub type NoteId = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Note {
    pub id: NoteId,
    /// A MIDI note number from 0 to 127, already transposed.
    pub pitch: f32,
    /// 1 to 127.
    pub velocity: u8,
    /// Written as a hit, so that `pitch` is [`HIT_PITCH`] and the track's `transpose`.
    pub hit: bool,
    /// An open hat.
    pub open: bool,
    /// The slice or file of a sample track that it names.
    pub index: Option<u16>,
}

impl Note {
    /// Its velocity, as a multiple of a plain note's.
    fn strength(self) -> f32 {
        f32::from(self.velocity) / f32::from(PLAIN_VELOCITY)
    }
}

/// A sounding instrument. These run on the audio thread: none may allocate, free or block.
pub trait Instrument: Send {
    /// `values` are those in force for this note, even if a glide to them has only just begun.
    fn start(&mut self, note: Note, values: Values);

    /// Moves the held note `from` to a new pitch and id, with no new attack.
    /// Starts the note if `from` is not sounding.
    fn slide(&mut self, from: NoteId, note: Note, values: Values);

    /// An id that is not sounding is ignored.
    fn release(&mut self, id: NoteId);

    /// Shifts every note by so many semitones, to be reached by the end of the next `render`.
    fn bend(&mut self, _semitones: f32) {}

    /// Overwrites 1 to `BLOCK` frames. `values` are those to be reached by the last of them.
    fn render(&mut self, values: Values, left: &mut [f32], right: &mut [f32]);

    /// A silent instrument is not rendered, and its values may jump before its next note.
    fn is_silent(&self) -> bool;

    /// Falls silent at once and forgets all state, a NaN included.
    fn reset(&mut self);
}
