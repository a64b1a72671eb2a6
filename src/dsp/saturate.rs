//! Waveshaping curves with a slope of 1 at zero, four samples at a time.

use std::ops::{Add, Div, Mul};

use wide::f32x4;

/// Within 0.0001 of the hyperbolic tangent: its [7/6] Padé approximant, held where that meets 1.
#[inline]
pub fn tanh(x: f32x4) -> f32x4 {
    pade(clip(x, TANH_REACH))
}

/// The same for one sample, for loops that the compiler vectorises.
#[inline(always)]
pub fn tanh_of(x: f32) -> f32 {
    let x = if x < TANH_REACH { x } else { TANH_REACH };
    pade(if x > -TANH_REACH { x } else { -TANH_REACH })
}

const TANH_REACH: f32 = 4.97;

#[inline(always)]
fn pade<T>(x: T) -> T
where
    T: Copy + Mul<Output = T> + Div<Output = T> + Add<f32, Output = T> + Mul<f32, Output = T>,
{
    let x2 = x * x;
    x * (((x2 + 378.0) * x2 + 17_325.0) * x2 + 135_135.0)
        / (((x2 * 28.0 + 3150.0) * x2 + 62_370.0) * x2 + 135_135.0)
}

/// [`cubic`] is `x − CUBIC_BEND × x³`, as far as `CUBIC_REACH`.
pub const CUBIC_BEND: f32 = 4.0 / 27.0;
pub const CUBIC_REACH: f32 = 1.5;

/// A cubic that levels out at ±1. Until then it makes a third harmonic and no other.
#[inline]
pub fn cubic(x: f32x4) -> f32x4 {
    let x = clip(x, CUBIC_REACH);
    x - (x * CUBIC_BEND) * (x * x)
}

/// Turns back on itself at ±1, again and again.
#[inline]
pub fn fold(x: f32x4) -> f32x4 {
    x.sin()
}

/// Levels out twice as high as low, as a pedal does that has two diodes one way and one the other.
#[inline]
pub fn lopsided(x: f32x4) -> f32x4 {
    // The hyperbolic tangent, moved along to where it is −1/3: tanh(a + b) has this form.
    let bent = tanh(x);
    bent / (1.0 - bent * (1.0 / 3.0))
}

/// Straight up to ±½, and from there a hyperbolic tangent that levels out at ±1.
#[inline]
pub fn soft_clip(x: f32x4) -> f32x4 {
    let straight = clip(x, 0.5);
    straight + tanh((x - straight) * 2.0) * 0.5
}

#[inline]
fn clip(x: f32x4, limit: f32) -> f32x4 {
    x.fast_max(f32x4::splat(-limit)).fast_min(f32x4::splat(limit))
}

/// Leaves all up to `knee` alone, and bends the rest toward twice that.
#[inline]
pub fn bend(x: f32, knee: f32) -> f32 {
    if x.abs() <= knee { x } else { (knee * (2.0 - knee / x.abs())).copysign(x) }
}
