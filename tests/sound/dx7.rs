//! DX7 voices, against the hardware's figures. A step of level is an eighth of a doubling.

use std::f64::consts::{PI, TAU};

use super::fm_playing::{click_db, cycles};
use super::measure::{Spectrum, db, peak, rms};
use super::rig::{RATE, Voice};
use crate::common::dx7::{Panel, instrument};

const STEP_DB: f64 = 6.0206 / 8.0;

fn dx7_at(settings: &str, rate: f32) -> Voice {
    let mut voice = Voice::build("fm", "", &[], rate);
    voice.instrument = instrument(&Panel::new("", &format!("1.level=99 {settings}")), rate);
    voice
}

fn dx7(settings: &str) -> Voice {
    dx7_at(settings, RATE)
}

fn note(settings: &str, pitch: f32, velocity: u8, seconds: f32) -> Vec<f32> {
    let mut voice = dx7(settings);
    voice.start(pitch, velocity);
    voice.render(seconds).left
}

fn spectrum(settings: &str, pitch: f32, velocity: u8) -> Spectrum {
    Spectrum::of(&note(settings, pitch, velocity, 0.6)[4800..], RATE)
}

/// The level of each millisecond of a 1 kHz tone, in dB below a plain note's.
fn contour(audio: &[f32], rate: f32) -> Vec<f64> {
    let level = |ms: &[f32]| db(rms(ms) * 2f64.sqrt() / 0.25);
    audio.chunks_exact(rate as usize / 1000).map(level).collect()
}

const KILOHERTZ: &str = "1.fixed=1 1.coarse=3";

#[track_caller]
fn assert_near(found: f64, wanted: f64, within: f64) {
    assert!((found - wanted).abs() <= within, "{found} against {wanted}");
}

#[test]
fn frequencies_are_ratios_or_fixed_and_detune_is_about_a_cent_a_step() {
    let c4 = 261.6256;
    for (settings, hz) in [
        ("", c4),
        ("1.coarse=0", c4 / 2.0),
        ("1.coarse=3 1.fine=50", c4 * 4.5),
        ("transpose=12", c4 / 2.0),
        ("1.detune=14", c4 * (8.37f64 / 1200.0).exp2()),
        ("1.fixed=1 1.coarse=6 1.fine=50 transpose=0 l1=99 l2=99 l3=99", 316.228),
        ("l1=82 l2=82 l3=82 l4=82", c4 * 2.0),
        ("l1=0 l2=0 l3=0 l4=0 1.coarse=16", c4),
    ] {
        assert_near(spectrum(settings, 60.0, 80).centroid(20.0, 20_000.0), hz, hz * 1e-4);
    }
}

#[test]
fn levels_follow_the_panel_the_key_and_the_velocity() {
    // The break point is at key 56. Operator 1 gives the level to compare with.
    for (settings, key, velocity, steps) in [
        ("2.level=99", 60, 1, 0.0),
        ("2.level=75", 60, 80, -24.0),
        ("2.level=99 2.l3=75", 60, 80, -24.0),
        ("2.level=99 2.touch=7", 60, 99, 0.0),
        ("2.level=99 2.touch=7", 60, 127, 7.0),
        ("2.level=99 2.touch=7", 60, 65, -14.0),
        ("2.level=99 2.rdepth=50 2.ldepth=99", 68, 80, -16.0),
        ("2.level=99 2.rdepth=99 2.ldepth=50", 44, 80, -16.0),
        ("2.level=70 2.rdepth=50 2.rcurve=2", 104, 80, 16.0 - 29.0),
        ("2.level=90 2.rdepth=99 2.rcurve=3", 80, 80, 0.0),
        ("2.level=99 2.rdepth=50 transpose=36", 56, 80, -16.0),
    ] {
        let settings = format!("{KILOHERTZ} 2.fixed=1 2.coarse=3 2.fine=50 {settings}");
        let heard = spectrum(&settings, key as f32, velocity);
        assert_near(db(heard.amplitude(3162.3) / heard.amplitude(1000.0)), steps * STEP_DB, 0.05);
    }
}

