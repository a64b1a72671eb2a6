//! A controller's knobs and pads in the tracker, and recording knobs into lanes.

use squelch::document::ParsedSong;
use squelch::sequencer::{Action, Course, Dial, Part, Transport};
use squelch::song::{Moment, Stage, Target};

use super::desk::{Desk, source};
use super::studio::Studio;

const SONG: &str = "track t midi cc74=0 cc71=0\nmap cc1 t.cc74\nmap cc2 t.cc71\n\
    pattern a steps=16\n t c2\n";

/// A parameter of the first track as the sequencer plays it, at each quarter of a step.
fn played(text: &str, name: &str, steps: usize) -> Vec<f32> {
    let song = ParsedSong::compile(text.into()).unwrap().song;
    let sound = &song.track(0).unwrap().sound;
    let knob = squelch::param::find(sound.params, name).unwrap();
    let (mut transport, mut part) =
        (Transport::new(&song, Course::Song(0), None), Part::new(&song, 0));
    let (mut dial, mut values) = (Dial::new(sound.value(knob)), Vec::new());
    for _ in 0..steps {
        let step = transport.step(&song).unwrap();
        let events = part.play(&song, &song.strip(0).mixer, &step);
        for quarter in 0..4 {
            let now: Moment = step.moment(quarter * squelch::song::STEP / 4);
            for event in events.iter().filter(|event| event.at.seconds <= now.seconds) {
                match event.action {
                    Action::Control { target, sweep }
                        if target == (Target { stage: Stage::Instrument, knob }) =>
                    {
                        dial.sweep = sweep
                    }
                    _ => {}
                }
            }
            values.push(dial.at(&sound.params[knob], step.tempo, now));
        }
    }
    values
}

fn sweep(studio: &mut Studio, from: f64, values: impl IntoIterator<Item = u8>) {
    for (at, value) in values.into_iter().enumerate() {
        studio.until(from + at as f64 / 4.0).midi([0xB0, 1, value]);
    }
}

#[test]
fn the_text_follows_a_knob_that_rests_and_a_sweep_of_two_targets_is_one_undo_step() {
    let text = "track t acid cutoff=0.2kHz reso=10%\nmap cc1 t.cutoff 200 3200\n\
        map cc1 t.reso 0.1 0.9\nt c2\n";
    let mut studio = Studio::new(text);
    sweep(&mut studio, 0.0, (0..=127).step_by(8).chain([127]));
    studio.until(4.5).keys("p").desk.shows("3200Hz");
    assert_eq!(studio.text(), text);
    assert_eq!(studio.until(9.0).text(), text.replace("0.2kHz reso=10%", "3.2kHz reso=90%"));
    assert_eq!(studio.keys("u").until(10.0).text(), text);
    studio.desk.shows("0.2kHz");
}

#[test]
fn a_modulator_is_never_overwritten() {
    let text = SONG.replace("cc74=0", "cc74=saw(0,9,64bar)");
    let mut studio = Studio::new(&text);
    sweep(&mut studio, 0.0, 0..20);
    studio.until(10.0).desk.shows("t.cc74 keeps its modulator");
    assert_eq!(studio.text(), text);
}

#[test]
fn a_knob_that_has_not_met_its_value_says_which_way_to_turn() {
    let mut studio = Studio::new(&SONG.replace("cc74=0", "cc74=64"));
    sweep(&mut studio, 0.0, [100, 99]);
    studio.until(1.0).desk.shows("t.cc74: turn the knob down to meet 64").shows("64↓");
    sweep(&mut studio, 1.0, [70, 60]);
    let screen = studio.until(2.0).desk.screen(120, 40);
    assert!(!screen.contains("to meet") && !screen.contains("60↓"), "{screen}");
}

#[test]
fn the_panel_shows_a_lane_and_a_turn_starts_from_there() {
    let mut studio = Studio::new("track t acid gain=-3dB\nt c2@16\nt.gain -20@16\n");
    studio.until(1.0).keys("x").desk.shows("-20");
    assert!(studio.keys("k").text().contains("gain=-19dB"), "{}", studio.text());
}

#[test]
fn learning_maps_knobs_faders_and_pads_and_esc_calls_it_off() {
    let mut studio = Studio::new("track t acid\nt c2\n");
    studio.keys(":learn<enter>").desk.shows("select a knob first");
    studio.keys("x:learn<enter>").desk.shows("Move a knob for t.gain");
    studio.keys("<esc>").until(1.0).midi([0xB0, 7, 10]).until(2.0);
    assert!(!studio.text().contains("map"));
    studio.keys(":learn<enter>").midi([0x90, 30, 99]).midi([0x80, 30, 0]);
    (10..20).for_each(|value| _ = studio.midi([0xB0, 7, value]));
    assert_eq!(studio.until(8.0).lane("map"), "cc7 t.gain -60dB 6dB");
    studio.keys("up<home>j:learn<enter>").midi([0x99, 36, 99]).until(9.0);
    assert_eq!(studio.lane("map"), "c2 t.wave channel=10");
}

