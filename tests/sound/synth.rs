//! `synth`, against Fourier series and its filters' formulas.

use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex;
use squelch::lang;

use super::jumps::{CLICK_DB, treble};
use super::measure::{Spectrum, db, hz, peak, rms};
use super::rig::{RATE, Voice};

const LEVEL: f64 = 0.25;
const A2: f32 = 45.0;

/// A held note, once it has settled.
fn held(mut voice: Voice, pitch: f32, seconds: f32) -> Vec<f32> {
    voice.start(pitch, 80);
    voice.render(0.2);
    voice.render(seconds).left
}

fn spectrum(settings: &str, pitch: f32) -> Spectrum {
    Spectrum::of(&held(Voice::new("synth", settings), pitch, 0.5), RATE)
}

#[test]
fn no_wave_aliases_up_to_c7() {
    let partials = "1 ".repeat(256);
    let waves = ["saw", "pulse", "pulse width=0.03", "tri", "tri width=0", "impulse", "additive"];
    let mut worst = f64::MIN;
    for (wave, rate) in waves.iter().flat_map(|wave| [44_100.0, RATE, 96_000.0].map(|r| (wave, r)))
    {
        for pitch in [28.0, 45.0, 61.0, 78.0, 89.0, 96.0] {
            let settings = format!("filter=off wave={wave}");
            let voice = Voice::build("synth", &settings, &[("partials", &partials)], rate);
            let audio = held(voice, pitch, if pitch < A2 { 1.0 } else { 0.4 });
            let aliasing = Spectrum::of(&audio, rate).aliasing_db(hz(pitch));
            assert!(aliasing <= -80.0, "{wave} at {pitch}, {rate} Hz: {aliasing:.0} dB");
            worst = worst.max(aliasing);
        }
    }
    println!("synth: aliasing is at most {worst:.0} dB");
}

/// Modulation widens each harmonic, so all within a quarter of their spacing counts as its own.
#[test]
fn width_modulation_does_not_alias() {
    let mut worst = f64::MIN;
    for (wave, pitch, lfo) in [("pulse", 96.0, 5.0), ("pulse", 89.0, 1.0), ("tri", 96.0, 5.0)] {
        let mut voice = Voice::new("synth", &format!("filter=off wave={wave}"));
        voice.start(pitch, 80);
        let mut audio = Vec::new();
        for block in 0..900 {
            let width = 0.5 + 0.4 * (TAU * lfo * f64::from(block) / 750.0).sin();
            voice.knobs.set(1_usize, width as f32, squelch::param::Pace::Follow);
            audio.extend(voice.render(64.0 / RATE).left);
        }
        let spectrum = Spectrum::of(&audio[9600..], RATE);
        let is_between = |(at, _): &(f64, f64)| (0.25..0.75).contains(&(at / hz(pitch)).fract());
        let between: f64 = spectrum.bins(20.0, 20_000.0).filter(is_between).map(|bin| bin.1).sum();
        worst = worst.max(10.0 * (between / spectrum.band(20.0, 20_000.0)).log10());
        // A square, or an even triangle, has no second harmonic.
        assert!(spectrum.band(1.9 * hz(pitch), 2.1 * hz(pitch)) > 1e-4, "the width did not move");
    }
    println!("synth: aliasing under width modulation is at most {worst:.0} dB");
    assert!(worst <= -80.0);
}

#[test]
fn the_sine_is_pure_in_tune_and_follows_velocity() {
    let mut worst = f64::MAX;
    for (pitch, rate) in [(33.0, RATE), (69.0, 44_100.0), (96.0, RATE), (81.0, 192_000.0)] {
        let voice = Voice::build("synth", "filter=off wave=sine", &[], rate);
        let (spectrum, hz) = (Spectrum::of(&held(voice, pitch, 1.0), rate), hz(pitch));
        let rest = spectrum.band(0.0, hz - 10.0) + spectrum.band(hz + 10.0, 20_000.0);
        worst = worst.min(10.0 * (spectrum.band(hz - 10.0, hz + 10.0) / rest).log10());
        assert!(1200.0 * (spectrum.centroid(hz - 10.0, hz + 10.0) / hz).log2().abs() < 0.01);
        assert!(db(spectrum.amplitude(hz) / LEVEL).abs() < 0.01);
    }
    println!("synth: the sine has {worst:.0} dB of signal to noise");
    assert!(worst >= 96.0);
    let mut voice = Voice::new("synth", "filter=off wave=sine");
    voice.start(A2, 40);
    assert!((peak(&voice.render(0.1).left) - LEVEL / 2.0).abs() < 1e-4);
}

