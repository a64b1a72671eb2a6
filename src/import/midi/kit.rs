//! General MIDI's percussion, on our eight drums.

use crate::instruments::InstrumentKind;
use crate::instruments::drums::{clap, cowbell, cymbal, hat, kick, rim, snare, tom};

pub struct KitDrum {
    pub name: &'static str,
    pub instrument: &'static InstrumentKind,
    /// The track's settings, as keys and values.
    pub settings: &'static [(&'static str, &'static str)],
    /// The drum's level in decibels, against the rest of the kit.
    pub gain: f64,
    /// Each MIDI key, with the step that plays it.
    pub keys: &'static [(u8, &'static str)],
}

impl KitDrum {
    pub fn word(&self, key: u8) -> Option<&'static str> {
        self.keys.iter().find(|(own, _)| *own == key).map(|(_, word)| *word)
    }
}

const fn drum(
    name: &'static str,
    instrument: &'static InstrumentKind,
    settings: &'static [(&'static str, &'static str)],
    gain: f64,
    keys: &'static [(u8, &'static str)],
) -> KitDrum {
    KitDrum { name, instrument, settings, gain, keys }
}

#[rustfmt::skip]
pub static KIT: [KitDrum; 14] = [
    drum("kick", &kick::KIND, &[], 0.0, &[(35, "x"), (36, "x")]),
    drum("snare", &snare::KIND, &[], 0.0, &[(38, "x"), (40, "x")]),
    drum("clap", &clap::KIND, &[], 0.0, &[(39, "x"), (28, "x")]),
    drum("rim", &rim::KIND, &[], -3.0, &[(37, "x"), (31, "x")]),
    drum("hat", &hat::KIND, &[], -6.0, &[(42, "x"), (44, "x"), (46, "o")]),
    drum("tom", &tom::KIND, &[], -2.0,
        &[(41, "f2"), (43, "a2"), (45, "c3"), (47, "d3"), (48, "f3"), (50, "a3"), (86, "d2"), (87, "c2")]),
    drum("crash", &cymbal::KIND, &[], -4.0, &[(49, "x"), (52, "x"), (55, "x"), (57, "x")]),
    drum("ride", &cymbal::KIND, &[("decay", "900ms"), ("noise", "0.1")], -9.0,
        &[(51, "x"), (53, "x"), (59, "x")]),
    drum("cowbell", &cowbell::KIND, &[], -4.0, &[(56, "x")]),
    drum("shaker", &hat::KIND, &[("noise", "1")], -10.0,
        &[(54, "x"), (58, "o"), (69, "x"), (70, "x"), (73, "x"), (74, "o"), (82, "x"), (83, "o")]),
    drum("conga", &tom::KIND, &[("decay", "160ms")], -5.0,
        &[(60, "g4"), (61, "d4"), (62, "c4"), (63, "bb3"), (64, "f3"), (65, "e4"), (66, "a3")]),
    drum("agogo", &cowbell::KIND, &[("decay", "200ms")], -8.0, &[(67, "c4"), (68, "g3")]),
    drum("block", &rim::KIND, &[], -5.0,
        &[(32, "c4"), (33, "c4"), (75, "c4"), (76, "g3"), (77, "d3"), (85, "e4")]),
    drum("triangle", &cymbal::KIND, &[("tune", "12st"), ("decay", "500ms"), ("noise", "0")], -12.0,
        &[(34, "x"), (80, "x"), (81, "x"), (84, "x")]),
];
