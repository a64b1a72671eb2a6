//! Sharing out the keys of a drum part among tracks, so that each hit exports on the key that it
//! came on.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::percussion::{self, Percussion, TOM_KEY};
use crate::import::model::SIXTEENTH;
use crate::instruments::{Family, HIT_PITCH, InstrumentKind};
use crate::lang::print::{KeyValue, quantity};
use crate::param::Unit;

/// The program, from 0, that General MIDI 2, GS and XG give to a TR-808.
const TR_808_PROGRAM: u8 = 25;
/// Different drums that are struck closer than this, in ticks, would divide a step of one lane.
const CROWDED: u64 = SIXTEENTH * 5 / 8;
/// An open hat's key is this far above the closed hat's: 42 and 46, or Roland's 22 and 26.
const OPEN_ABOVE: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    Hit,
    OpenHit,
    /// A note this many semitones from `c3`.
    Tuned(i8),
}

/// What a file says of a drum part's sounds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Kit {
    pub program: Option<u8>,
    /// XG has its own sounds on the keys below 35.
    pub is_xg: bool,
}

/// One track of a drum part.
#[derive(Clone, Debug)]
pub struct KitDrum {
    pub name: &'static str,
    pub instrument: &'static InstrumentKind,
    pub settings: Vec<KeyValue>,
    /// The drum's level in decibels, against the rest of the kit.
    pub gain: f64,
    strokes: Vec<(u8, Stroke)>,
}

impl KitDrum {
    /// The stroke that plays a key, if the key is this track's.
    pub fn stroke(&self, key: u8) -> Option<Stroke> {
        self.strokes.iter().find(|(own, _)| *own == key).map(|(_, stroke)| *stroke)
    }

    /// Keeps only what decides its keys, for a track of an export, which had a sound of its own.
    pub fn make_plain(&mut self) {
        self.settings.retain(|setting| setting.to_string().starts_with("key="));
        self.gain = 0.0;
    }
}

/// Whether drum kits commonly have a sound on a key.
pub fn is_kit_key(key: u8) -> bool {
    matches!(key, 22 | 26..=87)
}

/// The keys that are to share a track.
struct Group {
    sound: &'static Percussion,
    /// The key that an `x` exports on.
    home: u8,
    keys: Vec<u8>,
    hits: usize,
}

impl Kit {
    /// The tracks for `hits`, which are ticks and keys in order of time. Each key is on exactly one
    /// track. There are at most `room` tracks, or one if `room` is 0.
    pub fn tracks(self, hits: &[(u64, u8)], room: usize) -> Vec<KitDrum> {
        let mut groups = self.groups(hits);
        while groups.len() > room.max(1) {
            join_rarest(&mut groups);
        }
        let hats = || groups.iter().filter(|group| group.is_hat());
        let hats_choke = hats().count() > 1
            && hats().any(|hat| hat.keys.iter().any(|key| hat.stroke(*key) == Stroke::OpenHit));
        let track = |(at, group): (usize, &Group)| {
            let is_first =
                groups[..at].iter().all(|other| other.sound.family != group.sound.family);
            let mut settings = group.settings(self.program == Some(TR_808_PROGRAM));
            settings.extend((hats_choke && group.is_hat()).then(|| KeyValue::new("choke", "hat")));
            KitDrum {
                name: if is_first { group.sound.family } else { group.sound.name },
                instrument: group.sound.instrument,
                settings,
                gain: group.sound.gain.into(),
                strokes: group.keys.iter().map(|key| (*key, group.stroke(*key))).collect(),
            }
        };
        groups.iter().enumerate().map(track).collect()
    }

