//! Choosing an instrument and a name for each part.

use std::collections::BTreeMap;

use super::kit::{KIT, KitDrum, Stroke};
use super::legato;
use crate::formats::midi::{ChannelSetup, MidiNote, MidiPart};
use crate::import::model::rounded;
use crate::import::names;
use crate::instruments::{self, Family, InstrumentKind, PLAIN_VELOCITY, acid};
use crate::lang::print::{KeyValue, quantity};
use crate::midi::DRUM_CHANNEL;
use crate::param::Unit;
use crate::song::limits;
use crate::text::count;

/// A line whose middle note is below this, g3, is in the bass.
const BASS_BELOW: u8 = 55;

/// For each family of eight General MIDI programs, its name and the preset that stands in for it.
#[rustfmt::skip]
const FAMILIES: [(&str, &str); 16] = [
    ("piano", "epiano"), ("mallets", "marimba"), ("organ", "organ"), ("guitar", "pluck"),
    ("bass", "bass"), ("strings", "brass"), ("ensemble", "pad"), ("brass", "brass"),
    ("reed", "brass"), ("flute", "flute"), ("lead", "brass"), ("pad", "pad"),
    ("synth", "pad"), ("folk", "pluck"), ("percussion", "marimba"), ("effect", "pad"),
];

fn preset(program: u8) -> &'static str {
    match program {
        8..=10 | 14 | 98 | 112 => "bell",
        6 | 7 | 15 | 45 | 46 => "pluck",
        47 => "marimba",
        55 | 109..=111 => "brass",
        _ => FAMILIES[usize::from(program / 8)].1,
    }
}

/// The notes that one instrument is to play.
pub struct AssignedPart {
    pub name: String,
    pub instrument: &'static InstrumentKind,
    pub channel: u8,
    pub notes: Vec<MidiNote>,
    pub is_one_voice: bool,
    /// Whether a short overlap is a slide.
    pub slides: bool,
    preset: Option<&'static str>,
    drum: Option<&'static KitDrum>,
    setup: ChannelSetup,
}

impl AssignedPart {
    /// The stroke for a key, on a drum.
    pub fn stroke(&self, key: u8) -> Option<Stroke> {
        match self.instrument.family {
            Family::Drum { open_key, .. } if self.drum.is_none() => {
                Some(if open_key == Some(key) { Stroke::OpenHit } else { Stroke::Hit })
            }
            _ => self.drum?.stroke(key),
        }
    }

    /// The track's gain in decibels. General MIDI's volume is 40 log₁₀ of the value, and a channel
    /// starts at 100.
    fn gain(&self) -> f64 {
        let volume = f64::from(self.setup.volume.unwrap_or(100).max(1));
        rounded(40.0 * (volume / 100.0).log10() + self.drum.map_or(0.0, |drum| drum.gain), 0)
    }

    /// The part's rough power, where a track of plain notes has 1.
    pub fn power(&self) -> f64 {
        let total: f64 = self.notes.iter().map(|note| f64::from(note.velocity)).sum();
        let force = total / self.notes.len() as f64 / f64::from(PLAIN_VELOCITY);
        force * force * 10_f64.powf(self.gain() / 10.0)
    }

    pub fn settings(&self, velocity: u8, gate: f64) -> Vec<KeyValue> {
        let gain = self.gain();
        let pan = self.setup.pan.map_or(0.0, |pan| rounded((f64::from(pan) - 64.0) / 64.0, 1));
        let preset = self.preset.map(|preset| KeyValue::new("preset", preset));
        let of_drum = self.drum.iter().flat_map(|drum| drum.settings);
        let of_drum = of_drum.map(|(key, value)| KeyValue::new(key, value));
        let of_track = [
            (gate != f64::from(self.instrument.gate)).then(|| KeyValue::new("gate", gate)),
            (velocity != PLAIN_VELOCITY).then(|| KeyValue::new("vel", velocity)),
            (gain != 0.0).then(|| KeyValue::new("gain", quantity(gain, Unit::Db))),
            (pan != 0.0).then(|| KeyValue::new("pan", pan)),
        ];
        preset.into_iter().chain(of_drum).chain(of_track.into_iter().flatten()).collect()
    }
}

