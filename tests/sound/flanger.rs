use super::measure::{db, gain_at, impulse};
use super::rig::{Pedal, RATE};

#[test]
fn notches_lie_at_odd_multiples_of_half_the_delays_frequency() {
    let mut shallowest = f64::MIN;
    for rate in [44_100.0, 48_000.0, 192_000.0] {
        for ms in [0.1, 0.73, 2.5, 10.0] {
            let settings = format!("time={ms} depth=0 feedback=0 mix=0.5");
            let heard = Pedal::build("flanger", &settings, rate).process(&impulse(1.0, 2048)).left;
            let notches = (1..=8).map(|n| f64::from(2 * n - 1) * 500.0 / ms);
            for hz in notches.filter(|hz| *hz <= 5000.0) {
                shallowest = shallowest.max(db(gain_at(&heard, hz, rate)));
                assert!(db(gain_at(&heard, hz - 500.0 / ms, rate)).abs() < 0.05);
            }
        }
    }
    println!("flanger: notches up to 5 kHz are at {shallowest:.0} dB or lower");
    assert!(shallowest < -40.0);
}

#[test]
fn each_round_is_feedback_times_the_last() {
    for feedback in [-0.95_f32, 0.6] {
        let settings = format!("time=2 depth=0 feedback={feedback} mix=1");
        let heard = Pedal::new("flanger", &settings).process(&impulse(1.0, 500)).left;
        for round in 0..5 {
            let wanted = (1.0 - feedback * feedback).sqrt() * feedback.powi(round);
            assert!((heard[96 * (round as usize + 1)] - wanted).abs() < 1e-4);
        }
    }
}

#[test]
fn the_delay_swings_by_depth_times_time() {
    // A straight line comes out lower by its slope times the delay.
    let line: Vec<f32> = (0..24_000).map(|n| n as f32 / RATE).collect();
    let heard = Pedal::new("flanger", "time=4 depth=0.5 rate=3 feedback=0 mix=1").process(&line);
    for side in [heard.left, heard.right] {
        let delays = line.iter().zip(side).skip(480).map(|(now, then)| 1000.0 * (now - then));
        let (least, most) = delays.fold((9.0, 0.0), |(a, b), ms| (ms.min(a), ms.max(b)));
        assert!((least - 2.0).abs() < 0.01 && (most - 6.0).abs() < 0.01, "{least} to {most}");
    }
}
