//! General MIDI's percussion, on our eight drums.

use crate::instruments::InstrumentKind;
use crate::instruments::drums::{clap, cowbell, cymbal, hat, kick, rim, snare, tom};

use Stroke::{Hit, OpenHit, Tuned};

#[derive(Clone, Copy)]
pub enum Stroke {
    Hit,
    OpenHit,
    /// A hit this many semitones from the drum's own pitch.
    Tuned(i8),
}

pub struct KitDrum {
    pub name: &'static str,
    pub instrument: &'static InstrumentKind,
    /// The track's settings, as keys and values.
    pub settings: &'static [(&'static str, &'static str)],
    /// The drum's level in decibels, against the rest of the kit.
    pub gain: f64,
    /// Each MIDI key, with the stroke that plays it.
    pub keys: &'static [(u8, Stroke)],
}

impl KitDrum {
    pub fn stroke(&self, key: u8) -> Option<Stroke> {
        self.keys.iter().find(|(own, _)| *own == key).map(|(_, stroke)| *stroke)
    }
}

const fn drum(
    name: &'static str,
    instrument: &'static InstrumentKind,
    settings: &'static [(&'static str, &'static str)],
    gain: f64,
    keys: &'static [(u8, Stroke)],
) -> KitDrum {
    KitDrum { name, instrument, settings, gain, keys }
}

#[rustfmt::skip]
pub static KIT: [KitDrum; 14] = [
    drum("kick", &kick::KIND, &[], 0.0, &[(35, Hit), (36, Hit)]),
    drum("snare", &snare::KIND, &[], 0.0, &[(38, Hit), (40, Hit)]),
    drum("clap", &clap::KIND, &[], 0.0, &[(39, Hit), (28, Hit)]),
    drum("rim", &rim::KIND, &[], -3.0, &[(37, Hit), (31, Hit)]),
    drum("hat", &hat::KIND, &[], -6.0, &[(42, Hit), (44, Hit), (46, OpenHit)]),
    drum("tom", &tom::KIND, &[], -2.0,
        &[(41, Tuned(-7)), (43, Tuned(-3)), (45, Tuned(0)), (47, Tuned(2)), (48, Tuned(5)),
          (50, Tuned(9)), (86, Tuned(-10)), (87, Tuned(-12))]),
    drum("crash", &cymbal::KIND, &[], -4.0, &[(49, Hit), (52, Hit), (55, Hit), (57, Hit)]),
    drum("ride", &cymbal::KIND, &[("decay", "900ms"), ("noise", "0.1")], -9.0,
        &[(51, Hit), (53, Hit), (59, Hit)]),
    drum("cowbell", &cowbell::KIND, &[], -4.0, &[(56, Hit)]),
    drum("shaker", &hat::KIND, &[("noise", "1")], -10.0,
        &[(54, Hit), (58, OpenHit), (69, Hit), (70, Hit), (73, Hit), (74, OpenHit), (82, Hit),
          (83, OpenHit)]),
    drum("conga", &tom::KIND, &[("decay", "160ms")], -5.0,
        &[(60, Tuned(19)), (61, Tuned(14)), (62, Tuned(12)), (63, Tuned(10)), (64, Tuned(5)),
          (65, Tuned(16)), (66, Tuned(9))]),
    drum("agogo", &cowbell::KIND, &[("decay", "200ms")], -8.0, &[(67, Tuned(12)), (68, Tuned(7))]),
    drum("block", &rim::KIND, &[], -5.0,
        &[(32, Tuned(12)), (33, Tuned(12)), (75, Tuned(12)), (76, Tuned(7)), (77, Tuned(2)),
          (85, Tuned(16))]),
    drum("triangle", &cymbal::KIND, &[("tune", "12st"), ("decay", "500ms"), ("noise", "0")], -12.0,
        &[(34, Hit), (80, Hit), (81, Hit), (84, Hit)]),
];
