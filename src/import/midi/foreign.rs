//! Placing notes that were played by hand or written elsewhere, so that they read well. What the
//! steps and accents leave out of their timing and force is kept as `nudge` and `vel`.

use super::assign::AssignedPart;
use super::dynamics::{Dynamics, Leeway};
use super::ends::{Ends, released_with};
use super::legato::overlaps_briefly;
use super::placed::{PlacedNote, PlacedPart, Touch};
use super::starts::{self, Manner};
use super::step_grid::StepGrid;
use crate::formats::midi::MidiNote;
use crate::import::model::rounded;
use crate::instruments::Family;
use crate::song::mixer::track::MOST_NUDGE_MS;
use crate::song::{STEP, Tick};
use crate::text::count;

/// A note that is no more milliseconds than this from its time has only been rounded.
const ROUNDING_MS: f64 = 2.0;
/// A part has no feel worth a lane if 19 notes in 20 are this near to where its track puts them.
const TIGHT_MS: f64 = 12.0;
/// A note of such a part is given a `nudge` only if it is further off than this.
const STRAY_MS: f64 = 15.0;
/// The notes of a chord share a `nudge` and a `vel` while they lie within these spans.
const CHORD_MS: f64 = 24.0;
const CHORD_VELOCITIES: u8 = 16;
/// A length that changes by no more ticks than this has only been rounded.
const ROUNDING_TICKS: f64 = 3.0;

/// What placing did to the notes.
#[derive(Debug, Default)]
pub struct Adjustments {
    notes: u64,
    merged: u64,
    moved: u64,
    furthest_ms: f64,
    resized: u64,
    levelled: u64,
    most_levelled: u8,
}

impl Adjustments {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let Self { merged, moved, furthest_ms, resized, levelled, most_levelled, .. } = *self;
        let (notes, furthest) = (count(self.notes, "note"), furthest_ms.ceil());
        let warnings = [
            (merged, format!("merged {merged} of {notes} with another on the same key and step")),
            (moved, format!("moved {moved} of {notes}, by {furthest} ms at most")),
            (resized, format!("rounded the lengths of {resized} of {notes}")),
            (
                levelled,
                format!(
                    "levelled the velocities of {levelled} of {notes}, by {most_levelled} at most"
                ),
            ),
        ];
        warnings.into_iter().filter(|(times, _)| *times > 0).map(|(_, warning)| warning)
    }
}

pub fn place(
    sound: &AssignedPart,
    manner: Manner,
    grid: &StepGrid,
    changes: &mut Adjustments,
) -> PlacedPart {
    let is_quantized = matches!(manner, Manner::Quantized(_));
    let starts = starts::place(&sound.notes, sound.is_drum(), manner, grid);
    let mut notes: Vec<_> = starts.into_iter().zip(sound.notes.iter().copied()).collect();
    changes.notes += notes.len() as u64;
    if is_quantized {
        notes.sort_unstable_by_key(|(start, note)| (*start, note.key, u8::MAX - note.velocity));
        notes.dedup_by_key(|(start, note)| (*start, note.key));
        changes.merged += (sound.notes.len() - notes.len()) as u64;
    }
    notes.sort_unstable();
    let (mut placed, gate) = lengths(sound, &notes, grid, changes);

    // A transform reads a lane a pass at a time, and so would not follow a tie into the next bar.
    let can_scale = placed.iter().all(|note| grid.bar(note.start) == grid.bar(note.end - 1));
    let leeway = Leeway { has_accent_circuit: sound.instrument.family == Family::Mono, can_scale };
    let dynamics = Dynamics::of(&sound.notes, leeway, is_quantized);
    let lateness = notes.iter().map(|(start, note)| grid.lateness(*start, note.start as f64));
    let lateness = Vec::from_iter(lateness);
    let feel = if is_quantized { Feel::NONE } else { Feel::of(&lateness) };
    let gaps = gaps_on_key(&notes, grid);
    let played = |at: usize| PlayedNote {
        key: notes[at].1.key,
        velocity: notes[at].1.velocity,
        program: sound.own_program(&notes[at].1),
        lateness: lateness[at],
        gap: if is_quantized { f64::INFINITY } else { gaps[at] },
    };
    let mut first = 0;
    for together in placed.chunk_by_mut(|a, b| a.start == b.start) {
        let all = Vec::from_iter((first..first + together.len()).map(played));
        first += together.len();
        for (touch, members) in touches(&all, dynamics, feel) {
            for at in members {
                let accent = all[at].velocity >= dynamics.accents_from;
                (together[at].touch, together[at].accent) = (touch, accent);
                let written =
                    if accent { dynamics.accent } else { touch.velocity.unwrap_or(dynamics.plain) };
                let moved = (touch.nudge.unwrap_or(feel.usual) - all[at].lateness).abs();
                changes.moved += u64::from(moved > ROUNDING_MS);
                changes.furthest_ms = changes.furthest_ms.max(moved);
                changes.levelled += u64::from(written != all[at].velocity);
                changes.most_levelled =
                    changes.most_levelled.max(written.abs_diff(all[at].velocity));
            }
        }
    }
    let (velocity, loudness) = (dynamics.setting(), dynamics.loudness());
    PlacedPart { notes: placed, velocity, gate, nudge: feel.usual, loudness }
}

