//! The compressor, against the static curve of Giannoulis, Massberg and Reiss (2012).

use squelch::effects::SideInput;

use super::measure::{Spectrum, db, peak, sine};
use super::rig::{Pedal, RATE};

fn curve(level: f64, threshold: f64, ratio: f64, knee: f64) -> f64 {
    match 2.0 * (level - threshold) {
        over if over <= -knee => level,
        over if over < knee => {
            level + (1.0 / ratio - 1.0) * (level - threshold + knee / 2.0).powi(2) / (2.0 * knee)
        }
        _ => threshold + (level - threshold) / ratio,
    }
}

fn tone(hz: f64, level_db: f64, seconds: f64, rate: f32) -> Vec<f32> {
    sine(hz, 10_f64.powf(level_db / 20.0), seconds, rate)
}

#[test]
fn a_steady_sine_follows_the_static_curve() {
    let mut worst: f64 = 0.0;
    for (threshold, ratio, knee) in
        [(-18.0, 4.0, 6.0), (-30.0, 20.0, 0.0), (-12.0, 2.0, 24.0), (-40.0, 1.0, 6.0)]
    {
        for (hz, rate) in [(40.0, RATE), (997.0, 44_100.0), (9001.0, 192_000.0)] {
            for level in [-50.0, -20.0, -17.0, -6.0, 6.0] {
                let settings = format!("threshold={threshold} ratio={ratio} knee={knee} makeup=3");
                let output =
                    Pedal::build("comp", &settings, rate).process(&tone(hz, level, 0.3, rate)).left;
                let found = db(peak(&output[output.len() / 2..]));
                worst = worst.max((found - 3.0 - curve(level, threshold, ratio, knee)).abs());
            }
        }
    }
    println!("comp: within {worst:.4} dB of the curve");
    assert!(worst < 0.2);
}

#[test]
fn attack_and_release_cover_95_percent_in_their_time() {
    for (attack, release) in [(1.0, 10.0), (15.0, 200.0), (100.0, 50.0), (500.0, 3000.0)] {
        let mut pedal =
            Pedal::new("comp", &format!("threshold=-30 ratio=3 attack={attack} release={release}"));
        // A square wave has its peak in every frame. 24 dB over the threshold is turned down by 16.
        let mut time_to = |level: f32, ms: f64, has_come: &dyn Fn(f64) -> bool| {
            let input: Vec<_> = (0..(3.0 * ms * 48.0) as usize)
                .map(|n| if n % 2 == 0 { level } else { -level })
                .collect();
            let output = pedal.process(&input).left;
            let frames =
                output.iter().position(|sample| has_come(-db((sample.abs() / level).into())));
            frames.unwrap() as f64 / 48.0 / ms
        };
        let shares = [
            time_to(0.501, attack, &|down| down >= 0.95 * 16.0),
            time_to(0.01, release, &|down| down <= 0.05 * 16.0),
        ];
        println!("comp: attack {attack} and release {release} take {shares:.3?} of their time");
        assert!(shares.iter().all(|share| (share - 1.0).abs() < 0.1));
    }
}

#[test]
fn the_two_sides_move_together() {
    let (loud, quiet) = (tone(220.0, -3.0, 0.2, RATE), vec![0.01; 9600]);
    let output = Pedal::new("comp", "").process_sides(&loud, &quiet);
    let frames = loud.iter().zip(output.left.iter().zip(&output.right));
    assert!(
        frames.into_iter().all(|(input, (left, right))| (left - input * right / 0.01).abs() < 1e-6)
    );
    assert!(output.right[9000] < 0.003);
}

#[test]
fn a_60_hz_sine_is_not_distorted() {
    let output = Pedal::new("comp", "").process(&tone(60.0, 0.0, 2.0, RATE)).left;
    let spectrum = Spectrum::of(&output[RATE as usize..], RATE);
    let distortion = 10.0 * (spectrum.band(90.0, 20_000.0) / spectrum.band(30.0, 90.0)).log10();
    println!("comp: distortion {distortion:.1} dB");
    assert!(distortion <= -50.0);
}

#[test]
fn mix_blends_and_hp_takes_the_bass_out_of_what_it_hears() {
    let level = |settings, hz| {
        db(peak(&Pedal::new("comp", settings).process(&tone(hz, -6.0, 1.5, RATE)).left[60_000..]))
    };
    let wet = 10_f64.powf(curve(-6.0, -18.0, 4.0, 6.0) / 20.0);
    assert!((level("mix=0.25", 500.0) - db(0.75 * 0.501 + 0.25 * wet)).abs() < 0.05);
    // A second-order Butterworth high-pass is 3 dB down at its corner, and 24 two octaves below.
    assert!((level("hp=200", 200.0) - (3.01 + curve(-9.01, -18.0, 4.0, 6.0))).abs() < 0.05);
    assert!((level("hp=200", 50.0) + 6.0).abs() < 0.01);
}

#[test]
fn it_follows_its_side_input_even_at_rest() {
    let mut pedal = Pedal::new("comp", "attack=1");
    for _ in 0..50 {
        pedal
            .effect
            .listen(SideInput { sound: Some([&[0.501; 64], &[0.0; 64]]), ..SideInput::default() });
        pedal.effect.rest(pedal.knobs.advance(64), 64);
    }
    let wanted = curve(-6.0, -18.0, 4.0, 6.0) + 6.0;
    assert!((db(f64::from(pedal.process(&[0.01; 64]).left[0]) / 0.01) - wanted).abs() < 0.05);
    assert!((f64::from(pedal.effect.gain_reduction_db()) + wanted).abs() < 0.05);
}
