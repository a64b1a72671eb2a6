//! A track's instrument, and the crossfade to another.

use std::collections::VecDeque;

use super::automation::Automation;
use super::buffer;
use super::garbage::GarbageBin;
use super::level::sane_peak;
use super::time::Time;
use crate::dsp::fade::Fade;
use crate::dsp::noise::scramble;
use crate::dsp::units::smoothstep;
use crate::dsp::{BLOCK, Frame};
use crate::instruments::{Family, Instrument, InstrumentKind, Note, NoteId, Setup};
use crate::song::Track;
use crate::song::mixer::track::{Knob, PARAMS};

/// Room for instruments: the one that plays, and those that are fading out.
const MOST_INSTRUMENTS: usize = 4;
/// Room for held notes: far more than any instrument can sound. Past it, the oldest note is let go.
const MOST_HELD: usize = 256;
const CHOKE_MS: f32 = 8.0;
const BEND: std::ops::Range<usize> = Knob::Bend as usize..Knob::Bend as usize + 1;

/// An instrument with its values and its fade.
pub struct LoadedInstrument {
    kind: &'static InstrumentKind,
    setup: Setup,
    instrument: Box<dyn Instrument>,
    automation: Automation,
    fade: Fade,
}

impl LoadedInstrument {
    pub fn new(track: &Track, time: Time, sample_rate: f32) -> Self {
        let (kind, texts) = (track.instrument, track.sound.texts.clone());
        let setup = Setup { sample_rate, seed: scramble(track.name.id.0), texts };
        let mut fade = Fade::new(false, sample_rate);
        fade.turn(true);
        let automation = Automation::at(kind.params, &track.sound.values, time, sample_rate);
        Self { kind, instrument: (kind.build)(&setup), setup, automation, fade }
    }

    fn start(&mut self, note: Note, from: Option<NoteId>, bend: f32, time: Time) {
        self.instrument.bend(bend);
        if self.instrument.is_silent() {
            self.automation.settle(time);
        } else {
            self.automation.catch_up(time);
        }
        match from {
            Some(from) => self.instrument.slide(from, note, self.automation.targets()),
            None => self.instrument.start(note, self.automation.targets()),
        }
    }

    /// Adds to `tail` as much of its sound as that holds, fading to nothing, and falls silent.
    fn choke_into(&mut self, tail: &mut [Frame]) {
        if self.instrument.is_silent() || self.fade.is_off() {
            return;
        }
        let (step, mut remaining) = (1.0 / tail.len() as f32, 1.0);
        for frames in tail.chunks_mut(BLOCK) {
            let [left, right] = &mut [[0.0; BLOCK]; 2];
            let (left, right) = (&mut left[..frames.len()], &mut right[..frames.len()]);
            if !self.instrument.is_silent() {
                self.instrument.render(self.automation.advance(frames.len()), left, right);
            }
            if sane_peak(left, right, 0.0).is_none() {
                break;
            }
            for (frame, (left, right)) in frames.iter_mut().zip(left.iter().zip(&*right)) {
                remaining -= step;
                let weight = smoothstep(remaining) * self.fade.tick();
                *frame = [frame[0] + weight * left, frame[1] + weight * right];
            }
        }
        self.instrument.reset();
    }

    /// Fills `left` and `right`, which arrive as zeros, and gives its peak. `None` means that it had
    /// to be reset, and has left them silent.
    fn render(&mut self, time: Time, left: &mut [f32], right: &mut [f32]) -> Option<f32> {
        if self.instrument.is_silent() || self.fade.is_off() {
            self.fade.finish();
            return Some(0.0);
        }
        let mut is_first = true;
        self.automation.run(time, left, right, |values, left, right| {
            if std::mem::take(&mut is_first) || !self.instrument.is_silent() {
                self.instrument.render(values, left, right);
            }
        });
        let Some(peak) = sane_peak(left, right, 0.0) else {
            self.instrument.reset();
            left.fill(0.0);
            right.fill(0.0);
            return None;
        };
        self.fade.apply(left, right);
        Some(peak)
    }

    /// As [`Self::render`], over another instrument's sound.
    fn add_to(&mut self, time: Time, left: &mut [f32], right: &mut [f32]) -> Option<f32> {
        let [own_left, own_right] = &mut [[0.0; BLOCK]; 2];
        let (own_left, own_right) = (&mut own_left[..left.len()], &mut own_right[..left.len()]);
        let peak = self.render(time, own_left, own_right);
        buffer::add([left, right], [own_left, own_right]);
        peak
    }
}

fn choke_frames(sample_rate: f32) -> usize {
    (CHOKE_MS * sample_rate / 1000.0) as usize
}

pub struct InstrumentSlot {
    /// The last instrument plays; any before it are fading out.
    instruments: Vec<Box<LoadedInstrument>>,
    held: Vec<Note>,
    /// The track's `bend`, as a table of that one parameter.
    pub bend: Automation,
    /// The ends of choked notes, already faded. Rendering them ahead frees the instrument at once
    /// for its next note.
    choked: VecDeque<Frame>,
    sample_rate: f32,
}

