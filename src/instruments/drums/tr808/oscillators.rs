//! The six Schmitt-trigger oscillators behind the hats, the cymbal and the cowbell. They run on
//! from hit to hit, so no two hits are alike.

use crate::dsp::noise::Noise;
use crate::instruments::Setup;
use crate::instruments::drums::pulses::{DENSITY, Pulses, Velvet};

/// Parts are not matched, so every machine has its own. These are read from the partials of the
/// recorded one. The cowbell takes the first two.
pub const HZ: [f32; 6] = [558.4, 823.5, 345.4, 425.6, 486.4, 631.0];
/// The share of each period for which an oscillator is high.
const DUTY: f32 = 0.462;
const HIGHEST_HZ: f32 = 16_000.0;

/// The edges of one oscillator, as pulses for a filter to integrate.
pub struct Oscillator {
    /// The share of a period that is left before the next edge.
    wait: f32,
    is_high: bool,
    period: f32,
    /// Of a rising edge and of a falling one.
    weights: [f32; 2],
    sample_rate: f32,
}

impl Oscillator {
    pub fn bank<const N: usize>(setup: &Setup) -> [Self; N] {
        let (mut random, sample_rate) = (Noise::new(!setup.seed), setup.sample_rate);
        std::array::from_fn(|_| {
            let draw = random.tick();
            let (wait, is_high) = (0.5 * draw.abs(), draw > 0.0);
            Self { wait, is_high, period: 2.0, weights: [0.0; 2], sample_rate }
        })
    }

    pub fn tune(&mut self, hz: f32, weights: [f32; 2]) {
        (self.period, self.weights) = ((self.sample_rate / hz.min(HIGHEST_HZ)).max(2.0), weights);
    }

    pub fn add(&mut self, pulses: &mut Pulses, frames: usize) {
        let mut at = self.wait * self.period;
        while at < frames as f32 {
            pulses.add(at, self.weights[usize::from(self.is_high)]);
            self.is_high = !self.is_high;
            at += self.period * if self.is_high { DUTY } else { 1.0 - DUTY };
        }
        self.wait = (at - frames as f32) / self.period;
    }
}

/// All six, blended with noise.
pub struct Bank {
    oscillators: [Oscillator; 6],
    velvet: Velvet,
    noise: f32,
    pulses: Pulses,
}

impl Bank {
    pub fn new(setup: &Setup) -> Self {
        Self {
            oscillators: Oscillator::bank(setup),
            velvet: Velvet::new(setup),
            noise: 0.0,
            pulses: Pulses::new(setup.sample_rate),
        }
    }

    pub fn strike(&mut self) {
        self.pulses.clear();
    }

    /// `noise` is the noise's share of the power, which is the same at any share and pitch.
    pub fn tune(&mut self, ratio: f32, noise: f32) {
        let edges = 2.0 * HZ.iter().sum::<f32>() * ratio;
        // Far down the edges are separate ticks, and must not grow any louder.
        let weight = ((1.0 - noise) * (DENSITY / edges).min(4.0)).sqrt();
        for (oscillator, hz) in self.oscillators.iter_mut().zip(HZ) {
            oscillator.tune(hz * ratio, [weight, -weight]);
        }
        self.noise = noise.sqrt();
    }

    pub fn render(&mut self, out: &mut [f32]) {
        for oscillator in &mut self.oscillators {
            oscillator.add(&mut self.pulses, out.len());
        }
        if self.noise > 0.0 {
            self.velvet.add(&mut self.pulses, out.len(), self.noise);
        }
        self.pulses.take(out);
    }
}
