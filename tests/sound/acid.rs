//! The `acid` voice.

use squelch::dsp::noise::Noise;
use squelch::instruments::acid::PARAMS;
use squelch::param::Pace;

use super::measure::{Spectrum, db, hz, peak, rms};
use super::rig::{RATE, Voice};

const A1: f32 = 33.0;
const A3: f32 = 57.0;
const C5: f32 = 72.0;
const PLAIN: u8 = 80;
const ACCENT: u8 = 127;
/// A sixteenth at 130 BPM, in seconds.
const STEP: f32 = 60.0 / 130.0 / 4.0;
const RATES: [f32; 4] = [44_100.0, 48_000.0, 96_000.0, 192_000.0];

/// A note with both envelopes out of the way, once it has settled.
fn held(settings: &str, pitch: f32, seconds: f32, rate: f32) -> Vec<f32> {
    let mut voice = Voice::build("acid", &format!("envmod=0 sustain=1 {settings}"), &[], rate);
    voice.start(pitch, PLAIN);
    voice.render(0.4);
    voice.render(seconds).left
}

fn step(voice: &mut Voice, pitch: f32, velocity: u8) -> Vec<f32> {
    let id = voice.start(pitch, velocity);
    let mut audio = voice.render(STEP * 7.0 / 12.0).left;
    voice.instrument.release(id);
    audio.extend(voice.render(STEP * 5.0 / 12.0).left);
    audio
}

fn line(settings: &str, rate: f32) -> Vec<f32> {
    let mut voice = Voice::build("acid", settings, &[], rate);
    let intervals = [0.0, 0.0, 12.0, 0.0, 3.0, 0.0, 10.0, 0.0];
    intervals.iter().flat_map(|interval| step(&mut voice, A1 + interval, PLAIN)).collect()
}

/// The filter's gain at each harmonic of a low saw, whose own fall as 1/n.
fn response(settings: &str, rate: f32) -> Vec<(f64, f64)> {
    let pitch = 9.0;
    let spectrum = Spectrum::of(&held(settings, pitch, 2.0, rate), rate);
    let harmonics = (2..1100).map(|n| f64::from(n) * hz(pitch));
    harmonics.map(|hz| (hz, spectrum.amplitude(hz) * hz)).collect()
}

/// Where the resonance is, and how far it stands above the level three octaves lower, in dB.
fn resonance(settings: &str, rate: f32) -> (f64, f64) {
    let gains = response(settings, rate);
    let &(top_hz, top) = gains.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let &(_, floor) = gains.iter().find(|(hz, _)| *hz >= top_hz / 8.0).unwrap();
    (top_hz, db(top / floor))
}

/// Each cycle's middle, in seconds, and its pitch, from a waveform's falling zero crossings.
fn pitch_track(audio: &[f32]) -> Vec<(f64, f64)> {
    let crossings: Vec<f64> = (audio.windows(2).enumerate())
        .filter(|(_, pair)| pair[0] > 0.0 && pair[1] <= 0.0)
        .map(|(n, pair)| (n as f64 + f64::from(pair[0] / (pair[0] - pair[1]))) / f64::from(RATE))
        .collect();
    let cycle = |ends: &[f64]| {
        (0.5 * (ends[0] + ends[1]), 69.0 - 12.0 * (440.0 * (ends[1] - ends[0])).log2())
    };
    crossings.windows(2).map(cycle).collect()
}

/// The root-mean-square frequency, in Hz.
fn brightness(audio: &[f32]) -> f64 {
    let slopes: Vec<f32> = audio.windows(2).map(|pair| pair[1] - pair[0]).collect();
    rms(&slopes) / rms(audio) * f64::from(RATE) / std::f64::consts::TAU
}

/// The sharpest corner, in dBFS. A jump of 0.01 reads −40, and a smooth low tone next to nothing.
fn sharpest_corner(audio: &[f32]) -> f64 {
    let bends: Vec<f32> = audio.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect();
    db(peak(&bends))
}