#[test]
fn pads_mute_and_arm() {
    let mut studio = Studio::new("track t acid\nmap c1 mute t\nmap d1 record\nt . . . .\n");
    studio.notes(&[(24, 99, 0.1, 0.2), (26, 99, 0.3, 0.4), (36, 80, 2.0, 2.3)]).until(3.0);
    assert!(studio.desk.app.session.mutes().is_muted(squelch::song::Id::of("t")));
    assert_eq!(studio.lane("t"), ". . c2 .");
}

#[test]
fn two_knobs_are_recorded_over_their_plays_within_a_percent() {
    let mut studio = Studio::new(SONG);
    studio.keys("r");
    // From step 24 to step 44: the second play, and the third, which is the top of a lane of two.
    let hands = |quarter: usize| [quarter as u8, (0.5 * quarter.min(80 - quarter) as f32) as u8];
    for quarter in 0..=80 {
        let [first, second] = hands(quarter);
        studio.until(24.0 + quarter as f64 / 4.0).midi([0xB0, 1, first]).midi([0xB0, 2, second]);
    }
    let text = studio.until(50.0).text().to_owned();
    assert!(text.contains("cc74=0 cc71=0\n"), "{text}");
    for (hand, name) in ["cc74", "cc71"].into_iter().enumerate() {
        let heard = played(&text, name, 64);
        // A value arrives a block after it is sent, and so is the one from a quarter earlier.
        for quarter in 1..96 {
            let error = heard[96 + quarter] - f32::from(hands((quarter - 1).min(80))[hand]);
            assert!(error.abs() <= 1.27 + 0.5, "{name} is {error} off at {quarter}:\n{text}");
        }
        assert!(heard[64..96].iter().all(|value| *value == 0.0), "{text}");
        assert!(studio.lane(&format!("t.{name}")).split(' ').count() <= 10, "{text}");
    }
    assert_eq!(studio.keys("ru").text(), SONG);
}

#[test]
fn a_ramp_that_is_recorded_over_goes_on_as_it_did_on_both_sides() {
    let before = format!("{SONG} t.cc74 0~@48 96@16\n");
    let mut studio = Studio::new(&before);
    studio.keys("r");
    sweep(&mut studio, 20.0, [30, 45, 60, 80, 100]);
    let text = studio.until(34.0).text().to_owned();
    let [old, new] = [&before, &text].map(|text| played(text, "cc74", 64));
    for quarter in (0..4 * 19).chain(4 * 32..4 * 64) {
        assert!((old[quarter] - new[quarter]).abs() < 0.2, "at {quarter}:\n{text}");
    }
    assert!(new[4 * 22..4 * 32].iter().all(|value| (value - 100.0).abs() <= 1.27), "{text}");
}

#[test]
fn a_turn_in_the_mixer_is_recorded_into_each_pattern_that_it_was_heard_in() {
    let text = "track t acid\npattern a\n t c2@8\npattern b\n t c2@8\nsong a b\n";
    let mut studio = Studio::new(text);
    studio.keys("rx").until(6.0).keys("<shift-down><shift-down>").until(7.0);
    studio.until(9.0).keys("<shift-down>").until(18.0);
    let (a, b) = studio.text().split_once("pattern b").unwrap();
    assert!(a.starts_with("track t acid\n") && a.contains(".!6 -6"), "{a}");
    assert!(b.contains("t.gain") && b.contains("-9"), "{b}");
}

#[test]
fn a_sweep_up_to_the_end_of_a_play_is_one_play_long() {
    let mut studio = Studio::new(SONG);
    sweep(studio.keys("r"), 0.0, 0..62);
    studio.until(34.0).desk.shows("recorded t.cc74, 16 steps long");
}

#[test]
fn a_held_pad_is_recorded_from_step_to_step() {
    let mut studio = Studio::new("track t acid\nmap c1 t.mute\npattern a steps=8\n t c2\n");
    studio.keys("r").notes(&[(24, 99, 5.7, 10.2)]).until(12.0);
    assert_eq!(studio.lane("t.mute"), ".!6 on@4 .!6");
}

#[test]
fn learning_with_no_input_says_so() {
    Desk::new(SONG).keys("x:learn<enter>").shows("no MIDI input");
}

#[test]
fn the_clicks_of_a_key_are_recorded_on_plain_parts_of_a_step() {
    let mut studio = Studio::new("track t acid\npattern a\n t c2@16\n");
    studio.keys("rx");
    [2.0, 3.85, 5.4, 7.05].into_iter().for_each(|at| _ = studio.until(at).keys("<shift-down>"));
    let lane = studio.until(18.0).lane("t.gain");
    assert_eq!(lane, ".!2 -3dB@2 -6dB [_ -9dB] _ -12dB@9");
}

#[test]
fn a_sweep_is_not_recorded_if_a_save_gives_its_track_another_instrument() {
    for knob in ["op6.level", "slide"] {
        let mut studio =
            Studio::new(&format!("track t fm\nmap cc1 t.{knob}\npattern a steps=16\n t c2\n"));
        studio.keys("r");
        sweep(&mut studio, 1.0, 100..120);
        let kick = "track t kick\npattern a steps=16\n t x\n";
        studio.desk.app.reload(Ok(source(kick)));
        assert!(!studio.until(40.0).text().contains("\n t."), "{}", studio.text());
    }
}
