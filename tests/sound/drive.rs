//! The `drive` effect.

use squelch::dsp::noise::Noise;

use super::measure::{Spectrum, db, gain_at, impulse, peak, rms, sine};
use super::rig::{Pedal, RATE, Voice};

const SHAPES: [&str; 3] = ["tanh", "cubic", "fold"];
/// Exactly 1 kHz divides 48 kHz, so its aliases would hide on its harmonics.
const KILOHERTZ: f64 = 1003.0;

fn spectrum(settings: &str, amplitude: f64, rate: f32) -> Spectrum {
    let input = sine(KILOHERTZ, amplitude, 1.0, rate);
    let output = Pedal::build("drive", settings, rate).process(&input).left;
    Spectrum::of(&output[input.len() / 2..], rate)
}

fn acid_note() -> Vec<f32> {
    let mut voice = Voice::new("acid", "sustain=1");
    voice.start(33.0, 80);
    voice.render(2.0).left
}

#[test]
fn a_sine_at_full_amount_aliases_80_db_down() {
    let cases = [
        ("tanh", 1.0),
        ("tanh", 0.25),
        ("cubic", 0.25),
        ("fold", 1.0),
        ("diode", 1.0),
        ("diode", 0.25),
        ("clip", 0.25),
    ];
    for rate in [44_100.0, RATE, 96_000.0] {
        for (shape, amplitude) in cases {
            let settings = format!("shape={shape} amount=1 tone=off");
            let aliasing = spectrum(&settings, amplitude, rate).aliasing_db(KILOHERTZ);
            println!(
                "drive: {shape} at {rate} Hz aliases {aliasing:.1} dB on a peak of {amplitude}"
            );
            assert!(aliasing <= -80.0);
        }
    }
}

#[test]
fn amount_adds_odd_harmonics_and_none_at_zero() {
    for shape in SHAPES {
        let harmonic = |amount: f32, n: f64| {
            let spectrum = spectrum(&format!("shape={shape} amount={amount}"), 0.25, RATE);
            db(spectrum.amplitude(n * KILOHERTZ) / spectrum.amplitude(KILOHERTZ))
        };
        let thirds = [0.0, 0.2, 0.5, 1.0].map(|amount| harmonic(amount, 3.0));
        println!("drive: along amount, {shape}'s third harmonic is at {thirds:.1?} dB");
        assert!(thirds.is_sorted() && thirds[0] < -100.0 && thirds[3] > -12.0);
        assert!(harmonic(1.0, 2.0) < -100.0);
    }
}

#[test]
fn loudness_stays_about_level() {
    // One make-up gain must serve peaks of −12 dBFS whose RMS lies 11 dB apart.
    let saw = (0..24_000).map(|n| (n % 400) as f32 / 800.0 - 0.25).collect();
    let sine = sine(220.0, 0.25, 0.5, RATE);
    for (name, input, within) in
        [("saw", saw, 2.0), ("sine", sine, 6.0), ("acid", acid_note(), 6.0)]
    {
        for shape in SHAPES.into_iter().chain(["diode"]) {
            let changes = [0.0, 0.25, 0.5, 0.75, 1.0].map(|amount| {
                let mut pedal = Pedal::new("drive", &format!("shape={shape} amount={amount}"));
                db(rms(&pedal.process(&input).left) / rms(&input))
            });
            println!("drive: along amount, {shape} changes {name}'s RMS by {changes:.1?} dB");
            assert!(changes.iter().all(|change| change.abs() < within));
        }
    }
}

#[test]
fn mix_does_not_comb() {
    let mut pedal = Pedal::new("drive", "amount=0 tone=off mix=0.5");
    let response = pedal.process(&impulse(0.1, 2048)).left;
    let gains = (1..=200).map(|n| db(gain_at(&response, 100.0 * f64::from(n), RATE) / 0.1));
    let worst = gains.fold(0.0, |worst, gain| gain.abs().max(worst));
    println!("drive: mix=0.5 is flat within {worst:.4} dB to 20 kHz");
    assert!(worst < 0.05);
}

