//! Spreading a part's notes over tracks, where they overlap or differ in touch.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use super::assign::AssignedPart;
use super::placed::{PlacedNote, PlacedPart, Touch};
use super::step_grid::StepGrid;
use crate::import::model::rounded;
use crate::instruments::Family;
use crate::song::mixer::track::MOST_NUDGE_MS;
use crate::song::{STEP, Tick, limits};

/// Notes that start and end together with one touch, from the lowest up.
pub type Chord = Vec<PlacedNote>;
/// One track's chords, in order of start.
pub type Voice = Vec<Chord>;

/// A part takes no more tracks than this. Further notes share them as layers.
const MOST_TRACKS: usize = 12;
/// As many notes as `fm` can sound.
const POLYPHONY: usize = 16;
/// A track is full when so many of its notes sound in one step.
const MOST_IN_A_STEP: usize = limits::EVENTS_PER_STEP as usize / 2;

/// The tracks of each part. The parts with the most voices give up tracks until all fit. `None` if
/// they cannot. Each part of an export keeps to one track.
pub fn share_out(
    parts: &[(&AssignedPart, PlacedPart)],
    grid: &StepGrid,
    is_exact: bool,
) -> Option<Vec<Vec<Voice>>> {
    let spread = |(sound, placed): &(&AssignedPart, PlacedPart), room| {
        Spreader { family: sound.instrument.family, placed, grid, room, tracks: Vec::new() }
            .run(is_exact)
    };
    let most = |sound: &AssignedPart| match is_exact && sound.instrument.family != Family::Mono {
        true => 1,
        false => MOST_TRACKS,
    };
    let wanted: Vec<_> =
        parts.iter().map(|part| spread(part, most(part.0))).collect::<Option<_>>()?;
    let total = |room: usize| wanted.iter().map(|voices| voices.len().min(room)).sum::<usize>();
    let room = (1..=MOST_TRACKS).rev().find(|room| total(*room) <= limits::TRACKS)?;
    let mut spare = limits::TRACKS - total(room);
    let fitted = parts.iter().zip(wanted).map(|(part, voices)| {
        let extra = usize::from(voices.len() > room && spare > 0);
        spare -= extra;
        if voices.len() <= room + extra { Some(voices) } else { spread(part, room + extra) }
    });
    fitted.collect()
}

#[derive(Default)]
struct Track {
    chords: Voice,
    /// The touch at each place that has a start, and a bit for each key that starts there.
    starts: BTreeMap<Tick, (Touch, u128)>,
    /// The ends of the notes that sound in the present step.
    ends: Vec<Tick>,
}

fn keys(chord: &Chord) -> u128 {
    chord.iter().fold(0, |keys, note| keys | 1 << note.key)
}

impl Track {
    fn sounding(&self, place: Tick) -> usize {
        self.ends.iter().filter(|end| **end > place).count()
    }

    fn add(&mut self, chord: Chord) {
        self.starts.entry(chord[0].start).or_insert((chord[0].touch, 0)).1 |= keys(&chord);
        self.ends.extend(chord.iter().map(|note| note.end));
        self.chords.push(chord);
    }

    fn finish(mut self, family: Family) -> Voice {
        self.chords.sort_by_key(|chord| chord[0].start);
        let notes = self.chords.iter().flatten();
        let struck: HashSet<_> = notes.map(|note| (note.start, note.key)).collect();
        for note in self.chords.iter_mut().flatten() {
            if family == Family::Mono {
                let next = self.starts.range(note.start + 1..).next();
                note.end = next.map_or(note.end, |(next, _)| note.end.min(*next));
            }
            // A slide into the same key would join two notes into one.
            note.slide &= !struck.contains(&(note.end, note.key));
        }
        self.chords
    }
}

struct Spreader<'a> {
    family: Family,
    placed: &'a PlacedPart,
    grid: &'a StepGrid<'a>,
    room: usize,
    tracks: Vec<Track>,
}

