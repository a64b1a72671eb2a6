//! A Standard MIDI File to its notes, with every time in our own ticks.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use encoding_rs::WINDOWS_1252;

use super::parse::{self, Chunks, FileEvent};
use crate::formats::bytes::Bytes;
use crate::formats::error::ReadError;
use crate::midi::{RELEASE_VELOCITY, TICKS_PER_QUARTER};
use crate::song::Meter;

const QUARTER: u64 = TICKS_PER_QUARTER as u64;
/// Far more notes than the text of a song can hold.
const MOST_NOTES: usize = 250_000;
const TEXT_BYTES: usize = 200;
const COMMON_TIME: Meter = Meter { beats: 4, unit: 4 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MidiNote {
    pub start: u64,
    pub key: u8,
    /// Always later than `start`.
    pub end: u64,
    pub velocity: u8,
}

/// How a channel was set up. A field is `None` if the file does not say.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChannelSetup {
    pub program: Option<u8>,
    /// The highest volume that the channel reaches.
    pub volume: Option<u8>,
    pub pan: Option<u8>,
}

/// What one track plays on one channel.
#[derive(Clone, Debug, Default)]
pub struct MidiPart {
    pub name: Option<String>,
    /// The MIDI channel, from 1.
    pub channel: u8,
    pub setup: ChannelSetup,
    /// At least one note, in order of start.
    pub notes: Vec<MidiNote>,
}

#[derive(Clone, Debug, Default)]
pub struct Performance {
    pub title: Option<String>,
    /// Quarter notes a minute, from each tick on. This and the meters begin at tick 0.
    pub tempos: BTreeMap<u64, f64>,
    pub meters: BTreeMap<u64, Meter>,
    pub markers: BTreeMap<u64, String>,
    /// The sharps of the first key signature. Flats count below zero.
    pub sharps: Option<i8>,
    pub parts: Vec<MidiPart>,
    pub end: u64,
    /// The kinds of message that the file has and an import leaves out.
    pub left_out: BTreeSet<&'static str>,
    pub endless_notes: u64,
    /// Whether the file is laid out in every way as `export` lays out a file.
    pub is_export: bool,
}

pub fn read(bytes: &[u8]) -> Result<Performance, ReadError> {
    let Chunks { format, division, tracks } = parse::chunks(bytes)?;
    let [frames, ticks_a_frame] = division.to_be_bytes();
    let is_timecode = frames >= 0x80;
    // Timecode has no beat, so it is given the default one of half a second.
    let per_quarter = match frames.wrapping_neg() {
        _ if !is_timecode => f64::from(division),
        29 => 29.97 * f64::from(ticks_a_frame) / 2.0,
        rate => f64::from(rate) * f64::from(ticks_a_frame) / 2.0,
    };
    if per_quarter == 0.0 {
        return Err(ReadError::Damaged("its MIDI header gives a beat no ticks".into()));
    }
    let file = Performance {
        tempos: [(0, 120.0)].into(),
        meters: [(0, COMMON_TIME)].into(),
        is_export: format == 1 && division == TICKS_PER_QUARTER,
        ..Performance::default()
    };
    let scale = QUARTER as f64 / per_quarter;
    let mut reader = SmfReader { file, scale, is_timecode, notes: 0, channels: Default::default() };
    for (index, track) in tracks.iter().enumerate() {
        // The tracks of type 2 follow one another, each from the top of a bar.
        let origin = if format == 2 { reader.file.end.next_multiple_of(QUARTER) } else { 0 };
        reader.file.meters.entry(origin).or_insert(COMMON_TIME);
        reader.track(track, index, origin, tracks.len() == 1)?;
    }
    let SmfReader { mut file, channels, .. } = reader;
    for MidiPart { setup, channel, .. } in &mut file.parts {
        let shared = channels[usize::from(*channel - 1)];
        setup.program = setup.program.or(shared.program);
        setup.volume = setup.volume.or(shared.volume);
        setup.pan = setup.pan.or(shared.pan);
    }
    file.is_export &= file.markers.contains_key(&0);
    Ok(file)
}

fn text(bytes: &[u8]) -> Option<String> {
    let text = str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into);
    let text = text[..text.floor_char_boundary(TEXT_BYTES)].trim_matches(|letter| letter <= ' ');
    (!text.is_empty()).then(|| text.into())
}

struct SmfReader {
    file: Performance,
    scale: f64,
    is_timecode: bool,
    notes: usize,
    /// Each channel's set-up, for a part that has its own in another track.
    channels: [ChannelSetup; 16],
}

/// A part while it is being read.
#[derive(Default)]
struct OpenPart {
    part: MidiPart,
    /// For each key, its last note and how many note-offs are still due.
    down: HashMap<u8, (usize, u32)>,
}

/// The end of a note that has had no note-off yet.
const OPEN: u64 = u64::MAX;

impl OpenPart {
    fn press(&mut self, note: MidiNote) {
        let notes = &mut self.part.notes;
        let (last, due) = self.down.entry(note.key).or_default();
        if let Some(last) = notes.get_mut(*last).filter(|last| *due > 0 && last.end == OPEN) {
            last.end = note.start;
        }
        (*last, *due) = (notes.len(), *due + 1);
        notes.push(note);
    }