#[test]
fn a_fall_is_straight_in_decibels_and_as_fast_at_every_rate() {
    // Rate 50 is speed 32, which is 2⁸ times the slowest: 2⁻²⁰ of a doubling at 44.1 kHz.
    let plain = 6.0206 * 44_100.0 / 4096.0;
    for rate in [32_000.0, RATE, 96_000.0, 192_000.0] {
        for (settings, key, times) in [("", 96.0, 1.0), ("1.haste=4", 45.0, 2.0)] {
            let mut voice = dx7_at(&format!("{KILOHERTZ} 1.r3=50 1.l3=0 {settings}"), rate);
            voice.start(key, 80);
            let levels = contour(&voice.render(0.31).left, rate);
            assert_near(levels[100] - levels[200], plain * times / 10.0, 0.1);
            assert_near(levels[200] - levels[300], plain * times / 10.0, 0.1);
        }
    }
}

#[test]
fn a_rise_jumps_to_minus_50_db_and_slows_and_a_level_stage_waits() {
    let rise = contour(&note(&format!("{KILOHERTZ} 1.r1=50"), 60.0, 80, 0.2), RATE);
    assert_near(rise[2], -48.5, 1.0);
    // Its doublings go at 10, 9 … 2 times the speed of a fall.
    let ms =
        (0.3 / 10.0 + (2..10).map(|times| 1.0 / f64::from(times)).sum::<f64>()) * 4096.0 / 44.1;
    assert_near(rise.iter().position(|level| *level > -0.1).unwrap() as f64, ms, 4.0);

    // A DX7 takes half a second over a stage at rate 40.
    let pause = contour(&note(&format!("{KILOHERTZ} 1.r2=40 1.l3=50"), 60.0, 80, 0.6), RATE);
    assert_near(pause.iter().rposition(|level| *level > -1.0).unwrap() as f64, 500.0, 10.0);
    // That delays a note, and a first stage at level 0 is a twentieth as long.
    for (settings, ms) in [("1.l1=0 1.l2=0 1.r2=40", 500.0), ("1.l1=0 1.r1=40", 25.0)] {
        let late = contour(&note(&format!("{KILOHERTZ} {settings}"), 60.0, 80, 0.6), RATE);
        assert_near(
            late.iter().position(|level| *level > -6.0).unwrap() as f64,
            ms,
            0.03 * ms + 3.0,
        );
    }
}

#[test]
fn the_pitch_envelope_goes_from_its_last_level_and_back_to_it() {
    let mut voice = dx7("l4=18 r1=50 r4=50");
    let id = voice.start(81.0, 80);
    let octaves = |audio: &[f32], at: f32| {
        let (_, hz) = cycles(audio).into_iter().find(|(time, _)| *time > at).unwrap();
        f64::from(hz / 880.0).log2()
    };
    let held = voice.render(0.7).left;
    assert_near(octaves(&held, 0.25), -1.0 + 0.25 * 41.0 / 21.3, 0.01);
    assert_near(octaves(&held, 0.6), 0.0, 0.001);
    voice.instrument.release(id);
    assert!(peak(&voice.render(0.1).left[2400..]) < 1e-3);

    let mut voice = dx7("l4=18 r4=50 1.r4=0");
    let id = voice.start(81.0, 80);
    voice.render(0.2);
    voice.instrument.release(id);
    assert_near(octaves(&voice.render(0.3).left, 0.25), -0.25 * 41.0 / 21.3, 0.01);
}

