//! Loudness and true peak, as ITU-R BS.1770 defines them. It is not for the audio thread.
//!
//! The `ebur128` crate is the tests' reference. It would take as long as a whole `acid` voice.

use std::collections::{BTreeMap, VecDeque};
use std::f32::consts::PI;

use super::svf::{Svf, SvfTuning};
use super::true_peak::TruePeak;
use super::unrolled::{STEP, Unrolled};
use super::vectors::widened;
use super::{BLOCK, Frame};

/// Power is summed in tenths of a second. A gating block has four, and the short term thirty.
const TENTHS_IN_BLOCK: usize = 4;
const TENTHS_IN_SHORT_TERM: usize = 30;
const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const RELATIVE_GATE_LU: f64 = -10.0;
/// Blocks are kept by their loudness to this much, so memory does not grow with the sound's length.
const BIN_LU: f64 = 0.02;
/// A filter's state below this is set to zero, before it decays into slow, denormal numbers.
const FAINT: f32 = 1e-15;

/// The analogue filters whose bilinear transforms at 48 kHz are the standard's two tables: a shelf
/// for the head, and a low cut.
#[derive(Clone, Copy, Debug)]
struct KWeighting {
    tunings: [SvfTuning; 2],
    /// The shelf's gains for its high-pass and its band-pass.
    shelf: [f32; 2],
}

impl KWeighting {
    fn new(sample_rate: u32) -> Self {
        let tunings = [(1_681.974_5, 0.707_175_24), (38.135_47, 0.500_327)].map(|(hz, q)| {
            SvfTuning::from_gain((PI * f32::min(hz / sample_rate as f32, 0.49)).tan(), 1.0 / q)
        });
        let high = 10_f32.powf(3.999_844 / 20.0);
        Self { tunings, shelf: [high, high.powf(0.499_666_8) * tunings[0].damping] }
    }

    fn tick(&self, states: &mut [f32; 4], input: f32) -> f32 {
        let [mut head, mut low_cut] =
            [0, 2].map(|at| Svf { band: states[at], low: states[at + 1] });
        let parts = head.tick(input, self.tunings[0]);
        let shelved = self.shelf[0] * parts.high + self.shelf[1] * parts.band + parts.low;
        // The standard's table leaves the low cut's gain a little above 1.
        let weighted = low_cut.tick(shelved, self.tunings[1]).high / self.tunings[1].scale;
        *states = [head.band, head.low, low_cut.band, low_cut.low];
        weighted
    }
}

#[derive(Debug)]
pub struct LoudnessMeter {
    weighting: KWeighting,
    unrolled: Unrolled<4, 1>,
    /// Of the left side and the right.
    states: [[f32; 4]; 2],
    tenth_frames: usize,
    /// The frames and the energy so far of the tenth that is being summed.
    summed: (usize, f64),
    /// The powers of the latest tenths, oldest first.
    tenths: VecDeque<f64>,
    /// The blocks that pass the absolute gate: in each bin, their number and the sum of their powers.
    blocks: BTreeMap<i32, (u64, f64)>,
    detector: TruePeak,
    true_peak: f32,
}

fn lufs(power: f64) -> f64 {
    10.0 * power.log10() - 0.691
}

impl LoudnessMeter {
    pub fn new(sample_rate: u32) -> Self {
        let weighting = KWeighting::new(sample_rate);
        Self {
            weighting,
            unrolled: Unrolled::new(|states, [input]| weighting.tick(states, input)),
            states: [[0.0; 4]; 2],
            tenth_frames: ((sample_rate as usize + 5) / 10).max(1),
            summed: (0, 0.0),
            tenths: VecDeque::new(),
            blocks: BTreeMap::new(),
            detector: TruePeak::default(),
            true_peak: 0.0,
        }
    }

    pub fn add(&mut self, mut frames: &[Frame]) {
        for block in frames.chunks(BLOCK) {
            self.true_peak = self.detector.measure(block, self.true_peak);
        }
        while !frames.is_empty() {
            let (now, later) = frames.split_at(frames.len().min(self.tenth_frames - self.summed.0));
            let energy: f64 = now.chunks(BLOCK).map(|block| f64::from(self.weigh(block))).sum();
            self.summed = (self.summed.0 + now.len(), self.summed.1 + energy);
            if self.summed.0 == self.tenth_frames {
                self.end_tenth();
            }
            frames = later;
        }
    }

    /// The sum of the squares of the weighted samples.
    fn weigh(&mut self, block: &[Frame]) -> f32 {
        let (steps, rest) = block.as_chunks::<STEP>();
        let mut energy = widened(
            #[inline(always)]
            || {
                let (mut states, mut squares) = (self.states, [0.0; STEP]);
                for step in steps {
                    for (side, states) in states.iter_mut().enumerate() {
                        let weighted = self.unrolled.step(states, &step.map(|frame| [frame[side]]));
                        squares.iter_mut().zip(weighted).for_each(|(sum, own)| *sum += own * own);
                    }
                }
                self.states = states;
                squares.iter().sum::<f32>()
            },
        );
        for (side, states) in self.states.iter_mut().enumerate() {
            energy += rest
                .iter()
                .map(|frame| self.weighting.tick(states, frame[side]).powi(2))
                .sum::<f32>();
            *states = states.map(|own| if own.abs() > FAINT { own } else { 0.0 });
        }
        energy
    }

    fn end_tenth(&mut self) {
        let (frames, energy) = std::mem::take(&mut self.summed);
        if self.tenths.len() == TENTHS_IN_SHORT_TERM {
            self.tenths.pop_front();
        }
        self.tenths.push_back(energy / frames as f64);
        let power = self.latest_power(TENTHS_IN_BLOCK);
        if self.tenths.len() >= TENTHS_IN_BLOCK && lufs(power) > ABSOLUTE_GATE_LUFS {
            let bin = self.blocks.entry((lufs(power) / BIN_LU).round() as i32).or_default();
            *bin = (bin.0 + 1, bin.1 + power);
        }
    }

    fn latest_power(&self, tenths: usize) -> f64 {
        self.tenths.iter().rev().take(tenths).sum::<f64>() / tenths as f64
    }

    /// Of all so far, in LUFS. `None` for silence, and for less than 0.4 s.
    pub fn integrated(&self) -> Option<f64> {
        let mean_above = |gate: f64| {
            let bins = self.blocks.range((gate / BIN_LU).round() as i32..).map(|(_, bin)| bin);
            let (count, sum) = bins.fold((0, 0.0), |all, bin| (all.0 + bin.0, all.1 + bin.1));
            (count > 0).then(|| lufs(sum / count as f64))
        };
        mean_above(mean_above(ABSOLUTE_GATE_LUFS)? + RELATIVE_GATE_LU)
    }

    /// Of the last three seconds, in LUFS. `None` under the absolute gate.
    pub fn short_term(&self) -> Option<f64> {
        Some(lufs(self.latest_power(TENTHS_IN_SHORT_TERM))).filter(|own| *own > ABSOLUTE_GATE_LUFS)
    }

    /// With full scale at 1. The last few frames count only once more have followed them.
    pub fn true_peak(&self) -> f32 {
        self.true_peak
    }
}
