//! The 909's models. Recorded figures are of the recordings that `figures/tr909.txt` credits.

use squelch::instruments::{HIT_PITCH, Note};

use super::likeness::assert_like_the_machine;
use super::measure::{Spectrum, db, rms};
use super::rig::{RATE, Voice};

fn voice(name: &str, settings: &str) -> Voice {
    Voice::new(name, &format!("model=909 {settings}"))
}

fn strike(voice: &mut Voice, open: bool, seconds: f32) -> Vec<f32> {
    let note = Note { open, ..voice.note(HIT_PITCH.into(), 80) };
    voice.instrument.start(note, voice.knobs.targets());
    voice.render(seconds).left
}

/// A plain hit, or an open one if `settings` gives that a length.
fn hit(name: &str, settings: &str, seconds: f32) -> Vec<f32> {
    strike(&mut voice(name, settings), settings.contains("open="), seconds)
}

fn level(signal: &[f32], from_ms: usize, to_ms: usize) -> f64 {
    db(rms(&signal[48 * from_ms..48 * to_ms]))
}

/// The times at which the kick crosses zero, in milliseconds, from the first after 4 ms.
fn kick_crossings(settings: &str) -> Vec<f64> {
    let kick = hit("kick", &format!("click=0 {settings}"), 0.2);
    let crossings = (192..kick.len()).filter(|&n| (kick[n - 1] < 0.0) != (kick[n] < 0.0));
    crossings.map(|n| n as f64 / 48.0).collect()
}

/// The power in each 20 Hz from `low` to `high`.
fn powers(hit: &[f32], low: usize, high: usize) -> Vec<f64> {
    let spectrum = Spectrum::of(hit, RATE);
    (low..high).step_by(20).map(|hz| spectrum.band(hz as f64, hz as f64 + 20.0)).collect()
}

#[test]
fn the_909s_voices_are_near_the_recordings() {
    assert_like_the_machine(include_str!("figures/tr909.txt"));
}

#[test]
fn the_kicks_cycles_are_as_long_as_the_recorded_ones() {
    let recorded = [5.6, 12.5, 23.5, 39.9, 59.5, 79.6, 99.8, 120.1, 140.3, 160.6];
    let ours: Vec<f64> = kick_crossings("").into_iter().step_by(2).collect();
    assert!(ours.len() >= recorded.len());
    for (ours, recorded) in ours.windows(2).zip(recorded.windows(2)) {
        let ratio = (ours[1] - ours[0]) / (recorded[1] - recorded[0]);
        assert!((ratio - 1.0).abs() < 0.05, "{ours:?} against {recorded:?}");
    }
}

#[test]
fn tone_keeps_the_kicks_pitch_up_for_longer() {
    let [short, plain, long] =
        ["tone=0", "", "tone=1"].map(|settings| kick_crossings(settings).len());
    assert!(short < plain && plain + 10 < long, "{short}, {plain}, {long}");
}

#[test]
fn the_shortest_sweep_still_starts_the_kick_upward() {
    let kick = hit("kick", "click=0 tone=0 sweep=10 punch=1", 0.002);
    assert!(kick[10..].iter().all(|&sample| sample > 0.0));
}

#[test]
fn tone_sets_the_level_of_the_snares_wires_and_leaves_its_shell() {
    let bands = |settings| {
        let mut padded = vec![0.0; 9600];
        padded.extend(hit("snare", settings, 0.2));
        let spectrum = Spectrum::of(&padded, RATE);
        [(100.0, 300.0), (5e3, 12e3)].map(|(low, high)| 10.0 * spectrum.band(low, high).log10())
    };
    let ([shell, wires], [bare_shell, no_wires]) = (bands(""), bands("tone=0"));
    assert!((shell - bare_shell).abs() < 0.5 && no_wires < wires - 20.0, "{wires}, {no_wires}");
}

