//! The unpitched sources, both made of band-limited pulses: a square wave is a pulse at each edge,
//! and noise is pulses at random. That costs by the pulse and not by the sample, and as a pulse
//! has one shape in time, they sound the same at every sample rate.

use std::f32::consts::PI;

use wide::f32x4;

use super::decay::Decay;
use super::filter::{Filter, Pass};
use crate::dsp::BLOCK;
use crate::dsp::noise::Noise;
use crate::dsp::units::SILENCE;
use crate::instruments::Setup;

/// Where a pulse's spectrum is 6 dB down; it is gone by 24 kHz.
const CEILING_HZ: f32 = 18_000.0;
/// A pulse's length, in periods of the ceiling: 16 frames at 48 kHz.
const PERIODS: f32 = 6.0;
/// A pulse is placed to within this share of its length: 1/128 frame at 48 kHz.
const PLACES: usize = 2048;
/// A pulse of weight 1 has the area of one full-scale sample at this rate.
pub const PULSE_RATE: f32 = 48_000.0;
/// Pulses of noise a second. Velvet noise is as smooth as white from about 2,000.
pub const DENSITY: f32 = 8_000.0;
/// The 808's six oscillators.
const METAL_HZ: [f32; 6] = [205.3, 304.4, 369.6, 522.7, 540.0, 800.0];

/// Gathers pulses, and gives them out a block at a time.
pub struct Pulses {
    /// A windowed sinc for each of `places` starts within a frame, `width` vectors long.
    shapes: Vec<f32x4>,
    places: usize,
    width: usize,
    pending: Vec<f32>,
}

impl Pulses {
    pub fn new(sample_rate: f32) -> Self {
        let length = PERIODS * (sample_rate / CEILING_HZ).max(2.4);
        let width = (length / 4.0).ceil() as usize;
        let places = PLACES / (4 * width);
        let height = 2.0 * PERIODS / length * sample_rate / PULSE_RATE;
        let pulse = |frame: f32| {
            let angle = PI * (2.0 * frame / length - 1.0).clamp(-1.0, 1.0);
            let blackman = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            let sinc = if angle == 0.0 { 1.0 } else { (PERIODS * angle).sin() / (PERIODS * angle) };
            height * blackman * sinc
        };
        let shapes = (0..places * width).map(|index| {
            let start = ((index / width) as f32 + 0.5) / places as f32;
            f32x4::from([1, 2, 3, 4].map(|n| pulse((4 * (index % width) + n) as f32 - start)))
        });
        Self { shapes: shapes.collect(), places, width, pending: vec![0.0; BLOCK + 4 * width] }
    }

    /// Starts a pulse `at` frames into the next block.
    #[inline]
    pub fn add(&mut self, at: f32, weight: f32) {
        let frame = at as i32;
        let place = ((at - frame as f32) * self.places as f32) as i32 as usize;
        let shape = &self.shapes[place.min(self.places - 1) * self.width..][..self.width];
        let (pending, _) = self.pending[frame as usize..].as_chunks_mut::<4>();
        for (sum, &part) in pending.iter_mut().zip(shape) {
            *sum = (f32x4::from(*sum) + part * weight).to_array();
        }
    }

    /// Overwrites `out` with the next block.
    pub fn take(&mut self, out: &mut [f32]) {
        let (frames, taps) = (out.len(), 4 * self.width);
        out.copy_from_slice(&self.pending[..frames]);
        self.pending.copy_within(frames..frames + taps, 0);
        self.pending[taps..frames + taps].fill(0.0);
    }

    pub fn clear(&mut self) {
        self.pending.fill(0.0);
    }
}

/// The edges of a square wave. A filter integrates them: its low-pass of the edges is a band-pass
/// of the square, and its band-pass a high-pass.
pub struct Square {
    /// The share of half a period that is left before the next edge.
    wait: f32,
    sign: f32,
    half_period: f32,
    weight: f32,
    sample_rate: f32,
}

impl Square {
    pub fn new(wait: f32, sample_rate: f32) -> Self {
        Self { wait, sign: 1.0, half_period: 1.0, weight: 0.0, sample_rate }
    }

