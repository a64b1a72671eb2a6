//! Choosing an instrument and a name for each part.

use std::collections::BTreeSet;

use super::kit::{Kit, KitDrum, Stroke};
use super::{legato, parts};
use crate::formats::midi::{Control, Controls, MidiNote, MidiPart, Performance};
use crate::import::model::commonest;
use crate::import::{Playing, names};
use crate::instruments::{self, Family, InstrumentKind, acid};
use crate::lang::print::KeyValue;
use crate::midi::DRUM_CHANNEL;
use crate::song::limits;
use crate::text::count;

/// A line whose middle note is below this, g3, is in the bass.
const BASS_BELOW: u8 = 55;
/// Parts are joined by channel if they would leave the drums fewer tracks than this.
const FEWEST_DRUM_TRACKS: usize = 6;
/// The drums' keys take no more tracks than this, which leaves some for flams and for voices.
const MOST_DRUM_TRACKS: usize = 40;

/// For each family of eight General MIDI programs, its name, and the presets of `fm` and of `synth`
/// that stand in for it.
#[rustfmt::skip]
const FAMILIES: [(&str, &str, &str); 16] = [
    ("piano", "epiano", "pluck"), ("mallets", "marimba", "pluck"), ("organ", "organ", "stab"),
    ("guitar", "pluck", "pluck"), ("bass", "bass", "bass"), ("strings", "brass", "strings"),
    ("ensemble", "pad", "strings"), ("brass", "brass", "stab"), ("reed", "brass", "lead"),
    ("flute", "flute", "lead"), ("lead", "brass", "lead"), ("pad", "pad", "pad"),
    ("synth", "pad", "pad"), ("folk", "pluck", "pluck"), ("percussion", "marimba", "pluck"),
    ("effect", "pad", "pad"),
];

fn preset(instrument: &InstrumentKind, program: u8) -> &'static str {
    let (_, of_fm, of_synth) = FAMILIES[usize::from(program / 8)];
    match program {
        _ if instrument.name == "synth" => of_synth,
        8..=10 | 14 | 98 | 112 => "bell",
        6 | 7 | 15 | 45 | 46 => "pluck",
        47 => "marimba",
        55 | 109..=111 => "brass",
        _ => of_fm,
    }
}

/// The notes that one instrument is to play.
pub struct AssignedPart {
    pub name: String,
    pub instrument: &'static InstrumentKind,
    pub channel: u8,
    pub notes: Vec<MidiNote>,
    pub controls: Controls,
    pub is_one_voice: bool,
    /// Whether a short overlap is a slide.
    pub slides: bool,
    /// The program that most of its notes have, from 0.
    pub program: Option<u8>,
    /// The program that it exports without being told.
    implied_program: Option<u8>,
    preset: Option<&'static str>,
    drum: Option<KitDrum>,
}

impl AssignedPart {
    pub fn is_drum(&self) -> bool {
        self.drum.is_some()
    }

    /// The stroke for a key, on a drum.
    pub fn stroke(&self, key: u8) -> Option<Stroke> {
        self.drum.as_ref()?.stroke(key)
    }

    /// The level in decibels that balances a drum with its kit.
    pub fn trim(&self) -> f64 {
        self.drum.as_ref().map_or(0.0, |drum| drum.gain)
    }

    /// The settings that choose its sound.
    pub fn sound_settings(&self) -> Vec<KeyValue> {
        let preset = self.preset.map(|preset| KeyValue::new("preset", preset));
        let of_drum = self.drum.iter().flat_map(|drum| drum.settings.iter().cloned());
        preset.into_iter().chain(of_drum).collect()
    }

    pub fn program_setting(&self) -> Option<KeyValue> {
        let program = self.program.filter(|program| Some(*program) != self.implied_program)?;
        Some(KeyValue::new("program", program + 1))
    }

    /// The `program` that a note needs in place of its track's.
    pub fn own_program(&self, note: &MidiNote) -> Option<u8> {
        let own = note.program.filter(|_| !self.is_drum() && note.program != self.program);
        own.map(|program| program + 1)
    }
}

