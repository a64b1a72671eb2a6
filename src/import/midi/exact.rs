//! Placing the notes of one of our own exports, so that exporting them again changes no tick.

use std::collections::HashMap;

use super::assign::AssignedPart;
use super::legato::slides;
use super::placed::{PlacedNote, PlacedPart, Touch};
use super::step_grid::{self, StepGrid, nearest, sample};
use crate::formats::midi::MidiNote;
use crate::import::model::{commonest, rounded};
use crate::instruments::{ACCENT_VELOCITY, PLAIN_VELOCITY};
use crate::song::{STEP, Tick, limits};

/// A step is cut no finer than this just to spare a note a gate of its own.
const TIDY_PARTS: u64 = 24;

pub fn place(sound: &AssignedPart, grid: &StepGrid) -> PlacedPart {
    let plain = sound.notes.iter().filter(|note| note.velocity != ACCENT_VELOCITY);
    let velocity = commonest(plain.map(|note| (note.velocity, 1))).unwrap_or(PLAIN_VELOCITY);
    let mut sorted = sound.notes.clone();
    sorted.sort_by_key(|note| (note.start, note.velocity));
    // An accent needs no `vel`, so it goes with any other note.
    let together = Vec::from_iter(sorted.chunk_by(|a, b| {
        a.start == b.start && (a.velocity == b.velocity || b.velocity == ACCENT_VELOCITY)
    }));
    let mut placer =
        Placer { grid, parts: HashMap::new(), starts: Vec::new(), is_drum: sound.is_drum() };
    placer.place_starts(&together.iter().map(|notes| notes[0].start).collect::<Vec<_>>());
    let has_own_tick = |at: usize| {
        let beside = [at.wrapping_sub(1), at + 1].map(|at| together.get(at));
        beside.into_iter().flatten().all(|other| other[0].start != together[at][0].start)
    };
    let chords: Vec<_> = (0..together.len())
        .map(|at| {
            let next = together.get(at + 1);
            let next = next.filter(|_| !placer.is_drum && has_own_tick(at) && has_own_tick(at + 1));
            NoteGroup {
                at,
                notes: together[at],
                slides: next.is_some_and(|next| slides(together[at], next)),
            }
        })
        .collect();
    let gate = placer.usual_gate(&chords, sound.instrument.gate.into());
    let mut notes = Vec::new();
    for chord in &chords {
        let (own_gate, ends) = placer.ends(chord, gate);
        let touch = Touch {
            velocity: Some(chord.notes[0].velocity)
                .filter(|own| ![ACCENT_VELOCITY, velocity].contains(own)),
            gate: own_gate,
            nudge: None,
            program: sound.own_program(&chord.notes[0]),
        };
        notes.extend(chord.notes.iter().zip(ends).map(|(note, (end, slide))| PlacedNote {
            start: placer.starts[chord.at],
            end,
            key: note.key,
            accent: note.velocity == ACCENT_VELOCITY,
            slide,
            touch,
        }));
    }
    PlacedPart { notes, velocity, gate, nudge: 0.0, loudness: None }
}

/// Notes that start together.
struct NoteGroup<'a> {
    at: usize,
    notes: &'a [MidiNote],
    slides: bool,
}

struct Placer<'a> {
    grid: &'a StepGrid<'a>,
    /// How many parts a step has been cut into so far.
    parts: HashMap<u64, u64>,
    /// The place of each group of notes.
    starts: Vec<Tick>,
    is_drum: bool,
}

