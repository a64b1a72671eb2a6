use squelch::effects::delay::Knob;
use squelch::param::Pace;

use super::jumps::{CLICK_DB, click_db};
use super::measure::{db, gain_at, impulse, peak, sine};
use super::rig::{Pedal, RATE, Stereo};

fn response(settings: &str, frames: usize) -> Stereo {
    Pedal::new("delay", settings).process(&impulse(1.0, frames))
}

/// Every sample that is not zero, with its place.
fn echoes(signal: &[f32]) -> Vec<(usize, f32)> {
    signal.iter().copied().enumerate().filter(|(_, sample)| *sample != 0.0).collect()
}

#[test]
fn an_impulse_returns_at_the_exact_sample_and_falls_by_feedback() {
    for (ms, rate) in [(1.0, 48e3_f32), (346.154, 44.1e3), (125.0, 192e3), (4000.0, 48e3)] {
        let frames = (ms * f64::from(rate) / 1000.0).round() as usize;
        let mut pedal =
            Pedal::build("delay", &format!("time={ms} feedback=0.5 tone=off mix=1"), rate);
        let heard = echoes(&pedal.process(&impulse(1.0, 3 * frames + 1)).left);
        println!("delay of {ms} ms at {rate} Hz: {heard:?}");
        assert_eq!(heard, [(frames, 1.0), (2 * frames, 0.5), (3 * frames, 0.25)]);
    }
}

#[test]
fn taps_are_evenly_spaced_up_to_time() {
    let heard = response("time=100 taps=4 feedback=0.25 tone=off mix=1", 9_601).left;
    let expected = (1..=8).map(|tap| (1_200 * tap, if tap <= 4 { 0.5 } else { 0.125 }));
    assert_eq!(echoes(&heard), expected.collect::<Vec<_>>());
}

#[test]
fn pingpong_alternates_left_and_right() {
    let heard = response("time=10 feedback=0.5 tone=off pingpong=on mix=1", 2_000);
    assert_eq!(echoes(&heard.left), [(480, 1.0), (1_440, 0.25)]);
    assert_eq!(echoes(&heard.right), [(960, 0.5), (1_920, 0.125)]);
}

#[test]
fn predelay_holds_back_only_the_dry_sound() {
    let heard = response("time=10 feedback=0 tone=off predelay=25 mix=0.25", 2_000);
    assert_eq!(echoes(&heard.left), [(480, 0.25), (1_200, 0.75)]);
}

#[test]
fn tone_takes_three_decibels_more_from_each_echo_at_its_corner() {
    let heard = response("time=50 feedback=0.5 tone=2000 mix=1", 9_600).left;
    for (count, echo) in (1..).zip(heard[2_400..].chunks(2_400)) {
        let loss = db(gain_at(echo, 2000.0, RATE) / 0.5_f64.powi(count - 1));
        println!("delay: echo {count} is {loss:.2} dB at the corner");
        assert!((loss + 3.01 * f64::from(count)).abs() < 0.05);
    }
}

#[test]
fn a_new_time_makes_no_click() {
    for pace in [Pace::Lane, Pace::Edit] {
        let times = [100.0, 100.0, 100.3, 101.0, 104.0, 110.0, 37.0, 250.0, 249.0, 1.0, 180.0];
        let pedal = Pedal::new("delay", "feedback=0.5 tone=off mix=1");
        let click = click_db(pedal, Knob::Time.into(), &times, pace, 0.211);
        println!("delay: new times at the pace {pace:?} leave {click:.0} dB of treble");
        assert!(click < CLICK_DB);
    }
}

#[test]
fn echoes_are_exact_again_after_a_new_time() {
    for (ms, frames) in [(100.25, 4_812), (30.0, 1_440)] {
        let mut pedal = Pedal::new("delay", "time=100 feedback=0 tone=off mix=1");
        pedal.process(&[0.0; 64]);
        pedal.set(&format!("time={ms}"));
        pedal.process(&[0.0; 24_000]);
        assert_eq!(echoes(&pedal.process(&impulse(1.0, 6_000)).left), [(frames, 1.0)]);
    }
}

#[test]
fn a_note_in_tune_with_the_loop_stays_bounded() {
    let mut pedal = Pedal::new("delay", "time=5 feedback=0.99 tone=off mix=1");
    assert!(peak(&pedal.process(&sine(200.0, 0.5, 3.0, RATE)).left) < 2.5);
}
