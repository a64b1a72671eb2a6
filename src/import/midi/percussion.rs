//! The nearest of our drums to the sound on each key of a General MIDI, GS, XG or Roland kit.

use crate::instruments::InstrumentKind;
use crate::instruments::drums::{
    clap, clave, conga, cowbell, cymbal, hat, kick, ride, rim, shaker, snare, tom,
};

/// The key of the tom that sounds `c3`.
pub const TOM_KEY: u8 = 45;

#[derive(Debug)]
pub struct Percussion {
    key: u8,
    /// The name of the first track of this kind, whichever key it has.
    pub family: &'static str,
    /// The name of a further track.
    pub name: &'static str,
    pub instrument: &'static InstrumentKind,
    /// In semitones.
    pub tune: i8,
    /// In decibels, against the rest of the kit.
    pub gain: i8,
    pub knobs: Knobs,
}

type Knobs = &'static [(&'static str, &'static str)];

impl Percussion {
    /// Whether, around `key`, a higher key is a higher drum. That holds for toms, but General
    /// MIDI's congas, bongos and bells run the other way.
    pub fn rises_with(&self, key: u8) -> bool {
        match self.family {
            "tom" => key <= 50,
            family => family == LOW.family || family == HIGH.family,
        }
    }

    /// The order of tracks.
    pub fn place(&self) -> usize {
        SOUNDS.iter().position(|sound| sound.key == self.key).unwrap_or(SOUNDS.len())
    }
}

/// `has_hat_edge` marks one of Roland's electronic kits, whose key 58 is the floor tom's rim.
pub fn on_key(key: u8, has_hat_edge: bool) -> &'static Percussion {
    let like = match key {
        13..=21 | 23 | 24 => return on_xg_key(key),
        26 => 22,
        46 => 42,
        58 if has_hat_edge => 43,
        _ => key,
    };
    SOUNDS.iter().find(|sound| sound.key == like).unwrap_or(if key < TOM_KEY {
        &LOW
    } else {
        &HIGH
    })
}

pub fn on_xg_key(key: u8) -> &'static Percussion {
    /// For XG's keys from 13, the GS key with the nearest sound.
    const LIKE: [u8; 22] =
        [86, 87, 27, 28, 29, 30, 28, 32, 33, 34, 32, 32, 25, 69, 25, 69, 25, 85, 38, 31, 35, 40];
    let like = key.checked_sub(13).and_then(|at| LIKE.get(usize::from(at)));
    on_key(like.copied().unwrap_or(key), false)
}

