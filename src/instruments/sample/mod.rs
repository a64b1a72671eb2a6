//! Plays a recording, at any pitch.

mod playhead;

use std::f32::consts::LN_10;
use std::sync::Arc;

use self::playhead::Playhead;
use super::voices::Voices;
use super::{Family, HIT_PITCH, Instrument, InstrumentKind, Note, NoteId, PLAIN_PEAK, Setup};
use crate::asset::{AssetKind, Content, Recording};
use crate::dsp::BLOCK;
use crate::dsp::fade::Fade;
use crate::dsp::ramp::Ramp;
use crate::dsp::sinc::Kernels;
use crate::dsp::units::lag_pole;
use crate::param::{Param, Values, params};

params! {
    File = Param::file("file", AssetKind::Audio)
        .help("A WAV, AIFF or FLAC file; its path is taken from the song's folder"),
    Root = Param::note("root", HIT_PITCH).help("The note that plays it as recorded, as `x` does"),
    Start = Param::amount("start", 0.0).help("The share of it that a note skips"),
    Reverse = Param::toggle("reverse", false).help("Plays it backwards"),
    Oneshot = Param::toggle("oneshot", true).help("Plays it to its end, whatever the gate"),
    Loop = Param::toggle("loop", false).help("Goes back to `start` for as long as the note is held"),
}

pub static KIND: InstrumentKind = InstrumentKind {
    name: "sample",
    help: "Plays an audio file, as hits or as notes",
    params: PARAMS,
    presets: &[],
    family: Family::Sampler,
    gate: 0.9,
    program: 0,
    build: |setup| Box::new(Sampler::new(setup)),
};

const FADE_IN_MS: f32 = 2.0;
const FADE_OUT_MS: f32 = 8.0;
/// A slide's time to 90% of the interval, and of the new level.
const SLIDE_MS: f32 = 50.0;

#[derive(Clone, Copy, Debug)]
struct Voice {
    playhead: Playhead,
    /// The pitch in semitones from the root, and the gain. In a slide each is on its way to a goal.
    now: [f32; 2],
    goal: [f32; 2],
    gain: Ramp,
    fade: Fade,
    obeys_gate: bool,
    /// Whether it began, or slid, since the last block.
    is_new: bool,
}

struct Sampler {
    recording: Option<Arc<Recording>>,
    kernels: &'static Kernels,
    voices: Voices<Voice>,
    /// The track's `bend` in semitones, before and after the next block.
    bend: [f32; 2],
    sample_rate: f32,
}

impl Sampler {
    fn new(setup: &Setup) -> Self {
        Self {
            recording: setup.content(Knob::File).and_then(|content| match content {
                Content::Audio(found) => found.recordings.first().cloned(),
                _ => None,
            }),
            kernels: Kernels::shared(),
            voices: Voices::default(),
            bend: [0.0; 2],
            sample_rate: setup.sample_rate,
        }
    }
}

fn goal(note: Note, values: Values) -> [f32; 2] {
    let root = if note.hit { HIT_PITCH.into() } else { values.get(Knob::Root) };
    [note.pitch - root, note.strength() * PLAIN_PEAK]
}

impl Instrument for Sampler {
    fn start(&mut self, note: Note, values: Values) {
        let Some(recording) = &self.recording else { return };
        let (reverse, loops) = (values.is_on(Knob::Reverse), values.is_on(Knob::Loop));
        let playhead = Playhead::new(recording, values.get(Knob::Start), reverse, loops);
        let mut fade = Fade::new(!playhead.starts_in_mid_sound(), self.sample_rate);
        fade.turn_within(true, FADE_IN_MS, self.sample_rate);
        let (goal, obeys_gate) = (goal(note, values), loops || !values.is_on(Knob::Oneshot));
        let gain = Ramp::default();
        let voice = Voice { playhead, now: goal, goal, gain, fade, obeys_gate, is_new: true };
        self.voices.start(note.id, voice, |voice| f32::from(voice.is_new));
    }

    fn slide(&mut self, from: NoteId, note: Note, values: Values) {
        match self.voices.hand_over(from, note.id) {
            Some(voice) => (voice.goal, voice.is_new) = (goal(note, values), true),
            None => self.start(note, values),
        }
    }

    fn release(&mut self, id: NoteId) {
        if let Some(voice) = self.voices.release(id).filter(|voice| voice.obeys_gate) {
            voice.fade.turn_within(false, FADE_OUT_MS, self.sample_rate);
        }
    }

    fn bend(&mut self, semitones: f32) {
        self.bend = [if self.voices.is_empty() { semitones } else { self.bend[0] }, semitones];
    }

    fn render(&mut self, _: Values, left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
        let Some(recording) = &self.recording else { return };
        let (frames, slots) = (left.len(), self.voices.slots());
        let blocks_a_second = self.sample_rate / frames as f32;
        let keeps = lag_pole(SLIDE_MS / LN_10, blocks_a_second);
        let root_speed = f64::from(recording.sample_rate) / f64::from(self.sample_rate);
        // The notes of a chord begin together, so they choke only what came before.
        let chokes = slots.iter().any(|slot| slot.voice.is_new);
        let sides = &mut [[0.0; BLOCK]; 2];
        for slot in slots {
            let share = slot.advance(1000.0 / blocks_a_second);
            let voice = &mut slot.voice;
            if !std::mem::take(&mut voice.is_new) && chokes {
                voice.fade.turn_within(false, FADE_OUT_MS, self.sample_rate);
            }
            let before = voice.now[0];
            voice.now = [0, 1].map(|n| voice.goal[n] + (voice.now[n] - voice.goal[n]) * keeps);
            let [semitones, level] = voice.now;
            let speeds = [before + self.bend[0], semitones + self.bend[1]]
                .map(|up| root_speed * (f64::from(up) / 12.0).exp2());
            let kernel = self.kernels.at(speeds[0].max(speeds[1]));
            for (channel, side) in recording.channels.iter().zip(&mut *sides) {
                voice.playhead.read(channel, speeds, kernel, &mut side[..frames]);
            }
            voice.playhead.advance(speeds, frames);
            let line = voice.gain.to(level * share, frames);
            for (frame, (left, right)) in left.iter_mut().zip(&mut *right).enumerate() {
                let gain = line.at(frame) * voice.fade.tick();
                *left += gain * sides[0][frame];
                *right += gain * sides[recording.channels.len() - 1][frame];
            }
        }
        self.bend[0] = self.bend[1];
        self.voices.retire(|voice| voice.fade.is_off() || voice.playhead.has_ended());
    }

    fn is_silent(&self) -> bool {
        self.voices.is_empty()
    }

    fn reset(&mut self) {
        self.voices.clear();
    }
}
