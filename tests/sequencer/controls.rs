use std::f64::consts::TAU;

use squelch::param;
use squelch::sequencer::{Action, Dial};
use squelch::song::Moment;

use super::player::{Player, SIXTEENTH, song_with};

/// Asserts the value of a parameter of the instrument or mixer at each time, in steps.
fn check(settings: &str, text: &str, name: &str, expected: impl IntoIterator<Item = (f64, f64)>) {
    let player = Player::through(song_with(settings, text), 8);
    let track = &player.song.track(0).unwrap();
    let (table, knob) = [&track.sound, &track.strip.mixer]
        .into_iter()
        .find_map(|table| Some((table, param::find(table.params, name)?)))
        .unwrap();
    for (step, wanted) in expected {
        let now = Moment { seconds: step * SIXTEENTH, quarters: step / 4.0 };
        let mut dial = Dial::new(table.value(knob));
        for event in player.events.iter().take_while(|event| event.at.seconds <= now.seconds) {
            if let Action::Control { sweep, .. } = event.action {
                dial.sweep = sweep;
            }
        }
        let found = f64::from(dial.at(&table.params[knob], 120.0, now));
        assert!((found - wanted).abs() < 1e-4 * wanted.abs().max(1.0), "{text} at {step}: {found}");
    }
}

fn over(steps: u32, formula: impl Fn(f64) -> f64) -> impl Iterator<Item = (f64, f64)> {
    (0..4 * steps).map(|quarter| f64::from(quarter) / 4.0).map(move |step| (step, formula(step)))
}

#[test]
fn a_value_holds_and_a_rest_or_a_pattern_without_the_lane_goes_back() {
    let text = "pattern a\nt.gain -1 _ . [-2 -3]\npattern b\nt 1";
    let expected = [(0.0, -1.0), (1.9, -1.0), (2.0, -9.0), (3.0, -2.0), (3.5, -3.0), (4.0, -9.0)];
    check("gain=-9", text, "gain", expected);
}

#[test]
fn a_tie_at_the_top_holds_the_last_pass_or_pattern() {
    check("gain=-9", "t.gain _ -1 -2", "gain", [(0.0, -9.0), (3.0, -2.0), (4.0, -1.0)]);
    let text = "pattern a\nt.gain -1\npattern b\nt.gain _ -2";
    check("gain=-9", text, "gain", [(1.0, -1.0), (2.0, -2.0), (4.5, -1.0)]);
}

#[test]
fn ramps_are_by_ratio_on_times_and_even_on_the_rest() {
    let time = |step: f64| 20.0 * 8_f64.powf((step / 15.0).min(1.0));
    check("", "t.slide 20~@15 160", "slide", over(16, time));
    check("", "t.pan -1~ _ _ _ 1", "pan", over(5, |step| (step / 2.0 - 1.0).min(1.0)));
}

#[test]
fn a_ramp_goes_round_the_lanes_end_and_to_the_tracks_own_setting() {
    check("", "t.pan 0~@2 1~@2", "pan", over(12, |step| 1.0 - (step % 4.0 / 2.0 - 1.0).abs()));
    check("pan=1", "t.pan 0~@2 .", "pan", over(3, |step| (step / 2.0).min(1.0)));
}

#[test]
fn a_long_sweep_spans_the_repeats_of_a_short_pattern() {
    check("", "t 1!4\nt.pan 0~@16 1", "pan", over(16, |step| step / 16.0));
}

#[test]
fn modulators_start_low_and_run_on_across_the_songs_loop() {
    type Shape = fn(f64) -> f64;
    let shapes: [(&str, Shape); 4] = [
        ("sine", |phase| 0.5 - 0.5 * (TAU * phase).cos()),
        ("tri", |phase| 1.0 - (2.0 * phase - 1.0).abs()),
        ("saw", |phase| phase),
        ("square", |phase| f64::from(phase >= 0.5)),
    ];
    for (name, shape) in shapes {
        let share = |step: f64| shape(step % 5.0 / 5.0);
        let even = over(20, |step| 2.0 * share(step) - 1.0);
        check(&format!("pan={name}(-1,1,5/16)"), "t 1!3", "pan", even);
        let by_ratio = over(20, |step| 10.0 * 9_f64.powf(share(step)));
        check(&format!("slide={name}(10,90,625ms)"), "t 1!3", "slide", by_ratio);
    }
}

#[test]
fn random_holds_one_value_a_period() {
    let velocities = |seed: u32| -> Vec<u8> {
        let song = song_with("vel=random(20,120,1/8)", &format!("seed {seed}\nt 1!200"));
        Player::through(song, 1).notes().iter().map(|note| note.velocity).collect()
    };
    let drawn = velocities(0);
    assert!(drawn.chunks(2).all(|pair| pair[0] == pair[1] && (20..=120).contains(&pair[0])));
    assert!(drawn.iter().any(|vel| *vel < 30) && drawn.iter().any(|vel| *vel > 110));
    assert_ne!(drawn, velocities(1));
}

#[test]
fn a_value_comes_before_the_note_of_its_step() {
    let player = Player::through(song_with("", "t 1\nt.bright 2"), 1);
    let actions: Vec<_> = player.events.iter().map(|event| event.action).collect();
    assert!(matches!(actions[..], [Action::Control { .. }, Action::Start(_), Action::Release(_)]));
}

#[test]
fn values_go_through_the_transforms_of_time_with_their_ramps() {
    check(
        "gain=-9",
        "t.gain -1 -2 _ . > rev",
        "gain",
        [(0.0, -9.0), (1.0, -2.0), (2.5, -2.0), (3.0, -1.0)],
    );
    check("", "t.gain -8~@4 0@4 > slow(2)", "gain", over(16, |step| (step - 8.0).min(0.0)));
    check(
        "",
        "t.gain -8~@4 0@4 > fast(2)",
        "gain",
        over(16, |step| (step % 4.0 * 4.0 - 8.0).min(0.0)),
    );
    check(
        "",
        "t.gain -8~@8 0@8 > late(1)",
        "gain",
        over(16, |step| if step < 1.0 { 0.0 } else { (step - 9.0).min(0.0) }),
    );
    check(
        "",
        "t.gain -1@3 -2 > iter(4)",
        "gain",
        [(3.0, -2.0), (4.0, -1.0), (6.0, -2.0), (7.0, -1.0), (9.0, -2.0)],
    );
    check(
        "gain=-9",
        "t.gain -3..0 > last(2, hush)",
        "gain",
        [(1.0, -2.0), (5.0, -9.0), (8.0, -3.0)],
    );
}

#[test]
fn after_once_a_value_holds() {
    let text = "pattern a steps=4\nt.gain -7~@7 0 > once\nsong a!4";
    check("gain=-9", text, "gain", over(32, |step| (step % 16.0 - 7.0).min(0.0)));
}
