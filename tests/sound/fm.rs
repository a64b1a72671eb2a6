//! The FM operators' spectra, against the Bessel functions.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use squelch::instruments;
use squelch::param::{self, Kind};

use super::measure::{Spectrum, db, peak};
use super::rig::{RATE, Voice};

pub const A2: f32 = 45.0;
pub const A2_HZ: f64 = 110.0;
/// A carrier at level 1 and a plain velocity: −12 dBFS.
pub const CARRIER: f64 = 0.25;

pub fn fm(route: &str, settings: &str) -> Voice {
    Voice::build("fm", settings, &[("route", route)], RATE)
}

fn held(mut voice: Voice, pitch: f32, rate: f32) -> Spectrum {
    voice.start(pitch, 80);
    voice.render(0.3);
    Spectrum::of(&voice.render(0.5).left, rate)
}

/// Bessel's integral, by the midpoint rule.
fn bessel(order: i32, x: f64) -> f64 {
    let angles = (0..200).map(|step| (f64::from(step) + 0.5) * PI / 200.0);
    angles.map(|angle| (f64::from(order) * angle - x * angle.sin()).cos()).sum::<f64>() / 200.0
}

fn orders() -> impl Iterator<Item = i32> {
    -20..=20
}

fn order_pairs() -> impl Iterator<Item = (i32, i32)> {
    orders().flat_map(|first| orders().map(move |second| (first, second)))
}

/// Compares a2 with a sum of sines, each a harmonic's number and amplitude, down to −60 dB.
fn assert_sines(name: &str, voice: Voice, sines: impl Iterator<Item = (i32, f64)>) {
    let mut harmonics = BTreeMap::new();
    for (harmonic, amplitude) in sines {
        // sin(−x) = −sin(x): a negative frequency folds back inverted.
        *harmonics.entry(harmonic.abs()).or_insert(0.0) += amplitude * f64::from(harmonic.signum());
    }
    let spectrum = held(voice, A2, RATE);
    let (mut worst, mut count) = (0.0, 0);
    for harmonic in 1..150 {
        let expected = harmonics.get(&harmonic).map_or(0.0, |amplitude| amplitude.abs());
        let measured = spectrum.amplitude(f64::from(harmonic) * A2_HZ) / CARRIER;
        if expected > 1e-3 {
            (worst, count) = (db(measured / expected).abs().max(worst), count + 1);
        } else {
            assert!(measured < expected + 1e-4, "{name}: harmonic {harmonic} is {measured}");
        }
    }
    println!("fm {name}: {count} partials within {worst:.3} dB");
    assert!(count >= 5 && worst <= 0.3, "{name}: {count} partials, {worst} dB out");
}

#[test]
fn a_lone_carrier_is_a_pure_sine_in_tune_at_every_rate() {
    let (mut worst_noise, mut worst_cents) = (f64::MIN, 0.0);
    for rate in [44_100.0, RATE, 192_000.0] {
        for pitch in [A2, 69.0, 96.0, 120.0] {
            let hz = 440.0 * (f64::from(pitch - 69.0) / 12.0).exp2();
            let spectrum = held(Voice::build("fm", "", &[("route", "1")], rate), pitch, rate);
            let (low, high) = (hz - 20.0, hz + 20.0);
            let rest = spectrum.band(20.0, low) + spectrum.band(high, 20_000.0);
            worst_noise = worst_noise.max(db((rest / spectrum.band(low, high)).sqrt()));
            let cents = 1200.0 * (spectrum.centroid(low, high) / hz).log2();
            worst_cents = cents.abs().max(worst_cents);
            assert!(db(spectrum.amplitude(hz) / CARRIER).abs() < 0.05);
        }
    }
    println!("fm lone carrier: {:.1} dB signal to noise, {worst_cents:.4} cents", -worst_noise);
    assert!(worst_noise <= -96.0 && worst_cents < 0.01);
}

#[test]
fn one_modulator_gives_bessel_sidebands() {
    for index in [1.0, 3.0, 8.0] {
        let voice = fm("2>1", &format!("op1.ratio=41 op2.ratio=2 op2.level={index}"));
        let sines = orders().map(|n| (41 + 2 * n, bessel(n, index)));
        assert_sines(&format!("one modulator, I={index}"), voice, sines);
    }
}

