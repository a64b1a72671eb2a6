//! A power of two that is cheap enough to call for every sample, and that a loop can vectorise.

use std::f32::consts::LN_2;
use std::ops::{Add, Mul};

use wide::bytemuck::cast;
use wide::{f32x8, u32x8};

use super::sine::ROUNDER;

/// A least-squares fit to `(2ˣ − 1) / x` between ±½.
const TERMS: [f32; 5] = [LN_2 - 2.8e-7, 0.240_222_38, 0.055_508_93, 0.009_671_708, 0.001_321_867_7];

/// `2ˣ`, with a relative error under 3e-7 for `x` between ±120.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let rounded = x + ROUNDER;
    let power = fraction_power(x - (rounded - ROUNDER));
    // The low bits of `rounded` are the whole part of `x`, which goes into the exponent.
    f32::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// The same for each of eight.
#[inline(always)]
pub fn exp2_each(x: f32x8) -> f32x8 {
    let rounded = x + ROUNDER;
    let power = fraction_power(x - (rounded - ROUNDER));
    cast(cast::<_, u32x8>(power) + (cast::<_, u32x8>(rounded) << 23))
}

#[inline(always)]
fn fraction_power<T>(x: T) -> T
where
    T: Copy + Mul<Output = T> + Add<f32, Output = T> + Mul<f32, Output = T>,
{
    let [a, b, c, d, e] = TERMS;
    x * (x * (x * (x * (x * e + d) + c) + b) + a) + 1.0
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_as_close_to_the_true_power_as_it_says() {
        for x in (-119_000..119_000).map(|n| n as f32 / 997.0) {
            let error = f64::from(super::exp2(x)) / f64::from(x).exp2() - 1.0;
            assert!(error.abs() < 3e-7, "{error} at {x}");
            assert_eq!(super::exp2_each(x.into()).to_array(), [super::exp2(x); 8]);
        }
    }
}
