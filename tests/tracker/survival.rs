//! The real binary, short of disk, permission, memory and time.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use super::pty::Pty;
use crate::common::{BINARY, Folder, MEMORY_CAP, Run};

const SONG: &str = "track bass acid\nbass c2 . eb2 g2\n";
const TRACKER: &str = "song.acid --no-audio";
const NO_ROOM: &str = "ulimit -f 0";
const SAVE: &str = "\x13";

/// Writes `run`, a script that starts squelch after `setting`, and bound by permissions even as
/// root.
fn hamper(folder: &Folder, setting: &str) {
    let script = format!(
        "{setting}\n\
         [ $(id -u) = 0 ] && exec setpriv --bounding-set -dac_override '{BINARY}' \"$@\"\n\
         exec '{BINARY}' \"$@\"\n"
    );
    folder.write("run", script);
}

fn tracker(folder: &Folder, setting: &str) -> Pty {
    hamper(folder, setting);
    Pty::start(folder, "sh", &format!("run {TRACKER}"), &[])
}

/// Runs `trial` where nothing can be written, with a setting for [`hamper`] and the cause to be
/// named. No file may change, and none may be left behind.
fn where_writing_fails(trial: impl Fn(&Folder, &str, &str)) {
    for (setting, cause) in [(NO_ROOM, "too large"), ("chmod 555 .", "read-only")] {
        let folder = Folder::with_song(SONG);
        folder.write("old", "old");
        folder.run("export song.acid -o in.mid").succeeds();
        trial(&folder, setting, cause);
        fs::set_permissions(folder.path(""), Permissions::from_mode(0o700)).unwrap();
        let names = folder.names().into_iter().filter(|name| name != ".local");
        assert_eq!(names.collect::<Vec<_>>(), ["in.mid", "old", "run", "song.acid"]);
        assert_eq!([folder.read("song.acid"), folder.read("old")], [SONG.as_bytes(), b"old"]);
    }
}

#[test]
fn every_command_that_cannot_write_says_why_and_spoils_nothing() {
    where_writing_fails(|folder, setting, cause| {
        hamper(folder, setting);
        for command in [
            "new other.acid",
            "new song.acid --force --seed 1",
            "export song.acid -o old",
            "render song.acid -o old",
            "render song.acid -o new.flac",
            "render song.acid -o /dev/null --stems .",
            "import in.mid -o other.acid",
        ] {
            let run = Run::of(folder.program("sh").arg("run").args(command.split(' ')));
            run.fails(&["cannot write", cause]);
        }
    });
}

#[test]
fn a_tracker_that_cannot_write_says_why_and_plays_on_with_its_edits() {
    where_writing_fails(|folder, setting, cause| {
        let mut pty = tracker(folder, setting);
        pty.shows("Eb2").types("A").shows("not safe from a crash");
        for (keys, file) in [(SAVE, "acid"), (":export\r\r", "mid"), (":render\r\r", "wav")] {
            pty.types(keys).shows(&format!("cannot write song.{file}")).shows(cause);
        }
        pty.shows("song.acid ●").shows("▶03").shows("▶01");
    });
}

#[test]
fn a_song_that_is_too_heavy_is_reported_and_can_still_be_edited_and_left() {
    let chain = " > drive amount=sine(0,1,1s)".repeat(16);
    let track = |n| format!("track t{n} fm{chain}\nt{n} c2 [c3,e3,g3,b3]*64!15\n");
    let folder = Folder::with_song((0..64).map(track).collect::<String>());
    let mut pty = tracker(&folder, MEMORY_CAP);
    pty.shows("too heavy").types("A").types(SAVE).shows("saved");
    assert!(String::from_utf8(folder.read("song.acid")).unwrap().contains("t0 c2^ "));
    assert!(pty.types("q").is_restored().ends().success());
}

#[test]
fn songs_at_the_limits_open_and_are_edited_in_a_gibibyte() {
    let each = |count, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    let songs = [
        each(4, &|n| format!("track t{n} acid{}\nt{n} c2\n", " > delay".repeat(16))),
        each(64, &|n| format!("track t{n} acid{}\nt{n} c2\n", " > delay > reverb".repeat(8))),
        each(4096, &|n| format!("pattern p{n}\nt c2 c2*256!4095\n")) + "track t acid",
        format!("track t acid\nt c2 {}", "[1 2 3 4 5 6 7 8] ".repeat(4095)),
        format!("track t acid\nt c2\nsong {}", "main ".repeat(100_000)),
        format!("track t acid\nt c2 #{}", "x".repeat((4 << 20) - 20)),
    ];
    for song in songs {
        let folder = Folder::with_song(&song);
        let mut pty = tracker(&folder, MEMORY_CAP);
        // Stopping and starting builds every processor anew, beside the old ones.
        pty.shows("C-2").types("A  ").types(SAVE).shows("saved");
        assert!(folder.read("song.acid") == song.replacen("c2", "c2^", 1).as_bytes());
    }
}

#[test]
fn an_abort_restores_the_terminal() {
    let folder = Folder::with_song(SONG);
    let mut pty = tracker(&folder, "ulimit -c 0");
    pty.is_taken().shows("Eb2").signal(libc::SIGABRT).shows("had to stop");
}