/// The notes with their ends and slides, and the track's gate.
fn lengths(
    sound: &AssignedPart,
    notes: &[(Tick, MidiNote)],
    grid: &StepGrid,
    changes: &mut Adjustments,
) -> (Vec<PlacedNote>, f64) {
    let mut onsets: Vec<_> = notes.iter().map(|(start, _)| *start).collect();
    onsets.dedup();
    let ends = Ends { grid, onsets: &onsets, is_one_voice: sound.is_one_voice };
    let (default, is_drum) = (f64::from(sound.instrument.gate), sound.is_drum());
    let gate = if is_drum { default } else { ends.gate(notes, default) };
    let mut placed = Vec::with_capacity(notes.len());
    for chord in notes.chunk_by(|a, b| a.0 == b.0) {
        let (start, next) = (chord[0].0, notes.get(placed.len() + chord.len()));
        for (_, note) in chord {
            let slide = sound.slides && next.is_some_and(|(_, next)| overlaps_briefly(note, next));
            let end = match next {
                Some((next, _)) if slide => *next,
                _ if is_drum => {
                    (start + 1).next_multiple_of(STEP).min(next.map_or(Tick::MAX, |next| next.0))
                }
                _ => ends.end(start, &released_with(note, chord), gate),
            };
            changes.resized += u64::from(
                !is_drum && !slide && ends.error(start, end, note, gate) > ROUNDING_TICKS,
            );
            let touch = Touch::default();
            placed.push(PlacedNote { start, end, key: note.key, accent: false, slide, touch });
        }
    }
    (placed, gate)
}

/// For each note, the milliseconds to the nearest other on its key.
fn gaps_on_key(notes: &[(Tick, MidiNote)], grid: &StepGrid) -> Vec<f64> {
    let mut order = Vec::from_iter(0..notes.len());
    order.sort_unstable_by_key(|at| (notes[*at].1.key, notes[*at].1.start));
    let mut gaps = vec![f64::INFINITY; notes.len()];
    for pair in order.windows(2) {
        let [one, next] = [pair[0], pair[1]].map(|at| notes[at].1);
        if one.key == next.key {
            let gap = grid.clock.milliseconds(one.start as f64, next.start as f64);
            pair.iter().for_each(|at| gaps[*at] = gaps[*at].min(gap));
        }
    }
    gaps
}

/// How a part's timing is written, in milliseconds.
#[derive(Clone, Copy)]
struct Feel {
    /// The track's own `nudge`.
    usual: f64,
    /// A note that is further than this from the usual has a `nudge` of its own.
    leeway: f64,
}

impl Feel {
    const NONE: Self = Self { usual: 0.0, leeway: f64::INFINITY };