    /// A group for each key, but that a hat keeps its open key, and that drums whose pitch rises
    /// with the key are one line of notes if they are struck in turn.
    fn groups(self, hits: &[(u64, u8)]) -> Vec<Group> {
        let mut counts = BTreeMap::<u8, usize>::new();
        hits.iter().for_each(|(_, key)| *counts.entry(*key).or_default() += 1);
        let has_hat_edge = counts.contains_key(&22) || counts.contains_key(&26);
        let sounds = Vec::from_iter((0..=127).map(|key| match self.is_xg {
            true => percussion::on_xg_key(key),
            false => percussion::on_key(key, has_hat_edge),
        }));
        let sound = |key: u8| sounds[usize::from(key)];
        let is_line = |family: &str| {
            let own = Vec::from_iter(hits.iter().filter(|hit| sound(hit.1).family == family));
            own.iter().all(|hit| sound(hit.1).rises_with(hit.1))
                && own.windows(2).all(|two| two[0].1 == two[1].1 || two[1].0 >= two[0].0 + CROWDED)
        };
        let mut groups: Vec<Group> = Vec::new();
        for (key, hits) in counts {
            let sound = sound(key);
            let is_open = sound.family == "hat" && matches!(key, 26 | 46);
            let home = if is_open { key - OPEN_ABOVE } else { key };
            let group = Group { sound, home, keys: vec![key], hits };
            let is_kin = |other: &&mut Group| other.sound.family == sound.family;
            let mut kin = groups.iter_mut().filter(is_kin);
            match kin.find(|other| other.home == home || is_line(sound.family)) {
                Some(other) => other.take(group),
                None => groups.push(group),
            }
        }
        groups.sort_by_key(|group| group.sound.place());
        groups
    }
}

/// Moves the group with the fewest hits onto another, on the same instrument if there is one.
fn join_rarest(groups: &mut Vec<Group>) {
    let pairs = (0..groups.len()).flat_map(|from| (0..groups.len()).map(move |to| (from, to)));
    let cost = |(from, to): &(usize, usize)| {
        let (from, to) = (&groups[*from], &groups[*to]);
        let is_unlike = from.sound.instrument.name != to.sound.instrument.name;
        (is_unlike, from.hits, from.home.abs_diff(to.home), Reverse(to.hits))
    };
    if let Some((from, to)) = pairs.filter(|(from, to)| from != to).min_by_key(cost) {
        let moved = groups.remove(from);
        groups[to - usize::from(from < to)].take(moved);
    }
}

impl Group {
    fn take(&mut self, other: Self) {
        self.keys.extend(other.keys);
        self.hits += other.hits;
        if self.sound.family == "tom" && self.sound.rises_with(self.home) {
            (self.sound, self.home) = (percussion::on_key(TOM_KEY, false), TOM_KEY);
        }
        let note = |key: &u8| i16::from(HIT_PITCH) + i16::from(*key) - i16::from(self.home);
        if !self.keys.iter().all(|key| (0..=127).contains(&note(key))) {
            // From here, every key is the note of the same number.
            self.home = HIT_PITCH;
        }
    }

    fn is_hat(&self) -> bool {
        self.sound.family == "hat"
    }

    fn stroke(&self, key: u8) -> Stroke {
        let has_open_key = self.is_hat() && matches!(self.home, 22 | 42);
        let is_line = self.keys.len() > 1 && self.sound.rises_with(self.home);
        match key {
            _ if has_open_key && key == self.home + OPEN_ABOVE => Stroke::OpenHit,
            _ if key == self.home && !is_line => Stroke::Hit,
            _ => Stroke::Tuned(key as i8 - self.home as i8),
        }
    }

    fn settings(&self, is_808: bool) -> Vec<KeyValue> {
        let Percussion { instrument, tune, knobs, .. } = *self.sound;
        let liked = if is_808 { ["808", "909"] } else { ["909", "808"] };
        let has = |name: &&str| instrument.models.iter().any(|model| model.name == *name);
        let model = liked.into_iter().find(has).filter(|name| instrument.models[0].name != *name);
        let is_tuned = |key: &u8| matches!(self.stroke(*key), Stroke::Tuned(_));
        let needs_key = self.keys.iter().any(is_tuned)
            || !matches!(instrument.family, Family::Drum { key, .. } if key == self.home);
        let model = model.map(|model| KeyValue::new("model", model));
        let tune =
            (tune != 0).then(|| KeyValue::new("tune", quantity(f64::from(tune), Unit::Semitones)));
        let knobs = knobs.iter().map(|(key, value)| KeyValue::new(key, value));
        let key = needs_key.then(|| KeyValue::new("key", self.home));
        model.into_iter().chain(tune).chain(knobs).chain(key).collect()
    }
}
