//! A track's instrument, and the crossfade to another.

use super::automation::Automation;
use super::buffer;
use super::garbage::GarbageBin;
use super::level::sane_peak;
use super::time::Time;
use crate::dsp::BLOCK;
use crate::dsp::fade::Fade;
use crate::dsp::noise::scramble;
use crate::instruments::{Family, Instrument, InstrumentKind, Note, NoteId, Setup};
use crate::song::Track;

/// Room for instruments: the one that plays, and those that are fading out.
const MOST_INSTRUMENTS: usize = 4;
/// Room for held notes: far more than any instrument can sound. Past it, the oldest note is let go.
const MOST_HELD: usize = 256;

/// An instrument with its values and its fade.
pub struct LoadedInstrument {
    kind: &'static InstrumentKind,
    setup: Setup,
    instrument: Box<dyn Instrument>,
    automation: Automation,
    fade: Fade,
}

impl LoadedInstrument {
    pub fn new(track: &Track, sample_rate: f32) -> Self {
        let (kind, texts) = (track.instrument, track.sound.texts.clone());
        let setup = Setup { sample_rate, seed: scramble(track.name.id.0), texts };
        let mut fade = Fade::new(false, sample_rate);
        fade.turn(true);
        let automation = Automation::new(kind.params, sample_rate);
        Self { kind, instrument: (kind.build)(&setup), setup, automation, fade }
    }

    fn start(&mut self, note: Note, from: Option<NoteId>, time: Time) {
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

    /// Adds its sound to `left` and `right`, and gives its peak. `None` means that it had to be
    /// reset.
    fn add_to(&mut self, time: Time, left: &mut [f32], right: &mut [f32]) -> Option<f32> {
        if self.instrument.is_silent() || self.fade.is_off() {
            self.fade.finish();
            return Some(0.0);
        }
        let [own_left, own_right] = &mut [[0.0; BLOCK]; 2];
        let (own_left, own_right) = (&mut own_left[..left.len()], &mut own_right[..left.len()]);
        self.automation.run(time, own_left, own_right, |values, left, right| {
            if !self.instrument.is_silent() {
                self.instrument.render(values, left, right);
            }
        });
        let Some(peak) = sane_peak(own_left, own_right, 0.0) else {
            self.instrument.reset();
            return None;
        };
        if !self.fade.is_on() {
            for (left, right) in own_left.iter_mut().zip(own_right.iter_mut()) {
                let weight = self.fade.tick();
                (*left, *right) = (*left * weight, *right * weight);
            }
        }
        buffer::add(left, own_left);
        buffer::add(right, own_right);
        Some(peak)
    }
}

pub struct InstrumentSlot {
    /// The last instrument plays; any before it are fading out.
    instruments: Vec<Box<LoadedInstrument>>,
    held: Vec<Note>,
}

impl InstrumentSlot {
    pub fn new() -> Self {
        Self {
            instruments: Vec::with_capacity(MOST_INSTRUMENTS),
            held: Vec::with_capacity(MOST_HELD),
        }
    }

    pub fn has_room(&self) -> bool {
        self.instruments.len() < MOST_INSTRUMENTS
    }

    /// Takes `spare` only if the present instrument cannot become what `track` asks for.
    pub fn update(&mut self, track: &Track, spare: &mut Option<Box<LoadedInstrument>>, time: Time) {
        let same_kind = |loaded: &LoadedInstrument| loaded.kind.name == track.instrument.name;
        let fits = |loaded: &LoadedInstrument| {
            same_kind(loaded) && loaded.setup.texts == track.sound.texts
        };
        if let Some(loaded) = self.instruments.last_mut().filter(|loaded| fits(loaded)) {
            return loaded.automation.edit(&track.sound, time);
        }
        let Some(mut loaded) = spare.take() else { return };
        loaded.automation.edit(&track.sound, time);
        if let Some(old) = self.instruments.last_mut() {
            old.fade.turn(false);
            if same_kind(old) {
                loaded.automation.copy_sweeps(&old.automation, time);
            }
        }
        // A drum that was struck again would be off the beat.
        if !matches!(loaded.kind.family, Family::Drum { .. }) {
            self.held.iter().for_each(|note| loaded.start(*note, None, time));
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
        if let Some(loaded) = self.instruments.last_mut() {
            loaded.start(note, from, time);
        }
    }

    pub fn release(&mut self, which: impl Fn(NoteId) -> bool) {
        for note in self.held.extract_if(.., |note| which(note.id)) {
            if let Some(loaded) = self.instruments.last_mut() {
                loaded.instrument.release(note.id);
            }
        }
    }

    /// Adds to `left` and `right`, and gives the highest peak of its instruments.
    pub fn add_to(
        &mut self,
        time: Time,
        left: &mut [f32],
        right: &mut [f32],
        mut was_reset: impl FnMut(),
    ) -> f32 {
        let mut most = 0.0_f32;
        for loaded in &mut self.instruments {
            match loaded.add_to(time, left, right) {
                Some(peak) => most = most.max(peak),
                None => was_reset(),
            }
        }
        most
    }

    pub fn is_asleep(&self) -> bool {
        matches!(&self.instruments[..], [loaded] if loaded.instrument.is_silent())
    }

    pub fn tidy(&mut self, bin: &mut GarbageBin) {
        bin.collect(&mut self.instruments, |loaded| loaded.fade.is_off());
    }
}
