use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use super::measure::{db, gain_at, impulse};
use super::rig::Pedal;

/// The Audio EQ Cookbook's biquad, as numerator and denominator. `w` is in radians a sample.
fn cookbook(name: &str, w: f64, gain: f64, q: f64) -> [[f64; 3]; 2] {
    let (a, cos, alpha) = (10_f64.powf(gain / 40.0), w.cos(), w.sin() / (2.0 * q));
    if name == "peak" {
        return [alpha * a, alpha / a].map(|width| [1.0 + width, -2.0 * cos, 1.0 - width]);
    }
    // The high shelf is the low one, mirrored about a quarter of the sample rate.
    let sign = if name == "lowshelf" { 1.0 } else { -1.0 };
    let (cos, edge) = (sign * cos, 2.0 * a.sqrt() * alpha);
    let (top, bottom) = ((a + 1.0) - (a - 1.0) * cos, (a + 1.0) + (a - 1.0) * cos);
    [
        [top + edge, sign * 2.0 * ((a - 1.0) - (a + 1.0) * cos), top - edge].map(|term| a * term),
        [bottom + edge, sign * -2.0 * ((a - 1.0) + (a + 1.0) * cos), bottom - edge],
    ]
}

#[test]
fn every_type_has_the_cookbooks_response() {
    let mut worst = 0.0_f64;
    for name in ["peak", "lowshelf", "highshelf"] {
        for (freq, gain, q, rate) in [
            (60.0, 9.0, 0.707, 192_000.0),
            (1000.0, -24.0, 4.0, 48_000.0),
            (3000.0, 24.0, 20.0, 48_000.0),
            (16_000.0, -6.0, 0.1, 44_100.0),
        ] {
            let settings = format!("type={name} freq={freq} gain={gain} q={q}");
            let heard = Pedal::build("eq", &settings, rate).process(&impulse(1.0, 32_768)).right;
            let radians = |hz: f64| TAU * hz / f64::from(rate);
            for hz in [20.0, 200.0, 0.5 * freq, 0.97 * freq, freq, 1.2 * freq, 8000.0, 20_000.0] {
                let z = Complex64::cis(-radians(hz));
                let [top, bottom] =
                    cookbook(name, radians(freq), gain, q).map(|[a, b, c]| a + z * (b + z * c));
                worst = worst.max(db(gain_at(&heard, hz, rate) / (top / bottom).norm()).abs());
            }
        }
    }
    println!("eq: within {worst:.4} dB of the Cookbook");
    assert!(worst < 0.1);
}
