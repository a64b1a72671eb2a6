//! What the tracker asks of the player, and how it follows what is heard.

use squelch::document::Document;
use squelch::effects;
use squelch::live::PlayerCommand;
use squelch::sequencer::Quantize;
use squelch::song::Id;
use squelch::tui::Config;

use super::desk::{Desk, source};
use crate::common::Folder;

const SONG: &str = "tempo 120\ntrack b acid transpose=12\ntrack k kick\n\
    pattern one\n  b c2 <d2 e2>\npattern two\n  b g2 g2\npattern spare\nsong one!2 two\n";

#[test]
fn the_transport_keys() {
    let mut desk = Desk::new(SONG);
    assert_eq!(desk.asked(), "Play(Song(0))");
    assert_eq!(
        desk.keys("] ] <f6><f8>").asked(),
        "Play(Song(2)) Play(Pattern(2)) Play(Pattern(2)) Stop"
    );
    assert_eq!(
        desk.keys("]").hear(0).keys("<f6> <f5>").asked(),
        "HoldPattern(true) Stop Play(Song(0))"
    );
    assert_eq!(desk.keys("]n").asked(), format!("Queue(Some({:?}))", Id::of("two")));
}

#[test]
fn a_pattern_that_loops_shows_the_way_back_to_the_song() {
    let mut desk = Desk::new(SONG);
    assert!(!desk.hear(0).screen(80, 24).contains("F5"));
    let mut status = desk.app.session.status().clone();
    status.playhead.as_mut().unwrap().step.place = None;
    desk.app.tick(status, std::time::Instant::now());
    desk.shows("looping one").shows("F5 on with the song");
}

#[test]
fn the_music_can_be_stopped_whatever_is_open() {
    let mut desk = Desk::new(SONG);
    desk.hear(0).asked();
    assert_eq!(desk.keys("Aq ").shows("Save your edits?").asked(), "Stop");
    assert_eq!(desk.keys("<esc>b <f8>").shows("tempo").asked(), "Stop");
}

#[test]
fn mute_and_solo_leave_the_text_alone() {
    let (mut desk, [b, k]) = (Desk::new(SONG), ["b", "k"].map(Id::of));
    desk.asked();
    assert_eq!(desk.keys("m").asked(), format!("Silence([{b:?}])"));
    assert_eq!(desk.keys("s").shows("SOLO").asked(), format!("Silence([{k:?}])"));
    assert_eq!(desk.keys("s").asked(), format!("Silence([{b:?}])"));
    assert_eq!(desk.text(), SONG);
}

#[test]
fn an_entered_note_sounds_as_the_track_would_play_it() {
    let mut desk = Desk::new(SONG);
    desk.keys("Aib");
    let Some(PlayerCommand::NoteOn { track, note, .. }) = desk.app.session.take_unsent().pop()
    else {
        panic!()
    };
    assert_eq!((track, note.pitch, note.velocity), (Id::of("b"), 43.0 + 12.0, 127));
}

#[test]
fn a_grid_edit_is_heard_at_once_and_a_reload_at_the_bar() {
    let mut desk = Desk::new(SONG);
    desk.hear(0).keys("A");
    desk.app.reload(Ok(source(&SONG.replace("g2 g2", "g2 a2"))));
    let lines = desk.app.session.take_unsent().into_iter().filter_map(|command| match command {
        PlayerCommand::Song(_, line) => Some(line),
        _ => None,
    });
    assert_eq!(lines.collect::<Vec<_>>(), [Quantize::Now, Quantize::Bar]);
    desk.keys("]").shows("reload at next bar").shows("│•A-2").shows("│ G-2");
}

#[test]
fn the_grid_follows_the_music_until_a_step_is_aimed_at() {
    let mut desk = Desk::new(SONG);
    desk.hear(1).shows("▶01 │ D-2‹›").hear(3).shows("▶01 │ E-2‹›").hear(4).shows("▶00 │ G-2");
    desk.keys("j").hear(6).shows(" 00 │ G-2").keys("f").hear(6).shows("▶00 │ C-2");
}

#[test]
fn tapping_sets_the_tempo_in_one_undo_step() {
    let mut desk = Desk::new(SONG);
    for gap in [0, 390, 410, 400] {
        desk.wait(gap);
        desk.keys("t");
    }
    assert!(desk.text().starts_with("tempo 150\n"));
    assert_eq!(desk.keys("u").text(), SONG);
}

#[test]
fn a_stopped_tracker_has_nothing_to_draw() {
    let mut desk = Desk::new(SONG);
    assert!(!desk.wait(100));
    assert!(desk.hear(0).wait(100));
}

#[test]
fn export_and_render_write_what_the_commands_do() {
    let folder = Folder::with_song(SONG);
    let mut desk =
        Desk::with(Document::open(&folder.path("song.acid")).unwrap(), Config::default());
    for (command, extension) in [("export", "mid"), ("render", "wav")] {
        desk.keys(&format!(":{command}<enter><enter>"));
        while !desk.screen(200, 24).contains("wrote") {
            std::thread::yield_now();
            assert!(desk.wait(0), "{}", desk.screen(200, 24));
        }
        folder.run(&format!("{command} song.acid -o other.{extension}")).succeeds();
        assert!(
            folder.read(&format!("song.{extension}")) == folder.read(&format!("other.{extension}"))
        );
    }
    desk.keys(":export<enter><enter>").shows("is there already");
}

#[test]
fn every_turned_knob_reaches_the_player_as_its_text_then_compiles() {
    let effects: String = effects::ALL.iter().map(|kind| format!(" > {}", kind.name)).collect();
    let tracks = ["acid", "synth", "fm", "hat"].map(|kind| format!("track t {kind}"));
    let others =
        [format!("meter 7/8\ntrack t kick{effects}"), "track t kick > delay time=1bar".into()];
    let mut direct = 0;
    for text in tracks.iter().chain(&others) {
        let mut desk = Desk::new(text);
        desk.keys("p").asked();
        for _ in 0..90 {
            let songs = desk.keys("jl").app.session.take_unsent();
            // A text or a preset is only compiled.
            if let [PlayerCommand::Song(first, _), PlayerCommand::Song(compiled, _)] = &songs[..] {
                assert!(first == compiled, "{}", desk.text());
                direct += 1;
            }
        }
    }
    assert!(direct > 150, "{direct}");
}
