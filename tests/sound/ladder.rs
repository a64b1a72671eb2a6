//! The diode ladder and the half-band filter that it runs behind, on their own.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;
use squelch::dsp::diode::{DiodeLadder, DiodeTuning, Feedback, PairLadder, PairTuning};
use squelch::dsp::oversample::HalfBand;
use squelch::dsp::svf::OnePole;
use squelch::dsp::units::prewarp;

use super::measure::{db, gain_at, impulse, peak};

const RATE: f32 = 96_000.0;
const SMALL: f32 = 1e-3;

fn ring(omega_hz: f32, gain: f32) -> Vec<f32> {
    let feedback = Feedback { gain, coupling: 0.0, headroom: 1.0 };
    let tuning = DiodeTuning::new(prewarp(omega_hz, RATE), feedback);
    let mut ladder = DiodeLadder::default();
    impulse(SMALL, 32_768).iter().map(|&x| ladder.tick(x, &tuning).low / SMALL).collect()
}

#[test]
fn the_plain_ladder_has_the_response_of_its_four_coupled_stages() {
    let warped = |hz: f64| (PI * hz / f64::from(RATE)).tan();
    let mut worst = 0.0f64;
    for (omega_hz, k) in [(1000.0, 0.0), (1000.0, 16.0), (18_000.0, 12.0)] {
        let response = ring(omega_hz, k);
        for hz in [50.0, 300.0, 692.0, 2000.0, 9000.0] {
            let square = Complex64::new(1.0, warped(hz) / warped(omega_hz.into())).powi(2);
            let wanted = 1.0 / (8.0 * square * square - 8.0 * square + 1.0 + f64::from(k)).norm();
            worst = worst.max(db(gain_at(&response, hz, RATE) / wanted).abs());
        }
    }
    println!("acid: the plain ladder is within {worst:.4} dB of its formula");
    assert!(worst < 0.05);
}

#[test]
fn the_plain_ladder_oscillates_from_a_feedback_of_17() {
    let growth = |gain| {
        let response = ring(4000.0, gain);
        peak(&response[30_000..]) / peak(&response[..1000])
    };
    assert!(growth(16.9) < 0.1 && growth(17.1) > 10.0);
}

#[test]
fn the_half_band_passes_20_khz_and_stops_what_would_fold_below_it() {
    let mut filter = HalfBand::default();
    let pairs = impulse(0.5, 2048).into_iter().map(|sample| filter.up([sample; 2]).to_array());
    let response: Vec<f32> = pairs.flat_map(|pair| [pair[0], pair[2]]).collect();
    for hz in (0..=200).map(|n| 100.0 * f64::from(n)) {
        assert!(db(gain_at(&response, hz, 88_200.0)).abs() < 0.001);
        assert!(db(gain_at(&response, 44_100.0 - hz, 88_200.0)) < -100.0);
    }
}

#[test]
fn two_samples_at_a_time_are_the_same_ladder_even_where_it_saturates() {
    for (g, headroom) in [(0.01, 12.0), (0.2, 0.3), (0.9, 3.5)] {
        let feedback = Feedback { gain: 16.0, coupling: 0.002, headroom };
        let (mut single, mut paired) = (DiodeLadder::default(), PairLadder::default());
        let (one, pair) = (DiodeTuning::new(g, feedback), PairTuning::new(g, 0.3, feedback));
        let mut slew = OnePole::<f32>::default();
        for frame in 0..2000 {
            let inputs = [0, 1].map(|half| ((2 * frame + half) % 700) as f32 / 350.0 - 1.0);
            let wanted = inputs
                .map(|input| single.tick(slew.low(input, 0.3), &one))
                .map(|out| out.low + out.fed_back);
            let found = paired.tick(inputs, &pair);
            assert!(
                (0..2).all(|at| (found[at] - wanted[at]).abs() < 1e-3),
                "{found:?} for {wanted:?}"
            );
        }
    }
}

/// A glide from closed to wide open, as at the start of a note, must arrive where it was sent.
#[test]
fn a_glide_of_any_length_ends_on_its_tuning() {
    let feedback = Feedback { gain: 12.0, coupling: 0.002, headroom: 12.0 };
    let [from, to] = [(0.01, 0.02), (0.9, 0.6)].map(|(g, slew)| PairTuning::new(g, slew, feedback));
    let ring = |tuning: &PairTuning| {
        let mut ladder = PairLadder::default();
        [1.0, 0.0, 0.0, 0.0, 0.0, 0.0].map(|input| ladder.tick([input; 2], tuning)[1])
    };
    for pairs in 1..=8 {
        let mut tunings = [PairTuning::default(); 8];
        from.glide(&to, pairs, &mut tunings);
        let (found, wanted) = (ring(&tunings[pairs - 1]), ring(&to));
        assert!(
            found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-3),
            "{found:?} for {wanted:?}"
        );
    }
}
