//! TD-3 and ABL patterns, and the command itself.

use super::build::{ABL3, jam, payload, seq, sqs, syx};
use super::{has, text};
use crate::common::Folder;

const JAM: &str = "bass eb1 f2~ _ f#2 | c5^~ . . . | _ g#2^\n";

#[test]
fn only_a_step_that_starts_a_note_takes_from_the_queues() {
    has(&seq(&jam()), &["track bass acid\n", JAM]);
}

#[test]
fn a_pattern_may_be_in_triplets_and_begin_with_a_tie() {
    let file = seq(&payload(&[(36, 0, 0), (48, 1, 0)], "_n..n.", true));
    has(&file, &["pattern a rate=1/12\nbass _ c2 . | . c3^ .\n"]);
}

#[test]
fn a_bank_keeps_every_slot_and_writes_a_repeat_once() {
    let file = sqs(|nth| if nth == 25 { jam() } else { payload(&[(36, 0, 0)], "n.", false) });
    has(
        &file,
        &["pattern g1-1a\nbass c2 .\n", &format!("pattern g2-2b\n{JAM}"), "g4-8b from=g1-1a\n"],
    );
    let text = text(&file);
    assert_eq!((text.matches("pattern ").count(), text.matches("\nbass ").count()), (64, 2));
}

#[test]
fn dumps_are_found_among_other_sysex() {
    let silent = payload(&[], "....", false);
    let file = [b"\xF0\x7E\x7F\x06\x01\xF7".into(), syx(0, 2, &jam()), syx(3, 8, &silent)].concat();
    has(&file, &[&format!("pattern g1-3a\n{JAM}"), "pattern g4-1b steps=4\n"]);
}

#[test]
fn abl3_gives_notes_and_knobs_with_any_line_end() {
    for end in ["\r\r\n", "\r\n", "\n", "\r"] {
        let track = "track bass acid wave=square cutoff=1000Hz reso=0.9\n";
        has(ABL3.replace("\r\r\n", end).as_bytes(), &[track, "bass eb1 f3^ f2~ .\n"]);
    }
}

#[test]
fn abl2_names_its_notes_and_may_hold_several_patterns() {
    let file =
        "; ABL2 Meta tag: 3\nc-3 1 0 1\nc#3 1 1 0\nd-4 0 0 0\n; ABL2 Meta tag: 1\nA#2 1 0 0\n";
    has(file.as_bytes(), &["pattern a\nbass c2^ c#2~ .\n", "pattern b\nbass bb1\n"]);
}

#[test]
fn the_song_is_named_after_the_file_and_replaces_nothing_unless_forced() {
    let folder = Folder::default();
    folder.write("jam.dat", seq(&jam()));
    let run = folder.run("import jam.dat").succeeds();
    assert_eq!((&*run.stdout, &*run.stderr), ("Wrote jam.acid: 1.2 s, 1 track, 1 pattern\n", ""));
    let first = folder.read("jam.acid");
    assert_eq!(folder.run("check jam.acid").succeeds().stderr, "");
    assert_eq!(folder.run("import jam.dat -o -").succeeds().stdout.as_bytes(), first);

    folder.run("import jam.dat --as fm").fails(&["jam.acid already exists", "--force"]);
    folder.run("import jam.dat -o jam.dat --force").fails(&["jam.dat"]);
    assert_eq!((folder.read("jam.acid"), folder.read("jam.dat")), (first, seq(&jam())));
    folder.run("import jam.dat --as FM --force").succeeds();
    assert!(String::from_utf8(folder.read("jam.acid")).unwrap().contains("track bass fm\n"));

    let run = folder.run("import jam.dat --as acdi");
    assert!(run.status == Some(2) && run.stderr.contains("did you mean `acid`?"), "{run:?}");
}
