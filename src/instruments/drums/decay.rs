//! Falling envelopes, in a form that can be read at any frame of a block, so that loops vectorise.

use crate::dsp::BLOCK;

/// What is left at the end of an envelope time.
const END: f32 = 0.05;

/// An exponential fall.
pub struct Decay {
    level: f32,
    /// The time constant, in frames.
    tau: f32,
    /// The share that is left after 1, 2, 3… frames.
    shares: [f32; BLOCK],
    frames_per_ms: f32,
}

impl Decay {
    pub fn new(sample_rate: f32) -> Self {
        Self { level: 0.0, tau: 0.0, shares: [0.0; BLOCK], frames_per_ms: sample_rate / 1000.0 }
    }

    /// A decay whose envelope time never changes.
    pub fn lasting(ms: f32, sample_rate: f32) -> Self {
        let mut decay = Self::new(sample_rate);
        decay.set_time(ms);
        decay
    }

    pub fn strike(&mut self, level: f32) {
        self.level = level;
    }

    pub fn set_time(&mut self, ms: f32) {
        self.set_tau(ms / 3.0);
    }

    /// For the tail of a hit, which starts at `share` of it: leaves 5% of the whole after `ms`.
    pub fn set_tail_time(&mut self, ms: f32, share: f32) {
        self.set_tau(ms / (share / END).ln());
    }

    fn set_tau(&mut self, ms: f32) {
        let tau = ms * self.frames_per_ms;
        if std::mem::replace(&mut self.tau, tau) == tau {
            return;
        }
        // A long decay's pole is too near 1 for single precision.
        let pole = (-1.0 / f64::from(tau)).exp();
        let mut left = 1.0;
        for share in &mut self.shares {
            left *= pole;
            *share = left as f32;
        }
    }

    pub fn level(&self) -> f32 {
        self.level
    }

    #[inline]
    pub fn at(&self, frame: usize) -> f32 {
        self.level * self.shares[frame]
    }

    /// The area under it from the start of the block to the end of `frame`, in frames.
    #[inline]
    pub fn area_to(&self, frame: usize) -> f32 {
        self.level * self.tau * (1.0 - self.shares[frame])
    }

    pub fn advance(&mut self, frames: usize) {
        // Ends long before it would turn denormal.
        self.level = if self.level.abs() > 1e-12 { self.at(frames - 1) } else { 0.0 };
    }

    /// Shapes a block, and moves on past it.
    pub fn apply(&mut self, block: &mut [f32]) {
        for (sample, share) in block.iter_mut().zip(&self.shares) {
            *sample *= self.level * share;
        }
        self.advance(block.len());
    }
}

/// A fall that starts flat, `1 − (1 − e)³` of an exponential e. It has the weight of a 909's hits,
/// which hold before they die away.
pub struct Plateau(Decay);

impl Plateau {
    /// The time constants after which that formula leaves 5%.
    const TAUS: f32 = 4.077;

    pub fn new(sample_rate: f32) -> Self {
        Self(Decay::new(sample_rate))
    }

    pub fn strike(&mut self) {
        self.0.strike(1.0);
    }

    pub fn set_time(&mut self, ms: f32) {
        self.0.set_tau(ms / Self::TAUS);
    }

    #[inline]
    fn shape(e: f32) -> f32 {
        e * (3.0 + e * (e - 3.0))
    }

    pub fn level(&self) -> f32 {
        Self::shape(self.0.level)
    }

    #[inline]
    pub fn at(&self, frame: usize) -> f32 {
        Self::shape(self.0.at(frame))
    }

    pub fn advance(&mut self, frames: usize) {
        self.0.advance(frames);
    }

    /// Shapes a block, and moves on past it.
    pub fn apply(&mut self, block: &mut [f32]) {
        for (sample, share) in block.iter_mut().zip(&self.0.shares) {
            *sample *= Self::shape(self.0.level * share);
        }
        self.advance(block.len());
    }
}
