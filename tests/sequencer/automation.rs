//! What runs along the whole song: the master's tempo and fill, meters, and the automation block.

use squelch::lang;
use squelch::sequencer::{self, Action, Course, Dial, Quantize};
use squelch::song::mixer::track::{Knob, PARAMS};

use super::player::{Player, alike, heard, refused, song, song_with};

fn tempos(player: &Player) -> Vec<f64> {
    player.steps.iter().map(|step| (step.tempo * 1e3).round() / 1e3).collect()
}

/// The track's gain at each of so many even places in every step.
fn gains(player: &Player, parts: u64) -> Vec<f32> {
    let times = player.steps.iter().flat_map(|step| {
        (0..parts).map(move |part| step.moment(squelch::song::STEP * part / parts))
    });
    let gain_at = |now: squelch::song::Moment| {
        let mut dial = Dial::new(player.song.strip(0).mixer.value(Knob::Gain));
        for event in player.events.iter().take_while(|event| event.at.seconds <= now.seconds) {
            if let Action::Control { sweep, .. } = event.action {
                dial.sweep = sweep;
            }
        }
        (dial.at(&PARAMS[Knob::Gain as usize], 120.0, now) * 1e3).round() / 1e3
    };
    times.map(gain_at).collect()
}

#[test]
fn a_tempo_lane_overrides_the_patterns_and_holds_still_within_each_step() {
    let text = "tempo 90\npattern a tempo=100\nt 60!8\nmaster.tempo 120~@4 160bpm . [200 300] auto\n\
                pattern b\nt 60";
    let player = Player::through(song(text), 1);
    let wanted = [120.0, 130.0, 140.0, 150.0, 160.0, 100.0, 200.0, 100.0, 90.0];
    assert_eq!(tempos(&player), wanted);
    let seconds: f64 = wanted.iter().map(|tempo| 15.0 / tempo).sum();
    assert!((player.song.seconds() - seconds).abs() < 1e-9);
    assert!(
        (sequencer::seconds(&player.song, Course::Song(1), 2) - seconds - 15.0 / 90.0).abs() < 1e-9
    );

    let from_a_rest = Player::through(song("tempo 100\nt 60!3\nmaster.tempo .~@2 200"), 1);
    assert_eq!(tempos(&from_a_rest), [100.0, 150.0, 200.0]);
    refused("master.tempo 500", &["out of range", "20 to 400"]);
}

#[test]
fn a_start_in_mid_song_equals_a_play_from_the_top() {
    let text = "swing 60%\npattern a\nt 60 . 62 .\nmaster.tempo <90 150>~@3 200@2\n\
                pattern b meter=3/16\nt 64!6\nt.gain -1 -2\nsong (a!3 b)!2\n\
                automation\nmaster.tempo .@14 60~@9 240\nt.gain .@16 0~@12 -24";
    let whole = Player::through(song(text), 1);
    for play in 1..8 {
        let rest = Player::new(song(text), Course::Song(play), Some(1)).all();
        let skipped = whole.steps.len() - rest.steps.len();
        assert_eq!(rest.steps, whole.steps[skipped..], "from play {play}");
        assert_eq!(gains(&rest, 2), gains(&whole, 2)[2 * skipped..]);
    }
}

#[test]
fn a_song_too_long_to_walk_still_has_a_length() {
    let seconds = song("pattern a\nt 60!4\nmaster.tempo 60 120\nsong a!1000000000").seconds();
    assert!((seconds / 0.75e9 - 1.0).abs() < 1e-6, "{seconds}");
}

#[test]
fn a_patterns_meter_sets_its_bars_and_is_inherited() {
    let text = "pattern a meter=7/8 steps=28\nt 60\npattern b from=a\npattern c steps=32\nt 60";
    let mut player = Player::looping(song(text));
    let mut lines = Vec::new();
    for step in 0..88 {
        lines.extend(player.transport.is_on_line(&player.song, Quantize::Bar).then_some(step));
        player.play(1);
        assert_eq!(player.steps[step].bar + 1, lines.len() as u64);
    }
    assert_eq!(lines, [0, 14, 28, 42, 56, 72]);
    alike("pattern a meter=3/4 rate=1bar\nt 60 62", "pattern a rate=3/4\nt 60 62", 1);
    refused("pattern a meter=7/9\nt 60", &["`meter` cannot be `7/9`"]);
}

