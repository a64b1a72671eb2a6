//! The real binary in a terminal that knows kitty's keyboard protocol, and in one that does not.

use super::pty::{Pty, until};
use crate::common::{BINARY, Folder};

const SONG: &str = "track bass acid\npattern a steps=256\n bass eb2 .!255\n";
const QUESTION: &str = "\x1b[?u\x1b[c";
const KNOWS_IT: &str = "\x1b[?0u\x1b[?62c";
const PUSH: &str = "\x1b[>7u";
const POP: &str = "\x1b[<1u";

fn armed(folder: &Folder, answer: &str) -> Pty {
    let mut pty = Pty::start(folder, BINARY, "song.acid --no-audio", &[("EDITOR", "sh edit")]);
    pty.shows("Eb2");
    assert!(!pty.output().contains(QUESTION));
    pty.types("r");
    until(|| "no question".into(), || pty.output().contains(QUESTION));
    pty.types(answer);
    pty
}

#[track_caller]
fn has_pushed_and_popped(pty: &Pty, counts: [usize; 2]) {
    let found = || [PUSH, POP].map(|sequence| pty.output().matches(sequence).count());
    until(|| format!("{:?}", found()), || found() == counts);
}

#[test]
fn a_held_key_ties_and_an_overlap_slides_and_other_keys_mean_what_they_did() {
    let folder = Folder::with_song(SONG);
    let mut pty = armed(&folder, KNOWS_IT);
    has_pushed_and_popped(&pty, [1, 0]);
    // The releases of `r` and `i` must not count as presses.
    pty.types("\x1b[114;1:3ui\x1b[105;1:3uz").shows("c2 _ _").types("z").types("x");
    pty.shows("_~ d2").types("\x1b[122;1:3u\x1b[120;1:3u");
    // Ctrl-[ is Esc, and then `r` disarms.
    pty.types("\x1b[91;5ur");
    has_pushed_and_popped(&pty, [1, 1]);
    assert!(pty.types(":wq\r").ends().success());
    let text = String::from_utf8(folder.read("song.acid")).unwrap();
    assert_eq!((text.matches("c2").count(), text.matches("d2").count()), (1, 1), "{text}");
}

#[test]
fn it_is_turned_off_for_the_shell_the_editor_and_every_exit() {
    let folder = Folder::with_song(SONG);
    folder.write("edit", "echo editing; read line");
    let mut pty = armed(&folder, KNOWS_IT);
    has_pushed_and_popped(&pty, [1, 0]);
    pty.signal(libc::SIGTSTP).is_restored();
    has_pushed_and_popped(&pty, [1, 1]);
    until(String::new, || pty.signal(libc::SIGCONT).screen().alternate_screen());
    has_pushed_and_popped(&pty, [2, 1]);
    pty.types("e").shows("editing");
    has_pushed_and_popped(&pty, [2, 2]);
    pty.types("\r").is_taken();
    has_pushed_and_popped(&pty, [3, 2]);
    pty.signal(libc::SIGTERM).is_restored().ends();
    has_pushed_and_popped(&pty, [3, 3]);
    let output = pty.output();
    assert!(output.rfind(POP) < output.rfind("\x1b[?1049l"));

    let mut pty = armed(&folder, KNOWS_IT);
    has_pushed_and_popped(&pty, [1, 0]);
    assert!(pty.types("\x1b[99;5u").ends().success());
    has_pushed_and_popped(&pty, [1, 1]);
}

#[test]
fn a_terminal_without_it_is_sent_none_of_it() {
    let folder = Folder::with_song(SONG);
    let mut pty = armed(&folder, "\x1b[?62c");
    assert!(
        pty.types("iz").shows("c2 .").types("\x03").shows("Save your").types("n").ends().success()
    );
    assert!(!pty.output().contains(PUSH) && !pty.output().contains(POP));
}
