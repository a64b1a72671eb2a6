//! The real binary, typed at.

use std::fs;

use squelch::tui::Screen;

use super::pty::{Pty, until};
use crate::common::{BINARY, Folder};

const SONG: &str = "tempo 120\r\ntrack bass acid   # mine\r\n\r\nbass  c2 .  | eb2 g2\r\n";
const OPEN: &str = "song.acid --no-audio";
const SAVE: &str = "\x13";

fn open(folder: &Folder) -> Pty {
    let mut pty = Pty::tracker(folder, OPEN);
    pty.is_taken().shows("Eb2");
    pty
}

fn song(folder: &Folder) -> String {
    String::from_utf8(folder.read("song.acid")).unwrap()
}

#[test]
fn an_edit_is_typed_and_saved_and_no_other_byte_changes() {
    let folder = Folder::with_song(SONG);
    let mut pty = open(&folder);
    pty.types("Ajib").shows("song.acid ●").types(SAVE).shows("saved song.acid");
    assert_eq!(song(&folder), SONG.replace("c2 . ", "c2^ g2 "));
    assert!(pty.types("\x03").is_restored().ends().success());
}

#[test]
fn the_commands_of_vim_save_and_quit() {
    let folder = Folder::with_song(SONG);
    let mut pty = open(&folder);
    pty.types("A:w\r").shows("saved song.acid").types("S:q\r").shows("Save your edits?");
    assert!(pty.types("n").ends().success());
    assert_eq!(song(&folder), SONG.replace("c2", "c2^"));
    assert!(open(&folder).types("S:wq\r").ends().success());
    assert_eq!(song(&folder), SONG.replace("c2", "c2^~"));
}

#[test]
fn the_demo_plays_with_no_sound_card_and_says_so() {
    let folder = Folder::default();
    let mut pty = Pty::tracker(&folder, "--device no-such-card");
    pty.shows("silent clock").shows("no sound").shows("bar 2.");
    pty.types("Aq").shows("Save your edits?").types("y").shows("save as").types("jam\r");
    assert!(pty.ends().success());
    folder.run("check jam.acid").succeeds();
}

#[test]
fn a_missing_file_starts_from_the_template_and_is_written_only_on_saving() {
    let folder = Folder::default();
    let mut pty = open(&folder);
    assert!(!folder.path("song.acid").exists());
    pty.types(SAVE).shows("saved");
    assert_eq!(song(&folder), squelch::document::TEMPLATE);
}

#[test]
fn a_save_from_outside_is_merged_and_wins_a_clash() {
    let folder = Folder::with_song(SONG);
    let mut pty = open(&folder);
    pty.types("A").shows("●");
    let theirs = SONG.replace("120", "140");
    folder.write("song.acid", &theirs);
    pty.shows("merged with your edits").shows("140.0 BPM").shows("c2^");
    folder.write("song.acid", theirs.replace("c2", "a2"));
    pty.shows("clashes with some of your edits")
        .shows("A-2")
        .types("u")
        .shows("C-2")
        .types(SAVE)
        .shows("saved");
    assert_eq!(song(&folder), theirs.replace("c2", "c2^"));
}

#[test]
fn a_broken_save_is_shown_while_the_song_plays_on() {
    let folder = Folder::with_song(SONG);
    let mut pty = open(&folder);
    folder.write("song.acid", SONG.replace("acid", "acdi"));
    pty.shows("did you mean `acid`").shows("plays on").shows("▶03").shows("▶01");
}

#[test]
fn a_failed_save_says_why_and_keeps_the_edits() {
    let folder = Folder::default();
    let mut pty = Pty::tracker(&folder, "gone/song.acid --no-audio");
    pty.shows("Eb2").types("kS").shows("●").types(SAVE).shows("cannot write gone/song.acid");
    pty.types("q").shows("Save your edits?").types("y");
    until(String::new, || !pty.screen().contents().contains("Save your edits?"));
    pty.shows("cannot write");
    fs::create_dir(folder.path("gone")).unwrap();
    pty.types(SAVE).shows("saved");
    assert!(String::from_utf8(folder.read("gone/song.acid")).unwrap().contains("g2~"));
}

#[cfg(target_os = "linux")]
#[test]
fn edits_are_offered_back_after_a_kill() {
    let folder = Folder::with_song(SONG);
    let kept = || {
        let files = folder.path(".local/state/squelch/recovery").read_dir().into_iter().flatten();
        let texts =
            files.flatten().filter(|file| !file.file_name().to_string_lossy().starts_with('.'));
        texts.filter_map(|file| fs::read_to_string(file.path()).ok()).collect::<String>()
    };
    let mut pty = open(&folder);
    pty.types("A");
    until(kept, || kept().contains("c2^"));
    pty.signal(libc::SIGKILL).ends();
    assert_eq!(song(&folder), SONG);

    let mut pty = open(&folder);
    pty.shows("recovered")
        .types("y")
        .shows("restored")
        .types(SAVE)
        .shows("saved")
        .types("q")
        .ends();
    assert_eq!((song(&folder), kept()), (SONG.replace("c2", "c2^"), String::new()));
}

