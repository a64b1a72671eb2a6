//! The session, with no screen and no text.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use squelch::instruments::Note;
use squelch::live::{AudioOptions, Player, PlayerCommand};
use squelch::sequencer::Quantize;
use squelch::session::{Session, Tap};
use squelch::song::{Id, Song, Stage, Target, Value, mixer};

fn compile(text: &str) -> Arc<Song> {
    squelch::load::compile(Path::new("song.acid"), text).unwrap().song
}

fn session(text: &str) -> Session {
    Session::new(compile(text), Quantize::Bar)
}

#[test]
fn a_parameter_is_set_as_its_text_would_set_it() {
    let mut session = session("track a acid\ntrack k kick\na c2");
    let gain = Target { stage: Stage::Mixer, knob: mixer::track::Knob::Gain.into() };
    for (channel, target) in
        [("k", gain), ("k", gain), ("gone", gain), ("a", Target { knob: 99, ..gain })]
    {
        session.set_param(Id::of(channel), target, Value::fixed(-6.0));
    }
    let [PlayerCommand::Song(song, Quantize::Now)] = &session.take_unsent()[..] else { panic!() };
    assert_eq!(*song, compile("track a acid\ntrack k kick gain=-6dB\na c2"));
}

#[test]
fn a_solo_ends_with_its_track_and_leaves_the_mutes() {
    let (mut session, [a, b, k]) =
        (session("track a acid\ntrack b acid\ntrack k kick"), ["a", "b", "k"].map(Id::of));
    session.toggle_mute(a);
    session.toggle_solo(k);
    session.set_song(compile("track a acid\ntrack b acid"), Quantize::Bar);
    let silences = session.take_unsent().into_iter().filter_map(|command| match command {
        PlayerCommand::Silence(tracks) => Some(tracks),
        _ => None,
    });
    assert_eq!(silences.collect::<Vec<_>>(), [vec![a], vec![a, b], vec![a]]);
}

#[test]
fn taps_are_beats_of_the_meter_and_a_pause_starts_them_again() {
    let (mut session, began) = (session("meter 6/8\ntrack k kick"), Instant::now());
    let taps =
        [0, 250, 500, 4000, 4250].map(|time| session.tap(began + Duration::from_millis(time)));
    assert_eq!(taps, [Tap::TooFew, Tap::TooFew, Tap::Tempo(120.0), Tap::Restarted, Tap::TooFew]);
}

#[test]
fn an_auditioned_note_ends_by_itself() {
    let (mut session, began) = (session("track a acid"), Instant::now());
    let note = Note { id: 0, pitch: 36.0, velocity: 80, hit: false, open: false, index: None };
    session.audition(Id::of("a"), &[note], began);
    session.update(session.listen(), began + Duration::from_millis(100));
    let [PlayerCommand::NoteOn { note, .. }] = session.take_unsent()[..] else { panic!() };
    session.update(session.listen(), began + Duration::from_millis(200));
    assert!(matches!(session.take_unsent()[..], [PlayerCommand::NoteOff(_, id)] if id == note.id));
}

#[test]
fn commands_wait_for_the_player_and_each_sees_the_one_before() {
    let mut session = session("track a acid\na c2");
    session.play_or_stop(0);
    let silent = AudioOptions { no_audio: true, ..Default::default() };
    session.connect(Player::start(&silent, session.song().clone()).unwrap());
    assert!(session.status().playing);
    session.play_or_stop(0);
    assert!(!session.status().playing);
}
