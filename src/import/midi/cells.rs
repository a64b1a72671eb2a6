//! One track's chords as the steps of its lanes.

use std::collections::BTreeMap;

use super::assign::AssignedPart;
use super::bars::Bar;
use super::kit::Stroke;
use super::placed::PlacedNote;
use super::voices::Chord;
use crate::import::model::ImportedLane;
use crate::import::names;
use crate::instruments::HIT_PITCH;
use crate::lang::lane::Step;
use crate::song::{Marks, STEP, Tick, gcd};

/// The steps that are not rests, by their number from the top of the song.
type Cells = BTreeMap<u64, Step>;

/// A word, and the part of its step that it takes.
type StepPart = (Tick, Tick, Step);

#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    pub sound: &'a AssignedPart,
    pub sharps: i8,
}

impl Spelling<'_> {
    fn note(self, key: u8, accent: bool, slide: bool) -> Step {
        let stroke = self.sound.stroke(key);
        let step = match stroke {
            None => names::note(key, self.sharps),
            Some(Stroke::Hit) => Step::hit(false),
            Some(Stroke::OpenHit) => Step::hit(true),
            Some(Stroke::Tuned(by)) => names::note(HIT_PITCH.saturating_add_signed(by), 0),
        };
        step.marked(Marks { accent, slide: slide && stroke.is_none(), ..Marks::NONE })
    }

    /// A mark that every note has is written once, outside the brackets.
    fn chord(self, notes: &[PlacedNote]) -> Step {
        if let [only] = notes {
            return self.note(only.key, only.accent, only.slide);
        }
        let (accent, slide) =
            (notes.iter().all(|note| note.accent), notes.iter().all(|note| note.slide));
        let words = notes
            .iter()
            .map(|note| self.note(note.key, note.accent && !accent, note.slide && !slide));
        Step::chord(words).marked(Marks { accent, slide, ..Marks::NONE })
    }
}

/// Adds the track's lanes to those of each bar, and says whether any of its notes sound together.
pub fn write(
    chords: &[Chord],
    spelling: Spelling,
    track: usize,
    bars: &[Bar],
    lanes: &mut [Vec<ImportedLane>],
) -> bool {
    let all = [
        (None, note_cells(chords, spelling)),
        (Some("gate"), value_cells(chords, |note| note.gate)),
        (Some("vel"), value_cells(chords, |note| note.velocity.map(f64::from))),
    ];
    for (param, mut cells) in all {
        let mut first = 0;
        for (bar, lanes) in bars.iter().zip(&mut *lanes) {
            let steps = first..first + bar.timing.steps;
            first = steps.end;
            if cells.range(steps.clone()).next().is_some() {
                let cells =
                    steps.map(|step| cells.remove(&step).unwrap_or_else(Step::rest)).collect();
                lanes.push(ImportedLane { track, param, cells });
            }
        }
    }
    chords.iter().any(|chord| chord.len() > 1)
        || chords.windows(2).any(|pair| pair[1][0].start < pair[0][0].end)
}

/// Chords that share a step or overlap form a phrase. A tie finds its note by its layer, so every
/// step of a phrase has the same layers.
fn note_cells(chords: &[Chord], spelling: Spelling) -> Cells {
    let (mut cells, mut reach) = (Cells::new(), 0);
    let phrases = chords.chunk_by(|last, next| {
        reach = last[0].end.next_multiple_of(STEP).max(reach);
        next[0].start < reach
    });
    for phrase in phrases {
        let mut free_from: Vec<Tick> = Vec::new();
        let mut steps = BTreeMap::<u64, Vec<Vec<StepPart>>>::new();
        for chord in phrase {
            let PlacedNote { start, end, .. } = chord[0];
            let layer = free_from.iter().position(|free| *free <= start).unwrap_or(free_from.len());
            free_from.resize(free_from.len().max(layer + 1), 0);
            free_from[layer] = end;
            for step in start / STEP..end.div_ceil(STEP) {
                let (top, layers) = (step * STEP, steps.entry(step).or_default());
                let word = if start >= top { spelling.chord(chord) } else { Step::tie() };
                layers.resize(layers.len().max(layer + 1), Vec::new());
                layers[layer].push((start.saturating_sub(top), (end - top).min(STEP), word));
            }
        }
        for (step, mut layers) in steps {
            layers.resize(layers.len().max(free_from.len().min(2)), Vec::new());
            let layers: Vec<_> = layers.into_iter().map(words).collect();
            cells.insert(step, cell(&layers));
        }
    }
    cells
}

/// The values that notes need in place of the track's, each from its note's start.
fn value_cells(chords: &[Chord], value: fn(&PlacedNote) -> Option<f64>) -> Cells {
    let steps = chords.chunk_by(|a, b| a[0].start / STEP == b[0].start / STEP);
    let cells = steps.filter(|chords| chords.iter().flatten().any(|note| value(note).is_some()));
    let cells = cells.map(|chords| {
        let mut pieces: Vec<StepPart> = Vec::new();
        for together in chords.chunk_by(|a, b| a[0].start == b[0].start) {
            let word =
                together.iter().flatten().find_map(value).map_or_else(Step::rest, Step::value);
            let from = together[0][0].start % STEP;
            match pieces.last_mut() {
                Some(last) if last.2 == word => {}
                Some(last) => {
                    last.1 = from;
                    pieces.push((from, STEP, word));
                }
                None => pieces.push((0, STEP, word)),
            }
        }
        (chords[0][0].start / STEP, cell(&[words(pieces)]))
    });
    cells.collect()
}

/// The words of one layer of a step, with rests between its pieces.
fn words(pieces: Vec<StepPart>) -> Vec<Step> {
    let unit = pieces.iter().fold(STEP, |unit, (from, to, _)| gcd(gcd(unit, *from), *to));
    let (mut words, mut done) = (Vec::new(), 0);
    let mut add = |word: Step, length: Tick| match length / unit {
        0 => {}
        2 if word.is_bare_rest() => words.extend([word.clone(), word]),
        parts => words.push(word.stretched(parts)),
    };
    for (from, to, word) in pieces {
        add(Step::rest(), from - done);
        add(word, to - from);
        done = to;
    }
    add(Step::rest(), STEP - done);
    words
}

fn cell(layers: &[Vec<Step>]) -> Step {
    match layers {
        [words] if words.len() == 1 => words[0].clone(),
        [words] if words.len() > 2 && words.iter().all(|word| *word == words[0]) => {
            words[0].clone().ratcheted(words.len() as u64)
        }
        _ => Step::layered(layers),
    }
}
