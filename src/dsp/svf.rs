//! Topology-preserving filters of one and two poles, which stay calm when their cutoff moves.
//!
//! A sample waits for the states that the one before left, so those are worked out in as few steps
//! as can be. A trapezoidal integrator's output is then the mean of its old state and its new one.

use std::ops::{Add, Div, Mul, Sub};

use wide::f32x4;

use super::units::prewarp;

/// One sample, or one for each of several filters side by side.
pub trait Signal:
    Copy + From<f32> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}

impl Signal for f32 {}
impl Signal for f32x4 {}

#[inline(always)]
fn mean<T: Signal>(a: T, b: T) -> T {
    (a + b) * T::from(0.5)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct OnePole<T = f32> {
    state: T,
}

impl OnePole {
    /// The coefficient that puts the corner at `hz`.
    #[inline]
    pub fn tuning(hz: f32, sample_rate: f32) -> f32 {
        let g = prewarp(hz, sample_rate);
        g / (1.0 + g)
    }
}

impl<T: Signal> OnePole<T> {
    #[inline(always)]
    pub fn low(&mut self, input: T, tuning: f32) -> T {
        let (before, step) = (self.state, T::from(tuning + tuning));
        self.state = (before + input * step) - before * step;
        mean(before, self.state)
    }

    #[inline(always)]
    pub fn high(&mut self, input: T, tuning: f32) -> T {
        input - self.low(input, tuning)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SvfTuning<T = f32> {
    pub g: T,
    /// 1/Q.
    pub damping: T,
    /// Solves the filter's delay-free loop.
    pub scale: T,
}

impl SvfTuning {
    #[inline]
    pub fn new(hz: f32, q: f32, sample_rate: f32) -> Self {
        Self::from_gain(prewarp(hz, sample_rate), 1.0 / q)
    }
}

impl<T: Signal> SvfTuning<T> {
    #[inline(always)]
    pub fn from_gain(g: T, damping: T) -> Self {
        let one = T::from(1.0);
        Self { g, damping, scale: one / (one + g * (g + damping)) }
    }
}

/// `1`, `s` and `s²`, each over `s² + s/Q + 1`.
#[derive(Clone, Copy, Debug)]
pub struct SvfOutput<T = f32> {
    pub low: T,
    pub band: T,
    pub high: T,
}

/// A state-variable filter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Svf<T = f32> {
    /// The states of the two integrators.
    pub band: T,
    pub low: T,
}

impl<T: Signal> Svf<T> {
    #[inline(always)]
    pub fn tick(&mut self, input: T, tuning: SvfTuning<T>) -> SvfOutput<T> {
        let (SvfTuning { g, damping, scale }, Self { band, low }) = (tuning, *self);
        let (sum, step) = (input - low - (g + damping) * band, g + g);
        self.band = band + sum * (step * scale);
        self.low = (low + step * band) + sum * (step * scale * g);
        SvfOutput { low: mean(low, self.low), band: mean(band, self.band), high: sum * scale }
    }
}
