//! `midi`: a track for an instrument outside, which makes no sound here.

use super::{Family, Instrument, InstrumentKind, Note, NoteId};
use crate::param::{Param, Unit, Values};

/// A controller that is left to the receiver's own knob.
const OFF: f32 = -1.0;

macro_rules! controllers {
    ($($number:literal)+) => {
        &[$(Param::number(concat!("cc", $number), Unit::None, 0.0, 127.0, OFF)
            .or_word("off", OFF)
            .help(help($number))),+]
    };
}

/// A parameter's index is its controller's number. Those from 120 on are commands.
const PARAMS: &[Param] = controllers! {
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29
    30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59
    60 61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83 84 85 86 87 88 89
    90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105 106 107 108 109 110 111 112 113 114
    115 116 117 118 119
};

/// The controllers that the sound panel offers before they are used.
pub const USUAL: [usize; 3] = [1, 71, 74];

pub static KIND: InstrumentKind = InstrumentKind {
    name: "midi",
    help: "No sound: its notes and controllers go to --midi-out and into exports",
    params: PARAMS,
    presets: &[],
    family: Family::Poly,
    models: &[],
    gate: 0.9,
    program: 0,
    build: |_| Box::new(Silence),
};

const fn help(number: u8) -> &'static str {
    match number {
        1 => "The modulation wheel",
        7 => "Volume",
        10 => "Pan",
        11 => "Expression",
        64 => "The sustain pedal",
        71 => "Resonance, on most synths",
        74 => "Cutoff, on most synths",
        _ => "A MIDI controller",
    }
}

impl InstrumentKind {
    pub fn is_midi(&self) -> bool {
        self.name == KIND.name
    }
}

struct Silence;

impl Instrument for Silence {
    fn start(&mut self, _: Note, _: Values) {}

    fn slide(&mut self, _: NoteId, _: Note, _: Values) {}

    fn release(&mut self, _: NoteId) {}

    fn render(&mut self, _: Values, left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
    }

    fn is_silent(&self) -> bool {
        true
    }

    fn reset(&mut self) {}
}
