use squelch::dsp::limiter::Limiter;
use squelch::dsp::noise::Noise;

use super::measure::{Spectrum, db, peak, sine};
use super::rig::RATE;

/// Puts `input` on the left and half of it on the right, and takes the latency off.
fn limit(input: &[f32], on: bool, rate: f32) -> [Vec<f32>; 2] {
    let mut limiter = Limiter::new(rate);
    let mut frames: Vec<[f32; 2]> = input.iter().map(|sample| [*sample, 0.5 * sample]).collect();
    frames.resize(input.len() + limiter.latency(), [0.0; 2]);
    frames.chunks_mut(64).for_each(|block| limiter.process(on.then_some(0.891_250_9), block));
    [0, 1].map(|side| frames[limiter.latency()..].iter().map(|frame| frame[side]).collect())
}

fn noise(level: impl Fn(usize) -> f32, frames: usize) -> Vec<f32> {
    let mut noise = Noise::new(1);
    (0..frames).map(|frame| noise.tick() * level(frame)).collect()
}

#[test]
fn no_sample_passes_the_ceiling() {
    let bursts = noise(|frame| [0.1, 4.0, 0.9, 1e6, 1.0, 30.0][frame / 7001 % 6], 100_000);
    let spikes =
        noise(|frame| if frame % 997 == 0 { 1e5 / (1 + frame) as f32 } else { 0.5 }, 100_000);
    for rate in [44_100.0, RATE, 192_000.0] {
        for input in [&bursts, &spikes] {
            let [left, right] = limit(input, true, rate);
            let most = db(peak(&left));
            assert!(most <= -1.0, "{most} dBFS at {rate} Hz");
            assert!(left.iter().zip(right).all(|(left, right)| 0.5 * left == right), "one gain");
        }
    }
}

#[test]
fn a_quieter_signal_or_any_with_the_limiter_off_is_untouched() {
    for (level, on) in [(0.4, true), (8.0, false)] {
        let input = noise(|_| level, 20_000);
        assert!(limit(&input, on, RATE)[0] == input);
    }
}

#[test]
fn it_lets_go_entirely_within_a_third_of_a_second() {
    let input = noise(|frame| if frame == 1000 { 1000.0 } else { 0.4 }, 30_000);
    let [output, _] = limit(&input, true, RATE);
    assert!(output[..900] == input[..900] && output[17_000..] == input[17_000..]);
    assert!(output[2000].abs() < 0.1 * input[2000].abs());
}

#[test]
fn a_bass_note_twelve_decibels_too_loud_is_turned_down_without_distortion() {
    let [output, _] = limit(&sine(41.2, 3.55, 3.0, RATE), true, RATE);
    let spectrum = Spectrum::of(&output[RATE as usize..], RATE);
    let distortion = 10.0 * (spectrum.band(60.0, 20_000.0) / spectrum.band(20.0, 60.0)).log10();
    println!("limiter: distortion {distortion:.1} dB");
    assert!(distortion < -90.0, "{distortion}");
    assert!((db(spectrum.amplitude(41.2)) + 1.0).abs() < 0.05);
}

/// A sine at a quarter of the rate, sampled at 45°, has samples 3 dB under its peak.
#[test]
fn a_peak_between_samples_is_held_to_the_ceiling_and_one_under_it_is_untouched() {
    let tone = |peak: f32| -> Vec<f32> {
        let sample =
            |n: usize| [1.0, 1.0, -1.0, -1.0][n % 4] * (n.min(48_000 - n) as f32 / 500.0).min(1.0);
        (0..48_000).map(|n| sample(n) * peak * std::f32::consts::FRAC_1_SQRT_2).collect()
    };
    for pushed in [1.0, 8.0] {
        let [output, _] = limit(&tone(pushed), true, RATE);
        assert!((db(peak(&output[12_000..36_000])) + 3.01 + 1.0).abs() < 0.05);
    }
    assert!(limit(&tone(0.885), true, RATE)[0] == tone(0.885));
}
