//! Waveshaping curves with a slope of 1 at zero.

use std::f32::consts::TAU;

use wide::f32x4;

use super::sine::sine;

/// Within 0.0001 of the hyperbolic tangent: its [7/6] Padé approximant, held where that meets 1.
#[inline(always)]
pub fn tanh_of(x: f32) -> f32 {
    let x = if x < TANH_REACH { x } else { TANH_REACH };
    let x = if x > -TANH_REACH { x } else { -TANH_REACH };
    let x2 = x * x;
    x * (((x2 + 378.0) * x2 + 17_325.0) * x2 + 135_135.0)
        / (((x2 * 28.0 + 3150.0) * x2 + 62_370.0) * x2 + 135_135.0)
}

const TANH_REACH: f32 = 4.97;

/// [`cubic`] is `x − CUBIC_BEND × x³`, as far as `CUBIC_REACH`.
pub const CUBIC_BEND: f32 = 4.0 / 27.0;
pub const CUBIC_REACH: f32 = 1.5;

/// A cubic that levels out at ±1. Until then it makes a third harmonic and no other.
#[inline]
pub fn cubic(x: f32x4) -> f32x4 {
    let x = clip(x, CUBIC_REACH);
    x - (x * CUBIC_BEND) * (x * x)
}

/// The same for one sample.
#[inline(always)]
pub fn cubic_of(x: f32) -> f32 {
    let x = x.clamp(-CUBIC_REACH, CUBIC_REACH);
    x - (x * CUBIC_BEND) * (x * x)
}

/// Turns back on itself at ±1, again and again.
#[inline(always)]
pub fn fold(x: f32) -> f32 {
    sine(x * (1.0 / TAU))
}

/// Levels out twice as high as low, as a pedal does that has two diodes one way and one the other.
#[inline(always)]
pub fn lopsided(x: f32) -> f32 {
    // The hyperbolic tangent, moved along to where it is −1/3: tanh(a + b) has this form.
    let bent = tanh_of(x);
    bent / (1.0 - bent * (1.0 / 3.0))
}

/// Straight up to ±½, and from there a hyperbolic tangent that levels out at ±1.
#[inline(always)]
pub fn soft_clip(x: f32) -> f32 {
    let straight = x.clamp(-0.5, 0.5);
    straight + tanh_of((x - straight) * 2.0) * 0.5
}

#[inline]
fn clip(x: f32x4, limit: f32) -> f32x4 {
    x.fast_max(f32x4::splat(-limit)).fast_min(f32x4::splat(limit))
}

/// Leaves all up to `knee` alone, and bends the rest toward twice that.
#[inline(always)]
pub fn bend(x: f32, knee: f32) -> f32 {
    if x.abs() <= knee { x } else { (knee * (2.0 - knee / x.abs())).copysign(x) }
}
