use std::f64::consts::PI;

use realfft::num_complex::Complex64;
use squelch::dsp::noise::Noise;
use squelch::param::Pace;

use super::jumps::{CLICK_DB, click_db};
use super::measure::{Spectrum, db, gain_at, impulse, peak, rms};
use super::rig::{Pedal, RATE};

/// Too small to saturate a ladder.
const SMALL: f32 = 1e-3;
/// The Q of each pair of the elliptic filter's poles, and its zeros.
pub const ELLIPTIC: [(f64, f64); 2] = [(0.69976, 3.07918), (2.18599, 1.92743)];

fn response(settings: &str, rate: f32) -> impl Fn(f64) -> f64 + use<> {
    let heard = Pedal::build("filter", settings, rate).process(&impulse(SMALL, rate as usize / 4));
    assert_eq!(heard.left, heard.right);
    move |hz| db(gain_at(&heard.left, hz, rate) / f64::from(SMALL))
}

fn assert_response(settings: &str, formula: impl Fn(Complex64) -> Complex64) {
    let mut worst = 0.0_f64;
    for (cutoff, rate) in [(1000.0, 44_100.0), (18_000.0, 48_000.0), (3000.0, 192_000.0)] {
        let measured = response(&format!("{settings} cutoff={cutoff}"), rate);
        let warped = |hz: f64| (PI * hz / f64::from(rate)).tan();
        for hz in [50.0, 310.0, 692.0, 990.0, 1500.0, 2900.0, 7000.0, 17_000.0, 20_000.0] {
            let wanted = db(formula(Complex64::new(0.0, warped(hz) / warped(cutoff))).norm());
            if wanted > -80.0 {
                worst = worst.max((measured(hz) - wanted).abs());
            }
        }
    }
    println!("filter {settings}: within {worst:.4} dB of its formula");
    assert!(worst < 0.1);
}

#[test]
fn the_five_plain_types_have_their_responses() {
    for q in [0.2, 0.707, 12.0] {
        let check = |name: &str, top: &dyn Fn(Complex64) -> Complex64| {
            assert_response(&format!("type={name} q={q}"), |s| top(s) / (s * s + s / q + 1.0));
        };
        check("lp", &|_| 1.0.into());
        check("hp", &|s| s * s);
        check("bp", &|s| s / q);
        check("notch", &|s| s * s + 1.0);
        check("allpass", &|s| s * s - s / q + 1.0);
    }
}

#[test]
fn the_all_pass_turns_its_cutoff_upside_down() {
    let tone = super::measure::sine(1000.0, 0.5, 0.1, RATE);
    let heard = Pedal::new("filter", "type=allpass cutoff=1000").process(&tone).left;
    assert!(tone.iter().zip(heard).skip(2400).all(|(dry, wet)| (dry + wet).abs() < 1e-3));
}

#[test]
fn the_ladders_have_their_responses() {
    for reso in [0.0, 0.5, 0.9] {
        assert_response(&format!("type=moog reso={reso}"), |s| {
            1.0 / ((1.0 + s).powi(4) + 4.0 * reso)
        });
        assert_response(&format!("type=diode reso={reso}"), |s| {
            1.0 / (8.0 * (1.0 + s).powi(4) - 8.0 * (1.0 + s).powi(2) + 1.0 + 17.0 * reso)
        });
    }
    // These figures are the circuit's, and the transform bends them least at a high rate.
    let diode = response(&format!("type=diode cutoff=1000 reso={}", 16.0 / 17.0), 192_000.0);
    for (hz, wanted) in [(50.0, -24.6), (692.0, 4.9), (2000.0, -47.0)] {
        println!("filter: the diode ladder at k = 16 gives {:.2} dB at {hz} Hz", diode(hz));
        assert!((diode(hz) - wanted).abs() < 0.1);
    }
}

#[test]
fn the_elliptic_type_is_3_db_down_at_cutoff_and_50_from_1_84_times_that() {
    assert_response("type=elliptic", |s| {
        let sections =
            ELLIPTIC.map(|(q, zero)| (s * s / (zero * zero) + 1.0) / (s * s + s / q + 1.0));
        sections[0] * sections[1] / (s + 1.0)
    });
    let measured = response("type=elliptic cutoff=1000", RATE);
    let stop = (0..60).map(|n| measured(1840.0 * 1.04_f64.powi(n))).fold(f64::MIN, f64::max);
    println!("filter: elliptic is {:.3} dB at cutoff, and stops {stop:.2} dB", measured(1000.0));
    assert!((measured(1000.0) + 3.01).abs() < 0.01 && stop <= -50.0);
}

#[test]
fn the_ladders_oscillate_steadily_above_a_reso_of_one() {
    for (name, share) in [("moog", 1.0), ("diode", 0.5_f64.sqrt())] {
        let ring = |settings: &str| {
            let mut pedal = Pedal::new("filter", &format!("type={name} {settings}"));
            pedal.process(&impulse(0.1, 96_000)).left.split_off(48_000)
        };
        assert!(peak(&ring("reso=0.98")) < 1e-6);
        for settings in ["reso=1.05", "reso=1.2", "reso=1.2 cutoff=18000"] {
            let heard = ring(settings);
            let [early, late] = [rms(&heard[..24_000]), rms(&heard[24_000..])];
            println!("filter: {name} {settings} oscillates at {:.1} dBFS", db(peak(&heard)));
            assert!(db(early / late).abs() < 0.05 && (0.01..1.0).contains(&peak(&heard)));
        }
        let hz = Spectrum::of(&ring("reso=1.1 cutoff=1000"), RATE).centroid(300.0, 1500.0);
        assert!((hz / (1000.0 * share) - 1.0).abs() < 0.01, "{name}: {hz}");
    }
}

#[test]
fn loud_noise_stays_bounded_under_random_jumps() {
    let (mut pedal, mut noise) = (Pedal::new("filter", ""), Noise::new(4));
    for _ in 0..1000 {
        let knob = (2.0 + 1.99 * noise.tick()) as usize;
        let (min, max) = squelch::effects::filter::PARAMS[knob].range().unwrap();
        pedal.knobs.set(knob, min + (max - min) * noise.tick().abs().round(), Pace::Lane);
        let input: Vec<f32> = (0..300).map(|_| noise.tick()).collect();
        assert!(peak(&pedal.process(&input).left) < 20.0);
    }
}

#[test]
fn a_change_from_any_type_to_any_other_crossfades() {
    for from in 0..8_u8 {
        let types: Vec<f32> = (0..8_u8).flat_map(|to| [from.into(), to.into()]).collect();
        for cutoff in [150, 12_000] {
            let pedal = Pedal::new("filter", &format!("cutoff={cutoff}"));
            let click = click_db(pedal, 0, &types, Pace::Lane, 0.031);
            assert!(click < CLICK_DB, "{click} from type {from} at {cutoff} Hz");
        }
    }
}
