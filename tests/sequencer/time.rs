use squelch::sequencer::{Course, Quantize};

use super::player::{Player, SIXTEENTH, song, song_with};

#[test]
fn the_first_step_of_a_pair_takes_the_swing_share_and_an_unpaired_one_is_straight() {
    let player = Player::through(song("swing 60%\nt 1 2 3"), 2);
    let spans = [(0.0, 1.2), (1.2, 2.0), (2.0, 3.0), (3.0, 4.2), (4.2, 5.0), (5.0, 6.0)];
    assert_eq!(player.spans(), spans);
}

#[test]
fn swing_bends_subdivisions_and_note_ends() {
    let player = Player::through(song_with("gate=0.5", "swing 75%\nt [1 2] 3"), 1);
    assert_eq!(player.spans(), [(0.0, 0.375), (0.75, 1.125), (1.5, 1.75)]);
}

#[test]
fn patterns_have_their_own_tempo_rate_and_swing() {
    let text = "pattern a tempo=60\nt 1\npattern b rate=1/8 swing=75%\nt 2 3\npattern c\nt 4";
    let player = Player::through(song(text), 1);
    assert_eq!(player.spans(), [(0.0, 2.0), (2.0, 5.0), (5.0, 6.0), (6.0, 7.0)]);
}

#[test]
fn a_day_of_steps_leaves_no_drift() {
    let song = song("tempo 137.3\nswing 57%\nt 1 2 3 4");
    let mut player = Player::looping(song.clone());
    for index in 0..800_000 {
        let step = player.transport.step(&song).unwrap();
        let exact = (f64::from(index) + f64::from(index % 2) * 0.14) * 15.0 / 137.3;
        assert!((step.start.seconds - exact).abs() < 1e-9, "step {index}");
    }
}

#[test]
fn a_short_lane_runs_on_across_repeats_other_patterns_and_the_loop() {
    let text = "pattern a steps=2\nt 1 2 3 4 5\npattern b\nt 9\nsong a!2 b";
    assert_eq!(Player::through(song(text), 2).pitches(), [1, 2, 3, 4, 9, 5, 1, 2, 3, 9]);
}

#[test]
fn choices_follow_the_passes_of_their_lane() {
    for (lane, passes, pitches) in [
        ("<1!3 2>", 5, &[1, 1, 1, 2, 1][..]),
        ("<1 2>*2", 2, &[1, 2, 1, 2]),
        ("<1 2>!2", 2, &[1, 1, 2, 2]),
        ("<1 <2 3>>", 6, &[1, 2, 1, 3, 1, 2]),
    ] {
        assert_eq!(
            Player::through(song(&format!("t {lane}")), passes).pitches(),
            pitches,
            "{lane}"
        );
    }
}

#[test]
fn starting_mid_song_plays_what_the_top_would_have_reached() {
    let text = "pattern a steps=3\nt 1 <2 3> 4? 5 6\npattern b tempo=90\nt <7 8 9> 10?\n\
                song (a!2 b)!3 (b (a b)!2)!2";
    let whole = Player::through(song(text), 1);
    let tops = whole.steps.iter().filter(|step| step.index == 0);
    for (play, top) in tops.enumerate() {
        let mut late = Player::new(song(text), Course::Song(play as u64), Some(1));
        late.play(usize::MAX);
        assert_eq!((late.steps[0].turn, late.steps[0].bar), (top.turn, top.bar));
        let timed = |player: &Player| -> Vec<_> {
            let from = top.start.seconds / SIXTEENTH - 1e-3;
            let notes = player.notes().into_iter().filter(|note| note.start > from);
            notes.map(|note| (note.pitch, note.start)).collect()
        };
        assert_eq!(timed(&late), timed(&whole), "from play {play}");
    }
}

#[test]
fn bars_and_beats_count_from_each_play_of_a_pattern() {
    let lines = |text: &str, quantize| -> Vec<usize> {
        let mut player = Player::looping(song(text));
        let on_line = |_: &usize| {
            let on_line = player.transport.is_on_line(&player.song, quantize);
            player.play(1);
            on_line
        };
        (0..30).filter(on_line).collect()
    };
    assert_eq!(lines("meter 3/4\nt 1!14", Quantize::Bar), [0, 12, 14, 26, 28]);
    assert_eq!(lines("t 1!14", Quantize::Pattern), [0, 14, 28]);
    assert_eq!(lines("t 1!10", Quantize::Beat), [0, 4, 8, 10, 14, 18, 20, 24, 28]);
    assert_eq!(lines("pattern a rate=1/12\nt 1!24", Quantize::Bar), [0, 12, 24]);
}

#[test]
fn a_queued_pattern_follows_the_present_one_and_a_held_one_loops() {
    let text = "pattern a\nt 1 1\npattern b\nt 2 2\npattern c\nt 3 3\nsong a!3 b c";
    let mut player = Player::looping(song(text));
    player.play(1);
    player.transport.queue(Some(1));
    assert_eq!(player.play(4), "abbc");
    player.transport.hold_pattern(&player.song, true);
    assert_eq!(player.play(4), "cccc");
    player.transport.hold_pattern(&player.song, false);
    assert_eq!(player.play(3), "caa");
}
