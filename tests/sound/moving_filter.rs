//! What a filter's level does when its cutoff jumps an octave under white noise.

use std::f64::consts::PI;

use squelch::dsp::elliptic::{Elliptic, EllipticTuning};
use squelch::dsp::noise::Noise;
use squelch::dsp::units::prewarp;

use super::filter::ELLIPTIC;

const RATE: f32 = 44_100.0;
const RUNS: usize = 6000;
const LOWER_CUTOFFS: [f32; 3] = [500.0, 2500.0, 5000.0];

/// Switches between `low` Hz and twice that, with no glide at all. Gives the least of the mean
/// magnitude against the lower steady level, and the most against the higher.
fn excursions(low: f32, mut filter: impl FnMut(f32, usize) -> f32) -> (f64, f64) {
    // Twelve cycles of the lower cutoff, of which the last four are steady.
    let stay = (12.0 * RATE / low) as usize;
    let (mut noise, mut sums) = (Noise::new(1), [vec![0.0; stay], vec![0.0; stay]]);
    for run in 0..=RUNS {
        for (setting, sums) in sums.iter_mut().enumerate() {
            for sum in sums {
                let magnitude = filter(noise.tick(), setting).abs();
                *sum += if run > 0 { f64::from(magnitude) } else { 0.0 };
            }
        }
    }
    let steady = |sums: &[f64]| sums[stay - stay / 3..].iter().sum::<f64>() / (stay / 3) as f64;
    let all = sums.iter().flatten().copied();
    let (least, most) = (all.clone().fold(f64::MAX, f64::min), all.fold(0.0, f64::max));
    (least / steady(&sums[0]), most / steady(&sums[1]))
}

fn is_calm((least, most): (f64, f64)) -> bool {
    least > 0.9 && most < 1.1
}

/// The same response as three direct-form sections: `[b0, b1, b2, a1, a2]` for each.
fn direct_form(cutoff: f32) -> [[f32; 5]; 3] {
    let g = (PI * f64::from(cutoff / RATE)).tan();
    let [second, third] = ELLIPTIC.map(|(q, zero)| {
        let (gg, top) = (g * g, 1.0 / (zero * zero));
        [gg + top, 2.0 * (gg - top), gg + top, 2.0 * (gg - 1.0), gg - g / q + 1.0]
            .map(|term| term / (gg + g / q + 1.0))
    });
    let first = [g, g, 0.0, g - 1.0, 0.0].map(|term| term / (g + 1.0));
    [first, second, third].map(|section| section.map(|term| term as f32))
}

fn direct_form_filter(cutoffs: [f32; 2]) -> impl FnMut(f32, usize) -> f32 {
    let (designs, mut states) = (cutoffs.map(direct_form), [[0.0; 4]; 3]);
    move |input, setting| {
        states.iter_mut().zip(&designs[setting]).fold(input, |x, (state, [b0, b1, b2, a1, a2])| {
            let [x1, x2, y1, y2] = *state;
            let y = b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2;
            *state = [x, x1, y, y1];
            y
        })
    }
}

fn elliptic_filter(cutoffs: [f32; 2]) -> impl FnMut(f32, usize) -> f32 {
    let tunings = cutoffs.map(|hz| EllipticTuning::new(prewarp(hz, RATE)));
    let mut filter = Elliptic::default();
    move |input, setting| filter.tick(input, &tunings[setting])
}

#[test]
fn the_elliptic_filter_stays_between_its_steady_levels() {
    for low in LOWER_CUTOFFS {
        let found = excursions(low, elliptic_filter([low, 2.0 * low]));
        println!("moving filter: from {low} Hz, elliptic stays within {found:.3?}");
        assert!(is_calm(found));
    }
}

#[test]
fn the_same_response_in_direct_form_does_not() {
    for low in LOWER_CUTOFFS {
        let cutoffs = [low, 2.0 * low];
        let (mut control, mut ours) = (direct_form_filter(cutoffs), elliptic_filter(cutoffs));
        assert!((0..500).all(|_| (control(1.0, 0) - ours(1.0, 0)).abs() < 1e-3));
        let found = excursions(low, control);
        println!("moving filter: from {low} Hz, direct form reaches {found:.3?}");
        assert!(!is_calm(found));
    }
}