#[test]
fn each_wave_is_its_fourier_series() {
    type Series = fn(f64) -> f64;
    let waves: [(&str, Series); 6] = [
        ("saw", |n| 2.0 / (PI * n)),
        ("pulse", |n| 4.0 * (PI * n / 2.0).sin() / (PI * n)),
        ("pulse width=0.2", |n| 4.0 * (PI * n * 0.2).sin() / (PI * n)),
        ("tri", |n| 8.0 * (PI * n / 2.0).sin() / (PI * n).powi(2)),
        ("tri width=0.2", |n| 2.0 * (PI * n * 0.2).sin() / (PI * n).powi(2) / 0.16),
        ("impulse", |_| 110.0 / 22_000.0),
    ];
    for (wave, series) in waves {
        let spectrum = spectrum(&format!("filter=off wave={wave}"), A2);
        for n in (1..=165).map(f64::from) {
            let (found, wanted) = (spectrum.amplitude(110.0 * n) / LEVEL, series(n).abs());
            assert!((found - wanted).abs() < 0.001 * wanted + 1e-6, "{wave} {n}: {found} {wanted}");
        }
        assert!(spectrum.band(0.0, 20.0) < 1e-12, "{wave} has DC");
    }
}

#[test]
fn additive_has_its_partials_and_no_others() {
    let voice = Voice::build("synth", "filter=off wave=additive", &[("partials", "3 0 -1")], RATE);
    let audio = held(voice, A2, 0.5);
    let spectrum = Spectrum::of(&audio, RATE);
    assert!((spectrum.amplitude(330.0) / spectrum.amplitude(110.0) - 1.0 / 3.0).abs() < 1e-4);
    assert!(spectrum.band(150.0, 290.0) + spectrum.band(370.0, 24_000.0) < 1e-12);
    assert!((peak(&audio) - LEVEL).abs() < 1e-3);
    for (text, fault) in
        [("1 x", "`x` is not"), ("nan", "not a"), ("0", "no partial"), (&*"1 ".repeat(257), "256")]
    {
        let found = lang::compile(&format!("track t synth partials=\"{text}\"")).diagnostics;
        assert!(found.first_error().unwrap().message.contains(fault), "{text}");
    }
}

#[test]
fn noise_falls_by_0_3_and_6_db_an_octave() {
    let (mut worst_slope, mut worst_band) = (0.0_f64, 0.0_f64);
    for (colour, slope) in [("white", 0.0), ("pink", -3.0), ("brown", -6.0)] {
        let mut levels = Vec::new();
        for rate in [44_100.0, RATE, 192_000.0] {
            let voice = Voice::build("synth", &format!("filter=off wave={colour}"), &[], rate);
            let audio = held(voice, A2, 2_097_152.0 / rate);
            let pieces: Vec<_> =
                audio.chunks(262_144).map(|part| Spectrum::of(part, rate)).collect();
            // Seven bands from 100 Hz to 10 kHz, as octaves from the middle one and as densities.
            let bands = (0..7).map(|band| {
                let [low, high] =
                    [band, band + 1].map(|n| 100.0 * 100_f64.powf(f64::from(n) / 7.0));
                let power: f64 = pieces.iter().map(|piece| piece.band(low, high)).sum();
                (((low * high).sqrt() / 1000.0).log2(), 10.0 * (power / (high - low)).log10())
            });
            let bands: Vec<_> = bands.collect();
            let level = bands.iter().map(|band| band.1).sum::<f64>() / 7.0;
            let found = bands.iter().map(|(x, y)| x * y).sum::<f64>()
                / bands.iter().map(|(x, _)| x * x).sum::<f64>();
            worst_slope = worst_slope.max((found - slope).abs());
            let strays = bands.iter().map(|(x, y)| (y - level - slope * x).abs());
            worst_band = strays.fold(worst_band, f64::max);
            levels.push(level);
        }
        assert!(levels.iter().all(|level| (level - levels[0]).abs() < 0.3), "{colour} {levels:?}");
    }
    println!("synth: slopes are within {worst_slope:.2} dB an octave, bands {worst_band:.2} dB");
    assert!(worst_slope <= 0.3 && worst_band < 1.0);
}

