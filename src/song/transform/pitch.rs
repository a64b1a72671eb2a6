//! The transforms that change which notes are played.

use super::call::{Call, sections};
use super::event::overlap;
use super::time::DURATION;
use super::{
    Event, Family, Load, Out, Parameter, ParameterKind, Sound, Time, Trait, TransformKind, Window,
};
use crate::song::{Layer, Marks, Pitch, Playable, Tuning, limits, on_keyboard};
use crate::text::Span;

const PITCH: TransformKind = TransformKind { family: Family::Pitch, ..TransformKind::PLAIN };
const INTERVAL: Parameter = Parameter::new("n", ParameterKind::Whole(-127, 127));

fn map_pitch(call: &Call, window: Window, out: Out, change: impl Fn(Tuning, Pitch) -> Pitch) {
    call.map(window, out, |event| match event.sound {
        Sound::Pitch(pitch) => Event { sound: Sound::Pitch(change(call.tuning(), pitch)), ..event },
        Sound::Value(_) => event,
    });
}

pub const TRANSPOSE: TransformKind = TransformKind {
    name: "transpose",
    parameters: &[INTERVAL],
    help: "n semitones higher",
    example: "0 0 7 3 > transpose([0|5|7])",
    play: |call, window, out| {
        let by = call.number(0).over;
        map_pitch(call, window, out, |tuning, pitch| tuning.transposed(pitch, by));
    },
    ..PITCH
};

pub const DEGREES: TransformKind = TransformKind {
    name: "degrees",
    traits: &[Trait::NeedsScale],
    parameters: &[INTERVAL],
    help: "n steps of the scale higher",
    example: "0 0 7 3 > degrees(<0 0 3 -2>)",
    play: |call, window, out| {
        let by = call.number(0).over as i16;
        map_pitch(call, window, out, |tuning, pitch| tuning.stepped(pitch, by));
    },
    ..PITCH
};

pub const SNAP: TransformKind = TransformKind {
    name: "snap",
    traits: &[Trait::NeedsScale],
    help: "Each note on the nearest of the scale, the lower if two are as near",
    example: "0 2 4 7 > transpose([1|6]) > snap",
    play: |call, window, out| map_pitch(call, window, out, Tuning::snapped),
    ..PITCH
};

pub const VOICING: TransformKind = TransformKind {
    name: "voicing",
    parameters: &[Parameter::new("NOTE", ParameterKind::Note)],
    help: "Each note moved by octaves into the twelve semitones from NOTE, so that chords lead smoothly",
    example: "<0'triad 5'triad 3'seventh>@16 > voicing(c4)",
    play: |call, window, out| {
        let lowest = call.number(0).over;
        map_pitch(call, window, out, |tuning, pitch| {
            let above = (i32::from(tuning.key(pitch)) - lowest).rem_euclid(12);
            if pitch == Pitch::OpenHit { pitch } else { pitch.at_key(on_keyboard(lowest + above)) }
        });
    },
    ..PITCH
};

pub const ARP: TransformKind = TransformKind {
    name: "arp",
    traits: &[Trait::BreaksChords],
    parameters: &[
        Parameter::new("order", ParameterKind::Word(&["up", "down", "updown", "random"])).or(0),
        Parameter::new("octaves", ParameterKind::Whole(1, 8)).or(1),
        Parameter::new("steps", DURATION).or(1),
    ],
    help: "A chord's notes in turn for as long as it lasts, over so many octaves, each so many \
           steps long. `updown` does not repeat its ends",
    example: "<0'triad 5'triad>@16 > arp(updown, 2)",
    play: |call, window, out| {
        call.input(window, &mut |note| {
            // The chord is played once, on behalf of its longest note.
            let chord = Chord::at(call, note.whole.start);
            if !note.dropped && chord.longest == Some(rank(call, &note)) {
                arpeggiate(call, chord.notes(), &note, out);
            }
        });
    },
    load: |own, load| {
        let each_step = (1.0 / own.extremes(2).0).ceil();
        let density = load.density.max(each_step);
        Load { density, total: density * load.steps, ..load.reading(load.density + 1.0) }
    },
    ..PITCH
};

/// A note's end, and then what tells it from the others that end there.
type Rank = (Time, Layer, Option<u8>);

fn rank(call: &Call, note: &Event) -> Rank {
    (note.whole.end, note.layer, Pitch::of_sound(note.sound).map(|pitch| call.tuning().key(pitch)))
}

#[derive(Clone, Copy)]
struct ChordNote {
    key: u8,
    pitch: Pitch,
    marks: Marks,
    loudness: f32,
    source: Span,
}

/// The notes that begin at one time, from the lowest up.
struct Chord {
    notes: [ChordNote; limits::ARPEGGIO_NOTES],
    count: usize,
    /// The rank of its longest note.
    longest: Option<Rank>,
}

impl Chord {
    fn at(call: &Call, start: Time) -> Self {
        let (pitch, marks, source) = (Pitch::Hit, Marks::NONE, Span::default());
        let blank = ChordNote { key: 0, pitch, marks, loudness: 1.0, source };
        let mut chord = Self { notes: [blank; limits::ARPEGGIO_NOTES], count: 0, longest: None };
        call.input(start..start + 1, &mut |event| {
            let Event { marks, loudness, source, .. } = event;
            if let Sound::Pitch(pitch) = event.sound
                && event.whole.start == start
                && !event.dropped
            {
                chord.longest = chord.longest.max(Some(rank(call, &event)));
                chord.add(ChordNote {
                    key: call.tuning().key(pitch),
                    pitch,
                    marks,
                    loudness,
                    source,
                });
            }
        });
        chord
    }

    /// A chord that is full gives up its highest note.
    fn add(&mut self, note: ChordNote) {
        let height = |note: &ChordNote| (note.key, note.pitch.index());
        let at = self.notes().partition_point(|other| height(other) <= height(&note));
        self.count = self.notes.len().min(self.count + 1);
        if let Some(above) = self.notes.get_mut(at..self.count).filter(|above| !above.is_empty()) {
            above.rotate_right(1);
            above[0] = note;
        }
    }

    fn notes(&self) -> &[ChordNote] {
        &self.notes[..self.count]
    }
}

fn arpeggiate(call: &Call, notes: &[ChordNote], chord: &Event, out: Out) {
    let count = notes.len() as Time * call.whole(1);
    let length = call.ticks(call.number(2)).max(1);
    for (nth, part) in sections(chord.part.clone(), chord.whole.start, length) {
        let start = chord.whole.start + nth * length;
        let whole = overlap(&chord.whole, &(start..start + length));
        let event = Event { whole, part, ..chord.clone() };
        let rung = match call.whole(0) {
            0 => nth % count,
            1 => count - 1 - nth % count,
            2 => count - 1 - (count - 1 - nth % (2 * count - 2).max(1)).abs(),
            _ => call.dice_for(&event).below(count as usize) as Time,
        } as usize;
        let ChordNote { pitch, marks, loudness, source, .. } = notes[rung % notes.len()];
        let pitch = call.tuning().transposed(pitch, 12 * (rung / notes.len()) as i32);
        out(Event { sound: Sound::Pitch(pitch), marks, loudness, source, ..event });
    }
}
