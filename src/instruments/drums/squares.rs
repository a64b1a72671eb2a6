//! Square waves as pulses at their edges, and the bank of six behind the hats and the cymbal.

use super::pulses::{CEILING_HZ, DENSITY, Pulses, Velvet};
use crate::dsp::noise::Noise;
use crate::dsp::vectors::widened;
use crate::instruments::Setup;

/// The edges of a square wave. A filter integrates them: its low-pass of the edges is a band-pass
/// of the square, and its band-pass a high-pass.
pub struct Square {
    /// The share of each period for which it is high.
    duty: f32,
    /// The share of a period that is left before the next edge.
    wait: f32,
    is_high: bool,
    period: f32,
    /// Of a rising edge and of a falling one.
    weights: [f32; 2],
    sample_rate: f32,
}

impl Square {
    /// Squares that have been running for some time, each at a place of its own in its cycle.
    pub fn scattered<const N: usize>(duty: f32, setup: &Setup) -> [Self; N] {
        let (mut random, sample_rate) = (Noise::new(!setup.seed), setup.sample_rate);
        std::array::from_fn(|_| {
            let draw = random.tick();
            let (wait, is_high) = (0.5 * draw.abs(), draw > 0.0);
            Self { duty, wait, is_high, period: 2.0, weights: [0.0; 2], sample_rate }
        })
    }

    /// Makes it rise on the next frame.
    pub fn restart(&mut self) {
        (self.wait, self.is_high) = (0.0, false);
    }

    pub fn tune(&mut self, hz: f32, weights: [f32; 2]) {
        (self.period, self.weights) = ((self.sample_rate / hz.min(CEILING_HZ)).max(2.0), weights);
    }

    #[inline(always)]
    pub fn add(&mut self, pulses: &mut Pulses, frames: usize) {
        let mut at = self.wait * self.period;
        while at < frames as f32 {
            pulses.add(at, self.weights[usize::from(self.is_high)]);
            self.is_high = !self.is_high;
            at += self.period * if self.is_high { self.duty } else { 1.0 - self.duty };
        }
        self.wait = (at - frames as f32) / self.period;
    }
}

/// Six squares that run on from hit to hit, so that no two hits are alike, blended with noise.
pub struct SquareBank {
    hz: [f32; 6],
    squares: [Square; 6],
    velvet: Velvet,
    noise: f32,
    pulses: Pulses,
}

impl SquareBank {
    pub fn new(hz: [f32; 6], duty: f32, setup: &Setup) -> Self {
        Self {
            hz,
            squares: Square::scattered(duty, setup),
            velvet: Velvet::new(setup),
            noise: 0.0,
            pulses: Pulses::new(setup.sample_rate),
        }
    }

    /// Even squares that all begin low, at the pitches that an 808 is designed for.
    pub fn basic(setup: &Setup) -> Self {
        let mut bank = Self::new([205.3, 304.4, 369.6, 522.7, 540.0, 800.0], 0.5, setup);
        bank.squares.iter_mut().for_each(|square| square.is_high = false);
        bank
    }

    pub fn strike(&mut self) {
        self.pulses.clear();
    }

    /// `noise` is the noise's share of the power, which is the same at any share and pitch.
    pub fn tune(&mut self, ratio: f32, noise: f32) {
        let edges = 2.0 * self.hz.iter().sum::<f32>() * ratio;
        // Far down the edges are separate ticks, and must not grow any louder.
        let weight = ((1.0 - noise) * (DENSITY / edges).min(4.0)).sqrt();
        for (square, hz) in self.squares.iter_mut().zip(self.hz) {
            square.tune(hz * ratio, [weight, -weight]);
        }
        self.noise = noise.sqrt();
    }

    pub fn render(&mut self, out: &mut [f32]) {
        widened(
            #[inline(always)]
            || {
                for square in &mut self.squares {
                    square.add(&mut self.pulses, out.len());
                }
                if self.noise > 0.0 {
                    self.velvet.add(&mut self.pulses, out.len(), self.noise);
                }
            },
        );
        self.pulses.take(out);
    }
}
