//! The player as the tracker uses it, on the silent clock.

use std::path::Path;
use std::sync::Arc;

use squelch::instruments::Note;
use squelch::live::{AudioOptions, Notice, Output, Player, PlayerCommand};
use squelch::sequencer::{Course, Quantize};
use squelch::song::{Id, Song};

use super::process::wait_until;
use super::{pattern, song};

fn compile(text: &str) -> Arc<Song> {
    squelch::load::compile(Path::new("song.acid"), text).unwrap().song
}

fn player(text: &str) -> Player {
    Player::start(&AudioOptions { no_audio: true, ..Default::default() }, compile(text)).unwrap()
}

#[test]
fn the_status_follows_a_song_from_its_start_to_its_last_echo() {
    let player = player(&song(0));
    let status = player.status();
    assert_eq!(
        (status.playing, status.playhead, status.output),
        (false, None, Output::Silent(None))
    );

    player.send(PlayerCommand::PlayPasses(Course::Song(0), 1));
    assert!(player.status().playing);
    let mut notices = Vec::new();
    wait_until("it is quiet", || {
        notices.extend(player.notices());
        notices.contains(&Notice::Quiet)
    });
    assert_eq!(notices, [Notice::Finished, Notice::Quiet]);
    assert!(!player.status().playing && player.status().playhead.is_none());
    wait_until("the meters are dark", || player.status().levels.is_empty());
}

#[test]
fn the_silent_clock_does_not_run_ahead() {
    let began = std::time::Instant::now();
    let player = player(&song(0));
    player.send(PlayerCommand::Play(Course::Song(0)));
    wait_until("the second bar", || player.status().playhead.is_some_and(|at| at.step.bar > 0));
    // A bar is 0.6 s, and a stall can only make it later.
    assert!(began.elapsed().as_secs_f32() > 0.3);
}

#[test]
fn a_reload_is_pending_until_its_notes_are_heard() {
    let long = |version| song(version).replace("pattern a", "pattern a steps=4096");
    let player = player(&long(0));
    player.send(PlayerCommand::Play(Course::Song(0)));
    wait_until("it plays", || player.status().playhead.is_some());

    player.send(PlayerCommand::Song(compile(&long(1)), Quantize::Pattern));
    let status = player.status();
    assert!(status.reload_pending && status.score == compile(&long(0)));
    player.send(PlayerCommand::Song(compile(&long(2)), Quantize::Beat));
    wait_until("it takes over", || !player.status().reload_pending);
    assert_eq!(player.status().score, compile(&long(2)));
}

#[test]
fn a_queued_pattern_is_shown_until_it_plays() {
    let player = player(&(song(0) + &pattern("b", 1) + "song a!1000\n"));
    player.send(PlayerCommand::Play(Course::Song(0)));
    player.send(PlayerCommand::Queue(Some(Id::of("b"))));
    wait_until("it plays", || {
        let status = player.status();
        let arrived = status.playhead.is_some_and(|at| at.pattern == Id::of("b"));
        assert_eq!(status.queued, (!arrived).then_some(Id::of("b")));
        arrived
    });
}

#[test]
fn a_note_played_by_hand_shows_on_the_meters_and_the_scope() {
    let player = player("track keys fm preset=organ\n");
    let note = Note { id: 1, pitch: 60.0, velocity: 100, hit: false, open: false, index: None };
    player.send(PlayerCommand::NoteOn { track: Id::of("keys"), note, from: None });
    wait_until("it sounds", || {
        let (status, mut scope) = (player.status(), [[0.0; 2]; 1024]);
        player.scope(&mut scope);
        let shown = scope.iter().any(|[left, _]| *left > 0.01);
        let is_lit = |(id, [left, _]): &(Id, [f32; 2])| *id == Id::of("keys") && *left > 0.01;
        shown && status.master[0] > 0.01 && status.levels.iter().any(is_lit)
    });
    player.send(PlayerCommand::NoteOff(Id::of("keys"), 1));
    wait_until("it ends", || player.status().master == [0.0; 2]);
}

#[test]
fn the_status_has_the_gain_reduction_of_a_bus_and_of_the_master() {
    let player = player(
        "track keys fm preset=organ out=group\nbus group gain=24dB > comp threshold=-40dB\n\
         master gain=24dB\n",
    );
    let note = Note { id: 1, pitch: 60.0, velocity: 100, hit: false, open: false, index: None };
    player.send(PlayerCommand::NoteOn { track: Id::of("keys"), note, from: None });
    wait_until("both turn down", || {
        let reductions = player.status().reductions;
        let turns_down = |channel| reductions.iter().any(|(id, db)| *id == channel && *db > 3.0);
        turns_down(Id::of("group")) && turns_down(Id::MASTER) && reductions.len() == 2
    });
    player.send(PlayerCommand::NoteOff(Id::of("keys"), 1));
    wait_until("both let go", || player.status().reductions.is_empty());
}
