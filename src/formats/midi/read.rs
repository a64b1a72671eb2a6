//! A Standard MIDI File to its notes, with every time in our own ticks.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use encoding_rs::WINDOWS_1252;

use super::channel::{Control, ControlReader, Controls, SystemSetup};
use super::parse::{self, Chunks, FileEvent};
use crate::formats::bytes::Bytes;
use crate::formats::error::ReadError;
use crate::midi::{RELEASE_VELOCITY, TICKS_PER_QUARTER};
use crate::song::Meter;

const QUARTER: u64 = TICKS_PER_QUARTER as u64;
/// Far more notes than the text of a song can hold.
const MOST_NOTES: usize = 250_000;
const TEXT_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MidiNote {
    pub start: u64,
    pub key: u8,
    /// Always later than `start`.
    pub end: u64,
    pub velocity: u8,
    /// From 0.
    pub program: Option<u8>,
}

/// What one track plays on one channel.
#[derive(Clone, Debug, Default)]
pub struct MidiPart {
    pub name: Option<String>,
    /// What may tell of its instrument: its name, or the title of a file that has no other part.
    pub label: Option<String>,
    /// The MIDI channel, from 1.
    pub channel: u8,
    /// Whether it plays drums, if a GS, XG or General MIDI 2 message says.
    pub is_drums: Option<bool>,
    pub controls: Controls,
    /// At least one note, in order of start.
    pub notes: Vec<MidiNote>,
}

impl MidiPart {
    pub fn with_notes(&self, notes: Vec<MidiNote>) -> Self {
        let (name, label, controls) =
            (self.name.clone(), self.label.clone(), self.controls.clone());
        Self { name, label, controls, notes, ..*self }
    }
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
    /// Whether the file is for a Yamaha XG synthesiser.
    pub is_xg: bool,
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
        meters: [(0, Meter::COMMON)].into(),
        is_export: format == 1 && division == TICKS_PER_QUARTER,
        ..Performance::default()
    };
    let scale = QUARTER as f64 / per_quarter;
    let mut reader = SmfReader { file, scale, is_timecode, ..SmfReader::default() };
    for (index, track) in tracks.iter().enumerate() {
        // The tracks of type 2 follow one another, each from the top of a bar.
        let origin = if format == 2 { reader.file.end.next_multiple_of(QUARTER) } else { 0 };
        reader.file.meters.entry(origin).or_insert(Meter::COMMON);
        reader.track(track, index, origin, tracks.len() == 1)?;
    }
    Ok(reader.finish())
}

fn text(bytes: &[u8]) -> Option<String> {
    let text = str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into);
    let text = text[..text.floor_char_boundary(TEXT_BYTES)].trim_matches(|letter| letter <= ' ');
    (!text.is_empty()).then(|| text.into())
}

/// A MIDI port, and a channel of it from 0.
type Address = (u8, u8);

#[derive(Default)]
struct SmfReader {
    file: Performance,
    scale: f64,
    is_timecode: bool,
    notes: usize,
    /// What all the tracks say to each channel.
    channels: BTreeMap<Address, Controls>,
    /// Where each of the file's parts plays.
    addresses: Vec<Address>,
    /// The channels that a system-exclusive message gives to drums, or takes from them.
    drum_parts: BTreeMap<Address, bool>,
    is_gs: bool,
}

/// A part while it is being read.
#[derive(Default)]
struct OpenPart {
    notes: Vec<MidiNote>,
    reader: ControlReader,
    /// For each key, its last note and how many note-offs are still due.
    down: HashMap<u8, (usize, u32)>,
}

/// The end of a note that has had no note-off yet.
const OPEN: u64 = u64::MAX;