/// The gain at `at` of the filter in `settings`, from a wave too quiet to saturate the ladder.
fn response(settings: &str, pitch: f32) -> impl Fn(f64) -> f64 + use<> {
    let [wet, dry] =
        [settings, "filter=off"].map(|own| spectrum(&format!("wave=impulse {own}"), pitch));
    move |at| wet.amplitude(at) / dry.amplitude(at)
}

#[test]
fn each_filter_follows_its_formula() {
    let warp = |hz: f64| (PI * hz / 48_000.0).tan();
    let mut worst = 0.0_f64;
    for reso in [0.0_f64, 0.4, 0.9] {
        let (rise, k) = ((4.5 * reso).exp2(), 4.0 * reso);
        let (q, trim) = (rise / 2_f64.sqrt(), rise.powf(-0.25));
        for filter in ["lp", "hp", "bp", "notch", "moog"] {
            let gain = response(&format!("filter={filter} cutoff=1000 reso={reso}"), A2);
            for at in [110.0, 550.0, 990.0, 1100.0, 2200.0, 6600.0] {
                let s = Complex::new(0.0, warp(at) / warp(1000.0));
                let poles = s * s + s / q + 1.0;
                let wanted = match filter {
                    "lp" => trim / poles,
                    "hp" => trim * s * s / poles,
                    "bp" => s / q / poles,
                    "notch" => (s * s + 1.0) / poles,
                    _ => (1.0 + k).sqrt() / ((s + 1.0).powi(4) + k),
                };
                worst = worst.max(db(gain(at) / wanted.norm()).abs());
            }
        }
    }
    println!("synth: the filters are within {worst:.3} dB of their formulas");
    assert!(worst < 0.1);
}

#[test]
fn the_envelope_and_the_note_move_the_cutoff_by_octaves() {
    for settings in [
        "cutoff=220 envmod=0.4 fsustain=1",
        "cutoff=1760 envmod=-0.4 fsustain=0.5 fdecay=20",
        "cutoff=880 envmod=1 fdecay=20",
        "cutoff=523.251 keytrack=1",
    ] {
        let gain = response(&format!("filter=notch {settings}"), 57.0);
        assert!(gain(880.0) < 0.005 && gain(220.0) > 0.9, "{settings}: {}", gain(880.0));
    }
}

#[test]
fn each_stage_of_the_volume_covers_95_percent_in_its_time() {
    let settings = "filter=off wave=sine attack=100 hold=300 decay=200 sustain=0.5 release=150";
    let mut voice = Voice::new("synth", settings);
    let id = voice.start(100.0, 80);
    let mut audio = voice.render(1.2).left;
    voice.instrument.release(id);
    audio.extend(voice.render(0.8).left);
    for (ms, wanted) in [(100, 0.95), (395, 1.0), (600, 0.525), (1190, 0.5), (1350, 0.025)] {
        let found = peak(&audio[48 * ms - 24..][..48]) / LEVEL;
        assert!((found - wanted).abs() < 0.004, "{found} at {ms} ms");
    }
    assert!(voice.instrument.is_silent());
}