impl InstrumentSlot {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            instruments: Vec::with_capacity(MOST_INSTRUMENTS),
            held: Vec::with_capacity(MOST_HELD),
            bend: Automation::new(&PARAMS[BEND], sample_rate),
            choked: VecDeque::with_capacity(choke_frames(sample_rate)),
            sample_rate,
        }
    }

    pub fn has_room(&self) -> bool {
        self.instruments.len() < MOST_INSTRUMENTS
    }

    /// Takes `spare` only if the present instrument cannot become what `track` asks for.
    pub fn update(&mut self, track: &Track, spare: &mut Option<Box<LoadedInstrument>>, time: Time) {
        self.bend.edit(&track.strip.mixer.values[BEND], time);
        let same_kind = |loaded: &LoadedInstrument| loaded.kind.name == track.instrument.name;
        let fits = |loaded: &LoadedInstrument| {
            same_kind(loaded) && loaded.setup.texts == track.sound.texts
        };
        if let Some(loaded) = self.instruments.last_mut().filter(|loaded| fits(loaded)) {
            return loaded.automation.edit(&track.sound.values, time);
        }
        let Some(mut loaded) = spare.take() else { return };
        if let Some(old) = self.instruments.last_mut() {
            old.fade.turn(false);
            if same_kind(old) {
                loaded.automation.copy_sweeps(&old.automation, time);
            }
        }
        // A drum that was struck again would be off the beat.
        if !matches!(loaded.kind.family, Family::Drum { .. }) {
            let bend = self.bend.targets().get(0_usize);
            self.held.iter().for_each(|note| loaded.start(*note, None, bend, time));
        }
        if loaded.instrument.is_silent() {
            loaded.fade.finish();
        }
        self.instruments.push(loaded);
    }

    pub fn automation(&mut self) -> Option<&mut Automation> {
        self.instruments.last_mut().map(|loaded| &mut loaded.automation)
    }

    pub fn start(&mut self, note: Note, from: Option<NoteId>, time: Time) {
        self.held.retain(|held| Some(held.id) != from);
        if self.held.len() == MOST_HELD {
            let oldest = self.held[0].id;
            self.release(|id| id == oldest);
        }
        self.held.push(note);
        if self.is_silent() {
            self.bend.settle(time);
        } else {
            self.bend.catch_up(time);
        }
        if let Some(loaded) = self.instruments.last_mut() {
            loaded.start(note, from, self.bend.targets().get(0_usize), time);
        }
    }

    /// Fades out all that it is sounding, tails too.
    pub fn choke(&mut self) {
        self.held.clear();
        if !self.is_silent() {
            self.choked.resize(choke_frames(self.sample_rate), [0.0; 2]);
            let tail = self.choked.make_contiguous();
            self.instruments.iter_mut().for_each(|loaded| loaded.choke_into(tail));
        }
    }

    fn is_silent(&self) -> bool {
        self.instruments.iter().all(|loaded| loaded.instrument.is_silent())
    }

    pub fn release(&mut self, which: impl Fn(NoteId) -> bool) {
        for note in self.held.extract_if(.., |note| which(note.id)) {
            if let Some(loaded) = self.instruments.last_mut() {
                loaded.instrument.release(note.id);
            }
        }
    }

    /// Fills `left` and `right`, which arrive as zeros, and gives the highest peak of its instruments.
    pub fn render(
        &mut self,
        time: Time,
        left: &mut [f32],
        right: &mut [f32],
        mut was_reset: impl FnMut(),
    ) -> f32 {
        let (mut most, mut at, is_silent) = (0.0_f32, 0, self.is_silent());
        let mut render = |bend: f32, left: &mut [f32], right: &mut [f32]| {
            let time = if at == 0 { time } else { time.after(at, self.sample_rate) };
            at += left.len() as u64;
            for (index, loaded) in self.instruments.iter_mut().enumerate() {
                loaded.instrument.bend(bend);
                let render =
                    if index == 0 { LoadedInstrument::render } else { LoadedInstrument::add_to };
                match render(loaded, time, left, right) {
                    Some(peak) => most = most.max(peak),
                    None => was_reset(),
                }
            }
        };
        if is_silent {
            render(0.0, left, right);
        } else {
            self.bend
                .run(time, left, right, |bend, left, right| render(bend.get(0_usize), left, right));
        }
        let choked = self.choked.drain(..left.len().min(self.choked.len()));
        for ((left, right), tail) in left.iter_mut().zip(right).zip(choked) {
            (*left, *right) = (*left + tail[0], *right + tail[1]);
            most = most.max(tail[0].abs()).max(tail[1].abs());
        }
        most
    }

    pub fn is_asleep(&self) -> bool {
        self.instruments.len() == 1 && self.is_silent() && self.choked.is_empty()
    }

    pub fn tidy(&mut self, bin: &mut GarbageBin) {
        bin.collect(&mut self.instruments, |loaded| loaded.fade.is_off());
    }
}
