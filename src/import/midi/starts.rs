//! Choosing the step, or the part of a step, on which each note of another program's file is written.

use super::legato::TOGETHER;
use super::step_grid::{StepGrid, nearest};
use crate::formats::midi::MidiNote;
use crate::song::mixer::track::MOST_NUDGE_MS;
use crate::song::{STEP, Tick};

/// A start that is no more ticks than this from a place is on it, but for rounding.
const ROUNDING: f64 = 3.0;
/// The parts into which a sequencer cuts a step, from the plainest. The first few are common.
const DIVISIONS: [u64; 6] = [1, 2, 3, 4, 6, 5];
const COMMON_DIVISIONS: usize = 4;
/// A hit that is a fifth of a step off is far likelier a flam than a quintuplet.
const DRUM_DIVISIONS: usize = 5;
const FINEST_DIVISION: u64 = 256;

/// How a part's notes came to be where they are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Manner {
    /// Nearly all are on steps or on plain parts of them.
    Sequenced,
    /// By a hand that is this many ticks late on the whole.
    Played(f64),
    /// However that was, each is to go on its nearest step.
    Quantized(f64),
}

impl Manner {
    pub fn of(starts: impl Iterator<Item = u64>, grid: &StepGrid, lag: f64) -> Self {
        let (mut all, mut on_grid) = (0, 0);
        for start in starts {
            let common = &DIVISIONS[..COMMON_DIVISIONS];
            all += 1;
            on_grid += usize::from(division(start as f64, grid, common, ROUNDING / 2.0).is_some());
        }
        if 10 * on_grid >= 8 * all { Self::Sequenced } else { Self::Played(lag) }
    }

    fn lag(self) -> f64 {
        match self {
            Self::Sequenced => 0.0,
            Self::Played(lag) | Self::Quantized(lag) => lag,
        }
    }
}

/// The plainest of these parts of a step that is within `reach` ticks of a time.
fn division(time: f64, grid: &StepGrid, divisions: &[u64], reach: f64) -> Option<Tick> {
    let place = grid.place(time);
    let mut places = divisions.iter().map(|parts| nearest(place, *parts));
    places.find(|at| *at < grid.end() && (grid.time(*at) - time).abs() <= reach)
}

/// Whether a `nudge` can bring a note from a place to its time.
fn is_in_reach(grid: &StepGrid, place: Tick, time: f64) -> bool {
    place < grid.end() && grid.lateness(place, time).abs() <= f64::from(MOST_NUDGE_MS)
}

/// The nearest step, or the nearest of the fewest parts of one that are in reach.
fn nearest_in_reach(time: f64, lag: f64, grid: &StepGrid) -> Tick {
    let places = [time - lag, time].map(|time| grid.place(time));
    let halvings = (0..=FINEST_DIVISION.ilog2()).map(|times| STEP >> times);
    let mut tried = halvings.flat_map(|unit| {
        // Swing makes the steps unequal, so the nearer is told by time.
        places.map(|place| {
            let ends = [place / unit * unit, (place / unit + 1) * unit];
            let distance = |at: Tick| (grid.time(at) - grid.time(place)).abs();
            if ends[1] < grid.end() && distance(ends[1]) < distance(ends[0]) {
                ends[1]
            } else {
                ends[0]
            }
        })
    });
    let found = tried.find(|at| is_in_reach(grid, *at, time));
    found.unwrap_or(nearest(places[1], FINEST_DIVISION).min(grid.end() - STEP / FINEST_DIVISION))
}

/// The place of each note. Hits that land together are left for further tracks, as a flam is played
/// by two sticks. Notes that follow one another divide their step.
pub fn place(notes: &[MidiNote], is_drum: bool, manner: Manner, grid: &StepGrid) -> Vec<Tick> {
    let (chords, lag) = (chords(notes, is_drum, manner), manner.lag());
    let time = |chord: &[MidiNote]| chord[0].start.midpoint(chord[chord.len() - 1].start) as f64;
    let divisions = if is_drum { &DIVISIONS[..DRUM_DIVISIONS] } else { &DIVISIONS };
    let mut starts: Vec<Tick> = Vec::with_capacity(notes.len());
    for (at, chord) in chords.iter().enumerate() {
        let own = time(chord);
        let written =
            || division(own, grid, divisions, ROUNDING).filter(|_| manner == Manner::Sequenced);
        let place = match manner {
            Manner::Quantized(_) => nearest(grid.place(own - lag), 1).min(grid.end() - STEP),
            _ if let Some(place) = written() => place,
            _ if is_drum => nearest_in_reach(own, lag, grid),
            _ => {
                let follows = |one: &[MidiNote], next: &[MidiNote]| {
                    one.iter().any(|note| is_followed_by(note, &next[0]))
                };
                let last = at.checked_sub(1).filter(|last| follows(chords[*last], chord));
                let next = chords.get(at + 1).filter(|next| follows(chord, next));
                let after = last.and(starts.last().copied());
                let before = next.map(|next| grid.place(own.midpoint(time(next)) - lag));
                between(own, lag, after, before, grid)
            }
        };
        starts.extend(std::iter::repeat_n(place, chord.len()));
    }
    starts
}

/// Whether a note is over, or nearly so, when the next begins. If not, the two may share a step.
fn is_followed_by(note: &MidiNote, next: &MidiNote) -> bool {
    note.end <= next.start + (next.start - note.start).max(TOGETHER / 2)
}

/// The plainest place near a time that leaves a note between its neighbours.
fn between(
    time: f64,
    lag: f64,
    after: Option<Tick>,
    before: Option<Tick>,
    grid: &StepGrid,
) -> Tick {
    let is_free =
        |at: &Tick| after.is_none_or(|last| *at > last) && before.is_none_or(|next| *at <= next);
    let (plainest, ideal) = (nearest_in_reach(time, lag, grid), grid.place(time - lag));
    let finer = (1..=FINEST_DIVISION.ilog2()).flat_map(|times| {
        let (near, unit) = (nearest(ideal, 1 << times), STEP >> times);
        let other = if near > ideal { near - unit } else { near + unit };
        [near, other].into_iter().filter(move |at| 4 * at.abs_diff(ideal) <= 3 * unit)
    });
    let mut tried = [plainest].into_iter().chain(finer.filter(|at| is_in_reach(grid, *at, time)));
    tried.find(is_free).unwrap_or(plainest)
}

/// The notes that take one place. A hand comes down unevenly, and its notes move as one.
fn chords(mut notes: &[MidiNote], is_drum: bool, manner: Manner) -> Vec<&[MidiNote]> {
    let reach = if is_drum || manner == Manner::Sequenced { 0 } else { TOGETHER };
    let mut chords = Vec::new();
    while let [first, rest @ ..] = notes {
        let joins =
            |next: &&MidiNote| next.start <= first.start + reach && next.start + reach < first.end;
        let (chord, later) = notes.split_at(1 + rest.iter().take_while(joins).count());
        chords.push(chord);
        notes = later;
    }
    chords
}