pub fn choose(
    file: &mut Performance,
    playing: Option<Playing>,
    is_exact: bool,
    warnings: &mut Vec<String>,
) -> Vec<AssignedPart> {
    let (all, is_all_drums) =
        (std::mem::take(&mut file.parts), matches!(playing, Some(Playing::Drums)));
    let instrument = playing.and_then(Playing::instrument);
    if is_exact {
        return all.into_iter().flat_map(|part| exported(part, instrument)).collect();
    }
    let (drums, mut pitched_parts): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|part| is_all_drums || parts::is_drums(part));
    let mut drums = parts::by_channel(drums);
    pitched_parts.iter_mut().for_each(|part| parts::apply_pedal(part, file.end));

    let keys = |part: &MidiPart| BTreeSet::from_iter(part.notes.iter().map(|note| note.key)).len();
    let for_drums = drums.iter().map(keys).sum::<usize>().min(FEWEST_DRUM_TRACKS).max(drums.len());
    let mut pitched_parts = within(pitched_parts, limits::TRACKS - for_drums, warnings);
    let all = pitched_parts.iter_mut().chain(&mut drums);
    let doubles: u64 = all.map(|part| parts::merge_doubles(&mut part.notes)).sum();
    warnings.extend((doubles > 0).then(|| {
        format!(
            "merged {} with another on the same key at the same instant",
            count(doubles, "note")
        )
    }));

    let mut sounds =
        Vec::from_iter(pitched_parts.into_iter().map(|part| pitched(part, false, instrument)));
    // A track that names no program leaves its channel to one that does.
    let programs = Vec::from_iter(sounds.iter().map(|sound| (sound.channel, sound.program)));
    for sound in &mut sounds {
        if programs.iter().any(|(channel, own)| *channel == sound.channel && *own != sound.program)
        {
            sound.implied_program = None;
        }
    }
    let mut room = (limits::TRACKS - sounds.len()).min(MOST_DRUM_TRACKS);
    drums.sort_by_key(keys);
    for (done, part) in drums.iter().enumerate() {
        let tracks = kit(part, file.is_xg, room / (drums.len() - done), false);
        room -= tracks.len();
        sounds.extend(tracks);
    }
    sounds
}

/// A part for each program of each part if that makes no more than `most`, and else fewer.
fn within(parts: Vec<MidiPart>, most: usize, warnings: &mut Vec<String>) -> Vec<MidiPart> {
    let split = Vec::from_iter(parts.iter().flat_map(parts::by_program).take(most + 1));
    if split.len() <= most {
        return split;
    }
    let (before, room) = (parts.len(), limits::TRACKS);
    if before <= most {
        warnings.push(format!(
            "kept one sound for all the programs of a part, to fit in {room} tracks"
        ));
        return parts;
    }
    warnings.push(format!("joined {before} parts by channel, to fit in {room} tracks"));
    parts::by_channel(parts)
}

/// At most `room` tracks for the hits of a drum part.
fn kit(part: &MidiPart, is_xg: bool, room: usize, is_exact: bool) -> Vec<AssignedPart> {
    let program = usual_program(part);
    let hits = Vec::from_iter(part.notes.iter().map(|note| (note.start, note.key)));
    let kit = Kit { program: program.filter(|_| !is_exact), is_xg };
    // The standard kit is no choice, and a program from another channel is no kit.
    let is_kit = part.channel == DRUM_CHANNEL || part.is_drums == Some(true);
    let program = program.filter(|program| is_exact || is_kit && *program != 0);
    let track = |drum: KitDrum| {
        let own = part.notes.iter().filter(|note| drum.stroke(note.key).is_some());
        // A hit has no length, and many files give it none.
        let notes = own.map(|note| match is_exact {
            true => *note,
            false => MidiNote { end: note.start + legato::TOGETHER, ..*note },
        });
        let sound = plain(part.with_notes(notes.collect()), drum.instrument);
        AssignedPart { name: drum.name.into(), program, drum: Some(drum), ..sound }
    };
    let mut drums = kit.tracks(&hits, room);
    if is_exact {
        drums.iter_mut().for_each(KitDrum::make_plain);
    }
    let mut tracks = Vec::from_iter(drums.into_iter().map(track));
    // One track's program chooses the kit for its whole channel.
    tracks.iter_mut().skip(1).for_each(|further| further.program = None);
    tracks
}

