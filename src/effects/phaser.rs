//! The phaser: a swept chain of second-order all-passes, each of which cuts one notch when the
//! chain is mixed with the dry sound.

use wide::f32x4;

use super::{Effect, EffectKind};
use crate::dsp::fade::Switch;
use crate::dsp::lfo::{Lag, Lfo};
use crate::dsp::ramp::{Ramp, RampBlock};
use crate::dsp::sine::sine;
use crate::dsp::units::{prewarp, time_constants};
use crate::dsp::vectors::widened;
use crate::dsp::{BLOCK, Frame, StereoBlock};
use crate::param::{Param, Unit, Values, params};

const MOST_SECTIONS: usize = 6;
/// The sweep turns back here, whatever the sample rate.
const HIGHEST_HZ: f32 = 20_000.0;
/// How far the right channel's sweep is ahead of the left's, in turns.
const STEREO_TURNS: f32 = 0.2;
const LAG_MS: f32 = 15.0;
/// A leap of `freq` would carry what rings in the chain up with it, as a chirp. So the chain leaks
/// while it lags by more than an octave: this share a second for each octave more.
const LEAK: f32 = 200.0;

params! {
    Freq = Param::number("freq", Unit::Hz, 40.0, 12_000.0, 900.0).help("The centre of the notches"),
    Depth = Param::number("depth", Unit::None, 0.0, 4.0, 1.5)
        .help("How far the notches sweep either way, in octaves"),
    Rate = Param::number("rate", Unit::Rate, 0.002, 20.0, 0.3).help("How fast they sweep"),
    Stages = Param::even("stages", 2, 2 * MOST_SECTIONS as i32, 8).help("Two for each notch"),
    Q = Param::number("q", Unit::None, 0.2, 5.0, 0.55).help("How close the notches lie"),
    Feedback = Param::number("feedback", Unit::None, -0.95, 0.95, 0.5)
        .help("Raises peaks between the notches, or on them if negative"),
    Mix = Param::amount("mix", 0.5).help("The notches are deepest at 0.5"),
}

pub static KIND: EffectKind = EffectKind {
    name: "phaser",
    help: "Sweeps notches through a sound",
    params: PARAMS,
    build: |sample_rate| Box::new(Phaser::new(sample_rate)),
};

/// A block's coefficients, for each side.
///
/// A section is a state-variable filter fed `root × input`, and gives `input − 2 × root × band`,
/// where root is √(1/Q). Splitting 1/Q so makes the chain lossless however `freq` and `q` move,
/// so that no sweep can pump up the feedback.
///
/// Left and right lie side by side, so that a frame's pair is one load.
struct Coefficients {
    g: [Frame; BLOCK],
    /// The band-pass is `scale × first state − scaled_g × second state + drive × input`.
    scale: [Frame; BLOCK],
    scaled_g: [Frame; BLOCK],
    drive: [Frame; BLOCK],
    /// A section's gain for the input of the same frame.
    through: [Frame; BLOCK],
    /// Solves the feedback's delay-free loop.
    solve: [Frame; BLOCK],
    twice_root: [f32; BLOCK],
    feedback: [f32; BLOCK],
}

impl Coefficients {
    /// They wait for no sample, so they are worked out ahead in a vector loop.
    #[inline(always)]
    fn new<const SECTIONS: usize>(
        [left, right, root, feedback]: [RampBlock; 4],
        frames: usize,
    ) -> Self {
        let ([g, scale, scaled_g, drive, through, solve], zeros) =
            ([[[0.0; 2]; BLOCK]; 6], [0.0; BLOCK]);
        let mut new =
            Self { g, scale, scaled_g, drive, through, solve, twice_root: zeros, feedback: zeros };
        for at in 0..frames {
            let (root, feedback) = (root.at(at), feedback.at(at));
            for (side, g) in [left.at(at), right.at(at)].into_iter().enumerate() {
                let scale = 1.0 / (1.0 + g * (g + root * root));
                let drive = scale * g * root;
                let through = 1.0 - 2.0 * root * drive;
                (new.g[at][side], new.scale[at][side], new.scaled_g[at][side]) =
                    (g, scale, scale * g);
                (new.drive[at][side], new.through[at][side]) = (drive, through);
                new.solve[at][side] =
                    1.0 / (1.0 - feedback * [through; SECTIONS].iter().product::<f32>());
            }
            (new.twice_root[at], new.feedback[at]) = (2.0 * root, feedback);
        }
        new
    }
}