pub fn choose(
    parts: Vec<MidiPart>,
    is_export: bool,
    instrument: Option<&'static InstrumentKind>,
    warnings: &mut Vec<String>,
) -> Vec<AssignedPart> {
    if is_export {
        return parts.into_iter().map(|part| exported(part, instrument)).collect();
    }
    let (drums, mut parts): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| part.channel == DRUM_CHANNEL);
    if parts.len() + KIT.len() > limits::TRACKS {
        warnings.push(format!(
            "joined {} parts by channel, to fit in {} tracks",
            parts.len(),
            limits::TRACKS
        ));
        parts = by_channel(parts);
    }
    let mut sounds: Vec<_> =
        parts.into_iter().map(|part| pitched(part, false, instrument)).collect();
    for part in by_channel(drums) {
        sounds.extend(KIT.iter().filter_map(|drum| {
            let notes: Vec<_> =
                part.notes.iter().copied().filter(|note| drum.stroke(note.key).is_some()).collect();
            // A hit has no length, and many files give it none.
            let notes = notes
                .into_iter()
                .map(|note| MidiNote { end: note.start + legato::TOGETHER, ..note });
            let own = MidiPart { name: Some(drum.name.into()), notes: notes.collect(), ..part };
            (!own.notes.is_empty())
                .then(|| AssignedPart { drum: Some(drum), ..plain(own, drum.instrument) })
        }));
        let unknown =
            part.notes.iter().filter(|note| KIT.iter().all(|drum| drum.stroke(note.key).is_none()));
        let mut keys: Vec<_> = unknown.map(|note| note.key).collect();
        let hits = count(keys.len() as u64, "hit");
        keys.sort_unstable();
        keys.dedup();
        let keys: Vec<_> = keys.iter().map(u8::to_string).collect();
        warnings.extend(
            (!keys.is_empty()).then(|| {
                format!("dropped {hits} on keys that no drum is like: {}", keys.join(", "))
            }),
        );
    }
    sounds
}

fn by_channel(parts: Vec<MidiPart>) -> Vec<MidiPart> {
    let mut channels = BTreeMap::<u8, MidiPart>::new();
    for part in parts {
        let empty = || MidiPart { name: part.name.clone(), notes: Vec::new(), ..part };
        channels.entry(part.channel).or_insert_with(empty).notes.extend(part.notes);
    }
    channels.values_mut().for_each(|part| part.notes.sort_unstable());
    channels.into_values().collect()
}

fn plain(
    MidiPart { name, channel, setup, notes }: MidiPart,
    instrument: &'static InstrumentKind,
) -> AssignedPart {
    let family = setup.program.map(|program| FAMILIES[usize::from(program / 8)].0);
    let is_vague = |name: &String| {
        ["track", "untitled", "staff", "midi"].iter().any(|word| name.starts_with(word))
    };
    let name = name.as_deref().and_then(names::from_text).filter(|name| !is_vague(name));
    let unnamed = if instrument.family == Family::Mono { "bass" } else { family.unwrap_or("keys") };
    let name = name.unwrap_or(unnamed.into());
    AssignedPart {
        name,
        instrument,
        channel,
        notes,
        is_one_voice: false,
        slides: false,
        preset: None,
        drum: None,
        setup,
    }
}

/// Each track of an export is one drum or one pitched instrument.
fn exported(part: MidiPart, instrument: Option<&'static InstrumentKind>) -> AssignedPart {
    let plays_it = |kind: &&&InstrumentKind| match kind.family {
        Family::Drum { key, open_key } => {
            part.notes.iter().all(|note| note.key == key || Some(note.key) == open_key)
        }
        _ => false,
    };
    let name = part.name.clone().filter(|name| crate::lang::words::is_name(name));
    let sound =
        match instruments::ALL.iter().find(plays_it).filter(|_| part.channel == DRUM_CHANNEL) {
            Some(drum) => plain(part, drum),
            None => pitched(part, true, instrument),
        };
    AssignedPart { name: name.unwrap_or(sound.name), ..sound }
}

fn pitched(
    part: MidiPart,
    is_export: bool,
    given: Option<&'static InstrumentKind>,
) -> AssignedPart {
    let (notes, program) = (&part.notes, part.setup.program);
    let clashes = notes.windows(2).filter(|pair| {
        let is_legato = match is_export {
            true => pair[0].start < pair[1].start && legato::slides(&pair[..1], &pair[1..]),
            false => legato::overlaps_briefly(&pair[0], &pair[1]),
        };
        pair[0].end > pair[1].start && !is_legato
    });
    // A player's line is still one voice with a stray double stop in it.
    let is_one_voice = clashes.count() <= if is_export { 0 } else { notes.len() / 50 };
    let mut keys: Vec<_> = notes.iter().map(|note| note.key).collect();
    keys.sort_unstable();
    let is_bass = match is_export {
        true => program == Some(acid::KIND.program),
        false => keys[keys.len() / 2] < BASS_BELOW,
    };
    let fm = instruments::find("fm").expect("fm is an instrument");
    let instrument = given.unwrap_or(if is_one_voice && is_bass { &acid::KIND } else { fm });
    let own = instrument.presets.iter().find(|preset| Some(preset.program) == program);
    let like = instrument.presets.iter().find(|like| like.name == preset(program.unwrap_or(0)));
    let preset = own.or(like.filter(|_| !is_export)).map(|preset| preset.name);
    // A struck sound dies away, so a note that was slid into would not be heard.
    let is_struck =
        program.is_some() && matches!(preset, Some("epiano" | "marimba" | "bell" | "pluck"));
    AssignedPart {
        is_one_voice,
        slides: is_one_voice && !is_struck,
        preset,
        ..plain(part, instrument)
    }
}
