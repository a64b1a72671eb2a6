//! Slices, folders, `fit`, marked loops and the envelope of `sample`, through the engine.

use squelch::asset::Recording;
use squelch::instruments::sample;

use super::breaks::{compiled, drums, folder, mono, played};
use super::jumps::{CLICK_DB, treble};
use super::measure::{Spectrum, db, peak, rms, sine};
use super::rig::RATE;

/// A step at the default tempo, in frames.
const STEP: usize = 6000;
const MS: usize = 48;

/// So many stretches of a step each, at the steady levels 0.1, 0.2 and so on.
fn stairs(count: usize) -> Recording {
    mono(48_000, (0..count * STEP).map(|at| 0.1 * (1 + at / STEP) as f32).collect())
}

/// Which stair sounds a little way into each step, from 0.
fn stairs_heard(heard: &[f32]) -> Vec<i32> {
    heard.chunks_exact(STEP).map(|step| (step[500] * 10.0).round() as i32 - 1).collect()
}

fn starts(recording: Recording) -> Vec<usize> {
    let song = compiled("track s sample file=f slices=auto", recording).song.unwrap();
    let parts = sample::parts(&song.track(0).unwrap().sound.texts);
    parts.iter().map(|part| part.frames.start).collect()
}

#[test]
fn a_break_at_165_has_every_attack_on_its_step_at_130() {
    let (step, mut worst) = (15.0 / 130.0 * f64::from(RATE), 0.0_f64);
    let hits = Vec::from_iter((0..16).map(|nth| ('s', f64::from(nth) * 15.0 / 165.0)));
    for lane in ["0..15", "15..0"] {
        let song = format!("slices=16 fit=1bar\ntempo 130\ns {lane}");
        let heard = played(&song, drums(&hits, 240.0 / 165.0, 44_100));
        for due in (0..16).map(|nth| f64::from(nth) * step) {
            let from = (due as usize).saturating_sub(20 * MS);
            let attack = from + heard[from..].iter().position(|own| own.abs() > 0.15).unwrap();
            worst = worst.max((attack as f64 - due).abs() / MS as f64);
        }
    }
    println!("slices: each attack is within {worst:.2} ms of its step");
    assert!(worst < 1.0);
}

#[test]
fn auto_finds_each_hit_of_a_break() {
    let mut worst = 0.0_f64;
    let beats = ["k.h.s.hgkgk.s.hg", "khkhshhgohkkshos", "..h.k.sgh.kks.o."];
    for (beat, (rate, tempo)) in
        beats.iter().zip([(44_100, 165.0), (48_000, 136.0), (22_050, 98.0)])
    {
        // It is played a little loosely.
        let time = |nth: usize| nth as f64 * 15.0 / tempo + 0.003 * (nth * nth % 5) as f64;
        let hits = beat.chars().enumerate().filter(|(_, drum)| *drum != '.');
        let hits = Vec::from_iter(hits.map(|(nth, drum)| (drum, time(nth))));
        let found = starts(drums(&hits, 240.0 / tempo, rate));
        let found = Vec::from_iter(found.iter().map(|frame| *frame as f64 / f64::from(rate)));
        assert_eq!(found.len(), hits.len(), "{beat}: {found:.3?}");
        let errors = found.iter().zip(&hits).map(|(found, hit)| 1000.0 * (found - hit.1).abs());
        worst = errors.fold(worst, f64::max);
    }
    println!("slices: auto finds each hit within {worst:.2} ms");
    assert!(worst < 2.0);
    for steady in [vec![0.0; 9000], sine(41.0, 0.5, 0.5, RATE), vec![0.5]] {
        assert_eq!(starts(mono(48_000, steady)), [0]);
    }
}

#[test]
fn auto_takes_the_cue_points_first() {
    let with_cues = |first: f64| {
        let mut recording = drums(&[('k', first), ('s', 0.2)], 0.3, 48_000);
        recording.cues = vec![4800, 7000];
        starts(recording)
    };
    assert_eq!(with_cues(0.1), [4800, 7000]);
    assert_eq!(with_cues(0.0), [0, 4800, 7000], "the sound before the first cue is a slice");
}

