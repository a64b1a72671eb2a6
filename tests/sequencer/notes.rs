use proptest::prelude::*;

use super::player::{Player, song, song_with};
use crate::common::seeded;

#[test]
fn a_gate_shortens_only_the_last_step_of_a_note() {
    let player = Player::through(song_with("gate=0.25", "t 1 2@3 [3 4] 5 _ [6 7]@3"), 1);
    let written =
        [(0.0, 1.0), (1.0, 3.0), (4.0, 0.5), (4.5, 0.5), (5.0, 2.0), (7.0, 1.5), (8.5, 1.5)];
    let spans =
        written.map(|(start, length): (f64, f64)| (start, start + length - 0.75 * length.min(1.0)));
    assert_eq!(player.spans(), spans);
}

#[test]
fn a_tie_reaches_across_the_wrap_and_into_the_next_pattern_but_not_over_a_rest() {
    assert_eq!(Player::through(song("t _ . _ 1"), 2).spans(), [(3.0, 5.0), (7.0, 8.0)]);
    let text = "pattern a\nt 1\npattern b\nt _ _ 2";
    assert_eq!(Player::through(song_with("gate=0.5", text), 1).spans(), [(0.0, 2.5), (3.0, 3.5)]);
}

#[test]
fn a_slide_holds_the_gate_until_the_next_note_wherever_that_is() {
    let text = "pattern a\nt 1 2 _~\npattern b\nt 3^~ . 4~\nsong a!2 b";
    let notes = Player::through(song_with("gate=0.5", text), 1).notes();
    let found: Vec<_> = notes.iter().map(|note| (note.from, note.pitch, note.end)).collect();
    let expected = [
        (None, 1, 0.5),
        (None, 2, 3.0),
        (Some(2), 1, 3.5),
        (None, 2, 6.0),
        (Some(2), 3, 7.0),
        (None, 4, 9.0),
    ];
    assert_eq!(found, expected);
    assert_eq!((notes[3].velocity, notes[4].velocity), (80, 127));
}

#[test]
fn chords_slide_lowest_to_lowest() {
    let notes = Player::through(song("t [30,10,20]~ [21,11] "), 1).notes();
    let found: Vec<_> = notes.iter().map(|note| (note.from, note.pitch, note.end)).collect();
    assert_eq!(found[2..], [(None, 30, 1.0), (Some(10), 11, 2.0), (Some(20), 21, 2.0)]);
}

#[test]
fn euclidean_hits_are_bjorklunds_rotated_right() {
    let starts = |lane| -> Vec<f64> {
        Player::through(song(lane), 1).notes().iter().map(|note| note.start).collect()
    };
    assert_eq!(starts("t 1(3,8)"), [0.0, 3.0, 6.0]);
    assert_eq!(starts("t 1(3,8,2)"), [0.0, 2.0, 5.0]);
    assert_eq!(starts("t 1(5,8)"), [0.0, 2.0, 3.0, 5.0, 6.0]);
}

#[test]
fn lanes_of_the_mixer_strip_shape_the_note_on_their_own_step() {
    let text = "t 10 10 10\nt.transpose . 12 -3\nt.vel 30 . 90\nt.gate 0.5 0.25 .";
    let notes = Player::through(song(text), 1).notes();
    let found: Vec<_> = notes.iter().map(|note| (note.pitch, note.velocity, note.end)).collect();
    assert_eq!(found, [(10, 30, 0.5), (22, 80, 1.25), (7, 90, 3.0)]);
}

fn lane() -> impl Strategy<Value = String> {
    let words = ["1", "2~", "3^", ".", "_", "_~", "4?", "5~?", "6@2", "7*3", "8(2,3)"];
    let step = proptest::sample::select(words.to_vec()).prop_map(String::from);
    let step = step.prop_recursive(2, 8, 3, |inner| {
        (proptest::collection::vec(inner, 1..4), proptest::sample::select(vec![" ", ","]))
            .prop_map(|(steps, between)| format!("[{}]", steps.join(between)))
    });
    proptest::collection::vec(step, 1..6).prop_map(|steps| format!("t {}", steps.join(" ")))
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn every_note_ends_once_and_in_order_even_across_a_reload(
        before in lane(),
        after in lane(),
        steps in 0..12_usize,
        gate in proptest::sample::select(vec!["gate=0", "gate=0.6", "gate=1"]),
    ) {
        let mut player = Player::new(
            song_with(gate, &before),
            squelch::sequencer::Course::Song(0),
            Some(14),
        );
        player.play(steps);
        player.reload(song_with(gate, &after));
        player.play(usize::MAX);
        let end = player.steps.len() as f64;
        prop_assert!(player.events.is_sorted_by_key(|event| event.at.seconds));
        for note in player.notes() {
            prop_assert!(note.start <= note.end && note.end <= end, "{note:?}");
        }
    }
}
