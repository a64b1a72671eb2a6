//! One track's chords as the steps of its lanes.

use std::collections::BTreeMap;

use super::assign::AssignedPart;
use super::kit::Stroke;
use super::placed::{PlacedNote, Touch};
use super::step_grid::StepGrid;
use super::voices::Chord;
use crate::import::model::ImportedLane;
use crate::import::names;
use crate::instruments::HIT_PITCH;
use crate::lang::lane::from_times::{self, TimedStep};
use crate::lang::lane::{Step, table};
use crate::song::{Marks, STEP, Tick};

/// The steps that are not rests, by the number of their first step from the top of the song.
type Cells = BTreeMap<u64, Step>;
type Setting = fn(Touch) -> Option<f64>;

const SETTINGS: [(&str, Setting); 4] = [
    ("gate", |touch| touch.gate),
    ("vel", |touch| touch.velocity.map(f64::from)),
    ("nudge", |touch| touch.nudge),
    ("program", |touch| touch.program.map(f64::from)),
];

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
    grid: &StepGrid,
    lanes: &mut [Vec<ImportedLane>],
) -> bool {
    let mut cells = note_cells(chords, spelling, grid);
    while let Some((first, _)) = cells.first_key_value() {
        let bar = grid.bar(first * STEP);
        lanes[bar].push(ImportedLane {
            track,
            param: None,
            cells: take_bar(&mut cells, bar, grid),
        });
    }
    for own in chords.chunk_by(|a, b| grid.bar(a[0].start) == grid.bar(b[0].start)) {
        let bar = grid.bar(own[0][0].start);
        for (param, setting) in SETTINGS {
            let cells = value_cells(own, setting, bar, grid);
            lanes[bar].extend(cells.map(|cells| ImportedLane { track, param: Some(param), cells }));
        }
    }
    chords.iter().any(|chord| chord.len() > 1)
        || chords.windows(2).any(|pair| pair[1][0].start < pair[0][0].end)
}

/// Takes out the cells of a bar, with rests between them.
fn take_bar(cells: &mut Cells, bar: usize, grid: &StepGrid) -> Vec<Step> {
    let steps = grid.steps_of(bar);
    take_steps(cells, steps.start, steps.end)
}

fn take_steps(cells: &mut Cells, mut step: u64, end: u64) -> Vec<Step> {
    let mut taken = Vec::with_capacity((end - step) as usize);
    while step < end {
        let cell = cells.remove(&step).unwrap_or_else(Step::rest);
        step += u64::from(cell.tree().steps).max(1);
        taken.push(cell);
    }
    taken
}

fn note_cells(chords: &[Chord], spelling: Spelling, grid: &StepGrid) -> Cells {
    let timed = chords.iter().map(|chord| {
        let PlacedNote { start, end, .. } = chord[0];
        TimedStep { start, end, step: spelling.chord(chord) }
    });
    let (mut cells, mut phrase, mut end) = (Cells::new(), Vec::new(), 0);
    for note in timed {
        // A phrase is the notes up to a step that none is held into.
        if note.start >= Tick::next_multiple_of(end, STEP) {
            cells.extend(phrase_cells(std::mem::take(&mut phrase), grid));
        }
        end = end.max(note.end);
        phrase.push(note);
    }
    cells.extend(phrase_cells(phrase, grid));
    cells
}

/// Notes that overlap are layers that last as long as their phrase does in a bar, so that each
/// shows its length: `[c4@4 .@2,. . e4@4]@6`.
fn phrase_cells(notes: Vec<TimedStep>, grid: &StepGrid) -> Cells {
    let first = notes.first().map_or(0, |note| note.start / STEP);
    let end = notes.iter().map(|note| note.end.div_ceil(STEP)).max().unwrap_or(0);
    if end <= first + 1 || notes.windows(2).all(|pair| pair[0].end <= pair[1].start) {
        return from_times::notes(&notes, None);
    }
    let mut layers: Vec<Vec<TimedStep>> = Vec::new();
    for note in notes {
        match layers.iter_mut().find(|layer| layer[layer.len() - 1].end <= note.start) {
            Some(free) => free.push(note),
            None => layers.push(vec![note]),
        }
    }
    let mut layers = Vec::from_iter(layers.iter().map(|layer| from_times::notes(layer, None)));
    let bars = grid.bar(first * STEP)..=grid.bar(end * STEP - 1);
    let cells = bars.map(|bar| {
        let steps = grid.steps_of(bar);
        let (from, to) = (steps.start.max(first), steps.end.min(end));
        // A tie finds its note by its layer, so even a lone one is written as the first of two.
        let used = layers.iter().rposition(|layer| layer.range(from..to).next().is_some());
        let words = layers[..=used.unwrap_or(0).max(1)].iter_mut().map(|layer| {
            let steps = take_steps(layer, from, to);
            if steps.iter().all(Step::is_bare_rest) {
                vec![Step::rest()]
            } else {
                table::counted(&steps)
            }
        });
        (from, Step::layered(&Vec::from_iter(words)).stretched(to - from))
    });
    cells.collect()
}

/// The lane of a bar's chords for a setting, if one of them needs it. Each value stands at its
/// note's start, unless they are all the same.
fn value_cells(
    chords: &[Chord],
    setting: Setting,
    bar: usize,
    grid: &StepGrid,
) -> Option<Vec<Step>> {
    let some = chords.iter().find_map(|chord| setting(chord[0].touch))?;
    let mut values =
        Vec::from_iter(chords.iter().map(|chord| (chord[0].start, setting(chord[0].touch))));
    values.dedup_by_key(|(start, _)| *start);
    Some(match values.iter().all(|(_, value)| *value == Some(some)) {
        true => vec![Step::value(some).repeated(grid.steps_of(bar).count() as u64)],
        false => take_bar(&mut from_times::settings(&values), bar, grid),
    })
}