#[test]
fn negative_frequencies_fold_back_inverted() {
    for ratio in [1, 2] {
        let voice = fm("2>1", &format!("op2.ratio={ratio} op2.level=4"));
        let sines = orders().map(|n| (1 + ratio * n, bessel(n, 4.0)));
        assert_sines(&format!("folded sidebands, 1:{ratio}"), voice, sines);
    }
}

#[test]
fn parallel_modulators_multiply_their_sidebands() {
    let voice = fm("2>1 3>1", "op1.ratio=10 op2.ratio=7 op2.level=1.5 op3.level=0.8");
    let sines = order_pairs().map(|(i, k)| (10 + 7 * i + k, bessel(i, 1.5) * bessel(k, 0.8)));
    assert_sines("parallel", voice, sines);
}

#[test]
fn a_cascade_modulates_each_sideband_by_its_order() {
    let voice = fm("3>2>1", "op1.ratio=10 op2.ratio=7 op2.level=1.5 op3.level=0.8");
    let sines = order_pairs()
        .map(|(n, k)| (10 + 7 * n + k, bessel(n, 1.5) * bessel(k, f64::from(n) * 0.8)));
    assert_sines("cascade", voice, sines);
}

#[test]
fn two_carriers_on_one_modulator_give_both_spectra() {
    let voice = fm("1>2 1>3", "op1.level=2 op2.ratio=3 op3.ratio=8 op3.level=0.5");
    let sines = orders().flat_map(|n| [(3 + n, bessel(n, 2.0)), (8 + n, 0.5 * bessel(n, 2.0))]);
    assert_sines("shared modulator", voice, sines);
}

#[test]
fn bright_scales_modulators_and_leaves_carriers() {
    let sines = orders().map(|n| (1 + n, bessel(n, 3.0)));
    assert_sines("bright", fm("2>1", "op2.level=2 bright=1.5"), sines);
}

#[test]
fn fixed_ignores_the_note_and_detune_adds_hertz() {
    let voice = fm("2>1", "op1.fixed=1100 op1.ratio=3 op2.ratio=2 op2.detune=110");
    assert_sines("fixed and detuned", voice, orders().map(|n| (10 + 3 * n, bessel(n, 1.0))));
}

#[test]
fn feedback_gives_the_harmonics_of_keplers_equation() {
    for rate in [44_100.0, RATE, 192_000.0] {
        let mut worst = 0.0;
        for index in [0.25, 0.5, 0.75, 1.0] {
            let settings = format!("op1.feedback={index}");
            let spectrum = held(Voice::build("fm", &settings, &[("route", "1")], rate), A2, rate);
            for n in 1..=4 {
                let argument = f64::from(n) * index;
                let expected = CARRIER * 2.0 * bessel(n, argument) / argument;
                worst = db(spectrum.amplitude(f64::from(n) * A2_HZ) / expected).abs().max(worst);
            }
        }
        println!("fm feedback at {rate} Hz: within {worst:.2} dB");
        assert!(worst <= 1.0);
    }
}

#[test]
fn the_flutes_chain_gives_its_published_harmonics() {
    let spectrum = held(fm("5>4>3>2>1", "op2.level=0.3 op3.level=0.5"), A2, RATE);
    let levels = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]
        .map(|n| db(spectrum.amplitude(n * A2_HZ) / spectrum.amplitude(A2_HZ)));
    println!("fm flute chain: {levels:.1?} dB");
    for (level, published) in levels.into_iter().zip([0.0, -17.0, -25.1, -34.0, -37.7, -42.0]) {
        assert!((level - published).abs() <= 0.3, "{levels:?}");
    }
}

