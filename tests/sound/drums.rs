use squelch::instruments::{self, HIT_PITCH, InstrumentKind, Note};

use super::jumps::{CLICK_DB, treble};
use super::measure::{Spectrum, db, peak, rms};
use super::rig::{RATE, Voice};

const BASIC: [&str; 8] = ["kick", "snare", "clap", "hat", "tom", "rim", "cowbell", "cymbal"];
const C3: f32 = HIT_PITCH as f32;

/// Every model of every drum, as in `kick model=808`.
fn models() -> Vec<String> {
    let of = |kind: &'static InstrumentKind| {
        kind.models.iter().map(|model| format!("{} model={}", kind.name, model.name))
    };
    instruments::ALL.iter().copied().flat_map(of).collect()
}

/// `drum` is a name, or one of [`models`].
fn drum_at(drum: &str, settings: &str, rate: f32) -> Voice {
    let (name, model) = drum.split_once(' ').unwrap_or((drum, ""));
    Voice::build(name, &format!("{model} {settings}"), &[], rate)
}

fn drum(drum: &str, settings: &str) -> Voice {
    drum_at(drum, settings, RATE)
}

fn hit(voice: &mut Voice, seconds: f32) -> Vec<f32> {
    voice.start(C3, 80);
    voice.render(seconds).left
}

fn one_hit(name: &str, settings: &str, seconds: f32) -> Vec<f32> {
    hit(&mut drum(name, settings), seconds)
}

fn open_hat(hat: &mut Voice) {
    let note = Note { open: true, ..hat.note(C3, 80) };
    hat.instrument.start(note, hat.knobs.targets());
}

fn ms(signal: &[f32], from: usize, to: usize) -> &[f32] {
    &signal[48 * from..48 * to]
}

/// The spectrum of a hit's start, placed where the window is flat.
fn spectrum(hit: &[f32], rate: f32) -> Spectrum {
    let mut padded = vec![0.0; 4 * hit.len()];
    padded.extend(hit);
    padded.resize(8 * hit.len(), 0.0);
    Spectrum::of(&padded, rate)
}

#[test]
fn a_plain_hit_peaks_near_minus_twelve() {
    for name in &models() {
        let mut voice = drum(name, "");
        let mut peaks: Vec<f64> = (0..31).map(|_| db(peak(&hit(&mut voice, 0.5)))).collect();
        peaks.sort_by(f64::total_cmp);
        let (least, median, most) = (peaks[0], peaks[15], peaks[30]);
        println!("{name} peaks at {median:.1} dBFS, from {least:.1} to {most:.1}");
        assert!((median + 12.0).abs() < 1.0 && least > -15.0 && most < -9.0, "{name}");
    }
}

#[test]
fn level_follows_velocity() {
    for name in &models() {
        let [soft, plain, accent] = [20, 80, 127].map(|velocity| {
            let mut voice = drum(name, "");
            voice.start(C3, velocity);
            rms(&voice.render(0.2).left)
        });
        assert!((soft / plain - 0.25).abs() < 1e-3, "{name}");
        assert!((accent / plain - 127.0 / 80.0).abs() < 1e-3, "{name}");
    }
}

#[test]
fn a_roll_has_no_dc() {
    for name in &models() {
        let mut voice = drum(name, "");
        let roll: Vec<f32> = (0..40).flat_map(|_| hit(&mut voice, 0.1)).collect();
        let steady = ms(&roll, 1000, 4000);
        let offset = db((steady.iter().sum::<f32>() / steady.len() as f32).abs().into());
        println!("{name} leaves {offset:.0} dBFS of DC in a roll");
        assert!(offset < -90.0, "{name}");
    }
}

#[test]
fn every_sample_rate_gives_the_same_octave_levels() {
    for name in &models() {
        let [reference, others @ ..] = [48e3, 44.1e3, 96e3, 192e3].map(|rate| {
            let spectrum = spectrum(&hit(&mut drum_at(name, "", rate), 0.25), rate);
            let octaves = (0..9).map(|octave| 31.25 * f64::from(1 << octave));
            octaves.map(|hz| 10.0 * spectrum.band(hz, 2.0 * hz).log10()).collect::<Vec<_>>()
        });
        let floor = reference.iter().copied().fold(f64::MIN, f64::max) - 40.0;
        let pairs = others.iter().flat_map(|other| other.iter().zip(&reference));
        let heard = pairs.filter(|(_, reference)| **reference > floor);
        let worst = heard.map(|(other, reference)| (other - reference).abs()).fold(0.0, f64::max);
        println!("{name} differs by {worst:.2} dB at most from 44.1 to 192 kHz");
        assert!(worst < 0.5, "{name}");
    }
}