#[test]
fn pitch_is_within_a_cent_at_every_rate() {
    let mut worst = 0.0f64;
    for rate in RATES {
        for (pitch, tune) in [(A1, 0.0), (A3, -12.0), (C5, 0.37), (96.0, 0.0)] {
            let wanted = hz(pitch + tune);
            let spectrum = Spectrum::of(&held(&format!("tune={tune}"), pitch, 0.5, rate), rate);
            let cents = 1200.0 * (spectrum.centroid(0.6 * wanted, 1.4 * wanted) / wanted).log2();
            worst = worst.max(cents.abs());
        }
    }
    println!("acid: pitch within {worst:.4} cents");
    assert!(worst < 1.0);
}

fn worst_aliasing(drive: f32, rate: f32) -> f64 {
    let mut worst = (f64::MIN, String::new());
    for pitch in [A1, A3, C5] {
        for wave in ["saw", "square"] {
            for (cutoff, reso) in [(500, 0.9), (2000, 0.9), (8000, 0.0), (8000, 0.6), (8000, 0.9)] {
                let settings = format!("wave={wave} cutoff={cutoff} reso={reso} drive={drive}");
                let audio = held(&settings, pitch, 1.0, rate);
                let aliasing = Spectrum::of(&audio, rate).aliasing_db(hz(pitch));
                assert!(aliasing.is_finite());
                if aliasing > worst.0 {
                    worst = (aliasing, format!("note {pitch}, {settings}"));
                }
            }
        }
    }
    println!("acid: aliasing at {rate} Hz is at worst {:.1} dB ({})", worst.0, worst.1);
    worst.0
}

#[test]
fn aliasing_is_90_db_down() {
    assert!(worst_aliasing(0.0, RATE).max(worst_aliasing(0.0, 44_100.0)) <= -90.0);
}

#[test]
fn aliasing_is_70_db_down_at_full_drive() {
    assert!(worst_aliasing(1.0, RATE).max(worst_aliasing(1.0, 44_100.0)) <= -70.0);
}

#[test]
fn resonance_sits_at_the_cutoff_and_stays_strong_up_high() {
    for rate in [44_100.0, RATE, 192_000.0] {
        for cutoff in [500.0, 1000.0, 4000.0, 12_000.0] {
            let (found, height) = resonance(&format!("reso=0.95 cutoff={cutoff}"), rate);
            println!("acid: at {rate} Hz, cutoff={cutoff} peaks {height:.1} dB at {found:.0} Hz");
            assert!((found / cutoff - 1.0).abs() < 0.05);
            assert!(height > if cutoff < 2000.0 { 10.0 } else { 20.0 });
        }
    }
}

#[test]
fn resonance_falls_at_low_cutoffs() {
    let height = |cutoff| resonance(&format!("reso=1 cutoff={cutoff}"), RATE).1;
    let (low, high) = (height(300), height(3000));
    println!("acid: full resonance is {low:.1} dB at 300 Hz and {high:.1} dB at 3 kHz");
    assert!(low < high - 10.0);
}

#[test]
fn full_resonance_does_not_oscillate() {
    for cutoff in [1000, 5000, 12_000] {
        let audio = held(&format!("reso=1 cutoff={cutoff}"), A1, 1.0, RATE);
        let stray = Spectrum::of(&audio, RATE).aliasing_db(hz(A1));
        println!("acid: reso=1 cutoff={cutoff} leaves {stray:.1} dB between the harmonics");
        assert!(stray < -70.0);
    }
}

#[test]
fn envmod_lifts_the_cutoff_by_five_octaves() {
    let mut voice = Voice::new("acid", "cutoff=250 envmod=1 reso=0.95 decay=3000");
    voice.start(A1, PLAIN);
    let found = Spectrum::of(&voice.render(0.1).left, RATE).centroid(4000.0, 12_000.0);
    // The window's middle is 50 ms into a time constant of 1 s.
    let wanted = 250.0 * (5.0 * (-0.05f64).exp()).exp2();
    println!("acid: the sweep passes {found:.0} Hz, for {wanted:.0}");
    assert!((found / wanted - 1.0).abs() < 0.05);
}

