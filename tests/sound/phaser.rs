use std::f64::consts::PI;

use squelch::dsp::noise::Noise;
use squelch::effects::phaser::PARAMS;
use squelch::param::Pace;

use super::measure::{db, gain_at, impulse, peak, rms, sine};
use super::rig::{Pedal, RATE};

/// Where `sections` all-passes of `(s² − s/Q + 1) / (s² + s/Q + 1)` turn the phase over. The set
/// holds 1/ω for each ω, so it is symmetric about `freq` on the prewarped log axis.
fn notches_hz(sections: usize, freq: f64, q: f64, rate: f64) -> Vec<f64> {
    let notch = |n| {
        let lag = PI * (2 * n + 1) as f64 / (2 * sections) as f64;
        let half = 0.5 / (q * lag.tan());
        let omega = half.hypot(1.0) - half;
        (omega * (PI * freq / rate).tan()).atan() * rate / PI
    };
    (0..sections).map(notch).collect()
}

#[test]
fn half_as_many_notches_as_stages_lie_symmetric_about_freq() {
    let mut shallowest = f64::MIN;
    for (freq, q, rate) in [(1000.0, 0.7, 48e3), (400.0, 2.0, 192e3), (6000.0, 0.5, 44.1e3)] {
        for stages in (2..=12).step_by(2) {
            let settings = format!("depth=0 feedback=0 mix=0.5 freq={freq} q={q} stages={stages}");
            let mut pedal = Pedal::build("phaser", &settings, rate);
            let response = pedal.process(&impulse(1.0, rate as usize / 12)).left;
            for hz in notches_hz(stages / 2, freq, q, rate.into()) {
                shallowest = shallowest.max(db(gain_at(&response, hz, rate)));
            }
            let sweep = (0..150).map(|step| 20.0 * 1.048_f64.powi(step));
            let gains: Vec<f64> = sweep.map(|hz| gain_at(&response, hz, rate)).collect();
            let dips = gains.windows(3).filter(|g| g[1] < g[0].min(g[2]).min(0.9)).count();
            assert_eq!(dips, stages / 2, "{settings}");
        }
    }
    println!("phaser: the shallowest notch, where the formula puts it, is {shallowest:.0} dB");
    assert!(shallowest < -40.0);
}

#[test]
fn the_notch_sweeps_by_depth_octaves_either_way() {
    let quietest = |hz| {
        let mut pedal = Pedal::new("phaser", "stages=2 q=2 feedback=0 freq=1000 depth=1 rate=1");
        let heard = pedal.process(&sine(hz, 1.0, 1.0, RATE)).left;
        let levels = heard.chunks(480).map(peak).enumerate();
        levels.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    };
    for (hz, centiseconds) in [(2000.0, 25), (500.0, 75)] {
        let (when, level) = quietest(hz);
        println!("phaser: {hz} Hz dips to {:.0} dB after {when}0 ms", db(level));
        assert!(when.abs_diff(centiseconds) <= 1 && db(level) < -35.0);
    }
}

#[test]
fn feedback_keeps_the_level_of_a_broad_sound() {
    let mut noise = Noise::new(1);
    let input: Vec<f32> = (0..48_000).map(|_| noise.tick()).collect();
    for feedback in [-0.9, 0.0, 0.5, 0.9] {
        let settings = format!("freq=12000 depth=0 mix=1 feedback={feedback}");
        let gain = db(rms(&Pedal::new("phaser", &settings).process(&input).left) / rms(&input));
        println!("phaser: feedback={feedback} changes noise by {gain:.2} dB");
        assert!(gain.abs() < 0.5);
    }
}

#[test]
fn random_jumps_cannot_pump_up_the_feedback() {
    let mut random = Noise::new(2);
    let mut pedal = Pedal::new("phaser", "");
    let mut loudest = 0.0_f64;
    for _ in 0..1_000 {
        for (knob, param) in PARAMS.iter().enumerate() {
            let (min, max) = param.range().unwrap();
            pedal.knobs.set(knob, if random.tick() < 0.0 { min } else { max }, Pace::Lane);
        }
        let input: Vec<f32> = (0..300).map(|_| 0.25 * random.tick()).collect();
        loudest = loudest.max(peak(&pedal.process(&input).left));
    }
    println!("phaser: noise of 0.25 peaks at {loudest:.2} under random jumps");
    assert!(loudest < 2.0);
}
