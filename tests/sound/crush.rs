use std::collections::BTreeSet;
use std::f64::consts::PI;

use super::measure::{Spectrum, db, sine};
use super::rig::{Pedal, RATE};

#[test]
fn four_bits_give_at_most_17_levels() {
    for (amplitude, count) in [(1.0, 17), (3.0, 17), (0.25, 5)] {
        let output = Pedal::new("crush", "bits=4").process(&sine(101.0, amplitude, 0.2, RATE)).left;
        let levels: BTreeSet<_> = output.iter().map(|sample| (sample + 0.0).to_bits()).collect();
        assert_eq!(levels.len(), count);
    }
}

#[test]
fn the_noise_falls_by_six_decibels_a_bit_between_whole_bits_too() {
    for bits in [6.0, 8.5, 12.0] {
        let output = Pedal::new("crush", &format!("bits={bits} rate=off"))
            .process(&sine(1003.0, 0.99, 1.0, RATE))
            .left;
        let spectrum = Spectrum::of(&output, RATE);
        let noise = spectrum.band(0.0, 980.0) + spectrum.band(1030.0, 24_000.0);
        assert!((10.0 * (0.5 / noise).log10() - (6.02 * bits + 1.76)).abs() < 0.5, "{bits}");
    }
}

/// Holding each sample weights every image by sin(x)/x.
#[test]
fn images_lie_at_the_rate_plus_and_minus_the_frequency() {
    for sample_rate in [44_100.0, RATE, 192_000.0] {
        let input = sine(700.0, 0.5, 1.0, sample_rate);
        let output = Pedal::build("crush", "bits=16 rate=5000", sample_rate).process(&input).left;
        let spectrum = Spectrum::of(&output, sample_rate);
        for hz in [700.0, 4300.0, 5700.0] {
            let x = PI * hz / 5000.0;
            assert!(
                (db(spectrum.amplitude(hz)) - db(0.5 * (x.sin() / x).abs())).abs() < 0.3,
                "{hz}"
            );
        }
    }
}

#[test]
fn silence_stays_silent() {
    for settings in ["bits=1", "bits=2.5 rate=50", "bits=16 rate=off"] {
        let mut pedal = Pedal::new("crush", settings);
        pedal.process(&sine(100.0, 0.9, 0.013, RATE));
        assert!(pedal.process(&[0.0; 4800]).left[961..].iter().all(|sample| *sample == 0.0));
    }
}
