//! The 808's voices, against figures from Michael Fischer's recordings of a TR-808 (CC0).

use super::likeness::{assert_like_the_machine, hit, recordings};
use super::measure::{Spectrum, db, rms};
use super::rig::{RATE, Voice};

const FIGURES: &str = include_str!("figures/tr808.txt");

fn ms(signal: &[f32], from: usize, to: usize) -> &[f32] {
    &signal[48 * from..48 * to]
}

fn strike(voice: &mut Voice, seconds: f32) -> Vec<f32> {
    voice.start(48.0, 80);
    voice.render(seconds).left
}

/// Of a whole hit, placed where the window is flat.
fn spectrum(name: &str, settings: &str) -> Spectrum {
    let mut padded = vec![0.0; 48_000];
    padded.extend(strike(&mut Voice::new(name, &format!("model=808 {settings}")), 0.3));
    padded.resize(96_000, 0.0);
    Spectrum::of(&padded, RATE)
}

#[test]
fn the_voices_are_near_the_recordings() {
    assert_like_the_machine(FIGURES);
}

#[test]
fn the_distance_tells_the_basic_kick_from_the_808s() {
    assert!(recordings(FIGURES)[0].distance(&hit("kick", "x")) > 5.0);
}

#[test]
fn the_partials_are_the_recorded_ones() {
    let partials = [
        ("snare", &[172.0, 340.0][..]),
        ("tom", &[135.0]),
        ("conga", &[281.0]),
        ("rim", &[455.0, 1710.0]),
        ("clave", &[2430.0]),
        ("cowbell", &[558.0, 823.0, 1117.0, 1647.0]),
        ("cymbal", &[3155.0, 6310.0, 6588.0, 6810.0]),
    ];
    for (name, partials) in partials {
        let spectrum = spectrum(name, "");
        for &hz in partials {
            // A brief partial is a broad one.
            let reach = match name {
                "cymbal" => 0.004,
                "cowbell" => 0.02,
                "rim" => 0.12,
                _ => 0.06,
            };
            let around = |at: f64| spectrum.band(hz * (at - 0.5 * reach), hz * (at + 0.5 * reach));
            let sides = around(1.0 - 2.0 * reach).max(around(1.0 + 2.0 * reach));
            assert!(around(1.0) > 2.0 * sides, "{name} has no partial at {hz} Hz");
        }
    }
}

#[test]
fn the_kick_sighs_as_the_recorded_one_does() {
    // Its every third zero crossing, in ms from the one that ends the knock.
    let recorded = [25.0, 51.9, 80.8, 110.2, 140.3, 170.5];
    let kick = strike(&mut Voice::new("kick", "model=808"), 0.2);
    let crossings = (48 * 4..kick.len()).filter(|&n| (kick[n - 1] < 0.0) != (kick[n] < 0.0));
    let times: Vec<f64> = crossings.step_by(3).map(|frame| frame as f64 / 48.0).collect();
    for (time, recorded) in times[1..7].iter().zip(recorded) {
        assert!((time - times[0] - recorded).abs() < 1.0, "{times:.1?}");
    }
}

#[test]
fn the_open_hat_holds_and_is_then_cut_off() {
    // The recording is 10 dB down at 300 ms, and over 50 by 370.
    let hat = hit("hat model=808", "o");
    let level = |from, to| db(rms(ms(&hat, from, to)) / rms(ms(&hat, 4, 24)));
    assert!((level(290, 310) + 10.0).abs() < 2.0 && level(375, 395) < -45.0);
}

#[test]
fn tone_brightens_every_voice() {
    let splits = [
        ("kick", 1000.0),
        ("snare", 250.0),
        ("clap", 2000.0),
        ("hat", 10_000.0),
        ("tom", 1000.0),
        ("conga", 1000.0),
        ("rim", 1200.0),
        ("clave", 5000.0),
        ("shaker", 8000.0),
        ("cowbell", 1400.0),
        ("cymbal", 5000.0),
    ];
    for (name, hz) in splits {
        let [dull, middle, bright] = [0.0, 0.5, 1.0].map(|tone| {
            let spectrum = spectrum(name, &format!("tone={tone}"));
            10.0 * (spectrum.band(hz, 20e3) / spectrum.band(20.0, hz)).log10()
        });
        println!("{name}: {dull:.0}, {middle:.0} and {bright:.0} dB above {hz} Hz");
        assert!(dull + 2.0 < middle && middle + 2.0 < bright, "{name}");
    }
}

#[test]
fn no_hit_of_a_roll_is_the_one_before() {
    // A lone resonator only drifts; noise and free oscillators give another wave altogether.
    let tuned = ["kick", "tom", "conga", "rim", "clave"].map(|name| (name, -40.0));
    let noisy = ["snare", "clap", "hat", "shaker", "cowbell", "cymbal"].map(|name| (name, -10.0));
    for (name, least) in tuned.into_iter().chain(noisy) {
        let mut voice = Voice::new(name, "model=808");
        let hits: Vec<_> = (0..9).map(|_| strike(&mut voice, 0.125)).collect();
        let change = |pair: &[Vec<f32>]| {
            let change: Vec<f32> = pair[0].iter().zip(&pair[1]).map(|(a, b)| a - b).collect();
            db(rms(&change) / rms(&pair[0]))
        };
        let mean = hits[1..].windows(2).map(change).sum::<f64>() / 7.0;
        println!("{name}: the hits of a roll differ by {mean:.0} dB");
        assert!(mean > least, "{name}");
    }
}