#[test]
fn each_algo_is_the_dx7s() {
    // The chart on the DX7's panel: what operators 1 to 6 each feed, 0 being the output.
    const CHART: &str = "0,1,0,3,4,5 0,1,0,3,4,5 0,1,2,0,4,5 0,1,2,0,4,5 0,1,0,3,0,5 0,1,0,3,0,5
        0,1,0,3,3,5 0,1,0,3,3,5 0,1,0,3,3,5 0,1,2,0,4,4 0,1,2,0,4,4 0,1,0,3,3,3 0,1,0,3,3,3
        0,1,0,3,4,4 0,1,0,3,4,4 0,1,1,3,1,5 0,1,1,3,1,5 0,1,1,1,4,5 0,1,2,0,0,45 0,0,12,0,4,4
        0,0,12,0,0,45 0,1,0,0,0,345 0,0,2,0,0,45 0,0,0,0,0,345 0,0,0,0,0,45 0,0,2,0,4,4
        0,0,2,0,4,4 0,1,0,3,4,0 0,0,0,3,0,5 0,0,0,3,4,0 0,0,0,0,0,5 0,0,0,0,0,0";
    const RATIOS: &str = "op2.ratio=2 op3.ratio=3 op4.ratio=4 op5.ratio=5 op6.ratio=6";
    assert_eq!(CHART.split_whitespace().count(), 32);
    for (algo, chart) in (1..).zip(CHART.split_whitespace()) {
        let mut inputs = [0.0; 7];
        let mut outputs = [0.0; 7];
        let ideal: Vec<f32> = (0..24_000)
            .map(|frame| {
                let angle = 2.0 * PI * A2_HZ * f64::from(frame) / f64::from(RATE);
                inputs.fill(0.0);
                for (op, targets) in (1..=6).rev().zip(chart.rsplit(',')) {
                    outputs[op] = (op as f64 * angle + inputs[op]).sin();
                    targets.bytes().for_each(|to| inputs[usize::from(to - b'0')] += outputs[op]);
                }
                (CARRIER * inputs[0]) as f32
            })
            .collect();
        let ideal = Spectrum::of(&ideal, RATE);
        let ours = held(fm("1", &format!("algo={algo} {RATIOS}")), A2, RATE);
        for hz in (1..40).map(|harmonic| f64::from(harmonic) * A2_HZ) {
            assert!((ours.amplitude(hz) - ideal.amplitude(hz)).abs() < 1e-4, "algo {algo}, {hz}");
        }
    }
}

#[test]
fn the_defaults_peak_near_minus_12_dbfs() {
    let mut voice = Voice::new("fm", "");
    voice.start(60.0, 80);
    let level = db(peak(&voice.render(0.5).left));
    assert!((level + 12.0).abs() < 1.0, "{level}");
}

#[test]
fn sidebands_at_zero_hertz_leave_no_offset() {
    // A delayed feedback is lopsided, and so is a wave that a near-unison modulator has drifted on.
    for settings in ["op1.feedback=1.8 op2.feedback=1.5", "op2.level=2 op2.detune=0.2"] {
        let mut voice = fm("2>1", settings);
        voice.start(57.0, 80);
        voice.render(0.7);
        let spectrum = Spectrum::of(&voice.render(1.0).left, RATE);
        let offset = db(spectrum.band(0.0, 9.0).sqrt());
        println!("fm offset with {settings}: {offset:.0} dBFS");
        assert!(offset < -70.0);
    }
}

#[test]
fn an_operator_above_hearing_is_left_out_and_does_not_fold_back() {
    let mut voice = fm("1", "op1.ratio=20");
    voice.start(93.0, 80);
    assert_eq!(peak(&voice.render(0.1).left), 0.0);
}

#[test]
fn a_bad_route_is_told_what_is_wrong() {
    let params = instruments::find("fm").unwrap().params;
    let Kind::Text { check, .. } = params[param::find(params, "route").unwrap()].kind else {
        panic!("a route is text");
    };
    for good in ["1", "3>2>1 5>4", " 1 > 2\t6 ", "6>5>4>3>2>1 6>1"] {
        assert_eq!(check(good), Ok(()));
    }
    for (bad, cause) in [
        (" ", "at least one operator"),
        ("7>1", "`7` is not an operator"),
        ("2->1", "`2-` is not an operator"),
        ("\u{1b}[2J", "`\\u{1b}[2J` is not"),
        ("2>", "both sides"),
        ("2>>1", "both sides"),
        ("2>2>1", "use op2.feedback"),
        ("4>3>2>1 2>4", "cycle: 4>3>2>4"),
    ] {
        let message = check(bad).unwrap_err();
        assert!(message.contains(cause), "{bad:?}: {message}");
    }
}

#[test]
fn a_route_beside_an_algo_gets_a_warning() {
    let report = |settings: &str| {
        let compiled = squelch::lang::compile(&format!("track keys fm {settings}\nkeys c3"));
        assert!(compiled.song.is_some());
        format!("{:?}", compiled.diagnostics)
    };
    assert!(report("algo=5 route=\"2>1\"").contains("`route` does nothing while `algo` is set"));
    for settings in ["algo=5", "algo=off route=\"2>1\"", "preset=bell algo=5"] {
        assert_eq!(report(settings), report(""), "{settings}");
    }
}