/// Here a vector's first two lanes are left and right.
#[derive(Clone, Copy, Default)]
struct AllPassChain {
    states: [[f32x4; 2]; MOST_SECTIONS],
}

impl AllPassChain {
    /// Takes ramps for g on each side, √(1/Q), `feedback` and the leak.
    fn run(&mut self, sections: usize, ramps: [RampBlock; 5], input: [&[f32]; 2]) -> StereoBlock {
        match sections {
            1 => self.run_first::<1>(ramps, input),
            2 => self.run_first::<2>(ramps, input),
            3 => self.run_first::<3>(ramps, input),
            4 => self.run_first::<4>(ramps, input),
            5 => self.run_first::<5>(ramps, input),
            _ => self.run_first::<MOST_SECTIONS>(ramps, input),
        }
    }

    /// With their number known, the sections' states stay in registers.
    fn run_first<const N: usize>(
        &mut self,
        ramps: [RampBlock; 5],
        [left, right]: [&[f32]; 2],
    ) -> StereoBlock {
        widened(
            #[inline(always)]
            move || {
                let mut states: [_; N] = std::array::from_fn(|section| self.states[section]);
                let ([ramps @ .., leak], frames) = (ramps, left.len().min(BLOCK));
                let tuning = Coefficients::new::<N>(ramps, frames);
                let mut out = [[0.0; BLOCK]; 2];
                for (at, (&left, &right)) in left.iter().zip(right).enumerate().take(BLOCK) {
                    let leak = leak.at(at);
                    if leak > 0.0 {
                        states
                            .as_flattened_mut()
                            .iter_mut()
                            .for_each(|state| *state -= *state * leak);
                    }
                    let shifted =
                        tick(&mut states, f32x4::from([left, right, 0.0, 0.0]), &tuning, at);
                    [out[0][at], out[1][at], _, _] = shifted.to_array();
                }
                self.states[..N].copy_from_slice(&states);
                out
            },
        )
    }
}

/// The feedback has no delay: each section's input is a known multiple of the chain's, plus what
/// the states before it add, so the loop is solved outright.
#[inline(always)]
fn tick<const N: usize>(
    states: &mut [[f32x4; 2]; N],
    input: f32x4,
    tuning: &Coefficients,
    at: usize,
) -> f32x4 {
    let sides = |block: &[Frame; BLOCK]| f32x4::from([block[at][0], block[at][1], 0.0, 0.0]);
    let (g, scale, drive) = (sides(&tuning.g), sides(&tuning.scale), sides(&tuning.drive));
    let (solve, twice_root) = (sides(&tuning.solve), f32x4::splat(tuning.twice_root[at]));
    let (scaled_g, through) = (sides(&tuning.scaled_g), sides(&tuning.through));
    let (mut gain, mut offset) = (f32x4::ONE, f32x4::ZERO);
    let mut bands = [[f32x4::ZERO; 2]; N];
    for (band, [first, second]) in bands.iter_mut().zip(&*states) {
        let free = scale * *first - scaled_g * *second;
        *band = [drive * gain, free + drive * offset];
        (gain, offset) = (gain * through, offset * through - twice_root * free);
    }
    let fed = input * solve + offset * (solve * tuning.feedback[at]);
    for (band, [first, second]) in bands.iter().zip(states) {
        let band = band[0] * fed + band[1];
        let twice_band = band + band;
        (*first, *second) = (twice_band - *first, *second + g * twice_band);
    }
    gain * fed + offset
}

