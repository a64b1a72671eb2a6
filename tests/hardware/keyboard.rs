//! A MIDI keyboard in the tracker, and the `midi` instrument in its sound panel.

use std::time::{Duration, Instant};

use squelch::live::PlayerCommand;
use squelch::live::midi::{Message, Played};

use crate::tracker::desk::Desk;

fn desk(instrument: &str, steps: &str) -> Desk {
    let mut desk = Desk::new(&format!("track t {instrument}\npattern a steps=4\n t {steps}\n"));
    desk.asked();
    desk
}

fn lane(desk: &Desk) -> &str {
    desk.text().lines().last().unwrap().trim_start().trim_start_matches("t ")
}

/// Each message comes so many milliseconds after the one before.
fn play(desk: &mut Desk, apart: u64, messages: &[[u8; 3]]) {
    let began = Instant::now();
    for (count, bytes) in (0..).zip(messages) {
        let played = match *bytes {
            [0x90..=0x9F, key, velocity @ 1..=127] => Played::Down { key, velocity },
            [0x80..=0x9F, key, _] => Played::Up { key },
            _ => Played::AllUp,
        };
        desk.app.play_key(played, began + Duration::from_millis(count * apart));
    }
}

/// Notes as `PITCH@VELOCITY`, with `~` before one that slides, and `up` for each release.
fn heard(desk: &mut Desk) -> String {
    let words = desk.app.session.take_unsent().into_iter().filter_map(|command| match command {
        PlayerCommand::NoteOn { note, from, .. } => {
            Some(format!("{}{}@{}", from.map_or("", |_| "~"), note.pitch, note.velocity))
        }
        PlayerCommand::NoteOff(..) => Some("up".into()),
        _ => None,
    });
    words.collect::<Vec<_>>().join(" ")
}

#[test]
fn keys_play_the_track_until_they_come_up_and_leave_the_text_alone() {
    let mut desk = desk("acid transpose=12", ". . . .");
    play(&mut desk, 100, &[[0x90, 36, 50], [0x95, 40, 101], [0x90, 36, 0], [0x85, 40, 0]]);
    assert_eq!(heard(&mut desk), "48@50 ~52@127 up up");
    play(&mut desk, 100, &[[0x90, 36, 50], [0xB0, 123, 0], [0x80, 36, 0]]);
    assert_eq!((heard(&mut desk).as_str(), lane(&desk)), ("48@50 up", ". . . ."));
    for other in [&[0xF8][..], &[0xC0, 1], &[0x90, 36], &[], &[0xF0, 1, 0xF7]] {
        assert_eq!(Message::read(other), None);
    }
}

#[test]
fn a_hard_key_enters_an_accent_and_an_overlap_a_slide() {
    let mut desk = desk("acid", "g1^~ . . .");
    desk.keys("i");
    let keys = [[0x90, 36, 100], [0x80, 36, 0], [0x90, 38, 101], [0x90, 48, 30], [0x80, 38, 0]];
    play(&mut desk, 10, &keys);
    assert_eq!(lane(&desk), "c2 d2^~ c3 .");
    assert_eq!(heard(&mut desk), "36@80 up 38@127 ~48@80 up");
    assert_eq!(lane(desk.keys("<ctrl-z>")), "c2 d2^ . .");
}

#[test]
fn keys_together_are_a_chord_and_on_a_drum_they_are_hits() {
    let mut keys = desk("fm", ". . . .");
    play(
        keys.keys("i"),
        10,
        &[[0x90, 64, 80], [0x90, 60, 80], [0x90, 67, 80], [0xB0, 123, 0], [0x90, 62, 80]],
    );
    assert_eq!(lane(&keys), "[c4,e4,g4] d4 . .");
    let mut hat = desk("hat", ". . . .");
    play(hat.keys("i"), 100, &[[0x99, 42, 80], [0x99, 46, 80], [0x99, 60, 127]]);
    assert_eq!(lane(&hat), "x o X .");
}

#[test]
fn nothing_is_entered_behind_a_prompt() {
    let mut desk = desk("acid", ". . . .");
    play(desk.keys("i<enter>"), 100, &[[0x90, 36, 90]]);
    assert_eq!((heard(&mut desk).as_str(), lane(&desk)), ("36@90", ". . . ."));
}

#[test]
fn the_panel_shows_the_controllers_in_use_and_a_lane_can_be_added_for_any() {
    let mut desk = desk("midi cc20=5", "c2 . . .");
    let screen = desk.keys("p").shows("cc20").shows("cc74").shows("gain").screen(120, 40);
    assert!(!screen.contains("cc0") && !screen.contains("cc21"), "{screen}");
    assert!(desk.keys("<esc>Lcc93<enter>").text().contains("t.cc93"));
}