#[test]
fn an_octave_slide_covers_90_percent_in_50_ms_both_ways() {
    for (from, to) in [(C5, C5 + 12.0), (C5 + 12.0, C5)] {
        let mut voice = Voice::new("acid", "cutoff=4000 reso=0 envmod=0 sustain=1");
        let id = voice.start(from, PLAIN);
        voice.render(0.2);
        voice.slide(id, to, PLAIN);
        let track = pitch_track(&voice.render(0.2).left);
        let ms_to_cover = |share: f64| {
            let covered = |pitch: f64| (pitch - f64::from(from)) / f64::from(to - from);
            1000.0 * track.iter().find(|(_, pitch)| covered(*pitch) >= share).unwrap().0
        };
        let (tau, most) = (ms_to_cover(0.632), ms_to_cover(0.9));
        println!("acid: a slide from {from} to {to} is at 63% in {tau:.1} ms, 90% in {most:.1} ms");
        assert!((most - 50.0).abs() <= 5.0 && (tau - 22.0).abs() <= 2.5);
    }
}

#[test]
fn a_slide_has_no_new_attack() {
    let play = |slides: bool| {
        let mut voice = Voice::new("acid", "");
        let id = voice.start(A1, PLAIN);
        voice.render(0.2);
        if slides {
            voice.slide(id, A1, PLAIN);
            voice.instrument.release(id);
        }
        voice.render(0.2)
    };
    assert!(play(true) == play(false));
}

#[test]
fn a_full_accent_is_6_to_12_db_louder() {
    for settings in ["", "wave=square", "reso=0", "reso=1", "cutoff=3000 envmod=0"] {
        let play =
            |velocity| step(&mut Voice::new("acid", &format!("accent=1 {settings}")), A1, velocity);
        let (plain, accented) = (play(PLAIN), play(ACCENT));
        let (by_rms, by_peak) =
            (db(rms(&accented) / rms(&plain)), db(peak(&accented) / peak(&plain)));
        println!("acid: an accent adds {by_rms:.1} dB RMS, {by_peak:.1} dB peak ({settings})");
        assert!((6.0..=12.0).contains(&by_rms) && (6.0..=12.0).contains(&by_peak));
    }
}

#[test]
fn velocity_only_chooses_the_accent() {
    let play = |settings, velocity| step(&mut Voice::new("acid", settings), A1, velocity);
    assert!(play("", 1) == play("", 100));
    assert!(play("", 101) == play("", 127));
    assert!(play("", 100) != play("", 101));
    assert!(play("accent=0", PLAIN) == play("accent=0", ACCENT));
}

#[test]
fn a_run_of_accents_climbs_and_a_rest_restores_it() {
    let mut voice = Voice::new("acid", "accent=1 reso=0.9 envmod=0.2");
    let run = [(); 3].map(|()| brightness(&step(&mut voice, A3, ACCENT)));
    voice.render(16.0 * STEP);
    let rested = brightness(&step(&mut voice, A3, ACCENT));
    println!("acid: a run of accents centres on {run:.0?} Hz, and after a rest on {rested:.0}");
    assert!(run[1] > 1.1 * run[0] && run[2] > 0.97 * run[1]);
    assert!((rested / run[0] - 1.0).abs() < 0.01);
}

#[test]
fn the_square_is_lopsided_by_its_width() {
    for (settings, width) in [("", 0.477), ("width=0.42", 0.42), ("width=0.6", 0.6)] {
        let audio = held(&format!("wave=square cutoff=12000 {settings}"), A3, 0.5, RATE);
        let spectrum = Spectrum::of(&audio, RATE);
        let second = db(spectrum.amplitude(2.0 * hz(A3)) / spectrum.amplitude(hz(A3)));
        // A pulse of width w has harmonics sin(π n w) / n.
        let wanted = db((std::f64::consts::PI * width).cos().abs());
        println!("acid: the square's second harmonic is at {second:.1} dB, for {wanted:.1}");
        assert!((second - wanted).abs() < 1.5);
    }
}

