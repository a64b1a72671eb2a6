//! Placing notes that were played by hand or written elsewhere, so that they read well.

use super::assign::AssignedPart;
use super::legato::{SHORT_OVERLAP, TOGETHER, overlaps_briefly};
use super::placed::{PlacedNote, PlacedPart};
use super::step_grid::{self, StepGrid, nearest, sample};
use crate::formats::midi::MidiNote;
use crate::import::model::{commonest, rounded};
use crate::instruments::{Family, LOUDEST_PLAIN, PLAIN_VELOCITY};
use crate::song::{STEP, Tick};
use crate::text::count;

/// A start that moves by no more ticks than this has only been rounded.
const ROUNDING: f64 = 3.0;

/// Ways to cut a step, each with the ticks of error that it must save to be chosen.
type Divisions = &'static [(u64, f64)];
const PLAYED: Divisions = &[(1, 0.0), (2, 24.0), (3, 36.0)];
const SEQUENCED: Divisions =
    &[(1, 0.0), (2, 3.0), (3, 4.0), (4, 5.0), (6, 8.0), (5, 9.0), (8, 9.0)];
/// Finer divisions, for notes that would otherwise land on one another.
const CROWDED: [Divisions; 2] =
    [&[(1, 0.0), (2, 4.0), (3, 9.0), (4, 8.0)], &[(1, 0.0), (12, 1.0), (48, 2.0)]];

/// What placing did to the notes.
#[derive(Debug, Default)]
pub struct Adjustments {
    notes: u64,
    moved: u64,
    furthest_ms: f64,
    resized: u64,
    levelled: u64,
}

impl Adjustments {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let Self { moved, furthest_ms, resized, levelled, .. } = *self;
        let notes = count(self.notes, "note");
        let warnings = [
            (
                moved,
                format!(
                    "moved {moved} of {notes} onto the grid, by {:.0} ms at most",
                    furthest_ms.ceil()
                ),
            ),
            (resized, format!("rounded the lengths of {resized} of {notes}")),
            (
                levelled,
                format!("levelled the velocities of {levelled} of {notes} to plain or accented"),
            ),
        ];
        warnings.into_iter().filter(|(times, _)| *times > 0).map(|(_, warning)| warning)
    }
}

pub fn place(
    sound: &AssignedPart,
    grid: &StepGrid,
    lag: f64,
    changes: &mut Adjustments,
) -> PlacedPart {
    let is_drum = matches!(sound.instrument.family, Family::Drum { .. });
    let starts = starts(&sound.notes, grid, lag);
    let mut notes: Vec<_> = starts.into_iter().zip(sound.notes.iter().copied()).collect();
    notes.sort_unstable();
    let mut onsets: Vec<_> = notes.iter().map(|(start, _)| *start).collect();
    onsets.dedup();
    let ends = Ends { grid, onsets: &onsets, is_one_voice: sound.is_one_voice };
    let default = f64::from(sound.instrument.gate);
    let gate = if is_drum { default } else { ends.gate(&notes, default) };
    let velocity = usual_velocity(&sound.notes);

    let mut line = PlacedPart { notes: Vec::new(), velocity, gate };
    for chord in notes.chunk_by(|a, b| a.0 == b.0) {
        let start = chord[0].0;
        let next = notes.get(notes.partition_point(|(other, _)| *other <= start));
        for (_, note) in chord {
            let slide = sound.slides && next.is_some_and(|(_, next)| overlaps_briefly(note, next));
            let end = match next {
                Some((next, _)) if slide => *next,
                _ if is_drum => {
                    (start + 1).next_multiple_of(STEP).min(next.map_or(Tick::MAX, |next| next.0))
                }
                _ => ends.end(start, &released_with(note, chord), gate),
            };
            let accent = note.velocity > LOUDEST_PLAIN;
            let placed =
                PlacedNote { start, end, key: note.key, accent, slide, velocity: None, gate: None };
            // One drum cannot be struck twice at once.
            let is_double =
                |last: &PlacedNote| is_drum && last.start == start && last.key == note.key;
            match line.notes.last_mut().filter(|last| is_double(last)) {
                Some(last) => last.accent |= accent,
                None => line.notes.push(placed),
            }
            let moved = (grid.time(start) - note.start as f64).abs();
            changes.notes += 1;
            changes.moved += u64::from(moved > ROUNDING);
            changes.furthest_ms = changes.furthest_ms.max(grid.milliseconds(moved, start));
            changes.resized +=
                u64::from(!is_drum && !slide && ends.error(start, end, note, gate) > ROUNDING);
            changes.levelled += u64::from(!accent && note.velocity != velocity);
        }
    }
    line
}

