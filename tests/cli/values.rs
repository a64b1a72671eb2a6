//! Values, parameter lanes and modulators, as velocities and controllers show them.

use std::f64::consts::TAU;

use super::smf::{Track, export_with, first};

const CUTOFF: u8 = 74;
const RESO: u8 = 71;
const DECAY: u8 = 75;
const GAIN: u8 = 7;
const PAN: u8 = 10;

fn velocities(track: &Track) -> Vec<u8> {
    track.notes.iter().map(|note| note.velocity).collect()
}

/// The velocities of `steps` notes, on a track whose own is 50.
#[track_caller]
fn lane(values: &str, steps: u32) -> Vec<u8> {
    velocities(&first(&format!("track t acid vel=50\nt c2!{steps}\nt.vel {values}")))
}

/// The controller's value, unrounded, for a parameter that moves by ratio.
fn by_ratio(value: f64, least: f64, most: f64) -> f64 {
    127.0 * (value / least).ln() / (most / least).ln()
}

#[track_caller]
fn follows(track: &Track, controller: u8, curve: impl Fn(f64) -> f64) {
    for tick in (0..track.end).step_by(5) {
        let (sent, wanted) = (track.value_at(controller, tick), curve(tick as f64));
        assert!((f64::from(sent) - wanted).abs() < 0.51, "at {tick}: {sent}, not {wanted}");
    }
    assert!(track.changes(controller).windows(2).all(|pair| pair[0].1 != pair[1].1));
}

#[test]
fn a_value_holds_and_a_rest_returns_to_the_tracks_own() {
    assert_eq!(lane("10 _ . 20@2 30!2", 7), [10, 10, 50, 20, 20, 30, 30]);
    assert_eq!(lane("<10 20> 30(1,2)", 6), [10, 30, 50, 20, 30, 50]);
    assert_eq!(lane("[10 20] _", 2), [10, 20]);
    assert_eq!(lane("10?1 20?0", 2), [50, 20]);
}

#[test]
fn a_pattern_without_the_lane_returns_to_the_tracks_own() {
    let song = "track t acid vel=50\npattern a\nt c2\nt.vel 10\npattern b\nt c2\nsong a b a";
    assert_eq!(velocities(&first(song)), [10, 50, 10]);
}

#[test]
fn a_ramp_goes_to_whatever_follows() {
    assert_eq!(lane("10~@4 90", 5), [10, 30, 50, 70, 90]);
    assert_eq!(lane("10~ _ 90", 3), [10, 50, 90]);
    assert_eq!(lane("10~@2 .", 3), [10, 30, 50]);
    assert_eq!(lane("10 90~@2", 4), [10, 90, 50, 10]);
}

#[test]
fn numbers_are_written_in_many_ways() {
    let sent = |lane: &str, controller| first(&format!("track t acid\n{lane}")).changes(controller);
    assert_eq!(sent("t.reso 0.85 .85 85% 17/20", RESO), [(0, 108)]);
    assert_eq!(sent("t.cutoff 1200 1200Hz 1.2kHz", CUTOFF), [(0, 76)]);
    // At 120 BPM a bar lasts two seconds.
    assert_eq!(sent("t.decay 1500 1500ms 1.5s 3/4 0.75bar", DECAY), [(0, 108)]);
    assert_eq!(sent("meter 3/4\nt.decay 1bar 3/4", DECAY), [(0, 108)]);
    assert_eq!(sent("t.gain -6 -6dB", GAIN), [(0, 71)]);
    let keys = first("track t acid\nt c2!4\nt.transpose 7 7st -12 200ct").keys();
    assert_eq!(keys, [43, 43, 24, 38]);
}

#[test]
fn musical_time_follows_the_patterns_tempo() {
    let track = first("track t acid\npattern a\nt.decay 1/4\npattern b from=a tempo=60");
    let expected = |ms| by_ratio(ms, 30.0, 3000.0).round() as u8;
    assert_eq!(track.changes(DECAY), [(0, expected(500.0)), (240, expected(1000.0))]);
}

#[test]
fn controllers_span_their_parameters_and_change_where_the_lane_does() {
    let track =
        first("track t acid\nt.pan -1 [0 1] _ .\nt.gain 0 -120 24 -40\nt.cutoff 40 12kHz@3");
    assert_eq!(track.changes(PAN), [(0, 0), (240, 64), (360, 127), (720, 64)]);
    assert_eq!(track.changes(GAIN), [(0, 100), (240, 0), (480, 127), (720, 10)]);
    assert_eq!(track.changes(CUTOFF), [(0, 0), (240, 127)]);
}

#[test]
fn a_setting_that_never_moves_sends_no_controller() {
    assert_eq!(first("track t acid cutoff=900 pan=1\nt c2\nt.envmod 0 1").controls, []);
}

#[test]
fn frequencies_ramp_by_ratio_and_the_rest_evenly() {
    let track = first("track t acid\nt.cutoff 300~@15 2400\nt.reso 0~@15 1");
    let share = |tick: f64| (tick / 3600.0).min(1.0);
    follows(&track, CUTOFF, |tick| by_ratio(300.0 * 8_f64.powf(share(tick)), 40.0, 12_000.0));
    follows(&track, RESO, |tick| 127.0 * share(tick));
}

#[test]
fn modulators_start_low_and_run_on_across_the_loop() {
    // The song is three steps long and the period four, at 120 BPM.
    let reso = |modulator: &str| {
        export_with(&format!("track t acid reso={modulator}\nt c2!3"), "--loops 5").remove(1)
    };
    let phase = |tick: f64| (tick / 960.0).fract();
    follows(&reso("sine(0,1,1/4)"), RESO, |tick| 63.5 - 63.5 * (TAU * phase(tick)).cos());
    follows(&reso("tri(0,1,500ms)"), RESO, |tick| 127.0 * (1.0 - (2.0 * phase(tick) - 1.0).abs()));
    follows(&reso("saw(0,1,0.25bar)"), RESO, |tick| 127.0 * phase(tick));
    follows(&reso("saw(1,0,0.5s)"), RESO, |tick| 127.0 - 127.0 * phase(tick));
    follows(&reso("square(0,1,1/4)"), RESO, |tick| 127.0 * (2.0 * phase(tick)).floor());

    let random = reso("random(0.5,1,1/4)").changes(RESO);
    assert!(random.len() > 2 && random.iter().all(|(tick, value)| tick % 960 == 0 && *value >= 64));
}

#[test]
fn a_rest_in_a_lane_returns_to_the_modulator() {
    let track = first("track t acid reso=saw(0,1,1/4)\nt.reso 1 1 . .");
    follows(&track, RESO, |tick| if tick < 480.0 { 127.0 } else { 127.0 * tick / 960.0 });
}