#[test]
fn the_master_can_force_a_fill_on_or_off() {
    let pitches = |more: &str| {
        let text = format!("pattern a\nt 60 60 > fill(transpose(1))\n{more}\nsong a!2");
        Player::through(song(&text), 1).pitches()
    };
    assert_eq!(pitches("master fill=auto"), [60, 60, 61, 61]);
    assert_eq!(pitches("master fill=on"), [61; 4]);
    assert_eq!(pitches("master fill=off"), [60; 4]);
    assert_eq!(pitches("master.fill on . off auto"), [61, 60, 60, 61]);
    assert_eq!(pitches("master.fill on .\nmaster fill=off"), [61, 60, 61, 60]);
    assert_eq!(pitches("automation\nmaster.fill . on off"), [60, 61, 60, 61]);
}

#[test]
fn automation_overrides_the_patterns_until_a_rest_or_its_end() {
    let text = "pattern a\nt 60!4\nt.gain -1 -2 . -4\nsong a!3\nautomation\nt.gain -10 . -30~@4\n\
                automation\nt.gain -50 . -70~";
    let wanted = [-10, -2, -30, -35, -40, -45, -50, -4, -70, -2, -9, -4].map(|gain| gain as f32);
    assert_eq!(gains(&Player::through(song_with("gain=-9", text), 2), 1), wanted.repeat(2));
}

#[test]
fn automation_runs_in_sixteenths_at_any_rate() {
    let text = "pattern a rate=1/8\nt 60\npattern b rate=1/32\nt 60!2\npattern c rate=1/12\nt 60!3\n\
                automation\nt.gain -1 -2 [-3 -4] -8~@4 -20";
    let wanted = [-1, -2, -3, -3, -4, -4, -8, -10, -12, -14, -16, -18].map(|gain| gain as f32);
    assert_eq!(gains(&Player::through(song(text), 1), 2), wanted);
}

#[test]
fn automation_waits_while_a_pattern_is_looped_or_queued_by_hand() {
    let text = "pattern a\nt 60!2\npattern b\nt 60!2\nsong a!2 b!2\nautomation\nt.gain 0~@8 -8";
    let mut held = Player::looping(song(text));
    held.play(1);
    held.transport.hold_pattern(&held.song, true);
    held.play(3);
    held.transport.hold_pattern(&held.song, false);
    held.play(2);
    assert_eq!(gains(&held, 1), [0.0, -1.0, -1.0, -1.0, -2.0, -3.0]);

    let mut queued = Player::looping(song(text));
    queued.transport.queue(Some(1));
    assert_eq!(queued.play(6), "aabbbb");
    assert_eq!(gains(&queued, 1), [0.0, -1.0, -2.0, -2.0, -6.0, -7.0]);

    assert_eq!(gains(&Player::new(song(text), Course::Pattern(1), Some(1)).all(), 1), [0.0; 2]);
}

#[test]
fn automation_takes_transforms_and_a_million_steps() {
    let reversed = "t 60!4\nautomation\nt.gain -1 -2 . -4\n> rev";
    assert_eq!(gains(&Player::through(song(reversed), 1), 1), [-4.0, 0.0, -2.0, -1.0]);

    for lane in ["0~@1048575 -64", "long", "(-1 -2 -3 -4)!262142 -64@8", "-64@8 0@1048568 > rev"] {
        let text = format!(
            "let long = .@1048560 -64@16\npattern a\nt 60!4\nsong a!262145\nautomation\nt.gain {lane}"
        );
        let end = Player::new(song(&text), Course::Song(262_143), Some(1)).all();
        assert_eq!(gains(&end, 1), [[-64.0; 4], [0.0; 4]].concat(), "{lane}");
    }
    refused("automation\nt.gain 0@1048576 1", &["limit of 1048576 steps"]);
    refused("let long = 0@4097\nt.gain long", &["limit of 4096 steps"]);
    refused("automation\nt.gain 0~ _!5000 -6", &["too many ties", "`@`"]);
}

#[test]
fn automation_is_a_keyword_unless_a_track_has_the_name() {
    assert_eq!(heard("t 60\nautomation 62\ntrack Automation fm", 1), "60@0+1");
    refused("automation\nt 60", &["only parameter lanes"]);
    refused("automation t.gain 0", &["stands alone"]);
    refused("automation\nt.gian 0", &["no parameter `gian`"]);
}

#[test]
fn swing_on_an_odd_length_is_warned_of_unless_the_length_is_given() {
    let warns = |text: &str| {
        let found = lang::compile(&format!("track h hat\n{text}")).diagnostics.list;
        found.iter().any(|own| own.message.contains("steps=16`"))
    };
    assert!(warns("swing 56%\nh x.x") && warns("pattern a swing=60%\nh x...x"));
    assert!(!warns("h x.x") && !warns("swing 56%\nh x.x."));
    assert!(!warns("swing 56%\npattern a steps=3\nh x.x\npattern b from=a"));
}