/// The figures are of recordings of a TB-303, collected in a1k0n/303.
#[test]
fn a_held_note_falls_3_db_in_a_second_and_7_in_two_and_then_dies_away() {
    for rate in [44_100.0, 192_000.0] {
        let mut voice = Voice::build("acid", "envmod=0 reso=0", &[], rate);
        voice.start(A3, PLAIN);
        let audio = voice.render(9.0).left;
        let level =
            |seconds: f32| db(rms(&audio[(seconds * rate) as usize..][..rate as usize / 22]));
        let falls = [1.01, 2.01, 8.9].map(|seconds| level(0.01) - level(seconds));
        println!("acid: a held note falls {falls:.1?} dB in 1, 2 and 9 s");
        assert!((falls[0] - 3.0).abs() < 0.2 && (falls[1] - 7.0).abs() < 0.3 && falls[2] > 80.0);
    }
}

#[test]
fn attack_softens_only_plain_notes() {
    let play = |settings, velocity| {
        let mut voice = Voice::new("acid", &format!("envmod=0 sustain=1 cutoff=3000 {settings}"));
        voice.start(96.0, velocity);
        voice.render(0.3).left
    };
    assert!(play("attack=100", ACCENT) == play("", ACCENT));
    let (soft, hard) = (play("attack=100", PLAIN), play("", PLAIN));
    let share = peak(&soft[4776..4824]) / peak(&hard[4776..4824]);
    assert!((share - 0.95).abs() < 0.01, "{share}");
}

#[test]
fn keytrack_moves_the_cutoff_by_its_share_of_the_interval_from_c2() {
    for (keytrack, pitch, hz) in [(1.0, 36.0, 2000.0), (1.0, 48.0, 4000.0), (0.5, 24.0, 1414.2)] {
        let [tracked, set] = [format!("cutoff=2000 keytrack={keytrack}"), format!("cutoff={hz}")]
            .map(|settings| brightness(&held(&format!("reso=0.9 {settings}"), pitch, 0.2, RATE)));
        assert!((tracked / set - 1.0).abs() < 0.005, "{tracked} for {set}");
    }
}

#[test]
fn accentdecay_takes_the_place_of_decay_on_a_full_accent() {
    let play = |settings, velocity| step(&mut Voice::new("acid", settings), A1, velocity);
    assert!(play("accentdecay=900", PLAIN) == play("", PLAIN));
    let [long, same, short] = ["decay=100 accentdecay=900", "decay=900 accentdecay=900", ""]
        .map(|settings| step(&mut Voice::new("acid", &format!("accent=1 {settings}")), A1, ACCENT));
    assert!((db(rms(&long) / rms(&same))).abs() < 0.01 && rms(&long) > 1.1 * rms(&short));
}

#[test]
fn filterfm_adds_harmonics_above_the_cutoff() {
    let above = |filterfm| {
        let audio = held(&format!("cutoff=600 reso=0.8 filterfm={filterfm}"), A1, 0.5, RATE);
        let spectrum = Spectrum::of(&audio, RATE);
        db((30..50).map(|n| spectrum.amplitude(f64::from(n) * hz(A1))).sum())
    };
    let [none, some, all] = [0.0, 0.4, 1.0].map(above);
    assert!(none + 3.0 < some && some + 3.0 < all, "{none} {some} {all}");
}

#[test]
fn drive_fattens_both_waves_by_a_few_decibels() {
    for wave in ["saw", "square"] {
        let level = |drive| db(rms(&line(&format!("wave={wave} drive={drive}"), RATE)));
        let rise = level(1) - level(0);
        println!("acid: full drive raises the {wave} by {rise:.1} dB");
        assert!((1.0..4.0).contains(&rise));
    }
}

#[test]
fn the_defaults_peak_near_minus_12_dbfs_at_every_rate() {
    let usual = db(rms(&line("", RATE)));
    for rate in [8000.0, 22_050.0, 32_000.0].into_iter().chain(RATES) {
        let audio = line("", rate);
        let (top, level) = (db(peak(&audio)), db(rms(&audio)));
        println!("acid: at {rate} Hz the defaults peak at {top:.1} dBFS, RMS {level:.2}");
        assert!((top + 12.0).abs() < 2.0);
        assert!((level - usual).abs() < if rate < 44_100.0 { 1.0 } else { 0.1 });
    }
}

#[test]
fn loudness_holds_along_the_reso_knob() {
    for cutoff in [200, 500, 2000, 8000] {
        let levels = [0.0, 0.3, 0.6, 0.9, 1.0]
            .map(|reso| db(rms(&line(&format!("cutoff={cutoff} reso={reso}"), RATE))));
        println!("acid: at cutoff={cutoff}, RMS along reso is {levels:.1?} dBFS");
        assert!(levels.iter().all(|level| (level - levels[2]).abs() < 3.0));
    }
}

