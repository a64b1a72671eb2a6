use squelch::dsp::noise::Noise;

use super::jumps::{CLICK_DB, above};
use super::measure::{db, peak, sine};
use super::rig::{Pedal, RATE};

/// The frames before a repeat in which it fades in.
const SPLICE: usize = 192;

fn noise(frames: usize) -> Vec<f32> {
    let mut noise = Noise::new(1);
    (0..frames).map(|_| noise.tick()).collect()
}

fn is_near(one: &[f32], other: &[f32]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(one, other)| (one - other).abs() < 1e-6)
}

#[test]
fn it_repeats_what_began_with_the_hold_and_otherwise_touches_nothing() {
    let (input, mut pedal) = (noise(60_000), Pedal::new("stutter", "time=100"));
    assert_eq!(pedal.process(&input[..1001]).left, input[..1001]);
    pedal.set("hold=on");
    let held = pedal.process(&input[1001..49_001]).left;
    for repeat in held.chunks(4800) {
        assert!(is_near(&repeat[..4800 - SPLICE], &input[1001..][..4800 - SPLICE]));
    }
    pedal.set("hold=off");
    assert_eq!(pedal.process(&input[49_001..]).left[2 * SPLICE..], input[49_001 + 2 * SPLICE..]);
}

#[test]
fn repeats_of_a_length_between_two_frames_do_not_drift() {
    let mut input = vec![0.0; 480_000];
    input[0] = 1.0;
    let output = Pedal::new("stutter", "hold=on time=115.385").process(&input).left;
    let starts =
        output.iter().enumerate().filter(|(_, sample)| **sample > 0.5).map(|(at, _)| at as f64);
    assert_eq!(starts.clone().count(), 87);
    assert!(starts.zip(0..).all(|(at, nth)| (at - f64::from(nth) * 115.385 * 48.0).abs() < 1.0));
}

#[test]
fn a_shorter_time_cuts_the_same_sound_finer_and_a_stop_lets_go() {
    let (input, mut pedal) = (noise(40_000), Pedal::new("stutter", "hold=on time=200"));
    pedal.process(&input[..9600]);
    pedal.set("time=50");
    assert!(is_near(&pedal.process(&input[9600..19_200]).left[2400..4400], &input[..2000]));
    pedal.effect.stop();
    assert_eq!(pedal.process(&input[19_200..]).left[2 * SPLICE..], input[19_200 + 2 * SPLICE..]);
}

#[test]
fn no_splice_clicks() {
    let (input, mut pedal) = (sine(220.0, 0.25, 1.0, RATE), Pedal::new("stutter", "time=61"));
    let mut output = Vec::new();
    for (part, hold) in input.chunks(7001).zip(["off", "on", "on"].iter().cycle()) {
        pedal.set(&format!("hold={hold}"));
        output.extend(pedal.process(part).left);
    }
    let treble = db(peak(&above(4000.0, &output)[2000..]) / 0.25);
    println!("stutter: {treble:.1} dB above 4 kHz");
    assert!(treble < CLICK_DB);
}