fn usual_velocity(notes: &[MidiNote]) -> u8 {
    let mut plain: Vec<_> =
        notes.iter().map(|note| note.velocity).filter(|own| *own <= LOUDEST_PLAIN).collect();
    plain.sort_unstable();
    plain.get(plain.len() / 2).copied().unwrap_or(PLAIN_VELOCITY)
}

/// Fingers leave a chord one by one, so a note takes the end of the longest note of about its
/// length.
fn released_with(note: &MidiNote, chord: &[(Tick, MidiNote)]) -> MidiNote {
    const MOST_FINGERS: usize = 12;
    let reach = note.end + ((note.end - note.start) / 4).max(SHORT_OVERLAP / 2 + TOGETHER - 1);
    let ends = chord.iter().take(MOST_FINGERS).map(|(_, other)| other.end);
    MidiNote { end: ends.filter(|end| *end <= reach).fold(note.end, u64::max), ..*note }
}

fn starts(notes: &[MidiNote], grid: &StepGrid, lag: f64) -> Vec<Tick> {
    let snap = |note: &MidiNote, lag: f64, divisions: Divisions| {
        let time = note.start as f64 - lag;
        let place = grid.place(time);
        let choices = divisions.iter().map(|(parts, handicap)| {
            let at = nearest(place, *parts).min(grid.end() - STEP / parts);
            (at, (grid.time(at) - time).abs() + handicap)
        });
        choices.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(place, |(at, _)| at)
    };
    let is_on_grid = |note: &&MidiNote| {
        let at = snap(note, 0.0, &SEQUENCED[..4]);
        (grid.time(at) - note.start as f64).abs() <= ROUNDING / 2.0
    };
    let is_sequenced = 10 * notes.iter().filter(is_on_grid).count() >= 8 * notes.len();
    let (lag, divisions) = if is_sequenced { (0.0, SEQUENCED) } else { (lag, PLAYED) };
    let mut starts = Vec::with_capacity(notes.len());
    while let [first, rest @ ..] = &notes[starts.len()..] {
        // A hand comes down unevenly, and its notes move as one.
        let reach = if is_sequenced { 0 } else { TOGETHER };
        let joins =
            |next: &&MidiNote| next.start <= first.start + reach && next.start + reach < first.end;
        let others = rest.iter().take_while(joins).count();
        let middle =
            MidiNote { start: first.start.midpoint(notes[starts.len() + others].start), ..*first };
        starts.extend(std::iter::repeat_n(snap(&middle, lag, divisions), 1 + others));
    }
    for finer in CROWDED {
        let mut last_of_key = [None; 128];
        for (at, note) in notes.iter().enumerate() {
            let follows = |before: &usize| notes[*before].end <= note.start + TOGETHER / 2;
            let rivals =
                [last_of_key[usize::from(note.key)].replace(at), at.checked_sub(1).filter(follows)];
            for rival in rivals.into_iter().flatten() {
                if starts[rival] >= starts[at] && notes[rival].start < note.start {
                    starts[rival] = snap(&notes[rival], lag, finer);
                    starts[at] = snap(note, lag, finer);
                }
            }
        }
    }
    starts
}

/// Ends notes on a step, or where another starts.
struct Ends<'a> {
    grid: &'a StepGrid,
    onsets: &'a [Tick],
    is_one_voice: bool,
}

impl Ends<'_> {
    /// Where a note stops, once it has moved to `start`.
    fn release(&self, start: Tick, note: &MidiNote) -> f64 {
        self.grid.time(start) + (note.end - note.start) as f64
    }

    /// How far the written note's release is from the played one, in ticks.
    fn error(&self, start: Tick, end: Tick, note: &MidiNote, gate: f64) -> f64 {
        (self.grid.time(step_grid::release(start, end, gate)) - self.release(start, note)).abs()
    }

    fn end(&self, start: Tick, note: &MidiNote, gate: f64) -> Tick {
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
    fn gate(&self, notes: &[(Tick, MidiNote)], default: f64) -> f64 {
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
