//! Plays a recording, a slice of one or a file of a folder, at any pitch.

mod attacks;
mod envelope;
mod parts;
mod playhead;
mod tail;
mod voice;

pub use self::parts::{Part, Slicing, parts, samples};
use self::voice::{Voice, given, goal, transposed};
use super::voices::Voices;
use super::{Family, HIT_PITCH, Instrument, InstrumentKind, Note, NoteId, Setup};
use crate::asset::AssetKind;
use crate::dsp::BLOCK;
use crate::dsp::sinc::Kernels;
use crate::dsp::units::slide_pole;
use crate::param::{Param, Unit, Values, params};

/// `off` lies beyond the longest decay.
const NO_DECAY: f32 = 60_000.0;
pub const GREATEST_INDEX: u16 = 1023;
/// The MIDI key of index 0: `c2`, where pads and other samplers' slices begin.
pub const FIRST_INDEX_KEY: u8 = 36;

params! {
    File = Param::file("file", AssetKind::Audio)
        .help("A WAV, AIFF, FLAC, Ogg or MP3 file, or a folder of them, from the song's folder"),
    Root = Param::note("root", HIT_PITCH).help("The note that plays it as recorded, as `x` does"),
    Start = Param::amount("start", 0.0).help("The share of it that a note skips"),
    Reverse = Param::toggle("reverse", false).help("Plays it backwards"),
    Oneshot = Param::toggle("oneshot", true).help("Plays it to its end, whatever the gate"),
    Loop = Param::choice("loop", &["off", "on", "marked"])
        .help("Repeats while the note is held: from `start` to `end`, or the loop that the file marks"),
    Slices = Param::text("slices", "off", |word| Slicing::parse(word).map(drop))
        .of_words("2 to 256, auto, or off", &["off", "2", "4", "8", "16", "32", "64", "128", "256", "auto"])
        .help("Cuts it into equal parts, or with `auto` at its cue points or else its attacks"),
    Index = Param::whole("index", 0, GREATEST_INDEX as i32, 0)
        .taking_modulators()
        .help("The slice or file that a step plays if it names none, as `x:3` does; it wraps round"),
    Fit = Param::number("fit", Unit::Ms, 20.0, 900_000.0, 0.0)
        .or_word("off", 0.0)
        .help("Sets the speed so that the whole file lasts this long, such as `2bar`"),
    Speed = Param::number("speed", Unit::None, 0.01, 8.0, 1.0)
        .help("A multiple of its speed, and so of its pitch"),
    End = Param::amount("end", 1.0).help("The share of it at which a note stops"),
    Attack = Param::number("attack", Unit::Ms, 0.0, 10_000.0, 0.0).help("The time that a note takes to rise"),
    Decay = Param::number("decay", Unit::Ms, 5.0, 30_000.0, NO_DECAY)
        .or_word("off", NO_DECAY)
        .help("The time that a note then takes to die away"),
}

pub static KIND: InstrumentKind = InstrumentKind {
    name: "sample",
    help: "Plays an audio file, its slices or a folder of files, as hits or as notes",
    params: PARAMS,
    presets: &[],
    family: Family::Sampler,
    models: &[],
    gate: 0.9,
    program: 0,
    build: |setup| Box::new(Sampler::new(setup)),
};

/// A slide's time to 90% of the interval, and of the new level.
const SLIDE_MS: f32 = 50.0;

struct Sampler {
    /// Empty if there is no file.
    parts: Vec<Part>,
    is_sliced: bool,
    /// Where `fit` had come to in the last block, if a note is still sounding.
    heard_fit: Option<f32>,
    kernels: &'static Kernels,
    voices: Voices<Voice>,
    /// The track's `bend` in semitones, before and after the next block.
    bend: [f32; 2],
    sample_rate: f32,
}

impl Sampler {
    fn new(setup: &Setup) -> Self {
        Self {
            parts: parts(&setup.texts),
            is_sliced: Slicing::of(&setup.texts) != Slicing::Off,
            heard_fit: None,
            kernels: Kernels::shared(),
            voices: Voices::default(),
            bend: [0.0; 2],
            sample_rate: setup.sample_rate,
        }
    }

