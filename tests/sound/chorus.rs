use squelch::dsp::noise::Noise;

use super::measure::{Spectrum, db, impulse, rms, sine};
use super::rig::{Pedal, RATE};

/// The delay at each moment, in ms. A straight line comes out lower by its slope times the delay.
fn delays_ms(settings: &str, seconds: f32, rate: f32) -> Vec<f64> {
    let line: Vec<f32> = (0..(seconds * rate) as usize).map(|n| n as f32 / rate).collect();
    let heard = Pedal::build("chorus", settings, rate).process(&line).left;
    let delays = line.iter().zip(heard).map(|(now, then)| 1000.0 * f64::from(now - then));
    delays.skip((0.11 * rate) as usize).collect()
}

#[test]
fn the_delay_swings_by_depth_times_time_at_its_rate() {
    for rate in [44_100.0, 48_000.0, 192_000.0] {
        let delays = delays_ms("voices=1 time=25 depth=0.5 rate=4 mix=1", 1.11, rate);
        let least = delays.iter().copied().fold(f64::MAX, f64::min);
        let most = delays.iter().copied().fold(f64::MIN, f64::max);
        println!("chorus at {rate} Hz: the delay swings from {least:.3} to {most:.3} ms");
        assert!((least - 12.5).abs() < 0.01 && (most - 37.5).abs() < 0.01);
        assert_eq!(delays.windows(2).filter(|pair| pair[0] < 25.0 && pair[1] >= 25.0).count(), 4);
    }
}

#[test]
fn each_voice_has_a_delay_of_its_own() {
    for voices in [1, 3, 5, 7] {
        // By the time of the impulse the sweep is at no point where two voices cross.
        let mut input = vec![0.0; 2_000];
        input.extend(impulse(1.0, 4_800));
        let settings = format!("voices={voices} time=40 depth=0.8 rate=0.5 width=0 mix=1");
        let heard = Pedal::new("chorus", &settings).process(&input).left;
        let copies = heard.windows(2).filter(|pair| pair[0] == 0.0 && pair[1] != 0.0).count();
        assert_eq!(copies, voices);
    }
}

#[test]
fn interpolation_is_cubic_or_better() {
    // Half-way between samples, a line loses 1 − cos(ω/2) of a tone and a cubic about 3ω⁴/128.
    let settings = format!("voices=1 depth=0 mix=1 time={}", 480.5 / 48.0);
    let heard = Pedal::new("chorus", &settings).process(&sine(4000.0, 1.0, 0.3, RATE)).left;
    let loss = 1.0 - Spectrum::of(&heard[2400..], RATE).amplitude(4000.0);
    println!("chorus: 4 kHz loses {:.3} dB between samples", -db(1.0 - loss));
    assert!(loss.abs() < 3.0 / 128.0 * (std::f64::consts::TAU / 12.0).powi(4));
}

#[test]
fn a_bare_chorus_widens_a_sound_and_keeps_its_level() {
    let mut noise = Noise::new(1);
    let mut low = 0.0;
    let mut darken = || {
        low += 0.1 * (noise.tick() - low);
        low
    };
    let input: Vec<f32> = (0..192_000).map(|_| darken()).collect();
    let heard = Pedal::new("chorus", "").process(&input);
    let side: Vec<f32> = heard.left.iter().zip(&heard.right).map(|(l, r)| 0.5 * (l - r)).collect();
    let [left, right, side] = [&heard.left, &heard.right, &side].map(|x| db(rms(x) / rms(&input)));
    println!("chorus: left {left:.1} dB, right {right:.1} dB, their difference {side:.1} dB");
    assert!(left.abs() < 3.5 && (left - right).abs() < 0.5 && side > left - 10.0);

    let narrow = Pedal::new("chorus", "width=0").process(&input[..9_600]);
    assert_eq!(narrow.left, narrow.right);
    assert_eq!(Pedal::new("chorus", "mix=0").process(&input[..9_600]).left, input[..9_600]);
}