#[test]
fn the_lfo_has_its_speed_depth_waves_and_delay() {
    let (hz, depth) = (5.806, 33.0 / 256.0);
    let waves: [fn(f64) -> f64; 5] = [
        |turn| (4.0 * turn - 2.0).abs() - 1.0,
        |turn| 1.0 - 2.0 * turn,
        |turn| 2.0 * turn - 1.0,
        |turn| (turn - 0.5).signum(),
        |turn| -(TAU * turn).sin(),
    ];
    for (wave, shape) in waves.into_iter().enumerate() {
        for (time, heard) in cycles(&note(&format!("pmd=99 pms=3 wave={wave}"), 81.0, 80, 0.6)) {
            let turn = (f64::from(time) * hz).fract();
            if (0.03..0.47).contains(&(turn % 0.5)) && time > 0.03 {
                assert_near(f64::from(heard / 880.0).log2(), depth * shape(turn), 0.06 * depth);
            }
        }
    }
    let delayed = cycles(&note("pmd=99 pms=3 delay=50", 81.0, 80, 1.0));
    let swing = |from: f32, to: f32| {
        let within = delayed.iter().filter(|(time, _)| (from..to).contains(time));
        within.map(|(_, hz)| f64::from(hz / 880.0).log2()).fold(0.0, f64::max) / depth
    };
    assert_near(swing(0.1, 0.3), 0.0, 0.01);
    assert_near(swing(0.7, 1.0), 1.0, 0.01);

    let tremolo = note(&format!("{KILOHERTZ} 1.ams=2 amd=99 wave=3"), 60.0, 80, 0.2);
    assert_near(contour(&tremolo, RATE)[40] - contour(&tremolo, RATE)[130], -6.1, 0.1);
}

#[test]
fn each_algorithm_has_its_feedback_where_the_panel_draws_it() {
    // What operators 1 to 6 each feed, 0 being the output; then the feedback's source and target.
    const CHART: &str = "0,1,0,3,4,5:66 0,1,0,3,4,5:22 0,1,2,0,4,5:66 0,1,2,0,4,5:46 0,1,0,3,0,5:66
        0,1,0,3,0,5:56 0,1,0,3,3,5:66 0,1,0,3,3,5:44 0,1,0,3,3,5:22 0,1,2,0,4,4:33 0,1,2,0,4,4:66
        0,1,0,3,3,3:22 0,1,0,3,3,3:66 0,1,0,3,4,4:66 0,1,0,3,4,4:22 0,1,1,3,1,5:66 0,1,1,3,1,5:22
        0,1,1,1,4,5:33 0,1,2,0,0,45:66 0,0,12,0,4,4:33 0,0,12,0,0,45:33 0,1,0,0,0,345:66
        0,0,2,0,0,45:66 0,0,0,0,0,345:66 0,0,0,0,0,45:66 0,0,2,0,4,4:66 0,0,2,0,4,4:33
        0,1,0,3,4,0:55 0,0,0,3,0,5:66 0,0,0,3,4,0:55 0,0,0,0,0,5:66 0,0,0,0,0,0:66";
    assert_eq!(CHART.split_whitespace().count(), 32);
    for (algo, chart) in CHART.split_whitespace().enumerate() {
        let (chart, ends) = chart.split_once(':').unwrap();
        let [source, target] = [0, 1].map(|end| usize::from(ends.as_bytes()[end] - b'0'));
        let is_carrier = |op: usize| chart.split(',').nth(op - 1) == Some("0");
        // Full output is an index of 4π, and level 67 is a sixteenth of that.
        let level = |op: usize| if is_carrier(op) { (99, 4.0 * PI) } else { (67, PI / 4.0) };
        let feedback = if is_carrier(source) { 1.0 / 8.0 } else { 1.0 / 2.0 };
        let mut past = [0.0; 2];
        let ideal: Vec<f32> = (0..24_000)
            .map(|frame| {
                let (angle, mut inputs) = (TAU * 110.0 * f64::from(frame) / 48e3, [0.0; 7]);
                inputs[target] = feedback * (past[0] + past[1]) / 2.0;
                for (op, targets) in (1..=6).rev().zip(chart.rsplit(',')) {
                    let output = level(op).1 * (op as f64 * angle + inputs[op]).sin();
                    past = if op == source { [output, past[0]] } else { past };
                    targets.bytes().for_each(|to| inputs[usize::from(to - b'0')] += output);
                }
                inputs[0] as f32
            })
            .collect();
        let settings: String =
            (1..=6).map(|op| format!(" {op}.coarse={op} {op}.level={}", level(op).0)).collect();
        let ours = spectrum(&format!("algo={algo} feedback=7{settings}"), 45.0, 80);
        let shares = [ours, Spectrum::of(&ideal, RATE)].map(|all| {
            let whole = all.band(50.0, 20_000.0).sqrt();
            (1..40).map(|n| all.amplitude(110.0 * f64::from(n)) / whole).collect::<Vec<_>>()
        });
        let error =
            shares[0].iter().zip(&shares[1]).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(error < 0.003, "algorithm {}: {error}", algo + 1);
    }
}

