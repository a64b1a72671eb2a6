//! What the tracker asks of the player, and how it follows what is heard.

use squelch::document::Document;
use squelch::effects;
use squelch::live::{PlayerCommand, Playhead, Status};
use squelch::sequencer::{Course, Quantize, Transport};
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
            let mut songs = desk.keys("jl").app.session.take_unsent();
            songs.retain(|command| !matches!(command, PlayerCommand::Turn(..)));
            // A text or a preset is only compiled.
            if let [PlayerCommand::Song(first, _), PlayerCommand::Song(compiled, _)] = &songs[..] {
                assert!(first == compiled, "{}", desk.text());
                direct += 1;
            }
        }
    }
    assert!(direct > 150, "{direct}");
}

/// The patterns of the next steps, once the tracker's commands have reached a transport.
fn steps_after(desk: &mut Desk, transport: &mut Transport, steps: usize) -> String {
    let song = desk.app.session.song().clone();
    for command in desk.app.session.take_unsent() {
        match command {
            PlayerCommand::HoldPattern(hold) => transport.hold_pattern(&song, hold),
            PlayerCommand::Queue(id) => transport.queue(id.and_then(|id| song.pattern_index(id))),
            other => panic!("{other:?} breaks the beat"),
        }
    }
    let play = |_| {
        let step = transport.step(&song).unwrap();
        let name = &song.patterns[step.turn.pattern].name;
        let queued = transport.queued().map(|index| song.patterns[index].name.id);
        let playhead = Some(Playhead { pattern: name.id, step });
        let status = Status { playing: true, playhead, queued, ..Status::stopped(song.clone()) };
        desk.app.tick(status, std::time::Instant::now());
        name.text.clone()
    };
    (0..steps).map(play).collect()
}

#[test]
fn a_loop_is_entered_and_left_at_the_end_of_a_pattern() {
    let patterns = ["a", "b", "c"].map(|name| format!("pattern {name}\n k x.\n")).concat();
    let mut desk = Desk::new(&format!("track k kick\n{patterns}song a!2 b\n"));
    desk.asked();
    let mut transport = Transport::new(desk.app.session.song(), Course::Song(0), None);
    for (keys, heard) in [
        ("", "a"),
        ("]<f6>", "abbbbb"),
        // This pattern is not in the song.
        ("]<f6>", "bccccc"),
        ("<f5>", "caaaabba"),
        // Looping the pattern that plays calls off the one that was to follow.
        ("'b<enter>n", "a"),
        ("'a<enter><f6>", "aaaaaa"),
    ] {
        assert_eq!(steps_after(desk.keys(keys), &mut transport, heard.len()), heard, "{keys}");
    }
}