const fn sound(
    key: u8,
    [family, name]: [&'static str; 2],
    instrument: &'static InstrumentKind,
    tune: i8,
    gain: i8,
    knobs: Knobs,
) -> Percussion {
    Percussion { key, family, name, instrument, tune, gain, knobs }
}

/// For the keys below and above every kit's sounds.
static LOW: Percussion = sound(0, ["thud", "thud"], &tom::KIND, -12, -5, &[("decay", "120ms")]);
static HIGH: Percussion = sound(127, ["perc", "perc"], &rim::KIND, 5, -6, &[]);

#[rustfmt::skip]
static SOUNDS: &[Percussion] = &[
    sound(36, ["kick", "kick"], &kick::KIND, 0, 0, &[]),
    sound(35, ["kick", "kick-low"], &kick::KIND, -2, 0, &[]),
    sound(38, ["snare", "snare"], &snare::KIND, 0, 0, &[]),
    sound(40, ["snare", "snare-high"], &snare::KIND, 2, 0, &[]),
    sound(25, ["roll", "roll"], &snare::KIND, 0, -6, &[("snap", "0.9")]),
    sound(39, ["clap", "clap"], &clap::KIND, 0, 0, &[]),
    sound(28, ["slap", "slap"], &clap::KIND, 5, -3, &[("decay", "60ms")]),
    sound(37, ["rim", "rim"], &rim::KIND, 0, -3, &[]),
    sound(31, ["sticks", "sticks"], &rim::KIND, 7, -5, &[]),
    sound(42, ["hat", "hat"], &hat::KIND, 0, -6, &[]),
    sound(22, ["hat", "hat-edge"], &hat::KIND, 0, -6, &[]),
    sound(44, ["hat", "hat-foot"], &hat::KIND, -2, -9, &[]),
    sound(41, ["tom", "tom-floor"], &tom::KIND, -4, -2, &[]),
    sound(43, ["tom", "tom-floor"], &tom::KIND, -2, -2, &[]),
    sound(45, ["tom", "tom-low"], &tom::KIND, 0, -2, &[]),
    sound(47, ["tom", "tom-mid"], &tom::KIND, 2, -2, &[]),
    sound(48, ["tom", "tom-high"], &tom::KIND, 3, -2, &[]),
    sound(50, ["tom", "tom-top"], &tom::KIND, 5, -2, &[]),
    sound(49, ["crash", "crash"], &cymbal::KIND, 0, -4, &[]),
    sound(57, ["crash", "crash-low"], &cymbal::KIND, -2, -4, &[]),
    sound(52, ["china", "china"], &cymbal::KIND, -5, -4, &[("noise", "0.1")]),
    sound(55, ["splash", "splash"], &cymbal::KIND, 5, -6, &[("decay", "600ms")]),
    sound(51, ["ride", "ride"], &ride::KIND, 0, -6, &[]),
    sound(59, ["ride", "ride-low"], &ride::KIND, -2, -6, &[]),
    sound(53, ["bell", "bell"], &ride::KIND, 3, -5, &[("tone", "0.1"), ("noise", "0")]),
    sound(56, ["cowbell", "cowbell"], &cowbell::KIND, 0, -4, &[]),
    sound(67, ["agogo", "agogo"], &cowbell::KIND, 12, -8, &[("decay", "200ms")]),
    sound(68, ["agogo", "agogo-low"], &cowbell::KIND, 7, -8, &[("decay", "200ms")]),
    sound(54, ["tamb", "tamb"], &hat::KIND, 5, -9, &[("decay", "160ms")]),
    sound(83, ["jingle", "jingle"], &hat::KIND, 7, -10, &[("decay", "400ms")]),
    sound(70, ["shaker", "shaker"], &shaker::KIND, 0, -8, &[]),
    sound(82, ["shaker", "shaker-long"], &shaker::KIND, 0, -8, &[("decay", "60ms")]),
    sound(69, ["cabasa", "cabasa"], &shaker::KIND, 3, -8, &[("decay", "70ms")]),
    sound(73, ["guiro", "guiro"], &shaker::KIND, -12, -8, &[("decay", "60ms")]),
    sound(74, ["guiro", "guiro-long"], &shaker::KIND, -12, -8, &[("decay", "300ms")]),
    sound(58, ["rattle", "rattle"], &shaker::KIND, -17, -8, &[("decay", "400ms")]),
    sound(29, ["scratch", "scratch"], &shaker::KIND, -19, -6, &[("decay", "120ms")]),
    sound(30, ["scratch", "scratch-pull"], &shaker::KIND, -24, -6, &[("decay", "120ms")]),
    sound(63, ["conga", "conga"], &conga::KIND, 0, -5, &[]),
    sound(62, ["conga", "conga-mute"], &conga::KIND, 2, -5, &[("decay", "50ms")]),
    sound(64, ["conga", "conga-low"], &conga::KIND, -6, -5, &[]),
    sound(60, ["bongo", "bongo"], &conga::KIND, 10, -6, &[("decay", "70ms")]),
    sound(61, ["bongo", "bongo-low"], &conga::KIND, 5, -6, &[("decay", "80ms")]),
    sound(65, ["timbale", "timbale"], &conga::KIND, 7, -5, &[("tone", "1")]),
    sound(66, ["timbale", "timbale-low"], &conga::KIND, 0, -5, &[("tone", "1")]),
    sound(78, ["cuica", "cuica"], &conga::KIND, 14, -8, &[("punch", "0.8")]),
    sound(79, ["cuica", "cuica-open"], &conga::KIND, 4, -8, &[("punch", "0.8")]),
    sound(27, ["zap", "zap"], &conga::KIND, 12, -6, &[("decay", "50ms"), ("punch", "1")]),
    sound(87, ["surdo", "surdo"], &tom::KIND, -12, -2, &[]),
    sound(86, ["surdo", "surdo-mute"], &tom::KIND, -10, -2, &[("decay", "120ms")]),
    sound(75, ["clave", "clave"], &clave::KIND, 0, -6, &[]),
    sound(76, ["block", "block"], &clave::KIND, -14, -6, &[]),
    sound(77, ["block", "block-low"], &clave::KIND, -19, -6, &[]),
    sound(85, ["castanets", "castanets"], &rim::KIND, 12, -6, &[]),
    sound(33, ["click", "click"], &clave::KIND, -7, -8, &[]),
    sound(32, ["click", "click-high"], &clave::KIND, 5, -8, &[("decay", "10ms")]),
    sound(34, ["click", "click-bell"], &clave::KIND, 0, -8, &[("decay", "300ms")]),
    sound(71, ["whistle", "whistle"], &clave::KIND, 0, -12, &[("decay", "120ms")]),
    sound(72, ["whistle", "whistle-long"], &clave::KIND, -3, -12, &[("decay", "400ms")]),
    sound(81, ["triangle", "triangle"], &clave::KIND, 14, -14, &[("decay", "400ms")]),
    sound(80, ["triangle", "triangle-mute"], &clave::KIND, 14, -14, &[("decay", "60ms")]),
    sound(84, ["chimes", "chimes"], &ride::KIND, 12, -12, &[("noise", "0")]),
];
