//! A power of two that is cheap enough to call for every sample, and that a loop can vectorise.

use std::f32::consts::LN_2;

use super::sine::ROUNDER;

/// A least-squares fit to `(2ˣ − 1) / x` between ±½.
const TERMS: [f32; 5] = [LN_2 - 2.8e-7, 0.240_222_38, 0.055_508_93, 0.009_671_708, 0.001_321_867_7];

/// `2ˣ`, with a relative error under 3e-7 for `x` between ±120.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let rounded = x + ROUNDER;
    let x = x - (rounded - ROUNDER);
    let [a, b, c, d, e] = TERMS;
    let power = 1.0 + x * (a + x * (b + x * (c + x * (d + x * e))));
    // The low bits of `rounded` are the whole part of `x`, which goes into the exponent.
    f32::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 23))
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_as_close_to_the_true_power_as_it_says() {
        for x in (-119_000..119_000).map(|n| n as f32 / 997.0) {
            let error = f64::from(super::exp2(x)) / f64::from(x).exp2() - 1.0;
            assert!(error.abs() < 3e-7, "{error} at {x}");
        }
    }
}