    /// Where a key was struck while it was down, its last note-off is the one that ends it.
    fn release(&mut self, key: u8, tick: u64) {
        if let Some((last, due @ 1..)) = self.down.get_mut(&key) {
            self.part.notes[*last].end = tick;
            *due -= 1;
        }
    }
}

impl SmfReader {
    fn track(
        &mut self,
        track: &[u8],
        index: usize,
        origin: u64,
        is_alone: bool,
    ) -> Result<(), ReadError> {
        let mut parts = BTreeMap::<u8, OpenPart>::new();
        let (mut name, mut waited, mut tick) = (None, 0, origin);
        for (wait, event) in parse::events(track) {
            waited += wait as u64;
            // The cap is years long, so such a file is refused later, but sums of it cannot
            // overflow.
            tick = (origin as f64 + waited as f64 * self.scale).round().min(1e15) as u64;
            match event {
                FileEvent::Channel(status, data) => {
                    self.message(parts.entry(status & 0x0F).or_default(), status, data, tick);
                }
                FileEvent::Meta(0x2F, _) => break,
                FileEvent::Meta(0x03, bytes) => name = name.or_else(|| text(bytes)),
                FileEvent::Meta(kind, bytes) => self.meta(kind, bytes, tick),
                FileEvent::Sysex(..) | FileEvent::System => self.file.is_export = false,
                FileEvent::Stray => {
                    let fault =
                        format!("MIDI track {} has data that belongs to no message", index + 1);
                    return Err(ReadError::Damaged(fault));
                }
            }
            if self.notes > MOST_NOTES {
                return Err(ReadError::TooLarge(format!("it has over {MOST_NOTES} notes")));
            }
        }
        parts.retain(|_, playing| !playing.part.notes.is_empty());
        let file = &mut self.file;
        file.is_export &=
            if index == 0 { parts.is_empty() } else { tick == file.end && name.is_some() };
        file.end = file.end.max(tick);
        if index == 0 && (is_alone || parts.len() != 1) {
            file.title = name.take();
        }
        for (channel, OpenPart { part, .. }) in parts {
            let mut part = MidiPart { name: name.clone(), channel: channel + 1, ..part };
            for note in &mut part.notes {
                if note.end == OPEN {
                    file.endless_notes += 1;
                    note.end = if tick > note.start { tick } else { tick + QUARTER / 4 };
                }
                note.end = note.end.max(note.start + 1);
            }
            part.notes.sort_unstable();
            file.parts.push(part);
        }
        Ok(())
    }

    fn message(&mut self, playing: &mut OpenPart, status: u8, [first, second]: [u8; 2], tick: u64) {
        let (shared, has_begun) =
            (&mut self.channels[usize::from(status & 0x0F)], !playing.part.notes.is_empty());
        let own = &mut playing.part.setup;
        // The last value before the first note holds.
        let set = |own: &mut Option<u8>, shared: &mut Option<u8>, value: u8| {
            if !has_begun {
                (*own, *shared) = (Some(value), Some(value));
            }
            *own != Some(value)
        };
        let left_out = match (status >> 4, first, second) {
            (0x9, key, velocity @ 1..) => {
                self.notes += 1;
                return playing.press(MidiNote { start: tick, end: OPEN, key, velocity });
            }
            (kind @ (0x8 | 0x9), key, velocity) => {
                self.file.is_export &= kind == 0x8 && velocity == RELEASE_VELOCITY;
                return playing.release(key, tick);
            }
            (0xC, program, _) => {
                set(&mut own.program, &mut shared.program, program).then_some("changes of program")
            }
            (0xB, 7, volume) => {
                let moves = set(&mut own.volume, &mut shared.volume, volume);
                own.volume = own.volume.max(Some(volume));
                shared.volume = shared.volume.max(Some(volume));
                moves.then_some("controller moves")
            }
            (0xB, 10, pan) => set(&mut own.pan, &mut shared.pan, pan).then_some("controller moves"),
            (0xB, 64, pedal) => (pedal >= 64).then_some("the sustain pedal"),
            (0xB, ..120, _) => has_begun.then_some("controller moves"),
            (0xE, 0, 64) | (0xB, ..) => None,
            (0xE, ..) => Some("pitch bend"),
            _ => Some("aftertouch"),
        };
        self.file.left_out.extend(left_out);
    }

    fn meta(&mut self, kind: u8, bytes: &[u8], tick: u64) {
        let file = &mut self.file;
        file.is_export &= matches!((kind, bytes), (0x06 | 0x51 | 0x58, _) | (0x01, []));
        match (kind, bytes) {
            (0x06, _) => file.markers.extend(text(bytes).map(|name| (tick, name))),
            (0x51, _) if !self.is_timecode => {
                let microseconds = Bytes(bytes).number(3).filter(|time| *time > 0);
                file.tempos.extend(microseconds.map(|time| (tick, 60e6 / time as f64)));
            }
            (0x58, &[beats @ 1..=255, power @ 0..=6, ..]) => {
                file.meters.insert(tick, Meter { beats, unit: 1 << power });
            }
            (0x59, &[sharps, ..]) => file.sharps = file.sharps.or(Some(sharps as i8)),
            _ => {}
        }
    }
}