#[test]
fn slices_in_order_are_the_whole_file_at_any_tempo() {
    // A whole number of cycles, so that the file itself loops.
    let tone = || mono(44_100, sine(220.0, 0.5, 0.4, 44_100.0));
    for tempo in ["tempo 130", "tempo 263"] {
        let play = |rest| played(&format!("fit=1/4 {rest}\n{tempo}"), tone());
        let (sliced, whole) = (play("slices=4\ns (0..3)!2"), play("loop=on gate=1\ns x@8"));
        let end = whole.len() - 25 * MS;
        let difference = Vec::from_iter(sliced.iter().zip(&whole).map(|(a, b)| a - b).take(end));
        let left = db(peak(&difference) / 0.5);
        println!("slices: at {tempo}, they differ from the whole file by {left:.0} dB");
        assert!(rms(&whole) > 0.3 && left < -80.0);
    }
}

#[test]
fn slices_in_order_have_no_seam_while_the_tempo_moves() {
    for lane in ["150~@7 90", "90~@7 150", "120 140 110 110"] {
        let song = format!("fit=1/4 slices=4\ns (0..3)!2\nmaster.tempo {lane}");
        let heard = played(&song, mono(44_100, sine(220.0, 0.5, 0.4, 44_100.0)));
        let steady = 5 * MS..heard.len() - 25 * MS;
        let levels =
            heard[steady.clone()].chunks_exact(4 * MS).map(|own| db(peak(own) / 0.5).abs());
        let (dent, click) = (levels.fold(0.0, f64::max), db(peak(&treble(&heard)[steady]) / 0.5));
        println!("slices: at tempo {lane}, level within {dent:.3} dB, {click:.0} dB above 4 kHz");
        assert!(dent < 0.01 && click < CLICK_DB);
    }
}

#[test]
fn no_slice_clicks_in_any_order() {
    for (keys, lane) in [
        ("", "3 . 1^ 2 2*2 c4:1 3~ 1"),
        ("reverse=on", "2 1 . 2 0 1"),
        ("start=0.2 end=0.71 speed=0.7", "3 1 . 0"),
        ("loop=on end=0.37", "0@3 2@2 ."),
    ] {
        // It rises from silence, as the start of a file must for its first slice not to click.
        let rising = sine(217.3, 0.5, 0.43, RATE).into_iter().enumerate();
        let tone = rising.map(|(at, own)| own * (at as f32 / 900.0).min(1.0).powi(2));
        let song = format!("slices=4 {keys}\ntempo 130\ns {lane}");
        let heard = played(&song, mono(48_000, tone.collect()));
        let click = db(peak(&treble(&heard)) / peak(&heard));
        println!("slices: with `{keys}`, {click:.0} dB above 4 kHz");
        assert!(click < CLICK_DB, "{keys}");
    }
}

#[test]
fn a_slice_stops_at_its_end_and_lets_nothing_of_the_next_in() {
    let mut samples = sine(217.3, 0.05, 0.125, RATE);
    samples.extend([1.0; STEP]);
    let heard = played("slices=2 speed=0.9\ns 0 .", mono(48_000, samples));
    let end = STEP * 10 / 9;
    assert!(peak(&heard[end - 5 * MS..end]) > 0.049 && peak(&heard) < 0.0501);
    assert_eq!(peak(&heard[end + 3 * MS..]), 0.0);
}

#[test]
fn a_step_or_else_the_index_picks_the_slice() {
    for (rest, expected) in [
        ("\ns 2 x:1 c3:3 6", &[2, 1, 3, 2][..]),
        ("\nscale d minor\ns 3..0", &[3, 2, 1, 0]),
        ("index=2\ns xx:1.x:3 c3", &[2, 1, -1, 3, 2]),
        ("index=1\ns xxxx\ns.index 3 . 4 _", &[3, 1, 0, 0]),
        ("index=saw(0,4,1/4)\ns x!6", &[0, 1, 2, 3, 0, 1]),
        ("\ns xxxx\ns.index 3~@3 0", &[3, 2, 1, 0]),
        ("\ns 0~ 2", &[0, 2]),
        ("\nlet cut = 1 <2 3>\npattern a steps=4\ns cut > rev", &[2, 1, 3, 1]),
        ("\ns [3,0,2]@3 > arp(up)", &[0, 2, 3]),
        ("\ns 1 2 > transpose(-5) > voicing(c2)", &[1, 2]),
    ] {
        assert_eq!(
            stairs_heard(&played(&format!("slices=4 {rest}"), stairs(4))),
            expected,
            "{rest}"
        );
    }
}

