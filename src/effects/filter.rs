//! The filter: five state-variable responses, two saturating ladders and a steep elliptic low-pass.

use wide::f32x4;

use super::{Effect, EffectKind};
use crate::dsp::BLOCK;
use crate::dsp::diode::{self, DiodeLadder, DiodeTuning, Feedback};
use crate::dsp::elliptic::{Elliptic, EllipticTuning};
use crate::dsp::fade::Switch;
use crate::dsp::lfo::Lag;
use crate::dsp::moog::{self, MoogLadder, MoogTuning};
use crate::dsp::ramp::{Ramp, RampBlock};
use crate::dsp::svf::{Svf, SvfTuning};
use crate::dsp::units::{prewarp, time_constants};
use crate::param::{Param, Unit, Values, params};

/// The most that a ladder feeds back. It sets how loudly one oscillates.
const HEADROOM: f32 = 1.0;
/// A cutoff that crossed many octaves as fast as a lane moves would click.
const LAG_MS: f32 = 5.0;
/// A high-pass is the small difference of large terms, one of them 1/Q times the band.
const Q_LAG_MS: f32 = 50.0;

params! {
    Type = Param::choice(
        "type",
        &["lp", "hp", "bp", "notch", "allpass", "moog", "diode", "elliptic"],
    )
    .help("The response: moog and diode are saturating ladders, and elliptic is the steepest"),
    Cutoff = Param::number("cutoff", Unit::Hz, 20.0, 20_000.0, 1000.0).help("Its corner or centre"),
    Q = Param::number("q", Unit::None, 0.1, 20.0, 0.707)
        .help("How sharp lp, hp, bp, notch and allpass are"),
    Reso = Param::number("reso", Unit::None, 0.0, 1.2, 0.3)
        .help("The resonance of moog and diode, which oscillate above 1"),
}

pub static KIND: EffectKind = EffectKind {
    name: "filter",
    help: "A low-pass, high-pass, band-pass, notch or ladder filter",
    params: PARAMS,
    build: |sample_rate| Box::new(Filter::new(sample_rate)),
};

#[derive(Clone, Copy)]
enum Circuit {
    /// The filters, with the weights of `s²`, `s/Q` and `1` in their response.
    StateVariable(Svf<f32x4>, [f32; 3]),
    Moog(MoogLadder),
    Diode([DiodeLadder; 2]),
    Elliptic([Elliptic; 2]),
}

impl Circuit {
    /// The `type` of this index, at rest.
    fn new(index: usize) -> Self {
        let state_variable = |weights| Self::StateVariable(Default::default(), weights);
        match index {
            0 => state_variable([0.0, 0.0, 1.0]),
            1 => state_variable([1.0, 0.0, 0.0]),
            2 => state_variable([0.0, 1.0, 0.0]),
            3 => state_variable([1.0, 0.0, 1.0]),
            4 => state_variable([1.0, -1.0, 1.0]),
            5 => Self::Moog(Default::default()),
            6 => Self::Diode(Default::default()),
            _ => Self::Elliptic(Default::default()),
        }
    }

    /// The feedback at which it sings, if it is a ladder.
    fn oscillation(&self) -> Option<f32> {
        match self {
            Self::Moog(_) => Some(moog::OSCILLATION),
            Self::Diode(_) => Some(diode::OSCILLATION),
            Self::StateVariable(..) | Self::Elliptic(_) => None,
        }
    }

    fn run(&mut self, [g, damping, reso]: [RampBlock; 3], left: &mut [f32], right: &mut [f32]) {
        match self {
            Self::StateVariable(filters, [high, band, low]) => {
                each(left, right, |at, [left, right]| {
                    let tuning = SvfTuning::from_gain(g.at(at).into(), damping.at(at).into());
                    let out = filters.tick(f32x4::from([left, right, 0.0, 0.0]), tuning);
                    let out =
                        (out.high * *high + out.band * (tuning.damping * *band) + out.low * *low)
                            .to_array();
                    [out[0], out[1]]
                })
            }
            Self::Moog(ladder) => each(left, right, |at, [left, right]| {
                let feedback = moog::OSCILLATION * reso.at(at);
                let tuning = MoogTuning::new(f32x4::splat(g.at(at)), feedback, HEADROOM);
                let out = ladder.tick(f32x4::from([left, right, 0.0, 0.0]), &tuning).to_array();
                [out[0], out[1]]
            }),
            Self::Diode(ladders) => each(left, right, |at, frame| {
                let gain = diode::OSCILLATION * reso.at(at);
                let feedback = Feedback { gain, coupling: 0.0, headroom: HEADROOM };
                let tuning = DiodeTuning::new(g.at(at), feedback);
                [0, 1].map(|side| ladders[side].tick(frame[side], &tuning).low)
            }),
            Self::Elliptic(filters) => each(left, right, |at, frame| {
                let tuning = EllipticTuning::new(g.at(at));
                [0, 1].map(|side| filters[side].tick(frame[side], &tuning))
            }),
        }
    }
}

