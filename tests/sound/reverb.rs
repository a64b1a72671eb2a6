use squelch::dsp::noise::Noise;
use squelch::dsp::svf::{Svf, SvfTuning};

use super::measure::{Spectrum, db, impulse, peak, rms};
use super::rig::{Pedal, RATE, Stereo};

fn response(settings: &str, seconds: f64, rate: f32) -> Stereo {
    let input = impulse(1.0, (seconds * f64::from(rate)) as usize);
    Pedal::build("reverb", &format!("{settings} mix=1"), rate).process(&input)
}

/// About half an octave around `hz`.
fn band(signal: &[f32], hz: f32, rate: f32) -> Vec<f32> {
    let (mut filters, tuning) = ([Svf::default(); 3], SvfTuning::new(hz, 1.5, rate));
    let tick = |&x: &f32| filters.iter_mut().fold(x, |x, f| f.tick(x, tuning).band / 1.5);
    signal.iter().map(tick).collect()
}

/// In seconds: twice the time in which the energy still to come falls from −5 to −35 dB.
fn t60(heard: &Stereo, hz: f32, rate: f32) -> f64 {
    let [left, right] = [&heard.left, &heard.right].map(|side| band(side, hz, rate));
    let mut total = 0.0;
    let backwards = left.iter().zip(right).rev().map(|(left, right)| {
        total += f64::from(left * left + right * right);
        total
    });
    let to_come: Vec<f64> = backwards.collect();
    let place =
        |db: f64| to_come.partition_point(|energy| *energy < total * 10_f64.powf(db / 10.0));
    2.0 * (place(-5.0) - place(-35.0)) as f64 / f64::from(rate)
}

#[test]
fn it_falls_by_60_db_in_its_decay_time() {
    let mut worst = 0.0_f64;
    for (decay, rest, rate) in [
        (2.2, "", 44_100.0),
        (2.2, "", 192_000.0),
        (2.2, "size=0", 8000.0),
        (0.3, "size=0", RATE),
        (0.3, "", RATE),
        (0.3, "size=1", RATE),
        (1.0, "size=1 tone=1000", RATE),
        (5.0, "size=0.3 tone=20000", RATE),
        (30.0, "size=0", RATE),
    ] {
        let heard = response(&format!("decay={} {rest}", 1000.0 * decay), decay + 0.3, rate);
        let measured = t60(&heard, 1000.0, rate);
        println!("reverb: decay={decay}s {rest} at {rate} Hz has a T60 of {measured:.3} s");
        worst = worst.max((measured / decay - 1.0).abs());
    }
    assert!(worst < 0.15, "{worst}");
}

#[test]
fn at_tone_it_dies_twice_as_fast_as_in_the_bass() {
    let heard = response("decay=3000 tone=4000", 3.5, RATE);
    let ratio = t60(&heard, 300.0, RATE) / t60(&heard, 4000.0, RATE);
    assert!((ratio / 2.0 - 1.0).abs() < 0.15, "{ratio}");
}

/// The share of samples beyond one standard deviation, against the 31.7% of Gaussian noise.
fn echo_density(signal: &[f32]) -> f64 {
    let beyond = signal.iter().filter(|sample| f64::from(sample.abs()) > rms(signal)).count();
    beyond as f64 / signal.len() as f64 / 0.3173
}

#[test]
fn the_tail_is_as_dense_as_noise() {
    assert!(echo_density(&impulse(1.0, 48).repeat(20)) < 0.1);
    for (settings, from_ms) in [("size=0", 50), ("", 100), ("size=1", 200)] {
        let heard = response(settings, 1.0, RATE).left;
        let densities: Vec<f64> = heard[48 * from_ms..].chunks(1200).map(echo_density).collect();
        let least = densities.iter().copied().fold(f64::MAX, f64::min);
        println!("reverb {settings}: from {from_ms} ms, the echo density is {least:.2} or more");
        assert!(least > 0.8);
    }
}

/// How far the strongest bin from 200 Hz to 4 kHz stands above those within 100 Hz of it, in dB.
fn prominence(signal: &[f32]) -> f64 {
    let spectrum = Spectrum::of(signal, RATE);
    let mean = |hz: f64| spectrum.band(hz - 100.0, hz + 100.0) * spectrum.bin_hz / 200.0;
    let ratios = spectrum.bins(200.0, 4000.0).map(|(hz, power)| power / mean(hz));
    10.0 * ratios.fold(0.0, f64::max).log10()
}

/// Of 4,000 bins of noise, the strongest is about ln 4000, or 9 dB, above the mean.
#[test]
fn no_pitch_stands_out_of_the_tail_much_more_than_out_of_noise() {
    let comb = Pedal::new("delay", "time=17 feedback=0.95 tone=off").process(&impulse(1.0, 96_000));
    assert!(prominence(&comb.left[48_000..]) > 11.0);
    for settings in ["", "size=1 decay=8000", "size=0.3"] {
        let heard = response(settings, 2.0, RATE);
        let found = prominence(&heard.left[48_000..]).max(prominence(&heard.right[48_000..]));
        println!("reverb {settings}: the strongest pitch stands out by {found:.1} dB");
        assert!(found < 11.0);
    }
}

#[test]
fn the_tail_is_wide_and_as_loud_as_a_steady_sound_whatever_the_room() {
    let mut noise = Noise::new(2);
    let input = band(&(0..240_000).map(|_| noise.tick()).collect::<Vec<_>>(), 1000.0, RATE);
    for settings in ["", "decay=300 size=1", "decay=8000 size=0"] {
        let heard = Pedal::new("reverb", &format!("{settings} mix=1")).process(&input);
        let (left, right) = (&heard.left[96_000..], &heard.right[96_000..]);
        let product: f64 = left.iter().zip(right).map(|(l, r)| f64::from(l * r)).sum();
        let likeness = product / left.len() as f64 / (rms(left) * rms(right));
        let levels = [left, right].map(|side| db(rms(side) / rms(&input)));
        println!("reverb {settings}: levels {levels:.1?} dB, correlation {likeness:.2}");
        assert!(levels.iter().all(|level| level.abs() < 2.0) && likeness.abs() < 0.2);
    }
}

#[test]
fn predelay_holds_back_the_tail_and_no_mix_leaves_the_sound_alone() {
    let onset = |settings| response(settings, 0.3, RATE).left.iter().position(|x| *x != 0.0);
    assert!(onset("predelay=250").unwrap().abs_diff(onset("").unwrap() + 12_000) <= 16);
    assert_eq!(Pedal::new("reverb", "mix=0").process(&impulse(1.0, 9600)).left, impulse(1.0, 9600));
}

#[test]
fn it_stays_bounded_under_random_jumps() {
    let (mut pedal, mut noise) = (Pedal::new("reverb", ""), Noise::new(4));
    for _ in 0..600 {
        let knob = (2.5 + 2.49 * noise.tick()) as usize;
        let (min, max) = squelch::effects::reverb::PARAMS[knob].range().unwrap();
        pedal.knobs.set(
            knob,
            if noise.tick() > 0.0 { min } else { max },
            squelch::param::Pace::Lane,
        );
        let input: Vec<f32> = (0..501).map(|_| noise.tick()).collect();
        assert!(peak(&pedal.process(&input).left) < 20.0);
    }
}
