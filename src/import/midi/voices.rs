//! Spreading a part's overlapping notes over tracks.

use super::placed::PlacedNote;
use crate::instruments::Family;
use crate::song::{STEP, Tick, limits};

/// Notes that start and end together, from the lowest up.
pub type Chord = Vec<PlacedNote>;

/// As many notes as `fm` can sound.
const MOST_SOUNDING: usize = 16;
/// The rest of the limit is for the ties of the notes that are held.
const MOST_STARTS_IN_A_STEP: usize = limits::EVENTS_PER_STEP as usize - MOST_SOUNDING;

#[derive(Default)]
struct TrackVoice {
    chords: Vec<Chord>,
    /// The notes that have not ended.
    sounding: Vec<PlacedNote>,
    /// The last step that has a start, and how many.
    crowd: (Tick, usize),
}

impl TrackVoice {
    fn crowd_with(&self, chord: &Chord) -> (Tick, usize) {
        let step = chord[0].start / STEP;
        (step, chord.len() + if self.crowd.0 == step { self.crowd.1 } else { 0 })
    }

    fn takes(&self, chord: &Chord, as_layer: bool) -> bool {
        // Two notes that start on one key together would be heard as one.
        let doubles = |held: &PlacedNote| {
            chord.iter().any(|note| (note.start, note.key) == (held.start, held.key))
        };
        let fits = as_layer
            && self.sounding.len() + chord.len() <= MOST_SOUNDING
            && !self.sounding.iter().any(doubles);
        (self.sounding.is_empty() || fits) && self.crowd_with(chord).1 <= MOST_STARTS_IN_A_STEP
    }

    fn add(&mut self, chord: Chord) {
        // A slide into the same key would join two notes into one.
        for held in self.chords.last_mut().into_iter().flatten() {
            held.slide &= !chord.iter().any(|note| (note.start, note.key) == (held.end, held.key));
        }
        self.crowd = self.crowd_with(&chord);
        self.sounding.extend(&chord);
        self.chords.push(chord);
    }
}

/// Each track's chords. Once there are `room` tracks, overlaps become layers wherever they can.
/// `None` if that takes more than `most` tracks.
pub fn spread(
    notes: &[PlacedNote],
    family: Family,
    room: usize,
    most: usize,
) -> Option<Vec<Vec<Chord>>> {
    let mut voices: Vec<TrackVoice> = Vec::new();
    for together in notes.chunk_by(|a, b| a.start == b.start) {
        voices
            .iter_mut()
            .for_each(|voice| voice.sounding.retain(|held| held.end > together[0].start));
        for chord in chords(together, family, most * MOST_SOUNDING)? {
            let may_layer = family != Family::Mono && voices.len() >= room;
            let free = voices.iter().position(|voice| voice.takes(&chord, false));
            let shared = || voices.iter().rposition(|voice| may_layer && voice.takes(&chord, true));
            let at = free.or_else(shared).unwrap_or(voices.len());
            if at >= most {
                return None;
            }
            voices.resize_with(voices.len().max(at + 1), TrackVoice::default);
            voices[at].add(chord);
        }
    }
    Some(voices.into_iter().map(|voice| voice.chords).collect())
}

/// Groups notes that start together by their ends. The shortest come first, as they are likeliest
/// to be the tune.
fn chords(together: &[PlacedNote], family: Family, most: usize) -> Option<Vec<Chord>> {
    if together.len() > most {
        return None;
    }
    let mut notes = together.to_vec();
    notes.sort_by_key(|note| (note.end, note.key));
    let mut chords: Vec<Chord> = Vec::new();
    for note in notes {
        let joins = |chord: &&mut Chord| {
            family != Family::Mono
                && chord[0].end == note.end
                && chord[chord.len() - 1].key != note.key
        };
        match chords.iter_mut().find(joins) {
            Some(chord) => chord.push(note),
            None => chords.push(vec![note]),
        }
    }
    Some(chords)
}
