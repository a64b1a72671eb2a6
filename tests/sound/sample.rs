//! `sample`, on recordings that are made here.

use std::sync::Arc;

use squelch::asset::{Asset, AssetKind, Content, Recording, Text};
use squelch::dsp::noise::Noise;
use squelch::instruments::{Note, Setup, sample};

use super::jumps::{CLICK_DB, treble};
use super::measure::{Spectrum, db, peak, rms, sine};
use super::rig::{RATE, Voice};

const C3: f32 = 48.0;
/// At velocity 80.
const LEVEL: f32 = 0.25;

fn sampler(channels: &[&[f32]], sample_rate: u32, settings: &str) -> Voice {
    let channels = channels.iter().map(|channel| channel.to_vec()).collect();
    let content = Ok(Content::Audio(Arc::new(Recording::new(sample_rate, channels).into())));
    let (kind, path) = (AssetKind::Audio, "made.wav".into());
    let asset = Some(Arc::new(Asset { kind, path, stamp: None, content, warnings: Vec::new() }));
    let texts = vec![(sample::Knob::File.into(), Text { words: "made.wav".into(), asset })];
    let mut voice = Voice::new("sample", settings);
    voice.instrument = (sample::KIND.build)(&Setup { sample_rate: RATE, seed: 1, texts });
    voice
}

fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut noise = Noise::new(seed);
    (0..frames).map(|_| noise.tick()).collect()
}

fn scaled<'a>(signal: impl IntoIterator<Item = &'a f32>) -> Vec<f32> {
    signal.into_iter().map(|sample| sample * LEVEL).collect()
}

#[test]
fn at_its_root_and_rate_it_is_the_recording_scaled_by_velocity() {
    let (left, right) = (noise(1, 4800), noise(2, 4800));
    let mut voice = sampler(&[&left, &right], 48_000, "root=57");
    voice.start(57.0, 80);
    let heard = voice.render(0.1);
    assert!(heard.left == scaled(&left) && heard.right == scaled(&right));
    assert!(voice.instrument.is_silent());

    let hit = Note { hit: true, ..voice.note(C3, 40) };
    voice.instrument.start(hit, voice.knobs.targets());
    assert!(voice.render(0.1).left.iter().zip(&left).all(|(heard, was)| *heard == was / 8.0));
}

#[test]
fn reverse_and_start_choose_the_frames() {
    let recording = noise(1, 9600);
    let play = |settings| {
        let mut voice = sampler(&[&recording], 48_000, settings);
        voice.start(C3, 80);
        let heard = voice.render(0.2);
        assert!(heard.left == heard.right && voice.instrument.is_silent());
        heard.left
    };
    assert!(play("reverse=on") == scaled(recording.iter().rev()));
    // After the fade in.
    assert!(play("start=0.25")[100..7200] == scaled(&recording[2500..]));
    assert!(play("start=0.25 reverse=on")[100..7200] == scaled(recording[..7100].iter().rev()));
    assert_eq!(peak(&play("start=1 loop=on")), 0.0);
}

#[test]
fn at_any_pitch_and_rate_a_tone_is_true() {
    let (mut worst_noise, mut worst_level) = (f64::MIN, 0.0_f64);
    let cases = [(44_100, 0.0), (96_000, 0.0), (22_050, 3.0), (48_000, -19.0), (48_000, 7.0)];
    for (rate, semitones) in cases.into_iter().chain([(44_100, 41.0), (192_000, 13.0)]) {
        let ratio = (f64::from(semitones) / 12.0).exp2();
        let top = (0.45 * f64::from(rate)).min(19_500.0 / ratio);
        for (hz, reverse) in [(0.05 * top, "off"), (0.61 * top, "on"), (top, "off")] {
            let tone = sine(hz, 1.0, 0.35 * ratio, rate as f32);
            let mut voice = sampler(&[&tone], rate, &format!("reverse={reverse}"));
            voice.start(C3 + semitones, 80);
            let spectrum = Spectrum::of(&voice.render(0.3).left[2400..], RATE);
            let (hz, lobe) = (hz * ratio, 9.0 * spectrum.bin_hz);
            let rest = spectrum.band(0.0, hz - lobe) + spectrum.band(hz + lobe, 24_000.0);
            worst_noise = worst_noise.max(db((2.0 * rest).sqrt() / f64::from(LEVEL)));
            worst_level = worst_level.max(db(spectrum.amplitude(hz) / f64::from(LEVEL)).abs());
            assert!((spectrum.centroid(hz - lobe, hz + lobe) / hz - 1.0).abs() < 1e-5);
        }
    }
    println!("sample: all else is {worst_noise:.0} dB, and the level within {worst_level:.4} dB");
    assert!(worst_noise < -85.0 && worst_level < 0.01);
}