#[test]
fn a_folder_has_an_index_for_each_file_or_for_each_of_their_slices() {
    let kit = || {
        let stereo = Recording::new(8000, vec![vec![0.3; 2000], vec![0.0; 2000]]);
        folder([stairs(2), stereo])
    };
    assert_eq!(stairs_heard(&played("\ns 1 0 _ 201", kit())), [2, 0, 1, 2]);
    assert_eq!(stairs_heard(&played("slices=2\ns 1 2 0 4", kit())), [1, 2, 0, 0]);
}

#[test]
fn only_a_lanes_own_transforms_change_the_pitch_of_slices() {
    let hz = |song: &str| {
        let heard = played(song, mono(48_000, sine(500.0, 0.5, 1.0, RATE)));
        Spectrum::of(&heard[500..5500], RATE).centroid(100.0, 3000.0).round()
    };
    assert_eq!(hz("slices=2 root=a4\ns 1 > transpose(12)"), 1000.0);
    assert_eq!(hz("slices=2\npattern a > transpose(12)\ns 1 c3:1"), 500.0);
    assert_eq!(hz("slices=2\npattern a > transpose(12)\ns c3:1"), 1000.0);
    assert_eq!(hz("speed=1.5\ns x"), 750.0);
    assert_eq!(hz("speed=0.5 fit=1/4\ns c4"), 1000.0);
}

#[test]
fn a_marked_loop_has_one_attack() {
    let looped = || {
        let mut recording =
            mono(48_000, [0.9, 0.1].map(|own| sine(440.0, own, 0.1, RATE)).concat());
        recording.marked_loop = Some(4800..9600);
        recording
    };
    let heard = played("loop=marked oneshot=off gate=1\ns c3@8", looped());
    assert!(peak(&heard[..4800]) > 0.89);
    let held = heard[4800..8 * STEP].iter().zip(sine(440.0, 0.1, 0.9, RATE));
    assert!(held.into_iter().all(|(heard, soft)| (heard - soft).abs() < 1e-4));
    assert_eq!(peak(&heard[8 * STEP + 9 * MS..]), 0.0);
    assert!(peak(&played("loop=on gate=1\ns c3@4", looped())[9600..]) > 0.89);
    let reversed = played("loop=marked reverse=on\ns c3@4", looped());
    assert!(peak(&reversed) < 0.101 && peak(&reversed[15_000..]) > 0.09);
}

#[test]
fn the_envelope_covers_95_percent_in_each_time_and_end_is_a_share() {
    let steady = || mono(48_000, vec![1.0; 4 * STEP]);
    let heard = played("attack=20 decay=100\ns x@4", steady());
    assert!((heard[20 * MS] - 0.95).abs() < 0.002 && (heard[120 * MS] - 0.05).abs() < 0.002);
    let heard = played("start=0.25 end=0.5\ns x@2", steady());
    assert!((heard[STEP - 1] - 1.0).abs() < 1e-5 && peak(&heard[STEP + 2 * MS..]) == 0.0);
    assert_eq!(peak(&played("start=0.5 end=0.25\ns x", steady())), 0.0);
}

#[test]
fn a_setting_that_can_do_nothing_gets_a_warning() {
    for (rest, words) in [
        ("index=1\ns x", "`index` does nothing"),
        ("\ns x:1 x:2", "this index does nothing"),
        ("\ns 0..3", "for slices, `slices=16`"),
        ("slices=auto\ns 0", "no cue points or attacks"),
        ("loop=marked\ns x", "marks no loop"),
        ("start=0.5 end=0.5\ns x", "`end` is not after `start`"),
    ] {
        let song = format!("track s sample file=f {rest}");
        let found = compiled(&song, mono(48_000, sine(300.0, 0.5, 0.1, RATE))).diagnostics;
        assert!(matches!(&found.list[..], [one] if one.message.contains(words)), "{found:?}");
    }
}
