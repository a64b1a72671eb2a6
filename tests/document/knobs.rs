use squelch::document::ParsedSong;
use squelch::document::value::{at_share, nudged};
use squelch::param::{Kind, Param};
use squelch::song::{Moment, Stage};
use squelch::{effects, instruments};

use super::table::{key, parsed, refused};

fn param(name: &str) -> &'static Param {
    let s = parsed("track b acid > delay > phaser\ntrack k fm > comp\nsend v");
    let key = key(&s, name);
    let target = key.target.unwrap();
    &s.song.settings(key.part, target.stage).unwrap().params[target.knob]
}

#[test]
fn a_turn_keeps_the_style_of_what_is_written() {
    for (name, written, clicks, turned) in [
        ("b.reso", "0.85", 1, "0.86"),
        ("b.reso", ".85", -5, ".8"),
        ("b.reso", "85%", 2, "87%"),
        ("b.reso", "0.853", -1, "0.85"),
        ("b.reso", "7/12", 1, "0.59"),
        ("b.reso", "0.99", i32::MAX, "1"),
        ("b.cutoff", "612", 1, "650"),
        ("b.cutoff", "1.2kHz", 1, "1.25kHz"),
        ("b.cutoff", "1kHz", -1, "0.95kHz"),
        ("b.cutoff", "500hz", i32::MIN, "40hz"),
        ("b.cutoff", "SINE(300, 1kHz,8bar)", 1, "SINE(320, 1.05kHz,8bar)"),
        ("b.decay", "1s", 1, "1.05s"),
        ("b.gain", "−6dB", 1, "−5dB"),
        ("b.gain", "+1dB", -3, "-2dB"),
        ("b.send.v", "off", 1, "-40dB"),
        ("b.send.v", "-40dB", -1, "off"),
        ("b.send.v", "-60dB", -1, "-61dB"),
        ("k.comp.knee", "6dB", 1, "6.2dB"),
        ("b.pan", "-0.02", 1, "0"),
        ("b.tune", "12ct", -1, "11ct"),
        ("b.wave", "Saw", 3, "square"),
        ("b.mute", "on", -1, "off"),
        ("b.channel", "auto", 2, "2"),
        ("b.channel", "1", -1, "auto"),
        ("b.delay.time", "1/8", 1, "3/16"),
        ("b.delay.time", "1/8", -3, "1/24"),
        ("b.delay.time", "5/16", 1, "3/8"),
        ("b.delay.time", "3/4", 9, "2bar"),
        ("b.delay.tone", "19kHz", 9, "20kHz"),
        ("b.delay.tone", "20kHz", 1, "off"),
        ("b.delay.tone", "off", -1, "20000Hz"),
        ("b.delay.tone", "off", 1, "off"),
        ("b.phaser.stages", "8", 1, "10"),
        ("b.phaser.rate", "2bar", 1, "1bar"),
        ("b.phaser.rate", "2s", 1, "1.8s"),
        ("k.op1.attack", "2ms", 1, "3ms"),
    ] {
        assert_eq!(
            nudged(param(name), Some(written), 0.0, clicks, 120.0).unwrap(),
            turned,
            "{written}"
        );
    }
    let unwritten = |name, current| nudged(param(name), None, current, 1, 120.0);
    assert_eq!(unwritten("b.reso", 0.6_f32.into()).unwrap(), "0.61");
    assert_eq!(unwritten("b.gain", -4.0).unwrap(), "-3dB");
    assert_eq!(unwritten("k.op1.vel", -1.0).unwrap(), "0");
    refused(&[
        (unwritten("k.route", 0.0), "type it"),
        (nudged(param("b.reso"), Some("."), 0.0, 1, 120.0), "`.`"),
    ]);
}

#[test]
fn a_drag_lands_on_a_round_value() {
    for (name, share, value) in [
        // The geometric mean of 40 and 12,000 is 693.
        ("b.cutoff", 0.5, "700Hz"),
        ("b.cutoff", 7.0, "12000Hz"),
        ("b.reso", 0.333, "0.33"),
        ("b.pan", 0.501, "0"),
        ("b.wave", 0.6, "square"),
        ("b.channel", f64::NAN, "1"),
    ] {
        assert_eq!(at_share(param(name), share).unwrap(), value);
    }
    assert_eq!(at_share(param("k.preset"), 0.0), None);
}

/// Turns a knob all the way up and down again, and has the language read every value.
fn sweep(s: &ParsedSong, stage: Stage, knob: usize) {
    let param = &s.song.settings(0, stage).unwrap().params[knob];
    let Some((min, max)) = param.range() else { return };
    let turn = |from: &str, clicks| nudged(param, Some(from), 0.0, clicks, 120.0).unwrap();
    let (mut text, mut values) = (at_share(param, 0.0).unwrap(), Vec::new());
    loop {
        let song = parsed(&s.set_setting(0, stage, knob, Some(&text)).unwrap()).song;
        values.push(song.settings(0, stage).unwrap().value(knob).at(
            param,
            120.0,
            Moment::default(),
        ));
        if values.last() == Some(&max) {
            break;
        }
        let next = turn(&text, 1);
        assert_eq!(turn(&next, -1), text, "{}", param.name);
        let is_word = matches!(param.kind, Kind::Choice(_));
        assert!(is_word || next.trim_start_matches(['-', '0', '.']).len() <= 8, "{next}");
        text = next;
    }
    assert!(values[0] == min && values.is_sorted_by(|a, b| a < b), "{}: {values:?}", param.name);
    let is_switch = !matches!(param.kind, Kind::Continuous { .. });
    assert!(is_switch || (60..=160).contains(&values.len()), "{}: {}", param.name, values.len());
}

#[test]
fn every_knob_crosses_its_range_in_about_a_hundred_clicks_and_comes_back() {
    let effects: String = effects::ALL.iter().map(|kind| format!(" > {}", kind.name)).collect();
    let s = parsed(&format!("track t acid{effects}"));
    let chain = s.song.strip(0).effects.iter().map(|effect| (s.clone(), Stage::Effect(effect.id)));
    let sounds = instruments::ALL
        .iter()
        .map(|kind| (parsed(&format!("track t {}", kind.name)), Stage::Instrument));
    for (s, stage) in chain.chain(sounds).chain([(s.clone(), Stage::Mixer)]) {
        (0..s.song.settings(0, stage).unwrap().params.len())
            .for_each(|knob| sweep(&s, stage, knob));
    }
}
