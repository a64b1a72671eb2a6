//! The FM instrument as it is played: envelopes, slides, voice stealing and moving knobs.

use super::fm::{A2, A2_HZ, CARRIER, fm};
use super::measure::{Spectrum, db, peak, rms};
use super::rig::{RATE, Voice};

/// A lone carrier whose peak in any half millisecond is its envelope.
fn shrill(settings: &str, rate: f32) -> Voice {
    Voice::build("fm", &format!("op1.fixed=7001 {settings}"), &[("route", "1")], rate)
}

/// The frequency of each cycle of a sine, with the time of its middle in seconds.
pub fn cycles(signal: &[f32]) -> Vec<(f32, f32)> {
    let pairs = signal.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let rises: Vec<f32> =
        pairs.map(|(at, pair)| (at as f32 + pair[0] / (pair[0] - pair[1])) / RATE).collect();
    rises.windows(2).map(|pair| (0.5 * (pair[0] + pair[1]), 1.0 / (pair[1] - pair[0]))).collect()
}

/// The largest fourth difference, in dBFS. It is blind to low notes, and triples a step.
pub fn click_db(signal: &[f32]) -> f64 {
    let difference = |x: &[f32]| x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4];
    db(peak(&signal.windows(5).map(difference).collect::<Vec<_>>()) / 3.0)
}

#[test]
fn each_envelope_stage_covers_95_percent_in_its_time_at_every_rate() {
    for rate in [44_100.0, RATE, 192_000.0] {
        let mut voice =
            shrill("op1.attack=60 op1.hold=140 op1.decay=300 op1.sustain=0.4 op1.release=90", rate);
        let note = voice.start(A2, 80);
        let mut audio = voice.render(1.5).left;
        voice.instrument.release(note);
        audio.extend(voice.render(0.6).left);
        let decayed = |share: f64| 0.4 + 0.6 * 0.05f64.powf(share);
        let marks = [(60, 0.95), (198, 1.0), (300, decayed(1.0 / 3.0)), (500, decayed(1.0))];
        for (ms, expected) in marks.into_iter().chain([(1490, 0.4), (1590, 0.4 * 0.05)]) {
            let frame = |ms: f32| (ms * rate / 1000.0) as usize;
            let level = peak(&audio[frame(ms as f32 - 0.5)..frame(ms as f32 + 0.5)]) / CARRIER;
            assert!((level / expected - 1.0).abs() < 0.03, "{level} at {ms} ms and {rate} Hz");
        }
        assert!(voice.instrument.is_silent());
    }
}

#[test]
fn velocity_moves_carriers_and_not_modulators_unless_told_otherwise() {
    // How much the carrier and the first sideband gain from velocity 40 to 80.
    for (settings, carrier, sideband) in
        [("", 6.02, 6.02), ("op1.vel=0", 0.0, 0.0), ("op1.vel=0.5 op2.vel=1", 2.5, 8.52)]
    {
        let [soft, plain] = [40, 80].map(|velocity| {
            let mut voice = fm("2>1", &format!("op1.ratio=10 op2.level=0.05 {settings}"));
            voice.start(A2, velocity);
            Spectrum::of(&voice.render(0.5).left, RATE)
        });
        for (hz, expected) in [(10.0 * A2_HZ, carrier), (11.0 * A2_HZ, sideband)] {
            let gain = db(plain.amplitude(hz) / soft.amplitude(hz));
            assert!((gain - expected).abs() < 0.05, "{settings}: {gain} dB at {hz} Hz");
        }
    }
}

#[test]
fn vibrato_swings_by_its_depth_at_its_rate() {
    let mut voice = fm("1", "vibrato=2 vibrate=4");
    voice.start(93.0, 80);
    for (time, hz) in cycles(&voice.render(1.0).left).into_iter().skip(20) {
        let expected = 2.0 * (std::f32::consts::TAU * 4.0 * time).sin();
        assert!((12.0 * (hz / 1760.0).log2() - expected).abs() < 0.05, "{hz} Hz at {time} s");
    }
}

