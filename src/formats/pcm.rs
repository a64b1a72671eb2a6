//! Samples as whole numbers.

use crate::dsp::noise::Noise;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    Dithered16,
    #[default]
    Whole24,
    Float32,
}

impl Depth {
    pub fn bits(self) -> u16 {
        match self {
            Self::Dithered16 => 16,
            Self::Whole24 => 24,
            Self::Float32 => 32,
        }
    }
}

/// Rounds to 16 bits with dither, or else to 24, and clips at full scale.
pub(super) struct Quantizer {
    scale: f64,
    dither: Option<Noise>,
}

impl Quantizer {
    /// The same `seed` gives the same dither, so that a render repeats bit for bit.
    pub fn new(depth: Depth, seed: u64) -> Self {
        let scale = f64::from(1 << (depth.bits().min(24) - 1));
        Self { scale, dither: (depth == Depth::Dithered16).then(|| Noise::new(seed)) }
    }

    #[inline]
    pub fn round(&mut self, sample: f32) -> i32 {
        // Triangular, two steps wide: the least that makes the error's power independent of the
        // signal.
        let noise = self.dither.as_mut().map_or(0.0, |noise| 0.5 * (noise.tick() + noise.tick()));
        let scale = self.scale;
        let level = (f64::from(sample) * scale + f64::from(noise)).clamp(-scale, scale - 1.0);
        // Rounded by way of a positive number, as `round` is a slow call on plain x86-64.
        (level + scale + 0.5) as i32 - scale as i32
    }
}
