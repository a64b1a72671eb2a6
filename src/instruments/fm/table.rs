//! The parameter table, and its values gathered for the voices to read.

use super::breath::{CHIFF, PUFF};
use super::routing::{ALGORITHMS, OPERATORS, OperatorSet, Routing};
use crate::asset::AssetKind;
use crate::dsp::envelope::EnvelopeShape;
use crate::dx7_bank;
use crate::param::{Param, Unit, Values, params};

pub const DEFAULT_ROUTE: &str = "2>1";
/// A voice's envelopes: one for each operator, then the breath's puff and the chiff.
pub const ENVELOPES: usize = OPERATORS + 2;
const AUTO: f32 = -1.0;

params! {
    Bright = Param::number("bright", Unit::None, 0.0, 4.0, 1.0).help("Scales every modulator"),
    Preset = Param::preset().help("A ready-made patch; keys given beside it override it"),
    Patch = Param::file(dx7_bank::PATCH, AssetKind::Bank)
        .help("A DX7 bank, whose `voice` is played instead of the operators set here"),
    Voice = Param::text(dx7_bank::VOICE, "1", |_| Ok(())).help("A voice of `patch`, by number or name"),
    Algo = Param::whole("algo", 1, ALGORITHMS.len() as i32, 0)
        .or_word("off", 0.0)
        .help("One of the DX7's routings, used instead of `route`"),
    Route = Param::text("route", DEFAULT_ROUTE, |text| Routing::parse(text).map(drop))
        .help("Who modulates whom, as in \"3>2>1 5>4\"; an operator that modulates none is heard"),
    Slide = Param::number("slide", Unit::Ms, 0.0, 5000.0, 50.0)
        .help("The time that a slide takes to cover 90% of its interval"),
    Vibrato = Param::number("vibrato", Unit::Semitones, 0.0, 12.0, 0.0)
        .help("How far the pitch swings each way"),
    Vibrate = Param::number("vibrate", Unit::Rate, 0.01, 50.0, 5.5).help("The vibrato's rate"),
    Breath = Param::amount("breath", 0.0).help("A flute's breath noise, strongest in the attack"),
    Chiff = Param::amount("chiff", 0.0).help("Two short partials, out of tune, as a note speaks"),
}

/// The order of each operator's parameters, which follow those above.
#[derive(Clone, Copy)]
enum OpKnob {
    Level,
    Ratio,
    Feedback,
    Attack,
    Hold,
    Decay,
    Sustain,
    Release,
    Vel,
    Detune,
    Fixed,
}
const OP_KNOBS: usize = OpKnob::Fixed as usize + 1;

macro_rules! operators {
    ($($op:literal)+) => {[$([
        Param::number(concat!($op, ".level"), Unit::None, 0.0, 32.0, 1.0)
            .help("A carrier's amplitude, or a modulator's index in radians"),
        Param::number(concat!($op, ".ratio"), Unit::None, 0.01, 64.0, 1.0)
            .help("Its frequency, as a multiple of the note's"),
        Param::number(concat!($op, ".feedback"), Unit::None, 0.0, 8.0, 0.0)
            .help("Self-modulation in radians; above about 2 it turns to noise"),
        Param::number(concat!($op, ".attack"), Unit::Ms, 0.0, 20_000.0, 2.0)
            .help("The time that it takes to rise"),
        Param::number(concat!($op, ".hold"), Unit::Ms, 0.0, 20_000.0, 0.0)
            .help("How long it stays at its peak"),
        Param::number(concat!($op, ".decay"), Unit::Ms, 0.0, 30_000.0, 500.0)
            .help("The time that it takes to fall to its sustain"),
        Param::amount(concat!($op, ".sustain"), 1.0)
            .help("The share of its level that it keeps while the note is held"),
        Param::number(concat!($op, ".release"), Unit::Ms, 0.0, 30_000.0, 100.0)
            .help("The time that it takes to fade after the note"),
        Param::number(concat!($op, ".vel"), Unit::None, 0.0, 1.0, AUTO)
            .or_word("auto", AUTO)
            .help("How far velocity moves its level; `auto` is 1 on a carrier, 0 on a modulator"),
        Param::number(concat!($op, ".detune"), Unit::Hz, -1000.0, 1000.0, 0.0)
            .help("An offset to its frequency"),
        Param::number(concat!($op, ".fixed"), Unit::Hz, 0.1, 20_000.0, 0.0)
            .or_word("off", 0.0)
            .help("A frequency that ignores the note, used instead of its ratio"),
    ]),+]};
}

const OP_PARAMS: [[Param; OP_KNOBS]; OPERATORS] = operators!("op1" "op2" "op3" "op4" "op5" "op6");

pub static TABLE: [Param; PARAMS.len() + OPERATORS * OP_KNOBS] = {
    let mut table = [PARAMS[0]; _];
    let (shared, operators) = table.split_at_mut(PARAMS.len());
    shared.copy_from_slice(PARAMS);
    operators.copy_from_slice(OP_PARAMS.as_flattened());
    table
};

/// The settings that cannot glide, so that a change of any is a crossfade.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wiring {
    /// 0 stands for the route.
    pub algo: usize,
    /// The operators that ignore the note.
    pub fixed: OperatorSet,
}

/// An operator's frequency is `ratio` times the note's, plus `offset` Hz.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub ratio: [f32; OPERATORS],
    pub offset: [f32; OPERATORS],
}

impl Tuning {
    /// Takes the patch's frequencies, except where it has left `wiring` and must wait for a fade.
    pub fn follow(&mut self, patch: &Patch, wiring: Wiring) {
        for op in (0..OPERATORS).filter(|&op| patch.wiring.fixed.has(op) == wiring.fixed.has(op)) {
            self.ratio[op] = patch.tuning.ratio[op];
            self.offset[op] = patch.tuning.offset[op];
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Patch {
    pub wiring: Wiring,
    pub tuning: Tuning,
    pub level: [f32; OPERATORS],
    pub feedback: [f32; OPERATORS],
    /// `None` leaves it to the operator's role.
    pub vel: [Option<f32>; OPERATORS],
    pub shapes: [EnvelopeShape; ENVELOPES],
    pub bright: f32,
}

impl Patch {
    pub fn read(values: Values) -> Self {
        let mut patch = Self { bright: values.get(Knob::Bright), ..Self::default() };
        patch.wiring.algo = values.index(Knob::Algo);
        for op in 0..OPERATORS {
            let get = |knob: OpKnob| values.get(PARAMS.len() + op * OP_KNOBS + knob as usize);
            if get(OpKnob::Fixed) > 0.0 {
                patch.wiring.fixed.insert(op);
            } else {
                patch.tuning.ratio[op] = get(OpKnob::Ratio);
            }
            patch.tuning.offset[op] = get(OpKnob::Fixed) + get(OpKnob::Detune);
            patch.level[op] = get(OpKnob::Level);
            patch.feedback[op] = get(OpKnob::Feedback);
            patch.vel[op] = Some(get(OpKnob::Vel)).filter(|&vel| vel != AUTO);
            patch.shapes[op] = EnvelopeShape {
                attack: get(OpKnob::Attack),
                hold: get(OpKnob::Hold),
                decay: get(OpKnob::Decay),
                sustain: get(OpKnob::Sustain),
                release: get(OpKnob::Release),
            };
        }
        patch.shapes[OPERATORS..].copy_from_slice(&[PUFF, CHIFF]);
        patch
    }
}