#[test]
fn a_signal_restores_the_terminal_and_keeps_the_edits() {
    for signal in [libc::SIGTERM, libc::SIGHUP, libc::SIGINT] {
        let folder = Folder::with_song(SONG);
        let mut pty = open(&folder);
        assert!(!pty.types("A").shows("●").signal(signal).is_restored().ends().success());
        open(&folder).shows("recovered");
    }
}

#[test]
fn suspending_gives_the_terminal_back_until_it_continues() {
    let folder = Folder::with_song(SONG);
    let mut pty = open(&folder);
    pty.signal(libc::SIGTSTP).is_restored();
    // It may not have stopped itself yet.
    until(String::new, || pty.signal(libc::SIGCONT).screen().alternate_screen());
    pty.is_taken().shows("Eb2").types("A").shows("●");
}

/// The test runs itself again in the terminal, to panic there.
#[test]
fn a_panic_restores_the_terminal_and_can_be_read() {
    if std::env::var_os("PANIC_IN_THE_TERMINAL").is_some() {
        let _screen = Screen::open(|_| true).unwrap();
        until(String::new, || std::path::Path::new("now").exists());
        panic!("last words");
    }
    let (folder, this) = (Folder::default(), std::env::current_exe().unwrap());
    let arguments = "a_panic_restores_the_terminal --nocapture";
    let variables = [("PANIC_IN_THE_TERMINAL", "1"), ("RUST_BACKTRACE", "0")];
    let mut pty = Pty::start(&folder, this.to_str().unwrap(), arguments, &variables);
    pty.is_taken();
    folder.write("now", "");
    assert!(!pty.is_restored().shows("last words").ends().success());
}

#[test]
fn the_editor_opens_at_the_line_and_gets_the_keys() {
    let folder = Folder::with_song(SONG);
    folder.write(
        "edit",
        "echo \"at $1 $(grep -c 'c2^' \"$2\")\"; read line; echo \"$line\" >> \"$2\"",
    );
    let mut pty = Pty::start(&folder, BINARY, OPEN, &[("EDITOR", "sh edit")]);
    pty.shows("Eb2").types("Ae").shows("at +4 1").is_restored().types("swing 61%\r");
    pty.is_taken().shows("swing 61%");
}

#[test]
fn colours_follow_what_the_terminal_says_it_has() {
    let folder = Folder::with_song(SONG);
    let title = |variable| {
        let mut pty = Pty::start(&folder, BINARY, OPEN, &[("TERM", "xterm"), variable]);
        pty.shows("Eb2").screen().cell(0, 1).unwrap().fgcolor()
    };
    assert!(matches!(title(("COLORTERM", "truecolor")), vt100::Color::Rgb(..)));
    assert!(matches!(title(("COLORTERM", "")), vt100::Color::Idx(16..)));
    assert_eq!(title(("NO_COLOR", "1")), vt100::Color::Default);
}

#[test]
fn what_cannot_be_opened_is_refused_with_its_cause() {
    let folder = Folder::with_song(b"{\\rtf1 track}");
    folder.run(OPEN).fails(&["RTF"]);
    folder.run("new.acid").fails(&["needs a terminal"]);
    folder.run("new.acid --theme ambre").fails(&["did you mean `amber`"]);
    let run = folder.run("devcies");
    assert!(run.status == Some(2) && run.stderr.contains("did you mean `devices`"), "{run:?}");
}

#[test]
fn word_keys_in_every_encoding_and_an_unmarked_paste_leave_the_grid_alone() {
    let folder = Folder::with_song(SONG);
    let mut pty = open(&folder);
    pty.types("c2 d2 . A\rq y\r").shows("to paste text").types(":title\r").shows(" title ");
    let lefts = ["\x1bb", "\x1b[1;3D", "\x1b[1;5D", "\x1b[1;9D", "\x1b\x1b[D"];
    for (number, left) in lefts.iter().enumerate() {
        pty.types(&format!("\x05\x15aa bb cc\x1b\x7f{left}{number}"))
            .shows(&format!("aa {number}bb"));
    }
    pty.types("\r").types(SAVE).shows("saved");
    assert_eq!(folder.read("song.acid"), format!("title \"aa 4bb\"\r\n{SONG}").as_bytes());
}

#[test]
fn the_watcher_follows_a_song_that_is_opened() {
    let folder = Folder::with_song(SONG);
    folder.write("next.acid", "track lead acid\nlead a3\n");
    let mut pty = open(&folder);
    pty.types("A:open next\r").shows("Save your edits?").types("n").shows("opened next.acid");
    folder.write("next.acid", "track lead acid\nlead b3\n");
    pty.shows("reloaded").shows("B-3");
    assert!(pty.types("q").ends().success());
    assert_eq!(song(&folder), SONG);
    assert!(!open(&folder).screen().contents().contains("recovered"));
}