struct Phaser {
    chain: AllPassChain,
    leaving: AllPassChain,
    sections: Switch<usize>,
    lfo: Lfo,
    /// Lags for the logarithms of `freq` and `q`, and for `depth` and `feedback`.
    lags: [Lag; 4],
    /// Ramps for g on each side, √(1/Q), `feedback`, the leak, and the dry and wet gains.
    ramps: [Ramp; 7],
    sample_rate: f32,
}

impl Phaser {
    fn new(sample_rate: f32) -> Self {
        let (chain, leaving, lfo, lags, ramps) = Default::default();
        Self { chain, leaving, sections: Switch::new(sample_rate), lfo, lags, ramps, sample_rate }
    }

    /// Moves on by a block, and gives what `ramps` should reach by its end.
    fn advance(&mut self, values: Values, frames: usize) -> [f32; 7] {
        self.lfo.advance(values.get(Knob::Rate), frames, self.sample_rate);
        let taus = time_constants(frames, LAG_MS, self.sample_rate);
        let goal = values.get(Knob::Freq).log2();
        let octave = self.lags[0].follow(goal, taus);
        let leak = (goal - octave - 1.0).max(0.0) * LEAK / self.sample_rate;
        let root = (-0.5 * self.lags[1].follow(values.get(Knob::Q).log2(), taus)).exp2();
        let depth = self.lags[2].follow(values.get(Knob::Depth), taus);
        let feedback = self.lags[3].follow(values.get(Knob::Feedback), taus);
        let [left, right] = [0.0, STEREO_TURNS].map(|ahead| {
            let hz = (octave + depth * sine(self.lfo.phase() + ahead)).exp2();
            prewarp(hz.min(HIGHEST_HZ).min(0.46 * self.sample_rate), self.sample_rate)
        });
        // Feedback multiplies a broad sound's power by 1 / (1 − feedback²); the wet gain undoes it.
        let mix = values.get(Knob::Mix);
        [left, right, root, feedback, leak, 1.0 - mix, mix * (1.0 - feedback * feedback).sqrt()]
    }
}

impl Effect for Phaser {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let ends = self.advance(values, left.len());
        let [ramps @ .., dry, wet]: [_; 7] =
            std::array::from_fn(|i| self.ramps[i].to(ends[i], left.len()));
        let sections = self.sections.select(values.index(Knob::Stages) / 2);
        if sections.started {
            self.leaving = self.chain;
            self.chain.states[sections.current..].fill(Default::default());
        }
        let mut shifted = self.chain.run(sections.current, ramps, [left, right]);
        if let Some(leaving) = sections.leaving {
            let old = self.leaving.run(leaving, ramps, [left, right]);
            for at in 0..left.len() {
                let weight = self.sections.tick();
                for (new, old) in shifted.iter_mut().zip(&old) {
                    new[at] = old[at] + (new[at] - old[at]) * weight;
                }
            }
        }
        for (channel, shifted) in [left, right].into_iter().zip(&shifted) {
            for (at, (sample, shifted)) in channel.iter_mut().zip(shifted).enumerate() {
                *sample = *sample * dry.at(at) + shifted * wet.at(at);
            }
        }
    }

    /// The chain's longest delay, at `freq`: 2Q / (π·freq) a section.
    fn memory_ms(&self, values: Values) -> f32 {
        let lowest_hz = values.get(Knob::Freq) * (-values.get(Knob::Depth)).exp2();
        1000.0 * values.get(Knob::Stages) * values.get(Knob::Q) / (std::f32::consts::PI * lowest_hz)
    }

    fn dc_gain(&self, values: Values) -> Option<f32> {
        Some(super::comb_dc_gain(values.get(Knob::Feedback), values.get(Knob::Mix)))
    }

    fn rest(&mut self, values: Values, frames: usize) {
        self.lfo.advance(values.get(Knob::Rate), frames, self.sample_rate);
        self.reset();
    }

    fn reset(&mut self) {
        *self = Self { lfo: self.lfo, ..Self::new(self.sample_rate) };
    }
}
