//! The drums, in the manner of the 808 and 909. Each is a [`Model`] made of the same few parts;
//! [`Drum`] gives them all their tuning, velocity and retriggering.

pub mod clap;
pub mod cowbell;
pub mod cymbal;
pub mod hat;
pub mod kick;
pub mod rim;
pub mod snare;
pub mod tom;

mod decay;
mod filter;
mod partial;
mod pulses;

use std::collections::VecDeque;

use super::{Family, HIT_PITCH, Instrument, InstrumentKind, Note, NoteId, Setup};
use crate::dsp::BLOCK;
use crate::dsp::units::{semitones_to_ratio, smoothstep};
use crate::param::{Param, Unit, Values};
use filter::{Filter, Pass};

/// How long a ringing hit takes to give way to the next.
const CHOKE_MS: f32 = 6.0;
/// For this long a hit keeps the values that it was struck with. That outlasts any glide which
/// began with it, so a value set on a step shapes that step's attack.
const ATTACK_MS: f32 = 21.0;
/// A hit ends at −100 dBFS.
const GONE: f32 = 1e-5;
const LOW_CUT_HZ: f32 = 6.0;

/// The first parameter of every drum.
const TUNE: Param = Param::number("tune", Unit::Semitones, -24.0, 24.0, 0.0).help("Pitch");

const fn decay_time(min: f32, max: f32, default: f32) -> Param {
    Param::number("decay", Unit::Ms, min, max, default).help("How long a hit rings")
}

const fn kind<M: Model>(
    name: &'static str,
    help: &'static str,
    params: &'static [Param],
    key: u8,
    open_key: Option<u8>,
) -> InstrumentKind {
    InstrumentKind {
        name,
        help,
        params,
        presets: &[],
        family: Family::Drum { key, open_key },
        gate: 0.5,
        // On the drum channel a program is a kit, and this is the TR-808's.
        program: 25,
        build: build::<M>,
    }
}

/// The sound of one drum, a hit at a time.
trait Model: Send + 'static {
    /// Brings a plain hit at the defaults to a peak near −12 dBFS.
    const GAIN: f32;
    /// Whether a hit leaves an offset to be removed, as a dying sine does.
    const LOPSIDED: bool;

    fn new(setup: &Setup) -> Self;

    /// Starts afresh, and takes the values that shape only the attack.
    fn strike(&mut self, note: Note, values: Values);

    /// Takes the values that act on a ringing hit, to be reached by the end of the next block.
    /// `ratio` is the pitch, against the drum's own.
    fn adjust(&mut self, ratio: f32, values: Values);

    /// Fills a block that arrives as zeros.
    fn render(&mut self, out: &mut [f32]);

    /// What is left of the hit, from 1 down to 0.
    fn remaining(&self) -> f32;
}

struct Drum<M> {
    model: M,
    /// The level of the hit that is ringing, or 0.
    gain: f32,
    /// The note's distance from a plain hit, in semitones.
    transpose: f32,
    /// The track's `bend`, and the bend that the model was last given.
    bend: f32,
    applied_bend: f32,
    /// The frames since it was struck, counted until its attack is over.
    age: usize,
    attack_frames: usize,
    /// The ends of choked hits, already faded. Rendering them ahead frees the model at once, so
    /// that no roll is too fast to be smooth.
    choked: VecDeque<f32>,
    choke_frames: usize,
    low_cut: Filter,
}

fn build<M: Model>(setup: &Setup) -> Box<dyn Instrument> {
    let choke_frames = (CHOKE_MS * setup.sample_rate / 1000.0) as usize;
    let mut low_cut = Filter::new(setup.sample_rate);
    low_cut.tune(Pass::High, LOW_CUT_HZ, 0.6, 1.0);
    Box::new(Drum {
        model: M::new(setup),
        gain: 0.0,
        transpose: 0.0,
        bend: 0.0,
        applied_bend: 0.0,
        age: 0,
        attack_frames: (ATTACK_MS * setup.sample_rate / 1000.0) as usize,
        choked: VecDeque::with_capacity(choke_frames),
        choke_frames,
        low_cut,
    })
}

impl<M: Model> Drum<M> {
    fn adjust(&mut self, values: Values) {
        self.applied_bend = self.bend;
        self.model
            .adjust(semitones_to_ratio(self.transpose + values.get(0_usize) + self.bend), values);
    }

    fn choke(&mut self) {
        self.choked.resize(self.choke_frames, 0.0);
        let step = 1.0 / self.choke_frames as f32;
        let mut left = 1.0;
        for choked in self.choked.make_contiguous().chunks_mut(BLOCK) {
            let block = &mut [0.0; BLOCK][..choked.len()];
            self.model.render(block);
            for (sum, sample) in choked.iter_mut().zip(block) {
                left -= step;
                *sum += *sample * self.gain * smoothstep(left);
            }
        }
    }
}

impl<M: Model> Instrument for Drum<M> {
    fn start(&mut self, note: Note, values: Values) {
        if self.gain > 0.0 {
            self.choke();
        }
        self.gain = M::GAIN * note.strength();
        self.transpose = note.pitch - f32::from(HIT_PITCH);
        self.age = 0;
        self.model.strike(note, values);
        self.adjust(values);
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
        left.fill(0.0);
        if self.gain > 0.0 {
            let was_attacking = self.age < self.attack_frames;
            if was_attacking {
                self.age += left.len();
            }
            let has_changed = values.changed || self.bend != self.applied_bend;
            if self.age >= self.attack_frames && (was_attacking || has_changed) {
                self.adjust(values);
            }
            self.model.render(left);
            left.iter_mut().for_each(|sample| *sample *= self.gain);
            if self.model.remaining() * self.gain < GONE {
                self.gain = 0.0;
            }
        }
        let choked = self.choked.drain(..left.len().min(self.choked.len()));
        left.iter_mut().zip(choked).for_each(|(sample, choked)| *sample += choked);
        if M::LOPSIDED {
            self.low_cut.process(left);
        }
        right.copy_from_slice(left);
    }

    fn is_silent(&self) -> bool {
        self.gain == 0.0 && self.choked.is_empty() && self.low_cut.holds() < GONE
    }

    fn reset(&mut self) {
        self.gain = 0.0;
        self.choked.clear();
        self.low_cut.clear();
    }
}
