//! A sine that is cheap enough to call for every sample, and that a loop can vectorise.

/// Adding this leaves no bits for a fraction, so it rounds without a call to the maths library.
pub const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
/// A least-squares fit to what is left of the sine once its three zeros are divided out.
const TERMS: [f32; 5] = [25.132_73, -64.834_69, 67.044_01, -38.124_18, 12.235_93];

/// The sine of an angle in turns, within 1e-6.
#[inline(always)]
pub fn sine(turns: f32) -> f32 {
    // The same angle, between ±½ turn.
    let x = turns - ((turns + ROUNDER) - ROUNDER);
    let square = x * x;
    let fourth = square * square;
    let [a, b, c, d, e] = TERMS;
    // In pairs, so that few steps wait for one another: FM feedback waits for all of them.
    x * (0.25 - square) * ((a + b * square) + fourth * ((c + d * square) + e * fourth))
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