impl Spreader<'_> {
    fn run(mut self, is_exact: bool) -> Option<Vec<Voice>> {
        for together in self.placed.notes.chunk_by(|a, b| a.start == b.start) {
            let top = together[0].start / STEP * STEP;
            self.tracks.iter_mut().for_each(|track| track.ends.retain(|end| *end > top));
            if together.len() > MOST_TRACKS * MOST_IN_A_STEP {
                return None;
            }
            for chord in chords(together, self.family, self.placed.nudge) {
                match self.track_for(&chord) {
                    Some(at) => self.tracks[at].add(chord),
                    // The compiler says whether an export's step holds too much.
                    None if is_exact => self.tracks[0].add(chord),
                    None => self.displace(chord)?,
                }
            }
        }
        Some(self.tracks.into_iter().map(|track| track.finish(self.family)).collect())
    }

    /// A silent track, a new one, or else the last that can take the chord as a layer.
    fn track_for(&mut self, chord: &Chord) -> Option<usize> {
        let PlacedNote { start, touch, .. } = chord[0];
        let takes = |track: &Track| {
            let suits = |(own, struck): &(Touch, u128)| {
                self.family != Family::Mono && *own == touch && struck & keys(chord) == 0
            };
            track.ends.len() + chord.len() <= MOST_IN_A_STEP
                && track.starts.get(&start).is_none_or(suits)
        };
        let silent =
            self.tracks.iter().position(|track| track.sounding(start) == 0 && takes(track));
        if silent.is_none() && self.tracks.len() < self.room {
            self.tracks.push(Track::default());
            return Some(self.tracks.len() - 1);
        }
        let has_voices = |track: &Track| track.sounding(start) + chord.len() <= POLYPHONY;
        silent
            .or_else(|| self.tracks.iter().rposition(|track| takes(track) && has_voices(track)))
            .or_else(|| self.tracks.iter().rposition(takes))
    }

    /// Writes a chord a little later than its place, which is taken on every track, and nudges it
    /// back to its time.
    fn displace(&mut self, mut chord: Chord) -> Option<()> {
        let (grid, PlacedNote { start, touch, .. }) = (self.grid, chord[0]);
        let track = self.tracks.iter_mut().min_by_key(|track| track.ends.len())?;
        let nudge_at = |place: Tick| {
            touch.nudge.unwrap_or(self.placed.nudge) + grid.lateness(place, grid.time(start))
        };
        let units = (1..=limits::EVENTS_PER_STEP.ilog2()).map(|times| STEP >> times);
        let mut places = units.flat_map(|unit| {
            let top = start / STEP * STEP;
            (start / unit + 1..(top + STEP) / unit).map(move |nth| nth * unit)
        });
        let is_free = |place: &Tick| !track.starts.contains_key(place);
        let in_reach = |place: &Tick| nudge_at(*place) >= -f64::from(MOST_NUDGE_MS);
        let place =
            places.clone().filter(is_free).find(in_reach).or_else(|| places.rfind(is_free))?;
        let nudge = rounded(nudge_at(place).max(-f64::from(MOST_NUDGE_MS)), 1) + 0.0;
        for note in &mut chord {
            let end = if note.end > place { note.end } else { place.next_multiple_of(STEP) };
            (note.start, note.end, note.touch.nudge) = (place, end, Some(nudge));
        }
        (track.ends.len() < MOST_IN_A_STEP).then(|| track.add(chord))
    }
}

/// Groups notes that start together by their ends and touches. The first goes to the first track: it
/// is the shortest, as likeliest to be the tune, or else the nearest to its step, as a flam's main
/// stroke is.
fn chords(together: &[PlacedNote], family: Family, usual_nudge: f64) -> Vec<Chord> {
    let mut notes = together.to_vec();
    notes.sort_by_key(|note| (note.end, note.key));
    let mut chords: Vec<Chord> = Vec::new();
    for note in notes {
        let joins = |chord: &&mut Chord| {
            family != Family::Mono
                && (chord[0].end, chord[0].touch) == (note.end, note.touch)
                && chord[chord.len() - 1].key != note.key
        };
        match chords.iter_mut().find(joins) {
            Some(chord) => chord.push(note),
            None => chords.push(vec![note]),
        }
    }
    chords.sort_by_key(|chord| {
        let off = (chord[0].touch.nudge.unwrap_or(usual_nudge) - usual_nudge).abs() as u32;
        let is_hit = family.takes_hits();
        (chord[0].end, if is_hit { off } else { 0 }, Reverse(chord[chord.len() - 1].key))
    });
    chords
}