#[test]
fn a_held_note_has_no_dc() {
    for settings in ["", "wave=square", "drive=1 reso=1", "wave=square drive=1"] {
        // A whole number of cycles.
        let audio = held(settings, A1, 1.0, RATE);
        let mean = audio.iter().map(|&x| f64::from(x)).sum::<f64>() / audio.len() as f64;
        println!("acid: DC is at {:.0} dBFS ({settings})", db(mean.abs()));
        assert!(db(mean.abs()) < -90.0);
    }
}

#[test]
fn nothing_that_happens_to_a_note_clicks() {
    type Event = fn(&mut Voice, u32);
    let events: [(&str, Event); 7] = [
        ("its release", |voice, id| voice.instrument.release(id)),
        ("a retrigger", |voice, _| _ = voice.start(A1 + 7.0, PLAIN)),
        ("an accented retrigger", |voice, _| _ = voice.start(A1, ACCENT)),
        ("a slide to an accent", |voice, id| _ = voice.slide(id, A1 + 12.0, ACCENT)),
        ("a wave switch", |voice, _| voice.set("wave=square")),
        ("a jump of drive", |voice, _| voice.set("drive=1")),
        ("a jump of reso", |voice, _| voice.set("reso=0")),
    ];
    for (name, event) in events {
        let mut worst = f64::MIN;
        for moment in 0..12 {
            let mut voice = Voice::new("acid", "cutoff=200 envmod=0 accent=0.3");
            let mut audio = vec![0.0; 2];
            let id = voice.start(A1, PLAIN);
            audio.extend(voice.render(0.1 + 0.0015 * moment as f32).left);
            event(&mut voice, id);
            audio.extend(voice.render(0.1).left);
            worst = worst.max(sharpest_corner(&audio));
        }
        println!("acid: the sharpest corner in a dull note and {name} is {worst:.1} dBFS");
        assert!(worst < -70.0);
    }
}

#[test]
fn a_released_note_fades_in_10_ms_and_the_voice_then_sleeps() {
    let mut voice = Voice::new("acid", "sustain=1");
    let id = voice.start(C5, ACCENT);
    voice.render(0.5);
    let before = peak(&voice.render(0.01).left);
    voice.instrument.release(id);
    assert!(peak(&voice.render(0.01).left) > 0.5 * before);
    assert!(peak(&voice.render(0.5).left) < 0.06 * before);
    assert!(voice.instrument.is_silent());
}

#[test]
fn random_jumps_of_every_parameter_stay_bounded_at_every_rate() {
    for rate in [8000.0, 11_025.0, 32_000.0, 88_200.0, 176_400.0].into_iter().chain(RATES) {
        let mut noise = Noise::new(rate as u64);
        // Half of these are an end of the range.
        let mut share = move || (noise.tick() + 0.5).clamp(0.0, 1.0);
        let mut voice = Voice::build("acid", "", &[], rate);
        let (mut id, mut top) = (0, 0.0f64);
        for _ in 0..2000 {
            for (index, param) in PARAMS.iter().enumerate() {
                let Some((min, max)) = param.range() else { continue };
                let value = param.between(min, max, share()).clamp(min, max);
                let value = if param.is_continuous() { value } else { value.round() };
                voice.knobs.set(
                    index,
                    value,
                    if share() < 0.5 { Pace::Lane } else { Pace::Follow },
                );
            }
            let (pitch, velocity) = (127.0 * share(), if share() < 0.5 { PLAIN } else { ACCENT });
            match (4.0 * share()) as u8 {
                0 => id = voice.start(pitch, velocity),
                1 => id = voice.slide(id, pitch, velocity),
                2 => voice.instrument.release(id),
                _ => {}
            }
            top = top.max(peak(&voice.render(0.0002 + 0.01 * share()).left));
        }
        println!("acid: random jumps at {rate} Hz peak at {:.1} dBFS", db(top));
        assert!((0.1..2.0).contains(&top));
    }
}