#[test]
fn the_clap_bursts_when_the_recorded_one_does() {
    let mut clap = voice("clap", "decay=100");
    let mut power = [0.0; 25];
    for _ in 0..30 {
        let heard = strike(&mut clap, false, 0.3);
        power.iter_mut().zip(heard.chunks(96)).for_each(|(sum, x)| *sum += rms(x).powi(2));
    }
    let is_peak =
        |&n: &usize| power[n] > 2.0 * power[n - 2] && power[n] > power[n - 1].max(power[n + 1]);
    let bursts: Vec<usize> = (2..24).filter(is_peak).map(|n| 2 * n).collect();
    assert_eq!(bursts.len(), 3, "{bursts:?}");
    assert!(bursts.iter().zip([12, 24, 32]).all(|(ms, real)| ms.abs_diff(real) <= 2), "{bursts:?}");
}

#[test]
fn the_cymbals_ring_at_the_recorded_partials_and_tune_moves_them() {
    let partials = [("hat", "open=900", 1550.0), ("ride", "", 4270.0), ("cymbal", "", 4210.0)];
    for (name, settings, hz) in partials {
        for (tune, ratio) in [(0, 1.0), (-12, 0.5), (7, 1.4983)] {
            let spectrum = Spectrum::of(&hit(name, &format!("{settings} tune={tune}"), 0.4), RATE);
            let near = spectrum.bins(0.9 * hz * ratio, 1.07 * hz * ratio);
            let (found, _) = near.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            assert!((found / ratio - hz).abs() < 10.0, "{name} tune={tune}: {found} Hz");
        }
    }
}

#[test]
fn the_cymbals_are_metal_until_noise_smears_them() {
    // Noise, averaged over 20 Hz and half a second, is within about 1 dB of flat.
    let unevenness = |name, settings: String| {
        let powers = powers(&hit(name, &settings, 0.5), 4000, 8000);
        let count = powers.len() as f64;
        let mean_db = powers.iter().map(|power| 10.0 * power.log10()).sum::<f64>() / count;
        10.0 * (powers.iter().sum::<f64>() / count).log10() - mean_db
    };
    for (name, long) in [("hat", "open=2000"), ("ride", "decay=2000"), ("cymbal", "decay=2000")] {
        let [metal, hiss] =
            ["", "noise=1"].map(|noise| unevenness(name, format!("{long} {noise}")));
        println!("{name}: {metal:.1} dB from flat, and {hiss:.1} dB at full noise");
        assert!(metal > 2.0 && hiss < 1.2, "{name}");
    }
}

#[test]
fn a_hit_has_fallen_to_a_twentieth_after_decay() {
    // An octave up, the ride and crash last half as long, and a kick's cycle is short.
    let plain = ["kick", "snare", "clap", "hat", "tom", "rim"].map(|name| (name, "decay=400"));
    let others = [("hat", "open=400"), ("ride", "decay=800"), ("cymbal", "decay=800")];
    for (name, length) in plain.into_iter().chain(others) {
        let mut voice = voice(name, &format!("{length} tune=12"));
        let mut power = [0.0; 23];
        for _ in 0..8 {
            let heard = strike(&mut voice, length.starts_with("open"), 0.46);
            power.iter_mut().zip(heard.chunks(960)).for_each(|(sum, x)| *sum += rms(x).powi(2));
        }
        let end = if name == "clap" { 22 } else { 20 };
        let loudest = power.iter().copied().fold(0.0, f64::max);
        let fall = 10.0 * (0.5 * (power[end - 1] + power[end]) / loudest).log10();
        println!("{name} {length} is at {fall:.1} dB after its decay");
        assert!((fall + 26.0).abs() < 4.0, "{name} {length}");
    }
}

#[test]
fn a_closed_hat_chokes_an_open_one() {
    let [ringing, choked] = [false, true].map(|chokes| {
        let mut hat = voice("hat", "open=2000");
        strike(&mut hat, true, 0.1);
        let heard = if chokes { strike(&mut hat, false, 0.2) } else { hat.render(0.2).left };
        level(&heard, 150, 200)
    });
    assert!(ringing > -35.0 && choked < ringing - 40.0, "{ringing}, {choked}");
}
