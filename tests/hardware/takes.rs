//! A controller and a keyboard on a real port, with the tracker.

use super::jack::{Jack, SERVER};
use super::sender::Sender;
use crate::common::{BINARY, Folder};
use crate::live::process::wait_until;
use crate::tracker::pty::Pty;

const SONG: &str =
    "tempo 60\ntrack a midi cc74=0\nmap cc1 a.cc74\npattern p steps=1024\n a e2 .!1023\n";
const SAVE: &str = "\x13";

#[test]
fn a_sweep_is_heard_lands_in_the_text_and_is_undone_and_recorded_notes_are_sent_once() {
    let Some(jack) = Jack::start() else { return };
    let _synth = jack.synth();
    let Some(mut knobs) = Sender::start(&jack, "Knobs") else { return };
    let folder = Folder::with_song(SONG);
    let song = || String::from_utf8(folder.read("song.acid")).unwrap();
    let flags = "song.acid --no-audio --midi-in knobs --midi-out acid";
    let mut pty = Pty::start(&folder, BINARY, flags, &[(SERVER, &jack.name)]);
    pty.shows("E-2");

    knobs.send((0..=100).map(|value| (2.0, [0xB0, 1, value])));
    pty.shows("a.cc74=100").types(SAVE).shows("saved");
    assert_eq!(song(), SONG.replace("cc74=0", "cc74=100"));
    wait_until("it is heard", || jack.received().contains(&vec![0xB0, 74, 100]));
    pty.types("u").shows("undo:").types(SAVE).shows("saved");
    assert_eq!(song(), SONG);

    // Four steps to three keys, so that some are early and some late.
    pty.types("r").shows("armed").types("\x1b[?62c");
    let keys = 60..66;
    knobs.send(keys.clone().flat_map(|key| [(283.0, [0x90, key, 80]), (50.0, [0x80, key, 0])]));
    pty.shows("f4").types(SAVE).shows("saved");
    for key in keys {
        let sent = jack.received().into_iter().filter(|bytes| bytes.starts_with(&[0x90, key]));
        assert_eq!(sent.count(), 1, "key {key} in {}", song());
    }
    // A client that is killed holds up a synchronous server.
    assert!(pty.types("q").ends().success());
}
