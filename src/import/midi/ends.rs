//! Choosing where the notes of another program's file end, and the gate that suits them.

use super::legato::{SHORT_OVERLAP, TOGETHER};
use super::step_grid::{self, StepGrid, nearest, sample};
use crate::formats::midi::MidiNote;
use crate::import::model::{commonest, rounded};
use crate::song::{STEP, Tick};

/// Fingers leave a chord one by one, so a note takes the end of the longest note of about its
/// length.
pub fn released_with(note: &MidiNote, chord: &[(Tick, MidiNote)]) -> MidiNote {
    const MOST_FINGERS: usize = 12;
    let reach = note.end + ((note.end - note.start) / 4).max(SHORT_OVERLAP / 2 + TOGETHER - 1);
    let ends = chord.iter().take(MOST_FINGERS).map(|(_, other)| other.end);
    MidiNote { end: ends.filter(|end| *end <= reach).fold(note.end, u64::max), ..*note }
}

/// Ends notes on a step, or where another starts.
pub struct Ends<'a> {
    pub grid: &'a StepGrid<'a>,
    pub onsets: &'a [Tick],
    pub is_one_voice: bool,
}

impl Ends<'_> {
    /// Where a note stops, once it has moved to `start`.
    fn release(&self, start: Tick, note: &MidiNote) -> f64 {
        self.grid.time(start) + (note.end - note.start) as f64
    }

    /// How far the written note's release is from the played one, in ticks.
    pub fn error(&self, start: Tick, end: Tick, note: &MidiNote, gate: f64) -> f64 {
        (self.grid.time(step_grid::release(start, end, gate)) - self.release(start, note)).abs()
    }

    pub fn end(&self, start: Tick, note: &MidiNote, gate: f64) -> Tick {
        let release = self.release(start, note);
        let from = |place: Tick| self.onsets.partition_point(|onset| *onset < place.max(start + 1));
        // Legato is cut at the next note, and a gate never makes a note reach over one.
        let overlap = if self.is_one_voice {
            SHORT_OVERLAP + TOGETHER
        } else {
            SHORT_OVERLAP.min((note.end - note.start) / 3)
        };
        let next = self.onsets.get(from(self.grid.place(release - overlap as f64)));
        let limit = next.copied().unwrap_or(self.grid.end());
        let ideal = step_grid::written_end(start, self.grid.place(release), gate);
        nearest(ideal, 1).max((start + 1).next_multiple_of(STEP)).min(limit)
    }

    /// The gate that comes nearest to the notes' lengths. The default is kept if it is close.
    pub fn gate(&self, notes: &[(Tick, MidiNote)], default: f64) -> f64 {
        let tried = sample(notes, 200);
        let implied = tried.clone().map(|(start, note)| {
            let release = self.grid.place(self.release(*start, note)).max(start + 1);
            (rounded(step_grid::gate_for(*start, release.next_multiple_of(STEP), release), 2), 1)
        });
        let seen = commonest(implied).filter(|gate| *gate >= 0.1);
        let cost = |gate: f64| {
            let errors = tried
                .clone()
                .map(|(start, note)| self.error(*start, self.end(*start, note, gate), note, gate));
            errors.sum::<f64>() * if gate == default { 0.85 } else { 1.0 }
        };
        let gates = [default, 1.0, 0.9, 0.8, 0.75, 0.6, 0.5, 0.4].into_iter().chain(seen);
        gates
            .map(|gate| (gate, cost(gate)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(default, |(gate, _)| gate)
    }
}
