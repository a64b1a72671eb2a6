//! Loudness and true peak, as ITU-R BS.1770 defines them. It is not for the audio thread.
//!
//! The `ebur128` crate is the tests' reference. It would take as long as a whole `acid` voice.

use std::collections::{BTreeMap, VecDeque};
use std::f64::consts::PI;

use wide::f64x2;

use super::true_peak::TruePeak;
use super::vectors::widened;
use super::{BLOCK, Frame};

/// Power is summed in tenths of a second. A gating block has four, and the short term thirty.
const TENTHS_IN_BLOCK: usize = 4;
const TENTHS_IN_SHORT_TERM: usize = 30;
const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const RELATIVE_GATE_LU: f64 = -10.0;
/// Blocks are kept by their loudness to this much, so memory does not grow with the sound's length.
const BIN_LU: f64 = 0.02;
/// Far below any sound. It keeps the filters' states from decaying into slow, denormal numbers.
const OFFSET: f64 = 1e-20;
const LOW_CUT_ZEROS: [f64; 3] = [1.0, -2.0, 1.0];

/// One stage of the K-weighting, for both sides, in transposed direct form II.
#[derive(Clone, Copy, Debug)]
struct Biquad {
    feed_forward: [f64; 3],
    feedback: [f64; 2],
    state: [f64x2; 2],
}

impl Biquad {
    /// The bilinear transform of `(high·s² + band·s/q + low) / (s² + s/q + 1)`.
    fn new(hz: f64, q: f64, [high, band, low]: [f64; 3], sample_rate: u32) -> Self {
        let k = (PI * (hz / f64::from(sample_rate)).min(0.49)).tan();
        let terms = |[high, band, low]: [f64; 3]| {
            let (band, low) = (band * k / q, low * k * k);
            [high + band + low, 2.0 * (low - high), high - band + low]
        };
        let [scale, first, second] = terms([1.0; 3]);
        Self {
            feed_forward: terms([high, band, low]).map(|term| term / scale),
            feedback: [first / scale, second / scale],
            state: [f64x2::ZERO; 2],
        }
    }

    /// The analogue filters whose transforms at 48 kHz are the standard's two tables.
    fn k_weighting(sample_rate: u32) -> [Self; 2] {
        let shelf = 10_f64.powf(3.999_844 / 20.0);
        let head = Self::new(
            1_681.974_45,
            0.707_175_24,
            [shelf, shelf.powf(0.499_666_8), 1.0],
            sample_rate,
        );
        let low_cut = Self::new(38.135_47, 0.500_327, [1.0, 0.0, 0.0], sample_rate);
        [head, Self { feed_forward: LOW_CUT_ZEROS, ..low_cut }]
    }

    #[inline(always)]
    fn tick(&mut self, input: f64x2) -> f64x2 {
        let ([b0, b1, b2], [a1, a2]) = (self.feed_forward, self.feedback);
        let output = input * b0 + self.state[0];
        self.state = [(input * b1 + self.state[1]) - output * a1, input * b2 - output * a2];
        output
    }
}

#[derive(Debug)]
pub struct LoudnessMeter {
    weighting: [Biquad; 2],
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
        Self {
            weighting: Biquad::k_weighting(sample_rate),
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
            let energy = widened(
                #[inline(always)]
                || self.weigh(now),
            );
            self.summed = (self.summed.0 + now.len(), self.summed.1 + energy);
            if self.summed.0 == self.tenth_frames {
                self.end_tenth();
            }
            frames = later;
        }
    }

    /// The sum of the squares of the weighted samples.
    #[inline(always)]
    fn weigh(&mut self, frames: &[Frame]) -> f64 {
        let ([mut head, mut low_cut], mut energy) = (self.weighting, f64x2::ZERO);
        // Known here, it costs no multiplications.
        low_cut.feed_forward = LOW_CUT_ZEROS;
        for frame in frames {
            let weighted = low_cut.tick(head.tick(f64x2::from(frame.map(f64::from)) + OFFSET));
            energy += weighted * weighted;
        }
        self.weighting = [head, low_cut];
        energy.reduce_add()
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
