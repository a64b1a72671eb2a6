//! The drums. Each has a file with its parameters and its `basic` circuit, and [`models`] lists the
//! circuits that its `model` chooses from. All are made of the same few parts.

pub mod clap;
pub mod clave;
pub mod conga;
pub mod cowbell;
pub mod cymbal;
pub mod hat;
pub mod kick;
pub mod ride;
pub mod rim;
pub mod shaker;
pub mod snare;
pub mod tom;

mod attack;
mod burst;
mod burst_timer;
mod decay;
mod filter;
mod models;
mod partial;
mod pulses;
mod squares;
mod tr808;
mod tr909;
mod voice;

pub use models::Model;

use super::{Instrument, InstrumentKind, Note, NoteId, Setup};
use crate::param::{self, Param, Unit, Values};
use models::model_choice;
use voice::{Circuit, Voice};

/// The first parameter of every drum.
const TUNE: Param = Param::number("tune", Unit::Semitones, -24.0, 24.0, 0.0).help("Pitch");

const fn decay_time(min: f32, max: f32, default: f32) -> Param {
    Param::number("decay", Unit::Ms, min, max, default).help("How long a hit rings")
}

/// Declares a drum's `KIND`, from the `PARAMS` beside it.
macro_rules! drum_kind {
    ($name:literal, $help:literal, $models:expr, $key:literal, $open_key:expr) => {
        pub static KIND: $crate::instruments::InstrumentKind =
            $crate::instruments::InstrumentKind {
                name: $name,
                help: $help,
                params: PARAMS,
                presets: &[],
                family: $crate::instruments::Family::Drum { key: $key, open_key: $open_key },
                models: $models,
                gate: 0.5,
                // On the drum channel a program is a kit, and this is the TR-808's.
                program: 25,
                build: |setup| $crate::instruments::drums::build(&KIND, setup),
            };
    };
}
use drum_kind;

/// A voice for each model. A hit is played to its end by the model that it was struck on.
struct Drum {
    voices: Vec<Box<dyn Voice>>,
    /// The voice of the last hit.
    struck: usize,
    model_knob: usize,
    bend: f32,
}

fn build(kind: &InstrumentKind, setup: &Setup) -> Box<dyn Instrument> {
    Box::new(Drum {
        voices: kind.models.iter().map(|model| (model.build)(setup)).collect(),
        struck: 0,
        model_knob: param::find(kind.params, Model::KEY).expect("every drum has a model"),
        bend: 0.0,
    })
}

impl Instrument for Drum {
    fn start(&mut self, note: Note, values: Values) {
        self.voices[self.struck].choke();
        self.struck = values.index(self.model_knob);
        self.voices[self.struck].start(note, self.bend, values);
    }

    /// A drum holds no note to slide from, so this is a new hit.
    fn slide(&mut self, _from: NoteId, note: Note, values: Values) {
        self.start(note, values);
    }

    fn release(&mut self, _id: NoteId) {}

    fn bend(&mut self, semitones: f32) {
        self.bend = semitones;
    }

    fn render(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        if values.index(self.model_knob) != self.struck {
            // The knobs are on their way to another model's defaults.
            self.voices[self.struck].freeze();
        }
        self.voices[self.struck].render(self.bend, values, left);
        for (index, voice) in self.voices.iter_mut().enumerate() {
            if index != self.struck && !voice.is_silent() {
                voice.render(self.bend, values, right);
                left.iter_mut().zip(&*right).for_each(|(sum, choked)| *sum += choked);
            }
        }
        right.copy_from_slice(left);
    }

    fn is_silent(&self) -> bool {
        self.voices.iter().all(|voice| voice.is_silent())
    }

    fn reset(&mut self) {
        self.voices.iter_mut().for_each(|voice| voice.reset());
    }
}