    fn of(lateness: &[f64]) -> Self {
        let mut sorted = lateness.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let habit = as_nudge(sorted[sorted.len() / 2], 0);
        let is_tight = |usual: &f64| {
            20 * lateness.iter().filter(|own| (**own - usual).abs() > TIGHT_MS).count()
                <= lateness.len()
        };
        let tried = if habit.abs() > TIGHT_MS / 2.0 { [habit, 0.0] } else { [0.0, habit] };
        match tried.into_iter().find(is_tight) {
            Some(usual) => Self { usual, leeway: STRAY_MS },
            None => Self { usual: 0.0, leeway: ROUNDING_MS },
        }
    }
}

fn as_nudge(lateness: f64, places: i32) -> f64 {
    let most = f64::from(MOST_NUDGE_MS);
    // Adding zero takes the sign from a negative zero.
    rounded(lateness.clamp(-most, most), places) + 0.0
}

#[derive(Clone, Copy)]
struct PlayedNote {
    key: u8,
    velocity: u8,
    program: Option<u8>,
    /// The milliseconds from its place to its time, and to the nearest other note on its key.
    lateness: f64,
    gap: f64,
}

/// Notes of one place that can be written with one touch.
struct Hand {
    members: Vec<usize>,
    keys: u128,
    program: Option<u8>,
    times: [f64; 2],
    /// The least and the greatest of the velocities that a lane must give.
    velocities: Option<[u8; 2]>,
    gap: f64,
}

impl Hand {
    fn of(at: usize, note: PlayedNote, dynamics: Dynamics) -> Self {
        let needs_value = dynamics.has_lane && note.velocity < dynamics.accents_from;
        Self {
            members: vec![at],
            keys: 1 << note.key,
            program: note.program,
            times: [note.lateness; 2],
            velocities: needs_value.then_some([note.velocity; 2]),
            gap: note.gap,
        }
    }

    /// Takes in another's notes, unless one of them would then be too far from how it was played.
    fn takes(&mut self, other: &Self, feel: Feel) -> bool {
        let times = [self.times[0].min(other.times[0]), self.times[1].max(other.times[1])];
        let both = self.velocities.into_iter().chain(other.velocities);
        let velocities = both.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let gap = self.gap.min(other.gap);
        let fits = self.keys & other.keys == 0
            && self.program == other.program
            && (times[1] - times[0] <= CHORD_MS.min(gap / 2.0) || feel.leeway.is_infinite())
            && velocities.is_none_or(|[least, most]| most - least <= CHORD_VELOCITIES);
        if fits {
            self.members.extend(&other.members);
            (self.times, self.velocities, self.gap) = (times, velocities, gap);
            self.keys |= other.keys;
        }
        fits
    }

    fn touch(&self, dynamics: Dynamics, feel: Feel) -> Touch {
        // Two notes on one key would be one if they were moved to the same time.
        let leeway = feel.leeway.min(self.gap / 3.0);
        let strays = self.times.iter().any(|time| (time - feel.usual).abs() > leeway);
        let nudge =
            as_nudge(self.times[0].midpoint(self.times[1]), if self.gap < 4.0 { 2 } else { 0 });
        let velocity = self.velocities.map(|[least, most]| least.midpoint(most));
        Touch {
            velocity: velocity.filter(|own| *own != dynamics.plain),
            gate: None,
            nudge: Some(nudge).filter(|own| strays && *own != feel.usual),
            program: self.program,
        }
    }
}

/// The fewest touches for the notes of one place, each with the notes that take it.
fn touches(notes: &[PlayedNote], dynamics: Dynamics, feel: Feel) -> Vec<(Touch, Vec<usize>)> {
    /// Keeps the search quick where a file has thousands of notes in a step.
    const MOST_TRIED: usize = 16;
    let mut order = Vec::from_iter(0..notes.len());
    order.sort_by_key(|at| notes[*at].velocity);
    let mut hands: Vec<Hand> = Vec::new();
    for at in order {
        let own = Hand::of(at, notes[at], dynamics);
        if !hands.iter_mut().rev().take(MOST_TRIED).any(|hand| hand.takes(&own, feel)) {
            hands.push(own);
        }
    }
    hands.into_iter().map(|hand| (hand.touch(dynamics, feel), hand.members)).collect()
}