#[test]
fn a_slide_covers_90_percent_in_its_time_with_no_new_attack() {
    for (from, to) in [(81.0, 93.0), (93.0, 81.0)] {
        let mut voice = fm("1", "slide=80 op1.decay=20 op1.sustain=0.5");
        let first = voice.start(from, 80);
        voice.render(0.2);
        let second = voice.slide(first, to, 80);
        voice.instrument.release(first);
        let audio = voice.render(0.5).left;
        let share = |hz: f32| (69.0 + 12.0 * (hz / 440.0).log2() - from) / (to - from);
        let cycles = cycles(&audio);
        let (arrival, _) = cycles.iter().find(|(_, hz)| share(*hz) >= 0.9).unwrap();
        assert!((arrival - 0.08).abs() < 0.002, "{arrival} s");
        assert!((share(cycles.last().unwrap().1) - 1.0).abs() < 1e-3);
        assert!(db(peak(&audio) / (0.5 * CARRIER)).abs() < 0.2);
        voice.instrument.release(second);
        voice.render(1.0);
        assert!(voice.instrument.is_silent());
    }
}

#[test]
fn a_seventeenth_note_takes_the_quietest_of_sixteen_voices() {
    const QUIETEST: u8 = 5;
    let mut voice = fm("1", "op1.feedback=0.0001");
    let velocity = |n: u8| if n == QUIETEST { 60 } else { 80 };
    for n in 0..17 {
        voice.start(f32::from(69 + 2 * n), velocity(n));
        voice.render(0.02);
    }
    let spectrum = Spectrum::of(&voice.render(0.5).left, RATE);
    for n in 0..17 {
        let level = spectrum.amplitude(440.0 * (f64::from(n) / 6.0).exp2()) / CARRIER;
        assert!((level - f64::from(n != QUIETEST)).abs() < 1e-3, "note {n} is at {level}");
    }
}

#[test]
fn a_flood_of_notes_leaves_no_voice_stuck() {
    let mut voice = Voice::new("fm", "algo=5 op6.feedback=1 breath=1 chiff=1");
    let mut notes = Vec::new();
    for n in 0..600 {
        notes.push(voice.start((n % 128) as f32, 127));
        if n % 20 == 0 {
            // Sixteen voices and twice as many fading, each with three accented carriers.
            assert!(peak(&voice.render(0.0005).left) < 48.0 * 3.0 * CARRIER * 127.0 / 80.0);
        }
    }
    notes.into_iter().for_each(|note| voice.instrument.release(note));
    voice.render(1.5);
    assert!(voice.instrument.is_silent());
}

#[test]
fn a_switch_that_cannot_glide_crossfades() {
    for changes in [
        ["algo=32", "algo=1", "algo=off"],
        ["op1.fixed=300", "op2.fixed=200", "op1.fixed=off op2.fixed=off"],
        ["op1.vel=0", "op1.vel=auto op2.vel=1", "op2.vel=auto"],
    ] {
        // The shorter wait puts each change inside the fade of the one before.
        for wait in [0.0513, 0.0043] {
            let mut voice = fm("2>1", "");
            voice.start(A2, 127);
            let mut audio = voice.render(0.1).left;
            for change in changes {
                voice.set(change);
                audio.extend(voice.render(wait).left);
            }
            audio.extend(voice.render(0.05).left);
            let click = click_db(&audio[2400..]);
            assert!(click < -60.0, "{changes:?} every {wait} s: {click} dBFS");
        }
    }
}

#[test]
fn breath_is_as_loud_at_every_rate_and_repeats_exactly() {
    let breath = |rate: f32| {
        let [with, without] = ["breath=1", ""].map(|settings| {
            let mut voice = Voice::build("fm", settings, &[], rate);
            voice.start(81.0, 80);
            voice.render(2.0).left
        });
        with.iter().zip(without).map(|(with, without)| with - without).collect::<Vec<_>>()
    };
    assert_eq!(breath(RATE), breath(RATE));
    assert!(db(rms(&breath(44_100.0)) / rms(&breath(192_000.0))).abs() < 1.0);
}