fn usual_program(part: &MidiPart) -> Option<u8> {
    commonest(part.notes.iter().filter_map(|note| Some((note.program?, 1))))
}

fn plain(part: MidiPart, instrument: &'static InstrumentKind) -> AssignedPart {
    let program = usual_program(&part);
    let family = program.map(|program| FAMILIES[usize::from(program / 8)].0);
    let is_vague = |name: &String| {
        ["track", "untitled", "staff", "midi"].iter().any(|word| name.starts_with(word))
    };
    let name = part.name.as_deref().and_then(names::from_text).filter(|name| !is_vague(name));
    let unnamed = if instrument.family == Family::Mono { "bass" } else { family.unwrap_or("keys") };
    AssignedPart {
        name: name.unwrap_or(unnamed.into()),
        instrument,
        channel: part.channel,
        notes: part.notes,
        controls: part.controls,
        is_one_voice: false,
        slides: false,
        program,
        // A `midi` track sends no program of its own.
        implied_program: (!instrument.is_midi()).then_some(instrument.program),
        preset: None,
        drum: None,
    }
}

/// Each track of an export is one drum or one pitched instrument.
fn exported(part: MidiPart, instrument: Option<&'static InstrumentKind>) -> Option<AssignedPart> {
    let name = part.name.clone().filter(|name| crate::lang::words::is_name(name));
    let sound = match part.channel == DRUM_CHANNEL {
        true => kit(&part, false, 1, true).pop()?,
        false => pitched(part, true, instrument),
    };
    Some(AssignedPart { name: name.unwrap_or(sound.name), ..sound })
}

fn pitched(part: MidiPart, is_exact: bool, given: Option<&'static InstrumentKind>) -> AssignedPart {
    let (notes, program) = (&part.notes, usual_program(&part));
    let clashes = notes.windows(2).filter(|pair| {
        let is_legato = match is_exact {
            true => pair[0].start < pair[1].start && legato::slides(&pair[..1], &pair[1..]),
            false => legato::overlaps_briefly(&pair[0], &pair[1]),
        };
        pair[0].end > pair[1].start && !is_legato
    });
    // A player's line is still one voice with a stray double stop in it.
    let is_one_voice = clashes.count() <= if is_exact { 0 } else { notes.len() / 50 };
    let mut keys: Vec<_> = notes.iter().map(|note| note.key).collect();
    keys.sort_unstable();
    let is_bass = match is_exact {
        true => program == Some(acid::KIND.program),
        false => keys[keys.len() / 2] < BASS_BELOW,
    };
    let sweeps = [Control::Cutoff, Control::Reso]
        .into_iter()
        .any(|control| part.controls.moves_after(control, notes[0].start));
    let poly =
        instruments::find(if sweeps { "synth" } else { "fm" }).expect("both are instruments");
    let instrument = given.unwrap_or(if is_one_voice && is_bass { &acid::KIND } else { poly });
    let presets = || instrument.presets.iter().filter(|_| instrument.family != Family::Mono);
    let own = presets().find(|preset| Some(preset.program) == program);
    let like = presets().find(|like| like.name == preset(instrument, program.unwrap_or(0)));
    let preset = own.or(like.filter(|_| !is_exact));
    // A struck sound dies away, so a note that was slid into would not be heard.
    let is_struck = program.is_some()
        && preset.is_some_and(|own| ["epiano", "marimba", "bell", "pluck"].contains(&own.name));
    let sound = plain(part, instrument);
    AssignedPart {
        is_one_voice,
        slides: is_one_voice && !is_struck,
        implied_program: preset.map(|preset| preset.program).or(sound.implied_program),
        preset: preset.map(|preset| preset.name),
        ..sound
    }
}
