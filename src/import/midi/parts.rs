//! Sorting a file's parts before they are given instruments: drums from notes, and one program from
//! the next.

use std::collections::BTreeMap;

use super::kit::is_kit_key;
use crate::formats::midi::{Control, MidiNote, MidiPart};
use crate::import::model::QUARTER;
use crate::midi::DRUM_CHANNEL;

/// The pedal holds a note for no longer than this after its key comes up. A piano has died away.
const LONGEST_RING: u64 = 16 * QUARTER;

/// Whether a part is for a kit, by what the file says of its channel or else by its name and keys.
pub fn is_drums(part: &MidiPart) -> bool {
    part.is_drums.unwrap_or_else(|| part.channel == DRUM_CHANNEL || looks_like_drums(part))
}

fn looks_like_drums(part: &MidiPart) -> bool {
    const STEMS: [&str; 8] =
        ["drum", "perc", "schlagzeug", "batteri", "bateri", "snare", "hihat", "cymbal"];
    const WORDS: [&str; 6] = ["kit", "kick", "hat", "hats", "toms", "bassdrum"];
    const PITCHED: [&str; 7] = ["steel", "organ", "melodic", "taiko", "synth", "timp", "chrom"];
    let name = part.label.as_deref().unwrap_or_default().to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    let is_named = words
        .any(|word| WORDS.contains(&word) || STEMS.iter().any(|stem| word.starts_with(stem)))
        && !PITCHED.iter().any(|word| name.contains(word));
    let tenths = |fits: fn(u8) -> bool| {
        10 * part.notes.iter().filter(|note| fits(note.key)).count() / part.notes.len()
    };
    let is_of_beat = |key| matches!(key, 22 | 26 | 35..=40 | 42 | 44 | 46 | 49 | 51);
    let is_common = |key| matches!(key, 22 | 26 | 35..=70);
    // A part that asks for a pitched sound must show more.
    is_named
        && tenths(is_kit_key) >= 9
        && tenths(is_common) >= 3
        && (part.notes[0].program.unwrap_or(0) == 0 || tenths(is_of_beat) >= 8)
}

/// Lengthens each note that is let go under the pedal, until the pedal rises or its key is struck.
pub fn apply_pedal(part: &mut MidiPart, file_end: u64) {
    let pedal = part.controls.moves(Control::Pedal);
    let lifts = Vec::from_iter(pedal.iter().filter(|own| own.1 < 64).map(|own| own.0));
    let mut next_strike = [u64::MAX; 128];
    for note in part.notes.iter_mut().rev() {
        let again = std::mem::replace(&mut next_strike[usize::from(note.key)], note.start);
        if part.controls.at(Control::Pedal, note.end - 1).is_some_and(|depth| depth >= 64) {
            let lift = lifts.get(lifts.partition_point(|lift| *lift < note.end));
            let until = lift.copied().unwrap_or(file_end).min(note.end + LONGEST_RING).min(again);
            note.end = note.end.max(until);
        }
    }
}

/// A part for each program, in the order in which they are first played.
pub fn by_program(part: &MidiPart) -> Vec<MidiPart> {
    let mut parts: Vec<MidiPart> = Vec::new();
    for note in &part.notes {
        match parts.iter_mut().find(|own| own.notes[0].program == note.program) {
            Some(own) => own.notes.push(*note),
            None => parts.push(part.with_notes(vec![*note])),
        }
    }
    // The track's name tells of its first sound.
    parts.iter_mut().skip(1).for_each(|further| further.name = None);
    parts
}

/// One part for each channel, with the name and the controls of its first.
pub fn by_channel(parts: Vec<MidiPart>) -> Vec<MidiPart> {
    let mut channels = BTreeMap::<u8, MidiPart>::new();
    for part in parts {
        let joined = channels.entry(part.channel).or_insert_with(|| part.with_notes(Vec::new()));
        joined.notes.extend(part.notes);
    }
    channels.values_mut().for_each(|part| part.notes.sort_unstable());
    channels.into_values().collect()
}

/// Makes one note of those that strike one key at one tick, and gives the number that went.
pub fn merge_doubles(notes: &mut Vec<MidiNote>) -> u64 {
    let before = notes.len();
    notes.dedup_by(|double, kept| {
        let is_double = (double.start, double.key) == (kept.start, kept.key);
        if is_double {
            kept.end = kept.end.max(double.end);
            kept.velocity = kept.velocity.max(double.velocity);
        }
        is_double
    });
    (before - notes.len()) as u64
}
