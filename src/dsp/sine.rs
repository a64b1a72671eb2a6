//! A sine that is cheap enough to call for every sample, and that a loop can vectorise.

/// Adding this leaves no bits for a fraction, so it rounds without a call to the maths library.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
/// The odd polynomial of degree 9 that strays least from a quarter turn of the sine.
const TERMS: [f32; 5] = [std::f32::consts::TAU, -41.341_656, 81.601_006, -76.549_774, 39.536_644];

/// The sine of an angle in turns, within 1e-6.
#[inline]
pub fn sine(turns: f32) -> f32 {
    let x = turns - ((turns + ROUNDER) - ROUNDER);
    let folded = 0.25 - (0.25 - x.abs()).abs();
    let square = folded * folded;
    let [a, b, c, d, e] = TERMS;
    (folded * (a + square * (b + square * (c + square * (d + square * e))))).copysign(x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_within_a_millionth_of_the_true_sine() {
        for turns in (-40_000..40_000).map(|n| n as f32 / 9_973.0) {
            let exact = (f64::from(turns) * std::f64::consts::TAU).sin();
            assert!((f64::from(sine(turns)) - exact).abs() < 1e-6, "at {turns} turns");
        }
    }
}
