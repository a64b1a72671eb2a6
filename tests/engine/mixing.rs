use std::f32::consts::{FRAC_PI_4, SQRT_2};

use squelch::engine::{Fault, News};
use squelch::render::Renderer;
use squelch::sequencer::Course;
use squelch::song::{EffectId, Id, Stage};

use super::deck::{BAR, Deck, RATE, STEP, note, song};
use super::probes::POISON;

fn first_frame(rest: &str) -> [f32; 2] {
    Deck::playing(&format!("level 100\ntrack level acid reso=0.1 {rest}")).run_to(1).audio()[0]
}

#[test]
fn pan_is_at_constant_power_and_unity_in_the_centre() {
    assert_eq!(first_frame(""), [0.1, 0.1]);
    for pan in [-1.0, -0.3, 0.5, 1.0_f32] {
        let (sin, cos) = ((pan + 1.0) * FRAC_PI_4).sin_cos();
        let [left, right] = first_frame(&format!("pan={pan} gain=-20"));
        assert!((left - 0.01 * SQRT_2 * cos).abs() < 1e-8, "{pan}: {left}");
        assert!((right - 0.01 * SQRT_2 * sin).abs() < 1e-8, "{pan}: {right}");
    }
}

#[test]
fn a_tracks_gain_follows_its_effects_and_the_masters_comes_before_its_own() {
    let peak = |rest: &str| {
        Deck::playing(&format!("tone 1@4\ntrack tone acid {rest}"))
            .run_to(STEP)
            .peak(STEP / 2..STEP)
    };
    let driven = peak("> drive amount=1");
    assert!((peak("gain=-20 > drive amount=1") / driven - 0.1).abs() < 1e-4);
    assert!(peak("\nmaster gain=-20 > drive amount=1") / driven > 0.2);
}

#[test]
fn channels_run_in_the_order_of_their_routes_however_they_are_listed() {
    // Each is listed after the channel that it feeds.
    let routed = song(
        "bus outer gain=-20\nbus inner gain=-20 out=outer\n\
         track level acid out=inner\ntrack level2 acid\nlevel 100@4\nlevel2 10@4",
    );
    for threads in [1, 2] {
        let renderer = Renderer::new(routed.clone(), RATE, Course::Song(0), 1, Some(0.0));
        let mut renderer = renderer.on_threads(threads.try_into().unwrap());
        for [left, _] in renderer.next_block().unwrap() {
            assert!((left - (0.1 * 0.01 + 0.01)).abs() < 1e-8, "{left}");
        }
    }
}

#[test]
fn the_master_is_limited_unless_it_says_not() {
    // A sine, since the true peak of a step is above its samples.
    let mut deck = Deck::playing("tone 1@4\ntrack tone acid\nmaster gain=24");
    let peak = deck.run_to(STEP).peak(STEP / 2..STEP);
    assert!((peak - 0.891_25).abs() < 1e-3, "{peak}");
    assert!((first_frame("\nmaster gain=24 limit=off")[0] - 1.584_89).abs() < 1e-4);
}

#[test]
fn a_silenced_track_keeps_its_notes_and_stays_silenced_through_a_restart() {
    let mut deck = Deck::stopped("track level acid\nlevel 7@16");
    deck.controller.set_silenced(&[Id::of("level")]);
    deck.controller.play(Course::Song(0), None);
    assert_eq!(deck.run_to(STEP).peak(0..STEP), 0.0);
    deck.controller.set_silenced(&[]);
    assert_eq!(deck.run_to(2 * STEP).audio()[STEP + 1200][0], 0.007);
}

#[test]
fn a_mute_lane_lets_whole_hits_in_and_out() {
    let mut deck = Deck::playing("track level acid gate=0.5\nlevel 1 2 3\nlevel.mute off on off");
    let changes = deck.run_to(3 * STEP).changes();
    assert_eq!(changes, [(0, 1), (STEP / 2, 0), (2 * STEP, 3), (5 * STEP / 2, 0)]);
}

#[test]
fn stopping_releases_the_notes_and_lets_the_echoes_ring() {
    let mut deck =
        Deck::playing("track level acid > delay time=500 feedback=0 tone=off\nlevel 9@16");
    deck.run_to(STEP).controller.stop();
    deck.run_to(3 * BAR);
    assert_eq!(deck.peak(STEP + 200..4 * STEP), 0.0);
    assert!(deck.peak(4 * STEP..5 * STEP) > 0.1);
    let [(stopped, News::Stopped), (silent, News::Silent)] = deck.milestones()[..] else {
        panic!("{:?}", deck.milestones());
    };
    assert!(stopped < STEP + 200 && silent > 5 * STEP && deck.peak(silent..3 * BAR) == 0.0);
}

#[test]
fn stopping_lets_go_of_a_held_stutter() {
    let mut deck = Deck::playing(
        "track tone acid > stutter time=50\ntone 1@2 .@14\ntone.stutter.hold off on@15",
    );
    deck.run_to(8 * STEP).controller.stop();
    deck.run_to(BAR);
    assert!(deck.peak(7 * STEP..8 * STEP) > 0.1, "the repeats outlast the note");
    assert_eq!(deck.peak(10 * STEP..BAR), 0.0);
}

#[test]
fn a_note_played_by_hand_sounds_stopped_or_playing_until_it_is_ended() {
    let level = Id::of("level");
    let mut deck = Deck::playing("track level acid reso=0.25\nlevel .\nlevel.reso 0.75");
    deck.run_to(100).controller.audition(level, note(1, 40.0));
    deck.run_to(STEP).controller.stop();
    assert_eq!(deck.run_to(2 * STEP).audio()[2 * STEP - 1], [0.04, 0.75]);
    deck.controller.end_audition(level, 1);
    assert_eq!(deck.run_to(4 * STEP).peak(2 * STEP + 200..4 * STEP), 0.0);
    deck.controller.audition(Id::of("nobody"), note(2, 60.0));
    deck.controller.audition(level, note(3, 50.0));
    assert_eq!(deck.run_to(5 * STEP).audio()[4 * STEP + 200], [0.05, 0.25]);
}

#[test]
fn an_instrument_that_gives_nan_is_reset_and_reported_while_the_rest_plays_on() {
    let mut deck = Deck::playing(&format!(
        "track level acid reso=0 gate=1\ntrack level2 acid reso=0\n\
         level 1 {POISON} {POISON} 2\nlevel2 10@16"
    ));
    assert_eq!(deck.run_to(4 * STEP).changes(), [(0, 11), (STEP, 10), (3 * STEP, 12)]);
    let fault = Fault { channel: Id::of("level"), stage: Stage::Instrument };
    assert!(matches!(deck.milestones()[..], [(_, News::Fault(found))] if found == fault));
}

#[test]
fn an_effect_that_gives_infinity_is_bypassed_until_it_recovers() {
    let mut deck =
        Deck::playing("track level acid > drive\nlevel 100@16\nlevel.drive.amount 0 1 0");
    deck.run_to(3 * STEP);
    assert!(deck.peak(0..3 * STEP) <= 0.6);
    assert_eq!([1, 3, 5].map(|half| deck.audio()[half * STEP / 2][0]), [0.05, 0.1, 0.05]);
    let [(_, News::Fault(fault))] = deck.milestones()[..] else {
        panic!("{:?}", deck.milestones())
    };
    assert_eq!(fault.stage, Stage::Effect(EffectId { kind: "drive", nth: 0 }));
    let line = fault.describe(deck.controller.song());
    assert_eq!(line, "the drive on level became unstable and was reset");
}
