//! Telling a slide from a chord, where notes overlap.

use crate::formats::midi::MidiNote;
use crate::midi::SLIDE_OVERLAP;

/// Notes that start within this many ticks, and overlap, are one chord.
pub const TOGETHER: u64 = 40;
/// A note that runs on into the next for no more ticks than this is played legato.
pub const SHORT_OVERLAP: u64 = 160;

/// Whether a note is played legato into the next.
pub fn overlaps_briefly(note: &MidiNote, next: &MidiNote) -> bool {
    next.start > note.start + TOGETHER
        && (next.start + 1..=next.start + SHORT_OVERLAP).contains(&note.end)
}

/// Whether the notes overlap the next notes just as an export makes them when they all slide.
pub fn slides(notes: &[MidiNote], next: &[MidiNote]) -> bool {
    let end = notes[0].end;
    notes.len() <= next.len()
        && notes.iter().all(|note| note.end == end)
        && next.iter().all(|next| end == next.end.min(next.start + SLIDE_OVERLAP))
}