impl OpenPart {
    fn press(&mut self, note: MidiNote) {
        let notes = &mut self.notes;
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
            self.notes[*last].end = tick;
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
        let (mut name, mut waited, mut tick, mut port) = (None, 0, origin, 0);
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
                FileEvent::Meta(0x21, &[own]) => (port, self.file.is_export) = (own, false),
                FileEvent::Meta(kind, bytes) => self.meta(kind, bytes, tick),
                FileEvent::Sysex(_, message) => self.system(message, port),
                FileEvent::System => self.file.is_export = false,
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
        for (channel, playing) in &parts {
            self.channels.entry((port, *channel)).or_default().append(&playing.reader.controls);
        }
        parts.retain(|_, playing| !playing.notes.is_empty());
        let file = &mut self.file;
        file.is_export &=
            if index == 0 { parts.is_empty() } else { tick == file.end && name.is_some() };
        file.end = file.end.max(tick);
        let label = name.clone().filter(|_| parts.len() == 1);
        if index == 0 && (is_alone || parts.len() != 1) {
            file.title = name.take();
        }
        for (channel, OpenPart { notes, reader, .. }) in parts {
            self.addresses.push((port, channel));
            let (name, label, controls) = (name.clone(), label.clone(), reader.controls);
            let mut part =
                MidiPart { name, label, channel: channel + 1, is_drums: None, controls, notes };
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

    fn message(&mut self, playing: &mut OpenPart, status: u8, data: [u8; 2], tick: u64) {
        match (status >> 4, data) {
            (0x9, [key, velocity @ 1..=255]) => {
                self.notes += 1;
                playing.press(MidiNote { start: tick, end: OPEN, key, velocity, program: None });
            }
            (kind @ (0x8 | 0x9), [key, velocity]) => {
                self.file.is_export &= kind == 0x8 && velocity == RELEASE_VELOCITY;
                playing.release(key, tick);
            }
            _ => {
                let has_begun = !playing.notes.is_empty();
                self.file.left_out.extend(playing.reader.message(status, data, tick, has_begun));
            }
        }
    }

    fn system(&mut self, message: &[u8], port: u8) {
        self.file.is_export = false;
        match SystemSetup::read(message) {
            Some(SystemSetup::Gs) => self.is_gs = true,
            Some(SystemSetup::Xg) => self.file.is_xg = true,
            Some(SystemSetup::Part(channel, is_drums)) => {
                self.drum_parts.insert((port, channel), is_drums);
            }
            None => {}
        }
    }

    /// Gives each part what other tracks say to its channel, and each note its program.
    fn finish(mut self) -> Performance {
        let file = &mut self.file;
        file.is_export &= file.markers.contains_key(&0);
        self.channels.values_mut().for_each(Controls::sort);
        for (part, address) in file.parts.iter_mut().zip(&self.addresses) {
            let first = part.notes[0].start;
            if !file.is_export {
                part.controls.complete(&self.channels[address], first);
            }
            let has_drum_bank = match part.controls.at(Control::Bank, first) {
                Some(120) => true,
                // To GS, these banks hold pitched sounds.
                Some(126) => file.is_xg,
                Some(127) => file.is_xg || !self.is_gs,
                _ => false,
            };
            part.is_drums = self.drum_parts.get(address).copied().or(has_drum_bank.then_some(true));
            // Notes that come before the first program are taken to be meant for it.
            let opening = part.controls.moves(Control::Program).first().map(|own| own.1);
            for note in &mut part.notes {
                let program = part.controls.at(Control::Program, note.start).or(opening);
                note.program = program.map(|program| program as u8);
            }
        }
        self.file
    }

    fn meta(&mut self, kind: u8, bytes: &[u8], tick: u64) {
        let file = &mut self.file;
        file.is_export &= matches!((kind, bytes), (0x06 | 0x51 | 0x58, _) | (0x01, []));
        match (kind, bytes) {
            (0x06, _) => file.markers.extend(text(bytes).map(|name| (tick, name))),
            (0x51, _) if !self.is_timecode => {
                let microseconds = Bytes(bytes).number(3).filter(|time| *time > 0);
                file.left_out.extend(microseconds.is_none().then_some("a damaged tempo"));
                file.tempos.extend(microseconds.map(|time| (tick, 60e6 / time as f64)));
            }
            (0x58, &[beats @ 1..=255, power @ 0..=6, ..]) => {
                file.meters.insert(tick, Meter { beats, unit: 1 << power });
            }
            (0x58, _) => _ = file.left_out.insert("a damaged time signature"),
            (0x59, &[sharps, ..]) => file.sharps = file.sharps.or(Some(sharps as i8)),
            _ => {}
        }
    }
}
