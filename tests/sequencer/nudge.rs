//! `nudge` and `humanize`.

use proptest::prelude::*;
use squelch::sequencer::Course;

use super::player::{Player, song_with};
use crate::common::seeded;

/// 25 ms is a fifth of a step.
fn listing(settings: &str, text: &str) -> String {
    Player::through(song_with(&format!("gate=1 {settings}"), text), 1).listing()
}

#[test]
fn a_note_moves_whole_and_never_before_the_start() {
    assert_eq!(listing("nudge=25ms", "t 60 62@2 ."), "60@0.2+1 62@1.2+2");
    assert_eq!(listing("nudge=-25ms", "t 60 . 62~ 64 ."), "60@0+1 62@1.8+1 ~64@2.8+1");
    assert_eq!(listing("nudge=-1/64", "pattern a\nt . .\npattern b\nt 60 ."), "60@1.75+1");
    assert_eq!(listing("nudge=-100ms", "pattern a rate=1/128\nt .!16 60@8"), "60@1.2+1");
}

#[test]
fn a_lane_moves_each_note_by_its_own_value() {
    let text = "t . 60 . 62 . 64 .\nt.nudge . -50 . 75 . . .";
    assert_eq!(listing("", text), "60@0.6+1 62@3.6+1 64@5+1");
    // An early note takes the values of the step that it is written in.
    assert_eq!(listing("nudge=-50", "t . 60 .\nt.transpose 0 7 0"), "67@0.6+1");
}

#[test]
fn a_late_note_is_not_lost_at_the_songs_end() {
    assert_eq!(listing("nudge=100", "t . [60 62]"), "60@1.8+0.2 62@2+0");
}

#[test]
fn a_pattern_that_is_queued_at_the_last_moment_is_played() {
    let text = "pattern a\nt 60 . . .\npattern b\nt 72 . 74 .\nsong a!9 b";
    let mut player = Player::looping(song_with("gate=1 nudge=-25", text));
    player.play(4);
    player.transport.queue(Some(1));
    player.play(4);
    assert_eq!(player.listing(), "60@0+1 60@3.8+0.2 72@4+1 74@5.8+1 60@7.8+inf");
}

#[test]
fn humanize_scatters_within_its_bounds_and_keeps_every_accent() {
    let notes = |settings: &str, seed: u32| {
        let text = format!("seed {seed}\nt (. 60 . 60^)!200 . .");
        Player::through(song_with(settings, &text), 1).notes()
    };
    for (amount, plain) in [(1.0, 80), (0.5, 80), (1.0, 95), (1.0, 5)] {
        let scattered = notes(&format!("humanize={amount} vel={plain}"), 1);
        let (mut ms, mut velocities) = (Vec::new(), Vec::new());
        for (note, written) in scattered.iter().zip(notes(&format!("vel={plain}"), 1)) {
            assert_eq!(note.velocity > 100, written.velocity > 100);
            assert!(((note.end - note.start) - (written.end - written.start)).abs() < 1e-5);
            ms.push(125.0 * (note.start - written.start));
            velocities.push(f64::from(note.velocity) - f64::from(written.velocity));
        }
        let extremes = |all: &[f64]| all.iter().fold((0.0, 0.0), |(a, b), x| (x.min(a), x.max(b)));
        let ((earliest, latest), (softest, loudest)) = (extremes(&ms), extremes(&velocities));
        assert!([-earliest, latest].iter().all(|ms| (14.0..=15.001).contains(&(ms / amount))));
        assert!((18.0..=20.0).contains(&(-softest / amount)) && loudest <= 20.0 * amount);
    }
    assert_eq!(notes("humanize=1", 1), notes("humanize=1", 1));
    assert_ne!(notes("humanize=1", 1), notes("humanize=1", 2));
}

#[test]
fn a_start_in_mid_song_scatters_as_a_play_from_the_top() {
    let song = || song_with("humanize=1 nudge=-30", "pattern a\nt . 60 62 .\nsong a!5");
    let heard = |play| {
        let notes = Player::new(song(), Course::Song(play), Some(1)).all().notes();
        notes.iter().map(|note| (note.start, note.end, note.velocity)).collect::<Vec<_>>()
    };
    assert_eq!(heard(3), heard(0)[6..]);
}

fn any_song() -> impl Strategy<Value = (String, String)> {
    let pick = |all: &[&'static str]| prop::sample::select(all.to_vec());
    let steps = pick(&["60", "62~", "_", ".", "[60 64~]", "[60,67]", "65*4", "60@3"]);
    (
        pick(&["", "nudge=-100", "nudge=100", "humanize=1", "nudge=random(-100,100,1/32)"]),
        pick(&["gate=0", "gate=0.5", "gate=1"]),
        pick(&["1/16", "1/64", "1/256", "1/4"]),
        prop::collection::vec(steps, 1..8),
        pick(&["", "t.nudge 100 -100", "t.nudge [-100 100] 0 .", "master.tempo 400 20 99"]),
    )
        .prop_map(|(timing, gate, rate, steps, lane)| {
            let text =
                format!("pattern a rate={rate}\nt {}\n{lane}\npattern b\nt 70 .", steps.join(" "));
            (format!("{timing} {gate}"), text)
        })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_note_sounds_once_and_ends((settings, text) in any_song()) {
        let player = Player::through(song_with(&settings, &text), 3);
        let gate = settings.rsplit(' ').next().unwrap();
        let written = Player::through(song_with(gate, &text.replace("t.nudge", "#")), 3);
        let [mut heard, mut wanted] = [&player, &written].map(Player::pitches);
        heard.sort();
        wanted.sort();
        prop_assert_eq!(heard, wanted);
        prop_assert!(player.notes().iter().all(|note| note.start >= 0.0 && note.end.is_finite()));
        prop_assert!(player.events.is_sorted_by(|a, b| a.at.seconds <= b.at.seconds + 1e-9));
    }

    #[test]
    fn no_note_hangs_through_reloads_and_queues(
        songs in prop::collection::vec((any_song(), 1..9_usize, 0..4_usize), 2..5),
    ) {
        let mut player = Player::looping(song_with("", "t ."));
        for ((settings, text), steps, queued) in songs {
            player.reload(song_with(&settings, &text));
            player.play(steps);
            player.transport.queue(Some(queued).filter(|queued| *queued < 2));
            player.play(steps);
        }
        player.reload(song_with("", "pattern a\nt ."));
        player.play(80);
        prop_assert!(player.notes().iter().all(|note| note.end.is_finite()));
    }
}