#[test]
fn bright_slide_and_vibrato_work_on_a_banks_voice() {
    let harmonics = |level: u8, bright: f32| {
        let mut voice = dx7(&format!("algo=0 2.level={level}"));
        voice.set(&format!("bright={bright}"));
        voice.start(69.0, 80);
        let heard = Spectrum::of(&voice.render(0.4).left[4800..], RATE);
        db(heard.amplitude(1320.0) / heard.amplitude(440.0))
    };
    assert_near(harmonics(59, 2.0), harmonics(67, 1.0), 0.05);
    assert!(harmonics(67, 0.0) < -90.0);

    let mut voice = dx7("1.touch=7");
    let id = voice.start(69.0, 99);
    let mut audio = voice.render(0.1).left;
    voice.slide(id, 81.0, 127);
    audio.extend(voice.render(0.3).left);
    let (arrival, _) = cycles(&audio).into_iter().find(|(_, hz)| *hz > 821.07).unwrap();
    assert_near(arrival.into(), 0.15, 0.005);
    assert_near(db(peak(&audio[14_400..]) / peak(&audio[3600..4800])), 7.0 * STEP_DB, 0.1);
    assert!(click_db(&audio[2400..]) < -60.0);
    voice.set("vibrato=2");
    let highest = cycles(&voice.render(0.4).left).into_iter().map(|(_, hz)| hz).fold(0.0, f32::max);
    assert_near(highest.into(), 987.77, 1.0);
}

#[test]
fn loud_and_quiet_voices_peak_near_minus_12_dbfs_with_no_offset() {
    let organ: String = (2..=6).map(|op| format!(" {op}.level=99 {op}.coarse={op}")).collect();
    for settings in ["", "1.level=80", "1.touch=7", &organ, "algo=0 2.level=80 feedback=7 2.fine=0"]
    {
        assert_near(db(peak(&note(settings, 60.0, 80, 0.3))), -12.0, 2.5);
    }
    let lopsided = note("algo=1 feedback=6 2.level=85", 69.0, 80, 1.0);
    assert!((lopsided[24_000..].iter().sum::<f32>() / 24_000.0).abs() < 1e-4);
}

#[test]
fn sixteen_voices_sound_and_the_quietest_is_stolen_without_a_click() {
    let mut voice = dx7("1.r1=55 1.touch=2");
    let hz = |n: i32| 110.0 * (f64::from(n) / 6.0).exp2();
    for n in 0..16 {
        voice.start(45.0 + 2.0 * n as f32, if n == 9 { 60 } else { 80 });
    }
    let mut audio = voice.render(0.3).left.split_off(14_000);
    voice.start(77.0, 80);
    audio.extend(voice.render(2.0).left);
    assert!(click_db(&audio) < -55.0, "{}", click_db(&audio));
    let heard = Spectrum::of(&audio[9600..], RATE);
    for n in 0..17 {
        assert_eq!(heard.amplitude(hz(n)) > 0.1, n != 9, "note {n}");
    }
}

#[test]
fn a_voice_that_a_dx7_would_hold_for_ever_lingers_and_ends() {
    let mut voice = dx7(&format!("{KILOHERTZ} 1.l4=99"));
    let id = voice.start(60.0, 80);
    voice.render(0.1);
    voice.instrument.release(id);
    assert_near(contour(&voice.render(4.5).left, RATE)[1900], 0.0, 0.1);
    assert!(voice.instrument.is_silent());
}
