//! Keys as they were played, and the steps that they come to.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::instruments::sample::FIRST_INDEX_KEY;
use crate::instruments::{Family, InstrumentKind, NoteId};
use crate::lang::lane::{Notation, Step};
use crate::song::{Id, Marks, Pitch};

/// Keys that go down this close together are one chord.
pub const CHORD: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sound {
    Key(u8),
    Hit {
        open: bool,
    },
    /// A hit of one slice or file.
    Index(u16),
}

impl Sound {
    /// What a key of a piano plays on a track that is not a drum. Indexes go round the keyboard.
    pub fn of_key(key: u8, has_indexes: bool) -> Self {
        match has_indexes {
            true => Self::Index((key.wrapping_sub(FIRST_INDEX_KEY) % 128).into()),
            false => Self::Key(key),
        }
    }
}

/// A key that goes down.
#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    /// What its release is known by.
    pub id: NoteId,
    pub track: Id,
    pub instrument: &'static InstrumentKind,
    pub sound: Sound,
    pub accent: bool,
    pub at: Instant,
    /// The most steps that it can last before its lane comes round to it.
    pub longest: u64,
}

#[derive(Clone, Copy, Debug)]
struct PlayedNote {
    stroke: Stroke,
    /// When the key went down and came up.
    down: f64,
    up: Option<f64>,
    start: u64,
    slides: bool,
}

fn nearest_step(time: f64) -> u64 {
    time.round() as u64
}

impl PlayedNote {
    /// The step after its last, as far as is known at `now`. A held key has only the steps that are
    /// over, since a tie that has been written has replaced what was there.
    fn end(&self, now: f64) -> u64 {
        let longest = if let Sound::Key(_) = self.stroke.sound { self.stroke.longest } else { 1 };
        nearest_step(self.up.unwrap_or(now.floor())).min(self.start + longest).max(self.start + 1)
    }

    fn slide_to(&mut self, start: u64) {
        (self.up, self.slides) = (Some(start as f64), true);
    }
}

/// What one voice does in one step.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Voice {
    Rest,
    Tie { slide: bool },
    Start { sound: Sound, accent: bool, slide: bool },
}

/// Notes of one track that overlap one another, as the voices of each step.
#[derive(Clone, Debug, PartialEq)]
pub struct Passage {
    pub track: Id,
    pub times: Range<u64>,
    steps: Vec<Vec<Voice>>,
}

/// The notes that may still change.
#[derive(Debug, Default)]
pub struct Notes {
    played: Vec<PlayedNote>,
}

impl Notes {
    pub fn is_empty(&self) -> bool {
        self.played.is_empty()
    }

    pub fn press(&mut self, stroke: Stroke, time: f64) {
        let family = stroke.instrument.family;
        let has_chords = matches!(family, Family::Poly | Family::Sampler);
        let is_own = |note: &PlayedNote| note.stroke.track == stroke.track;
        let chord = self.played.iter().rfind(|note| {
            has_chords && is_own(note) && stroke.at.duration_since(note.stroke.at) < CHORD
        });
        let start = chord.map_or(nearest_step(time), |note| note.start);
        self.played.retain(|note| {
            let gives_way = !has_chords || note.stroke.sound == stroke.sound;
            !(is_own(note) && note.start == start && gives_way)
        });
        if family == Family::Mono {
            let held = self.played.iter_mut().filter(|note| is_own(note) && note.up.is_none());
            held.for_each(|note| note.slide_to(start));
        }
        self.played.push(PlayedNote { stroke, down: time, up: None, start, slides: false });
    }

    pub fn release(&mut self, id: NoteId, time: f64) {
        let is_held = |note: &PlayedNote| note.stroke.id == id && note.up.is_none();
        let Some(at) = self.played.iter().position(is_held) else { return };
        let note = self.played[at];
        let others = self.played.iter().enumerate().filter(|(other, _)| *other != at);
        let others =
            others.map(|(_, other)| other).filter(|other| other.stroke.track == note.stroke.track);
        let mut chord = others.clone().filter(|other| other.start == note.start).peekable();
        // Only the player can tell whether outside gear has one voice: a short overlap says so.
        let may_slide = note.stroke.instrument.is_midi() && chord.peek().is_none();
        let next = others.clone().find(|next| next.start > note.start && next.down < time);
        let next = next.filter(|next| may_slide && time < next.down + 1.0).map(|next| next.start);
        // Fingers leave a chord one by one.
        let up = chord.filter_map(|other| other.up).find(|up| time - up < 0.5).unwrap_or(time);
        match next {
            Some(start) => self.played[at].slide_to(start),
            None => self.played[at].up = Some(up),
        }
    }