#[test]
fn what_is_transposed_past_nyquist_does_not_fold_back() {
    let mut worst = f64::MIN;
    for (hz, semitones) in [(19_000.0, 7.0), (14_100.0, 12.0), (9000.0, 31.0), (2000.0, 48.0)] {
        let mut voice = sampler(&[&sine(hz, 1.0, 3.0, RATE)], 48_000, "");
        voice.start(C3 + semitones, 80);
        worst = worst.max(db(peak(&voice.render(0.15).left[2400..]) / f64::from(LEVEL)));
    }
    println!("sample: a tone above Nyquist leaves {worst:.0} dB");
    assert!(worst < -85.0);
}

#[test]
fn a_loop_of_one_cycle_is_a_clean_oscillator() {
    let mut voice = sampler(&[&sine(1000.0, 1.0, 0.001, RATE)], 48_000, "loop=on");
    voice.start(C3 - 5.0, 80);
    let (spectrum, hz) = (Spectrum::of(&voice.render(0.5).left[2400..], RATE), 749.1535);
    assert!(db(spectrum.amplitude(hz) / f64::from(LEVEL)).abs() < 0.01);
    assert!(spectrum.aliasing_db(hz) < -85.0);
}

#[test]
fn only_a_oneshot_outlasts_its_gate_and_nothing_clicks() {
    let tone = sine(217.3, 1.0, 0.5, RATE);
    for (settings, plays_on) in [("", true), ("oneshot=off", false), ("loop=on", false)] {
        let mut voice = sampler(&[&tone], 48_000, &format!("start=0.613 {settings}"));
        let id = voice.start(C3, 80);
        let mut heard = voice.render(if settings == "loop=on" { 0.7 } else { 0.1 }).left;
        assert!(peak(&heard[heard.len() - 480..]) > 0.24);
        voice.instrument.release(id);
        heard.extend(voice.render(0.05).left);
        assert_eq!(voice.instrument.is_silent(), !plays_on, "{settings}");
        assert!(db(peak(&treble(&heard)) / f64::from(LEVEL)) < CLICK_DB, "{settings}");
    }
}

#[test]
fn a_step_chokes_the_one_before_but_not_its_own_chord() {
    let mut voice = sampler(&[&sine(200.0, 1.0, 4.0, RATE)], 48_000, "start=0.1");
    voice.start(C3, 80);
    let mut heard = voice.render(0.1013).left;
    voice.start(C3 + 12.0, 80);
    let top = voice.start(C3 + 24.0, 80);
    heard.extend(voice.render(0.5).left);
    let spectrum = Spectrum::of(&heard[6000..], RATE);
    assert!(spectrum.amplitude(200.0) < 1e-5);
    assert!([400.0, 800.0].iter().all(|hz| (spectrum.amplitude(*hz) - 0.25).abs() < 1e-3));

    voice.slide(top, C3 - 12.0, 80);
    heard.extend(voice.render(0.3).left);
    let slid = voice.render(0.5).left;
    assert!((Spectrum::of(&slid, RATE).amplitude(100.0) - 2_f64.sqrt() * rms(&slid)).abs() < 1e-3);
    assert!(rms(&slid) > 0.17 && db(peak(&treble(&heard)) / peak(&heard)) < CLICK_DB);
}