#[inline(always)]
fn each(left: &mut [f32], right: &mut [f32], mut tick: impl FnMut(usize, [f32; 2]) -> [f32; 2]) {
    for (at, (left, right)) in left.iter_mut().zip(right).enumerate() {
        [*left, *right] = tick(at, [*left, *right]);
    }
}

struct Filter {
    /// The one that sounds, and the one before it.
    circuits: Option<[Circuit; 2]>,
    types: Switch<usize>,
    /// Lags for the logarithm of `cutoff`, 1/Q and `reso`.
    lags: [Lag; 3],
    /// Ramps for g, 1/Q and `reso`.
    ramps: [Ramp; 3],
    /// Whether a ladder's feedback was bent in the last block, which makes DC of a lopsided wave.
    saturates: bool,
    sample_rate: f32,
}

impl Filter {
    fn new(sample_rate: f32) -> Self {
        let (circuits, lags, ramps) = Default::default();
        Self {
            circuits,
            types: Switch::new(sample_rate),
            lags,
            ramps,
            saturates: false,
            sample_rate,
        }
    }
}

impl Effect for Filter {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len();
        let taus = time_constants(frames, LAG_MS, self.sample_rate);
        let cutoff = self.lags[0].follow(values.get(Knob::Cutoff).log2(), taus).exp2();
        let damping = self.lags[1].follow(1.0 / values.get(Knob::Q), taus * LAG_MS / Q_LAG_MS);
        let reso = self.lags[2].follow(values.get(Knob::Reso), taus);
        let ends = [prewarp(cutoff, self.sample_rate), damping, reso];
        let lines = std::array::from_fn(|index| self.ramps[index].to(ends[index], frames));

        let types = self.types.select(values.index(Knob::Type));
        let [current, leaving] =
            self.circuits.get_or_insert_with(|| [Circuit::new(types.current); 2]);
        if types.started {
            *leaving = std::mem::replace(current, Circuit::new(types.current));
            if let (Circuit::StateVariable(new, _), Circuit::StateVariable(old, _)) =
                (&mut *current, &*leaving)
            {
                *new = *old;
            }
        }
        if types.leaving.is_none() {
            current.run(lines, left, right);
            self.saturates = current.oscillation().is_some_and(|feedback| {
                left.iter().chain(&*right).any(|out| feedback * reso * out.abs() > 0.5 * HEADROOM)
            });
            return;
        }
        let [old_left, old_right] = &mut [[0.0; BLOCK]; 2];
        old_left[..frames].copy_from_slice(left);
        old_right[..frames].copy_from_slice(right);
        leaving.run(lines, &mut old_left[..frames], &mut old_right[..frames]);
        current.run(lines, left, right);
        each(left, right, |at, new| {
            let (old, weight) = ([old_left[at], old_right[at]], self.types.tick());
            [0, 1].map(|side| old[side] + (new[side] - old[side]) * weight)
        });
    }

    /// A cycle of its ringing, so that a slow crossing of zero is not taken for the end.
    fn memory_ms(&self, values: Values) -> f32 {
        1000.0 / values.get(Knob::Cutoff)
    }

    fn dc_gain(&self, _values: Values) -> Option<f32> {
        self.circuits.as_ref()?[0].oscillation()?;
        Some(if self.saturates { f32::INFINITY } else { 1.0 })
    }

    fn rest(&mut self, _values: Values, _frames: usize) {
        self.reset();
    }

    fn reset(&mut self) {
        *self = Self::new(self.sample_rate);
    }
}