    pub fn release_all(&mut self, time: f64) {
        self.played.iter_mut().for_each(|note| _ = note.up.get_or_insert(time));
    }

    /// What has been played in the steps before `heard`. Notes that cannot change any more are given
    /// for the last time.
    pub fn passages(&mut self, now: f64, heard: u64) -> Vec<Passage> {
        let mut notes = std::mem::take(&mut self.played);
        notes.sort_by_key(|note| (note.stroke.track, note.start, note.stroke.sound));
        let (mut passages, mut rest) = (Vec::new(), &notes[..]);
        while let Some(first) = rest.first() {
            let (mut end, mut count) = (first.end(now), 1);
            while let Some(next) = rest.get(count)
                && next.stroke.track == first.stroke.track
                && next.start < end
            {
                (end, count) = (end.max(next.end(now)), count + 1);
            }
            let group;
            (group, rest) = rest.split_at(count);
            if now < end as f64 + 0.5 || group.iter().any(|note| note.up.is_none()) {
                self.played.extend(group);
            }
            let end = end.min(heard);
            let times = first.start.max(end.saturating_sub(first.stroke.longest))..end;
            if !times.is_empty() {
                passages.push(Passage::of(group, times, now));
            }
        }
        passages
    }
}

impl Passage {
    /// A tie holds the note of its own layer, so each note keeps one voice.
    fn of(notes: &[PlayedNote], times: Range<u64>, now: f64) -> Self {
        let mut voices = Vec::<Vec<&PlayedNote>>::new();
        for note in notes {
            let is_free =
                |voice: &&mut Vec<&PlayedNote>| voice.iter().all(|own| own.end(now) <= note.start);
            match voices.iter_mut().find(is_free) {
                Some(voice) => voice.push(note),
                None => voices.push(vec![note]),
            }
        }
        let voice_at = |voice: &[&PlayedNote], time: u64| {
            let sounding = voice.iter().find(|note| (note.start..note.end(now)).contains(&time));
            sounding.map_or(Voice::Rest, |note| {
                let Stroke { sound, accent, .. } = note.stroke;
                let slide = note.slides && time + 1 == note.end(now);
                if time == note.start {
                    Voice::Start { sound, accent, slide }
                } else {
                    Voice::Tie { slide }
                }
            })
        };
        let step = |time: u64| {
            let goes_on = |note: &PlayedNote| note.start != time && note.end(now) != time;
            match notes.len() > 1 && notes.iter().all(goes_on) {
                // One tie holds every layer.
                true => vec![Voice::Tie { slide: false }],
                false => voices.iter().map(|voice| voice_at(voice, time)).collect(),
            }
        };
        Self { track: notes[0].stroke.track, steps: times.clone().map(step).collect(), times }
    }

    /// The steps at some of its times.
    pub fn steps(&self, times: Range<u64>, notation: Notation) -> Vec<Step> {
        let [first, end] = [times.start, times.end].map(|time| (time - self.times.start) as usize);
        let step = |voices: &Vec<Voice>| match &voices[..] {
            [only] => only.step(notation),
            _ => Step::chord(voices.iter().map(|voice| voice.step(notation))),
        };
        self.steps[first..end].iter().map(step).collect()
    }
}

impl Voice {
    fn step(self, notation: Notation) -> Step {
        match self {
            Self::Rest => Step::rest(),
            Self::Tie { slide } => Step::tie().marked(Marks { slide, ..Marks::NONE }),
            Self::Start { sound, accent, slide } => match sound {
                Sound::Key(key) => notation.note(key),
                Sound::Hit { open } => Step::hit(open),
                Sound::Index(index) => notation.step_of(Pitch::Indexed { index, key: None }),
            }
            .marked(Marks { accent, slide, ..Marks::NONE }),
        }
    }
}