    pub fn restart(&mut self, wait: f32) {
        *self = Self::new(wait, self.sample_rate);
    }

    pub fn tune(&mut self, hz: f32, weight: f32) {
        let half_period = 0.5 * self.sample_rate / hz.min(CEILING_HZ);
        (self.half_period, self.weight) = (half_period.max(1.0), weight);
    }

    pub fn add(&mut self, pulses: &mut Pulses, frames: usize) {
        let mut at = self.wait * self.half_period;
        while at < frames as f32 {
            pulses.add(at, self.sign * self.weight);
            self.sign = -self.sign;
            at += self.half_period;
        }
        self.wait = (at - frames as f32) / self.half_period;
    }
}

/// Velvet noise: in each short slot of time, one pulse at a random place and of a random sign.
pub struct Velvet {
    random: Noise,
    /// The length in frames, as is where the next one begins.
    slot: f32,
    next: f32,
    /// Decides the next pulse.
    draw: f32,
}

impl Velvet {
    pub fn new(setup: &Setup) -> Self {
        let mut random = Noise::new(setup.seed);
        Self { draw: random.tick(), random, slot: setup.sample_rate / DENSITY, next: 0.0 }
    }

    pub fn add(&mut self, pulses: &mut Pulses, frames: usize, weight: f32) {
        loop {
            let at = self.next + self.draw.abs() * self.slot;
            if at >= frames as f32 {
                break;
            }
            pulses.add(at.max(0.0), weight.copysign(self.draw));
            self.next += self.slot;
            self.draw = self.random.tick();
        }
        self.next -= frames as f32;
    }
}

/// The 808's six squares, which run on from hit to hit, blended with noise.
pub struct Metal {
    squares: [Square; 6],
    velvet: Velvet,
    noise: f32,
    pulses: Pulses,
}

impl Metal {
    pub fn new(setup: &Setup) -> Self {
        let mut random = Noise::new(!setup.seed);
        Self {
            squares: METAL_HZ.map(|_| Square::new(random.tick().abs(), setup.sample_rate)),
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
        let edges = 2.0 * METAL_HZ.iter().sum::<f32>() * ratio;
        // Far down the edges are separate ticks, and must not grow any louder.
        let weight = ((1.0 - noise) * (DENSITY / edges).min(4.0)).sqrt();
        for (square, hz) in self.squares.iter_mut().zip(METAL_HZ) {
            square.tune(hz * ratio, weight);
        }
        self.noise = noise.sqrt();
    }

    pub fn render(&mut self, out: &mut [f32]) {
        for square in &mut self.squares {
            square.add(&mut self.pulses, out.len());
        }
        self.velvet.add(&mut self.pulses, out.len(), self.noise);
        self.pulses.take(out);
    }
}

/// Noise by itself.
pub struct Hiss {
    velvet: Velvet,
    pulses: Pulses,
}

impl Hiss {
    pub fn new(setup: &Setup) -> Self {
        Self { velvet: Velvet::new(setup), pulses: Pulses::new(setup.sample_rate) }
    }

    pub fn render(&mut self, out: &mut [f32]) {
        self.velvet.add(&mut self.pulses, out.len(), 1.0);
        self.pulses.take(out);
    }
}

/// The tick of a beater or stick: a few milliseconds of noise, which then cost nothing.
pub struct Beater {
    hiss: Hiss,
    band: Filter,
    decay: Decay,
}

impl Beater {
    pub fn new(ms: f32, setup: &Setup) -> Self {
        Self {
            hiss: Hiss::new(setup),
            band: Filter::new(setup.sample_rate),
            decay: Decay::lasting(ms, setup.sample_rate),
        }
    }

    pub fn strike(&mut self, hz: f32, level: f32) {
        self.band.clear();
        self.band.tune(Pass::Band, hz, 0.9, 1.0);
        self.decay.strike(level);
    }

    pub fn add(&mut self, out: &mut [f32]) {
        if self.decay.level() > SILENCE {
            let tick = &mut [0.0; BLOCK][..out.len()];
            self.hiss.render(tick);
            self.band.process(tick);
            self.decay.apply(tick);
            out.iter_mut().zip(tick).for_each(|(sample, tick)| *sample += *tick);
        }
    }
}