#[test]
fn the_kick_drops_to_fifty_hertz() {
    let kick = one_hit("kick", "click=0 decay=1000", 0.4);
    let rises = (48..kick.len()).filter(|&n| kick[n - 1] < 0.0 && kick[n] >= 0.0);
    let rises: Vec<usize> = std::iter::once(0).chain(rises).collect();
    let hz: Vec<f32> = rises.windows(2).map(|pair| RATE / (pair[1] - pair[0]) as f32).collect();
    println!("the kick's cycles: {:.0?} Hz, and at last {:.1}", &hz[..8], hz[hz.len() - 1]);
    assert!(hz[0] > 150.0 && hz[..6].is_sorted_by(|a, b| a > b));
    assert!((hz[hz.len() - 1] - 50.0).abs() < 0.2);
}

#[test]
fn a_note_plays_a_drum_as_tune_would() {
    for name in &models() {
        let mut voice = drum(name, "tune=-2");
        voice.start(C3 + 7.0, 80);
        let played = voice.render(0.1).left;
        assert!(played == one_hit(name, "tune=5", 0.1), "{name}");
        assert!(played != one_hit(name, "tune=-2", 0.1), "{name}");
    }
}

#[test]
fn a_value_set_on_a_step_shapes_that_steps_attack() {
    // Both play over the same ringing hit; one has some of its pitch from the note, at once.
    for name in &models() {
        let [by_lane, by_note] = [("tune=12", C3), ("tune=2", C3 + 10.0)].map(|(lane, pitch)| {
            let mut voice = drum(name, "tune=0");
            hit(&mut voice, 0.03);
            voice.set(lane);
            voice.start(pitch, 80);
            voice.render(0.05).left
        });
        let difference: Vec<f32> = by_lane.iter().zip(by_note).map(|(a, b)| a - b).collect();
        assert!(db(peak(&difference)) < -80.0, "{name}");
    }
}

#[test]
fn pitched_drums_settle_on_their_notes() {
    let partials = [
        ("kick", "decay=3000", &[50.0][..]),
        ("tom", "decay=3000", &[130.81]),
        ("snare", "decay=1500 snap=0", &[180.0, 330.0]),
        ("cowbell", "decay=3000", &[540.0, 800.0]),
    ];
    for (name, settings, notes) in partials {
        let mut voice = drum(name, settings);
        voice.start(C3 + 12.0, 80);
        let spectrum = Spectrum::of(ms(&voice.render(1.0).left, 300, 1000), RATE);
        for hz in notes {
            let cents = 1200.0 * (spectrum.centroid(1.7 * hz, 2.3 * hz) / (2.0 * hz)).log2();
            println!("{name} at c4 is {cents:.2} cents from twice {hz} Hz");
            assert!(cents.abs() < 1.0, "{name}");
        }
    }
}

#[test]
fn a_hit_has_fallen_to_a_twentieth_after_decay() {
    for name in BASIC {
        // Many hits, for the noise to average out; an octave up, for a kick's cycle to be short.
        let mut voice = drum(name, "decay=400 tune=12");
        let mut power = [0.0; 47];
        for _ in 0..12 {
            let heard = hit(&mut voice, 0.47);
            power.iter_mut().zip(heard.chunks(480)).for_each(|(sum, x)| *sum += rms(x).powi(2));
        }
        let end = if name == "clap" { 43 } else { 40 };
        let loudest = power.iter().copied().fold(0.0, f64::max);
        let fall = 10.0 * (0.5 * (power[end - 1] + power[end]) / loudest).log10();
        println!("{name} is at {fall:.1} dB after its decay");
        assert!((fall + 26.0).abs() < 4.0, "{name}");
    }
}

#[test]
fn a_clap_is_four_bursts() {
    let mut clap = Voice::new("clap", "spread=20");
    let mut power = [0.0; 60];
    for _ in 0..40 {
        let heard = hit(&mut clap, 0.5);
        power.iter_mut().zip(heard.chunks(96)).for_each(|(sum, x)| *sum += rms(x).powi(2));
    }
    let bursting: Vec<bool> = power.windows(2).map(|pair| pair[1] > 4.0 * pair[0]).collect();
    assert_eq!(1 + bursting.windows(2).filter(|pair| !pair[0] && pair[1]).count(), 4);
}

#[test]
fn a_closed_hat_chokes_an_open_one() {
    let [ringing, choked] = [false, true].map(|choke| {
        let mut hat = Voice::new("hat", "open=1000");
        open_hat(&mut hat);
        hat.render(0.1);
        if choke {
            hat.start(C3, 80);
        }
        db(rms(ms(&hat.render(0.15).left, 100, 150)))
    });
    println!("an open hat rings at {ringing:.0} dBFS, and at {choked:.0} once choked");
    assert!(ringing > -35.0 && choked < ringing - 40.0);
}

