//! A controller on a real port, with `play`.

use super::jack::Jack;
use super::rig::{exported, sounding};
use super::sender::Sender;
use crate::common::BINARY;
use crate::live::process::{Play, wait_until};

const SONG: &str = "tempo 300\ntrack a midi cc74=0\nmap cc1 a.cc74\nmap c1 play\na c2 . e2 .\n";

#[test]
fn play_follows_two_ports_and_never_writes_the_song() {
    let Some(jack) = Jack::start() else { return };
    let _synth = jack.synth();
    let Some(mut knobs) = Sender::start(&jack, "Knobs") else { return };
    let Some(mut pads) = Sender::start(&jack, "Pads") else { return };
    let flags = "--no-audio --midi-out acid --midi-in knobs --midi-in pads --midi-clock";
    let mut play = Play::start(jack.command(BINARY), SONG, &Vec::from_iter(flags.split(' ')));
    play.wait_for("playing", 1);
    knobs.send((0..=100).map(|value| (2.0, [0xB0, 1, value])));
    play.wait_for("turned: a.cc74 100", 1);
    let sent = jack.received().into_iter().filter(|bytes| bytes.starts_with(&[0xB0, 74]));
    let values = Vec::from_iter(sent.map(|bytes| bytes[2]));
    assert!(values.is_sorted() && values.len() > 2 && values.last() == Some(&100), "{values:?}");

    drop(knobs);
    play.wait_for("lost the MIDI input Knobs:out", 1);
    let count = |byte: u8| jack.received().iter().filter(|bytes| bytes[0] == byte).count();
    pads.send([(0.0, [0x90, 24, 100]), (1.0, [0x80, 24, 0])]);
    wait_until("the pad stops it", || count(0xFC) == 1);
    assert!(sounding(&jack.received()).is_empty());
    pads.send([(0.0, [0x90, 24, 100])]);
    wait_until("the pad starts it", || count(0xFA) == 2);
    play.process.signal(libc::SIGINT);
    play.succeeds();
    assert_eq!(std::fs::read_to_string(play.song()).unwrap(), SONG);
}

const JAM: &str = "tempo 400
track a midi channel=1 cc74=0 cc71=127
track b midi channel=2
map cc1 a.cc74\nmap cc2 a.cc71\nmap c1 queue two\nmap d1 queue one\nmap e1 mute b\nmap f1 fill\nmap g1 play
pattern one steps=8
  a c2 <e2 g2> c3? c2 > fill(transpose(12))
  b c4 d4 e4 > every(2, rev)
pattern two steps=8
  a g1 g1 g2 > fill(rev)
  b a4 b4 c5 > restart
song one!200 two!200
";

#[test]
fn a_captured_jam_exports_what_was_sent_while_it_was_played() {
    let Some(jack) = Jack::start() else { return };
    let _synth = jack.synth();
    let Some(mut hands) = Sender::start(&jack, "Hands") else { return };
    let flags = "--no-audio --midi-out acid --midi-in hands --midi-clock --capture take.acid";
    let mut play = Play::start(jack.command(BINARY), JAM, &Vec::from_iter(flags.split(' ')));
    play.wait_for("playing", 1);
    let take = play.song().with_file_name("take.acid");
    std::fs::write(&take, "an earlier take").unwrap();
    let pads = [24, 28, 29, 28, 26, 29, 28, 24, 28];
    hands.send((0..=127).flat_map(|value: u8| {
        let pad = pads.get(usize::from(value / 14)).filter(|_| value.is_multiple_of(14));
        let pad = pad.into_iter().flat_map(|key| [(0.0, [0x90, *key, 90]), (0.0, [0x80, *key, 0])]);
        [(10.0, [0xB0, 1, value]), (10.0, [0xB0, 2, 127 - value / 2])].into_iter().chain(pad)
    }));
    play.wait_for("turned: a.cc71 64", 1);
    hands.send([(0.0, [0x90, 31, 90])]);
    wait_until("the clock stops", || jack.received().contains(&vec![0xFC]));
    play.process.signal(libc::SIGINT);
    play.succeeds();

    assert_eq!(std::fs::read_to_string(&take).unwrap(), "an earlier take");
    let text = std::fs::read_to_string(take.with_file_name("take-2.acid")).unwrap();
    assert!(["b.mute", "master.fill", " two"].iter().all(|word| text.contains(word)), "{text}");
    let (sent, exported) = (jack.received(), exported(&text));
    for (channel, track) in (0..).zip(&exported) {
        let is_note = |bytes: &&Vec<u8>| bytes[0] == 0x90 + channel;
        let [sent, kept] = [
            Vec::from_iter(sent.iter().filter(is_note)),
            track.iter().map(|own| &own.1).filter(is_note).collect(),
        ];
        assert_eq!(sent, kept, "{text}");
    }
    for (controller, ends) in [(74, [0, 127]), (71, [127, 64])] {
        let turns = exported[0].iter().filter(|own| own.1.starts_with(&[0xB0, controller]));
        let values = Vec::from_iter(turns.map(|own| own.1[2]));
        assert_eq!([values[0], values[values.len() - 1]], ends, "{text}");
    }
}
