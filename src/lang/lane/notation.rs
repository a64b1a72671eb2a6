//! The pitches of steps in one lane, where a number may be a degree and a word may name a chord.

use super::spelling::spell_like;
use super::{Step, Word};
use crate::instruments::sample::GREATEST_INDEX;
use crate::lang::chords::{self, Chord};
use crate::lang::words;
use crate::song::{Pitch, Reading, Tuning};

const OUT_OF_RANGE: &str = "that would take a note out of range";

/// How the pitches of one lane are read and written.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    /// `None` if a number is not a degree.
    pub tuning: Option<Tuning>,
    /// Whether a number is the index of a slice or a file.
    pub has_indexes: bool,
    /// Whether a new note is written as a degree.
    pub writes_degrees: bool,
    pub flats: bool,
}

impl Notation {
    /// The note, degree or index that a word spells.
    pub fn read(self, word: &str) -> Option<Pitch> {
        let bare = words::count(word).filter(|_| self.has_indexes).map(|index| ("", index));
        if let Some((head, index)) = bare.or(words::indexed(word)) {
            let key = if words::is_run(head) { None } else { Some(self.key(self.read(head)?)) };
            return Some(Pitch::Indexed { index: index.try_into().ok()?, key });
        }
        match self.tuning.and(chords::degree(word)) {
            Some((degree, semitones)) => chords::degree_pitch(degree, semitones),
            None => words::midi_number(words::note(word)?).map(Pitch::Note),
        }
    }

    fn key(self, pitch: Pitch) -> u8 {
        self.tuning.unwrap_or(Reading::AS_WRITTEN.tuning).key(pitch)
    }

    /// The keys of a note, a degree or a chord's name.
    pub fn keys_of_word(self, word: &str) -> Vec<u8> {
        let pitches = match chords::split(word) {
            Some((root, name)) => self.read(root).and_then(|root| Chord::find(name)?.on(root)),
            None => self.read(word).map(|pitch| vec![pitch]),
        };
        let notes = pitches.into_iter().flatten().filter(|pitch| !pitch.is_hit());
        notes.map(|pitch| self.key(pitch)).collect()
    }

    /// The keys that a step names.
    pub fn keys(self, step: &Step) -> Vec<u8> {
        let keys = step.words().flat_map(|(word, span)| match word {
            Word::Counted(number) => self.keys_of_word(&number.to_string()),
            Word::Note(_) | Word::Other => self.keys_of_word(span.of(step.text())),
            Word::Hit { .. } | Word::SlidingRest => Vec::new(),
        });
        keys.collect()
    }

    /// The first index that a step names.
    pub fn index(self, step: &Step) -> Option<u16> {
        step.words().find_map(|(_, span)| {
            let word = span.of(step.text());
            self.read(chords::split(word).map_or(word, |(root, _)| root))?.index()
        })
    }

    /// A key as a degree, unless the scale has none within a semitone of it.
    fn degree(self, key: u8) -> Option<String> {
        let tuning = self.tuning?;
        let Pitch::Degree { degree, semitones } = tuning.degree(key) else { return None };
        let flat = Pitch::Degree { degree: degree + 1, semitones: -1 };
        let flat = (semitones > 0 && tuning.key(flat) == key).then_some(flat);
        let sharp = degree_word(Pitch::Degree { degree, semitones });
        match flat.and_then(degree_word) {
            Some(flat) if self.flats => Some(flat),
            flat => sharp.or(flat),
        }
    }

    /// The lowest octave has no names, and where numbers are degrees it has only those.
    fn spelled(self, key: u8, as_degree: bool, model: &str) -> String {
        let degree = self.degree(key).filter(|_| as_degree || key < 12);
        let is_degree = self.tuning.is_some() && chords::degree(model).is_some();
        degree.unwrap_or_else(|| spell_like(if is_degree { "" } else { model }, key, self.flats))
    }

    /// A new note.
    pub fn note(self, key: u8) -> Step {
        Step::printed(self.spelled(key, self.writes_degrees, ""))
    }

    /// A pitch as it is, so that a degree stays one.
    pub fn step_of(self, pitch: Pitch) -> Step {
        let is_degree = matches!(pitch, Pitch::Degree { .. });
        match pitch {
            Pitch::Hit | Pitch::OpenHit => Step::hit(pitch == Pitch::OpenHit),
            Pitch::Indexed { index, key: None } if self.has_indexes => Step::value(index),
            Pitch::Indexed { index, key } => {
                key.map_or(Step::hit(false), |key| Step::note(key, self.flats)).indexed(index)
            }
            Pitch::Note(_) | Pitch::Degree { .. } => Step::printed(
                degree_word(pitch).unwrap_or_else(|| self.spelled(self.key(pitch), is_degree, "")),
            ),
        }
    }