#[test]
fn a_hit_over_a_ringing_one_adds_no_click() {
    // The new hit is faint, so the treble is that of the old one's ending.
    for (name, settings) in [("kick", "click=0"), ("tom", "tone=0"), ("snare", "snap=0")] {
        let mut worst = f64::MIN;
        for wait in 0..20 {
            let mut voice = drum(name, settings);
            let mut heard = hit(&mut voice, 0.03 + 0.0011 * wait as f32);
            for _ in 0..=wait % 3 {
                voice.start(C3, 1);
                heard.extend(voice.render(0.002).left);
            }
            heard.extend(voice.render(0.02).left);
            worst = worst.max(db(peak(&treble(&heard)[1_200..]) / peak(&heard)));
        }
        println!("{name}: cutting a ringing hit short leaves {worst:.0} dB of treble");
        assert!(worst < CLICK_DB, "{name}");
    }
}

#[test]
fn a_hit_over_a_ringing_noise_fades_it_out() {
    // Noise hides a click, so the old hit is compared with itself left to ring. The new one is
    // so faint that all that is heard is the old one's ending.
    for name in ["clap", "hat", "cowbell", "cymbal", "rim"] {
        let [ringing, cut] = [false, true].map(|strikes| {
            let mut voice = drum(name, "decay=400");
            voice.start(C3, 127);
            voice.render(0.048);
            if strikes {
                voice.start(C3, 1);
            }
            voice.render(0.012).left
        });
        let (top, half_ms) = (peak(&ringing), 24);
        let lost: Vec<f32> = ringing.iter().zip(&cut).map(|(whole, cut)| whole - cut).collect();
        let at_first = db(peak(&lost[..half_ms]) / top);
        let at_last = db(peak(&cut[48 * 6 - half_ms..]) / top);
        let half_way = rms(ms(&cut, 2, 4)) / rms(ms(&ringing, 2, 4));
        println!("{name}: a choke takes {at_first:.0} dB at first and leaves {at_last:.0} at last");
        assert!(at_first < -26.0 && at_last < -26.0 && (0.35..0.65).contains(&half_way), "{name}");
    }
}

#[test]
fn no_extreme_of_a_parameter_or_note_is_loud() {
    for name in &models() {
        let mut loudest = 0.0_f64;
        let kind = instruments::find(name.split(' ').next().unwrap()).unwrap();
        for param in kind.params.iter().filter(|param| param.is_continuous()) {
            let (min, max) = param.range().unwrap();
            for settings in [min, max].map(|value| format!("{}={value}", param.name)) {
                let mut voice = drum_at(name, &settings, 44_100.0);
                for pitch in [0.0, 24.0, C3, 72.0, 96.0, 127.0] {
                    voice.start(pitch, 80);
                    loudest = loudest.max(peak(&voice.render(0.06).left));
                }
            }
        }
        println!("{name} peaks at {:.1} dBFS at its extremes", db(loudest));
        assert!(db(loudest) < -4.0, "{name}");
    }
}

#[test]
fn a_drum_reports_silence_soon_after_it_has_died_away() {
    for name in &models() {
        let mut voice = drum(name, "decay=100");
        assert!(voice.instrument.is_silent());
        // A machine's clap and cymbal have a quiet tail that outlasts `decay`.
        let heard = hit(&mut voice, if name.ends_with("basic") { 0.6 } else { 1.5 });
        assert!(voice.instrument.is_silent(), "{name}");
        let end = heard.iter().rposition(|&sample| sample != 0.0).unwrap();
        println!("{name} with decay=100 falls silent after {} ms", end / 48);
        assert!(db(peak(&heard[end - 64..])) < -90.0, "{name}");
    }
}

#[test]
fn another_model_waits_for_the_next_hit_which_fades_the_old_one_out() {
    let [mut left_alone, mut changed] = [(); 2].map(|()| drum("kick", "click=0 tune=24"));
    assert!(hit(&mut left_alone, 0.05) == hit(&mut changed, 0.05));
    changed.set("model=808 decay=700 tone=0.5");
    let rest = left_alone.render(0.05).left.into_iter().zip(changed.render(0.05).left);
    assert!(rest.map(|(one, other)| (one - other).abs()).all(|difference| difference < 1e-3));

    // The same hit on a drum that was silent.
    let mut fresh = drum("kick", "click=0 tune=24");
    fresh.set("model=808 decay=700 tone=0.5");
    fresh.knobs.settle();
    let (over, alone) = (hit(&mut changed, 0.05), hit(&mut fresh, 0.05));
    let old: Vec<f32> = over.iter().zip(alone).map(|(over, alone)| over - alone).collect();
    let ringing = left_alone.render(0.001).left;
    assert!((old[0] - ringing[0]).abs() < 1e-3 && peak(&ringing) > 0.02);
    assert!(peak(ms(&old, 7, 50)) < 0.15 * peak(&old));
}
