//! Topology-preserving filters of one and two poles, which stay calm when their cutoff moves.

use super::units::prewarp;

#[derive(Clone, Copy, Debug, Default)]
pub struct OnePole {
    state: f32,
}

impl OnePole {
    /// The coefficient that puts the corner at `hz`.
    #[inline]
    pub fn tuning(hz: f32, sample_rate: f32) -> f32 {
        let g = prewarp(hz, sample_rate);
        g / (1.0 + g)
    }

    #[inline]
    pub fn low(&mut self, input: f32, tuning: f32) -> f32 {
        let change = (input - self.state) * tuning;
        let low = self.state + change;
        self.state = low + change;
        low
    }

    #[inline]
    pub fn high(&mut self, input: f32, tuning: f32) -> f32 {
        input - self.low(input, tuning)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SvfTuning {
    pub g: f32,
    /// 1/Q.
    pub damping: f32,
    /// Solves the filter's delay-free loop.
    pub scale: f32,
}

impl SvfTuning {
    #[inline]
    pub fn new(hz: f32, q: f32, sample_rate: f32) -> Self {
        Self::from_gain(prewarp(hz, sample_rate), 1.0 / q)
    }

    #[inline]
    pub fn from_gain(g: f32, damping: f32) -> Self {
        Self { g, damping, scale: 1.0 / (1.0 + g * (g + damping)) }
    }
}

/// `1`, `s` and `s²`, each over `s² + s/Q + 1`.
#[derive(Clone, Copy, Debug)]
pub struct SvfOutput {
    pub low: f32,
    pub band: f32,
    pub high: f32,
}

/// A state-variable filter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Svf {
    band: f32,
    low: f32,
}

impl Svf {
    #[inline]
    pub fn tick(&mut self, input: f32, tuning: SvfTuning) -> SvfOutput {
        let SvfTuning { g, damping, scale } = tuning;
        let high = (input - self.low - (g + damping) * self.band) * scale;
        let band = self.band + g * high;
        let low = self.low + g * band;
        self.band = band + g * high;
        self.low = low + g * band;
        SvfOutput { low, band, high }
    }
}