impl Placer<'_> {
    /// Cuts each step into the fewest equal parts that meet all of its starts. Groups that differ only
    /// in velocity cannot share a place, and get places so close that they have the same tick.
    fn place_starts(&mut self, ticks: &[u64]) {
        let grid = self.grid;
        let step_of = |tick: u64| grid.place(tick as f64 + 0.499) / STEP;
        for ticks in ticks.chunk_by(|a, b| step_of(*a) == step_of(*b)) {
            // A step's first tick may lie just before it, in a step that is cut another way.
            let top = step_of(ticks[0]) * STEP;
            let at = |tick: u64, parts| nearest(grid.place(tick as f64), parts).max(top);
            let meets =
                |parts: &u64| ticks.iter().all(|tick| grid.tick(at(*tick, *parts)) == *tick);
            let mut choices = (1..limits::STEPS).filter(|parts| STEP.is_multiple_of(*parts));
            let has_twins = ticks.windows(2).any(|pair| pair[0] == pair[1]);
            let parts = choices.find(|parts| !has_twins && meets(parts)).unwrap_or(limits::STEPS);
            self.parts.insert(step_of(ticks[0]), parts);
            for twins in ticks.chunk_by(|a, b| a == b) {
                let (first, unit) = (at(twins[0], parts), STEP / parts);
                let spread = (twins.len() as u64 - 1) * unit;
                let fits = grid.tick(first + spread) == twins[0] && first + spread < top + STEP;
                let first = if fits { first } else { first.saturating_sub(spread) };
                self.starts.extend((0..twins.len() as u64).map(|nth| first + nth * unit));
            }
        }
    }

    fn parts_at(&self, place: Tick) -> u64 {
        self.parts.get(&(place / STEP)).copied().unwrap_or(1)
    }

    fn sounds_as(&self, note: &MidiNote, start: Tick, end: Tick, gate: f64) -> bool {
        end > start
            && self.grid.tick(step_grid::release(start, end, gate)).max(note.start + 1) == note.end
    }

    /// An end on the steps, or on a simple division of one, that gives the note its length.
    fn tidy_end(&self, chord: &NoteGroup, note: &MidiNote, gate: f64) -> Option<(Tick, u64)> {
        let start = self.starts[chord.at];
        let next = self.start_after(chord, note);
        let ideal = step_grid::written_end(start, self.grid.place(note.end as f64), gate);
        let cut = self.parts_at(ideal);
        let finer =
            [2, 3, 4].map(|times| cut * times).into_iter().filter(|parts| *parts <= TIDY_PARTS);
        let ends = [1, cut].into_iter().chain(finer).map(|parts| (nearest(ideal, parts), parts));
        ends.chain([(self.slot_end(chord, note), 1)])
            .find(|(end, _)| *end <= next && self.sounds_as(note, start, *end, gate))
    }

    /// The earliest place that has the tick of a note's end.
    fn stop(&self, chord: &NoteGroup, note: &MidiNote) -> Tick {
        self.grid.place(note.end as f64 - 0.501).max(self.starts[chord.at] + 1)
    }

    /// The first start that a note does not overlap, and so must not be written across.
    fn start_after(&self, chord: &NoteGroup, note: &MidiNote) -> Tick {
        let stop = self.stop(chord, note);
        let next = self.starts.get(self.starts.partition_point(|start| *start < stop));
        next.copied().unwrap_or(self.grid.end())
    }

    /// The first step or start by which a note has stopped.
    fn slot_end(&self, chord: &NoteGroup, note: &MidiNote) -> Tick {
        self.stop(chord, note).next_multiple_of(STEP).min(self.start_after(chord, note))
    }

    fn own_gate(&self, chord: &NoteGroup, note: &MidiNote) -> f64 {
        let release = self.grid.place(note.end as f64);
        step_grid::gate_for(self.starts[chord.at], self.slot_end(chord, note), release)
    }

    /// The gate that suits the most notes, and with the least cutting of steps.
    fn usual_gate(&self, chords: &[NoteGroup], default: f64) -> f64 {
        let tried = || sample(chords, 300).filter(|chord| !chord.slides);
        let seen = |places| {
            commonest(
                tried().map(|chord| (rounded(self.own_gate(chord, &chord.notes[0]), places), 1)),
            )
        };
        let cost = |gate: &f64| -> u64 {
            let costs = tried().map(|chord| match self.tidy_end(chord, &chord.notes[0], *gate) {
                Some((end, _)) if end == self.slot_end(chord, &chord.notes[0]) => 0,
                Some(_) => 1,
                None => 3,
            });
            costs.sum()
        };
        [default, 1.0]
            .into_iter()
            .chain((1..=3).filter_map(seen))
            .min_by_key(cost)
            .unwrap_or(default)
    }

    /// The gate that a chord needs, if not the track's, and each note's end and slide mark.
    fn ends(&mut self, chord: &NoteGroup, gate: f64) -> (Option<f64>, Vec<(Tick, bool)>) {
        let (start, notes) = (self.starts[chord.at], chord.notes);
        if chord.slides {
            return (None, vec![(self.starts[chord.at + 1], true); notes.len()]);
        }
        let with_gate = notes.iter().map(|note| self.end_with(chord, note, gate));
        if let Some(ends) = with_gate.collect() {
            return (None, ends);
        }
        let (end, own) = (self.slot_end(chord, &notes[0]), self.own_gate(chord, &notes[0]));
        let suits = |gate: &f64| notes.iter().all(|note| self.sounds_as(note, start, end, *gate));
        match (2..=4).map(|places| rounded(own, places)).find(suits) {
            Some(own) => (Some(own), vec![(end, false); notes.len()]),
            None => {
                (Some(1.0), notes.iter().map(|note| (self.fine_end(start, note), false)).collect())
            }
        }
    }

    fn end_with(&mut self, chord: &NoteGroup, note: &MidiNote, gate: f64) -> Option<(Tick, bool)> {
        // A slide into a rest holds the gate open to the end.
        let held = self.tidy_end(chord, note, 1.0).filter(|(end, parts)| {
            !self.is_drum
                && *parts <= self.parts_at(*end)
                && self.starts.binary_search(end).is_err()
        });
        let ((end, parts), slide) = match self.tidy_end(chord, note, gate) {
            Some(found) => (found, false),
            None => (held?, true),
        };
        if !end.is_multiple_of(STEP) {
            self.parts.insert(end / STEP, parts.max(self.parts_at(end)));
        }
        Some((end, slide))
    }

    /// Halves the parts of a step until one ends with the note, at a gate of 1.
    fn fine_end(&mut self, start: Tick, note: &MidiNote) -> Tick {
        let ideal = self.grid.place(note.end as f64);
        let mut parts = self.parts_at(ideal);
        while 2 * parts <= limits::STEPS && !self.sounds_as(note, start, nearest(ideal, parts), 1.0)
        {
            parts *= 2;
        }
        self.parts.insert(ideal / STEP, parts);
        nearest(ideal, parts).max(start + STEP / self.parts_at(start))
    }
}