    /// The place in `parts` of what a note plays.
    fn part_of(&self, note: Note, values: Values) -> Option<usize> {
        let index = note.index.unwrap_or_else(|| nearest_index(values.get(Knob::Index)));
        usize::from(index).checked_rem(self.parts.len())
    }
}

/// The index that a ramp or a modulator has come to. Half-way is still the lower one, so that both
/// notes of a doubled step are one slice.
pub fn nearest_index(value: f32) -> u16 {
    (value + 0.49) as u16
}

impl Instrument for Sampler {
    fn start(&mut self, note: Note, values: Values) {
        let Some(index) = self.part_of(note, values) else { return };
        let (part, rate) = ((index, &self.parts[index]), self.sample_rate);
        let mut voice = Voice::new(part, self.is_sliced, note, values, rate);
        if let Some(heard) = self.heard_fit.filter(|_| self.is_sliced) {
            voice.allow_for_glide(part.1, heard, rate);
        }
        if self.voices.slots().iter_mut().any(|slot| voice.take_over(&mut slot.voice, rate)) {
            self.voices.retire(Voice::has_ended);
        }
        self.voices.start(note.id, voice, |voice| f32::from(voice.is_new));
    }

    fn slide(&mut self, from: NoteId, note: Note, values: Values) {
        let part = self.part_of(note, values);
        match self.voices.hand_over(from, note.id) {
            Some(voice) if Some(voice.part) == part => {
                (voice.goal, voice.is_new) = (goal(note, values), true);
            }
            // One slice cannot bend into another.
            Some(_) => {
                self.release(note.id);
                self.start(note, values);
            }
            None => self.start(note, values),
        }
    }

    fn release(&mut self, id: NoteId) {
        if let Some(voice) = self.voices.release(id).filter(|voice| voice.obeys_gate) {
            voice.stop(self.sample_rate);
        }
    }

    fn bend(&mut self, semitones: f32) {
        self.bend = [if self.voices.is_empty() { semitones } else { self.bend[0] }, semitones];
    }

    fn render(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
        let (frames, slots) = (left.len(), self.voices.slots());
        let blocks_a_second = self.sample_rate / frames as f32;
        let keeps = slide_pole(SLIDE_MS, blocks_a_second);
        // The notes of a chord begin together, so they choke only what came before.
        let chokes = slots.iter().any(|slot| slot.voice.is_new);
        let sides = &mut [[0.0; BLOCK]; 2];
        for slot in slots {
            let share = slot.advance(1000.0 / blocks_a_second);
            let voice = &mut slot.voice;
            if !std::mem::take(&mut voice.is_new) && chokes {
                voice.stop(self.sample_rate);
            }
            let before = voice.now[0];
            voice.now = [0, 1].map(|n| voice.goal[n] + (voice.now[n] - voice.goal[n]) * keeps);
            let [semitones, level] = voice.now;
            let part = &self.parts[voice.part];
            let [from, to] = voice.follow(part, values, self.sample_rate);
            let speeds =
                [transposed(from, before + self.bend[0]), transposed(to, semitones + self.bend[1])];
            let (kernel, recording) = (self.kernels.at(speeds[0].max(speeds[1])), &part.recording);
            for (side, channel) in recording.channels.iter().enumerate() {
                voice.playhead.read((side, channel), speeds, kernel, &mut sides[side][..frames]);
            }
            voice.playhead.advance(speeds, frames);
            let line = voice.gain.to(level * share, frames);
            for (frame, (left, right)) in left.iter_mut().zip(&mut *right).enumerate() {
                let gain = line.at(frame) * voice.fade.tick() * voice.envelope.tick();
                *left += gain * sides[0][frame];
                *right += gain * sides[recording.channels.len() - 1][frame];
            }
        }
        self.bend[0] = self.bend[1];
        self.voices.retire(Voice::has_ended);
        self.heard_fit = given(values, Knob::Fit).filter(|_| !self.voices.is_empty());
    }

    fn is_silent(&self) -> bool {
        self.voices.is_empty()
    }

    fn reset(&mut self) {
        self.voices.clear();
        self.heard_fit = None;
    }
}
