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
use crate::lang::lane::from_times::{self, TimedStep};
use crate::song::Marks;

/// The steps that are not rests, by their number from the top of the song.
type Cells = BTreeMap<u64, Step>;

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

fn note_cells(chords: &[Chord], spelling: Spelling) -> Cells {
    let timed = chords.iter().map(|chord| {
        let PlacedNote { start, end, .. } = chord[0];
        TimedStep { start, end, step: spelling.chord(chord) }
    });
    from_times::notes(&Vec::from_iter(timed), None)
}

/// The values that notes need in place of the track's, each from its note's start.
fn value_cells(chords: &[Chord], value: fn(&PlacedNote) -> Option<f64>) -> Cells {
    let together = chords.chunk_by(|a, b| a[0].start == b[0].start);
    let values = together.map(|all| (all[0][0].start, all.iter().flatten().find_map(value)));
    from_times::settings(&Vec::from_iter(values))
}