#[test]
fn unison_is_evenly_detuned_at_the_same_power() {
    let spectrum = spectrum("filter=off wave=sine unison=5 detune=1", 93.0);
    for semitones in [-1.0, -0.5, 0.0, 0.5, 1.0] {
        assert!((spectrum.amplitude(hz(93.0 + semitones)) - LEVEL / 5_f64.sqrt()).abs() < 1e-4);
    }
}

#[test]
fn a_slide_covers_90_percent_in_its_time_with_no_attack_and_no_tick() {
    let mut voice = Voice::new("synth", "filter=off wave=sine slide=200 attack=50");
    let id = voice.start(81.0, 80);
    voice.render(0.2);
    voice.slide(id, 93.0, 80);
    let audio = voice.render(0.3).left;
    let found = Spectrum::of(&audio[9600 - 480..][..960], RATE).centroid(500.0, 4000.0);
    assert!(((found / 880.0).log2() - 0.9).abs() < 0.003, "{found}");
    assert!(audio.chunks(96).all(|part| peak(part) > 0.99 * LEVEL));

    // The twentieth harmonic leaves on the way up, and nothing else is near 10 kHz.
    let partials = format!("1 {}1", "0 ".repeat(18));
    let settings = "filter=off wave=additive slide=1000 attack=50";
    let mut voice = Voice::build("synth", settings, &[("partials", &partials)], RATE);
    let id = voice.start(84.0, 80);
    let mut audio = voice.render(0.3).left;
    voice.slide(id, 85.5, 80);
    audio.extend(voice.render(0.7).left);
    let spectrum = Spectrum::of(&audio[12_000..][..20_000], RATE);
    assert!(spectrum.band(5000.0, 12_000.0) < 1e-8 * spectrum.band(20.0, 24_000.0));
    assert!(peak(&treble(&audio[..14_400])) > 0.1 && peak(&treble(&audio)[40_000..]) < 0.001);
}

#[test]
fn sixteen_voices_sound_and_the_quietest_is_stolen_without_a_click() {
    let mut voice = Voice::new("synth", "filter=moog cutoff=20000 reso=0 wave=sine attack=30");
    let pitches = (0..16).map(|n| 50.0 + 2.0 * n as f32);
    for pitch in pitches.clone() {
        voice.start(pitch, if pitch == 60.0 { 60 } else { 80 });
    }
    let mut audio = voice.render(0.1013).left;
    voice.start(A2, 80);
    audio.extend(voice.render(1.1).left);
    let spectrum = Spectrum::of(&audio[9600..], RATE);
    for pitch in pitches.chain([A2]) {
        let wanted = if pitch == 60.0 { 0.0 } else { LEVEL };
        assert!((spectrum.amplitude(hz(pitch)) - wanted).abs() < 1e-3, "{pitch}");
    }
    let click = db(peak(&treble(&audio)[4000..]) / LEVEL);
    println!("synth: stealing leaves {click:.0} dB of treble");
    assert!(click < CLICK_DB);
}

#[test]
fn it_peaks_near_minus_12_dbfs_and_is_bounded_at_every_extreme() {
    for pitch in [36.0, 60.0, 84.0] {
        let level = db(peak(&held(Voice::new("synth", ""), pitch, 0.2)));
        assert!((-14.0..-9.5).contains(&level), "{level}");
    }
    for (filter, rate) in [("lp", 8000.0), ("moog", 8000.0), ("hp", RATE), ("moog", 192_000.0)] {
        let settings = format!("filter={filter} wave=pulse reso=1 unison=7 detune=2 keytrack=1");
        let mut voice = Voice::build("synth", &settings, &[], rate);
        for step in 0..120 {
            let (cutoff, envmod) = ([20, 20_000, 700][step % 3], [1, -1][step % 2]);
            voice.set(&format!("cutoff={cutoff} envmod={envmod} width={}", step / 2 % 2));
            voice.start([0.0, 127.0, 50.0, 77.0, 31.0][step % 5], 80);
            assert!(peak(&voice.render(0.003).left) < 16.0, "{filter} at {rate}");
        }
        assert!(rms(&voice.render(0.05).left) > 0.01);
    }
}