    /// Whether a pitch can be written. The lowest octave has only numbers, which cannot take an
    /// index, and may be one.
    pub fn can_write(self, pitch: Pitch) -> bool {
        pitch.is_hit() || self.key(pitch) >= 12 || !(self.has_indexes || pitch.index().is_some())
    }

    /// Another slice or file in a step's place. A step such as `c4:3` keeps its note.
    pub fn with_index(self, step: &Step, index: u16) -> Step {
        step.with_head(&match words::indexed(step.word().of(step.text())) {
            Some((head, _)) => Step::printed(head.into()).indexed(index),
            None => self.step_of(Pitch::Indexed { index, key: None }),
        })
    }

    /// Another note in a step's place: a degree for a degree, and a name for a name.
    pub fn with_note(self, step: &Step, key: u8) -> Step {
        let model = step.word().of(step.text());
        match self.read(model) {
            Some(Pitch::Indexed { .. }) | None => step.with_head(&self.note(key)),
            Some(pitch) if self.key(pitch) == key => step.clone(),
            Some(Pitch::Note(_)) if key >= 12 => step.with_note(key, self.flats),
            Some(pitch) => {
                let is_degree = matches!(pitch, Pitch::Degree { .. });
                step.with_head(&Step::printed(self.spelled(key, is_degree, model)))
            }
        }
    }

    /// Changes each note and degree, the root of each chord, and both ends of each range.
    fn map_pitches(
        self,
        step: &Step,
        change: impl Fn(&str, Pitch) -> Option<String>,
    ) -> Result<Step, String> {
        let mut fault = None;
        let changed = step.map_values(|word| {
            let mut one = |word: &str| {
                let new = change(word, self.read(word)?);
                fault = fault.or(new.is_none().then_some(OUT_OF_RANGE));
                new
            };
            let Some((first, last)) = chords::range(word) else {
                let root = chords::split(word).map_or(word, |(root, _)| root);
                return Some(one(root)? + &word[root.len()..]);
            };
            let range = format!("{}..{}", one(&first.to_string())?, one(&last.to_string())?);
            let between = "a range moves only by whole degrees";
            fault = fault.or(chords::range(&range).is_none().then_some(between));
            Some(range)
        });
        fault.map_or(Ok(changed), |fault| Err(fault.into()))
    }

    fn moved(self, word: &str, pitch: Pitch, semitones: i32) -> Option<String> {
        if pitch.is_hit() {
            return Some(word.into());
        }
        let key = words::midi_number(i32::from(self.key(pitch)) + semitones)?;
        let (note, index) = word.split_at(word.find(':').unwrap_or(word.len()));
        let is_degree = matches!(pitch, Pitch::Degree { .. });
        self.can_write(pitch.at_key(key)).then(|| self.spelled(key, is_degree, note) + index)
    }

    pub fn transposed(self, step: &Step, semitones: i32) -> Result<Step, String> {
        self.map_pitches(step, |word, pitch| self.moved(word, pitch, semitones))
    }

    /// Degrees move by steps of the scale, the indexes of hits by one each, and other notes by semitones.
    pub fn raised(self, step: &Step, by: i32) -> Result<Step, String> {
        self.map_pitches(step, |word, pitch| match pitch {
            Pitch::Degree { degree, semitones } => {
                degree_word(chords::degree_pitch(i64::from(degree) + i64::from(by), semitones)?)
            }
            Pitch::Indexed { index, key: None } => {
                let index = (i32::from(index) + by).clamp(0, GREATEST_INDEX.into());
                Some(format!("{}{index}", word.trim_end_matches(|own: char| own.is_ascii_digit())))
            }
            Pitch::Note(_) | Pitch::Hit | Pitch::OpenHit | Pitch::Indexed { .. } => {
                self.moved(word, pitch, by)
            }
        })
    }

    /// With note names for its degrees, for whoever knows only keys.
    pub fn as_notes(self, step: &Step) -> Step {
        step.map_values(|word| {
            let degree = self.read(word).filter(|pitch| matches!(pitch, Pitch::Degree { .. }))?;
            Some(words::note_name(self.key(degree), self.flats))
        })
    }

    /// With degrees for its note names, if this lane is written in degrees.
    pub fn as_written(self, step: &Step) -> Step {
        step.map_values(|word| {
            let key = words::midi_number(words::note(word)?)?;
            self.degree(key).filter(|_| self.writes_degrees || key < 12)
        })
    }
}

fn degree_word(pitch: Pitch) -> Option<String> {
    let Pitch::Degree { degree, semitones } = pitch else { return None };
    chords::degree_pitch(degree.into(), semitones)?;
    Some(format!("{degree}{}", ["b", "", "#"].get(usize::try_from(semitones + 1).ok()?)?))
}