#[test]
fn mix_is_a_straight_blend_and_zero_is_untouched() {
    let input = acid_note();
    let play = |settings| Pedal::new("drive", settings).process(&input).left;
    let (dry, wet, blend) = (play("amount=0 tone=off"), play("mix=1"), play("mix=0.25"));
    let errors: Vec<f32> =
        (0..input.len()).map(|n| blend[n] - (0.75 * dry[n] + 0.25 * wet[n])).collect();
    assert!(peak(&errors) < 1e-5);
    assert!(play("mix=0") == input);
}

#[test]
fn tone_is_3_db_down_at_its_frequency() {
    let response = Pedal::new("drive", "amount=0 tone=2000").process(&impulse(0.1, 2048)).left;
    let gain = db(gain_at(&response, 2000.0, RATE) / 0.1);
    assert!((gain + 3.01).abs() < 0.05, "{gain} dB");
}

#[test]
fn a_lopsided_wave_gains_no_dc() {
    let input: Vec<f32> = (0..48_000).map(|n| if n % 400 < 80 { 0.4 } else { -0.1 }).collect();
    let output = Pedal::new("drive", "amount=1").process(&input).left;
    let mean = output[24_000..].iter().map(|&x| f64::from(x)).sum::<f64>() / 24_000.0;
    println!("drive: DC is at {:.0} dBFS", db(mean.abs()));
    assert!(db(mean.abs()) < -90.0);
}

#[test]
fn the_channels_stay_apart() {
    let mut pedal = Pedal::new("drive", "");
    let (mut left, mut right) = ([0.2; 64], [0.0; 64]);
    pedal.effect.process(pedal.knobs.advance(64), &mut left, &mut right);
    assert!(peak(&left) > 0.1 && peak(&right) == 0.0);
}

#[test]
fn loud_noise_stays_bounded_under_random_jumps() {
    for rate in [8000.0, 44_100.0, 192_000.0] {
        let mut noise = Noise::new(3);
        let mut pedal = Pedal::build("drive", "", rate);
        for round in 0..1000 {
            let [amount, tone, mix] = [(); 3].map(|()| (noise.tick() + 0.5).clamp(0.0, 1.0));
            let (shape, tone) = (SHAPES[round % 3], 200.0 * 100f32.powf(tone));
            pedal.set(&format!("shape={shape} amount={amount} tone={tone} mix={mix}"));
            let input: Vec<f32> = (0..=round % 300).map(|_| noise.tick()).collect();
            assert!(peak(&pedal.process(&input).left) < 3.0);
        }
    }
}

#[test]
fn diode_adds_even_harmonics_and_lifts_the_mids() {
    for amount in [0.2, 0.5, 1.0] {
        let spectrum = spectrum(&format!("shape=diode amount={amount}"), 0.25, RATE);
        let second = db(spectrum.amplitude(2.0 * KILOHERTZ) / spectrum.amplitude(KILOHERTZ));
        println!("drive: diode's second harmonic is at {second:.1} dB at amount {amount}");
        assert!(second > -30.0 && spectrum.band(0.0, 20.0) < 1e-7);
    }
    let response =
        Pedal::new("drive", "shape=diode amount=1 tone=off").process(&impulse(1e-4, 8192)).left;
    let [low, mid, high] = [60.0, 800.0, 12_000.0].map(|hz| db(gain_at(&response, hz, RATE)));
    assert!((mid - low - 6.0).abs() < 0.5 && (mid - high - 6.0).abs() < 0.5, "{low} {mid} {high}");
}

#[test]
fn clip_leaves_quiet_signals_alone_and_makes_nothing_up() {
    let response = Pedal::new("drive", "shape=clip amount=0.25").process(&impulse(0.2, 2048)).left;
    assert!(
        [50.0, 1000.0, 18_000.0]
            .iter()
            .all(|hz| db(gain_at(&response, *hz, RATE) / 0.2).abs() < 0.02)
    );
    for amount in [0.0, 0.25, 1.0] {
        let mut pedal = Pedal::new("drive", &format!("shape=clip amount={amount} tone=off"));
        let level = db(peak(
            &pedal.process(&sine(220.0, 2.0 * 10_f64.powf(-1.2 * amount), 0.5, RATE)).left
                [12_000..],
        ));
        assert!((level + 24.0 * amount).abs() < 0.3, "{amount}: {level}");
    }
}
