//! What is sent, and at which frame.

use squelch::instruments::Note;
use squelch::sequencer::{Course, Quantize};
use squelch::song::Id;

use super::rig::{Message, Rig, STEP, TICK, exported};

const DRONE: &str = "tempo 125\ntrack a midi channel=1\ntrack b midi channel=2\na c2@16\nb c3@16\n";
const PULSE: u64 = 40 * TICK;

fn on_channel(sent: &[Message], channel: u8) -> Vec<Message> {
    sent.iter()
        .filter(|(_, bytes)| bytes[0] < 0xF0 && bytes[0] % 16 + 1 == channel)
        .cloned()
        .collect()
}

fn note(id: u32, pitch: f32) -> Note {
    Note { id, pitch, velocity: 90, hit: false, open: false, index: None }
}

#[test]
fn what_is_sent_is_what_is_exported_at_the_same_times() {
    let text = "tempo 125\nswing 62.5%\n\
        track bass acid channel=1 cutoff=sine(300,2000,1bar)\n\
        track inside acid\ntrack synth midi cc1=20\ntrack hh hat channel=10\n\
        pattern a\n bass c2^ c2~ c3 . eb2~ eb2 [c2 c2^~] g1?\n inside c2\n hh x.o? X\n\
         synth [c4,e4]@3 <g4 a4>\n synth.cc74 0~@7 127\n\
        pattern b from=a\n bass c2@5~ c3^\nsong a!2 b\n";
    let mut rig = Rig::stopped(text, false);
    rig.controller.play(Course::Song(0), Some(1));
    (0..200).for_each(|_| drop(rig.run(317)));
    let tracks = exported(text);
    let mut count = 0;
    for (track, channel) in [(0, 1), (2, 3), (3, 10)] {
        let at_frames = tracks[track].iter().map(|(tick, bytes)| (tick * TICK, bytes.clone()));
        assert_eq!(on_channel(&rig.sent, channel), Vec::from_iter(at_frames), "{channel}");
        count += tracks[track].len();
    }
    assert!(count > 300 && rig.sent.len() == count, "a track with no channel is sent");
}

#[test]
fn a_303_gets_its_accent_and_its_slide() {
    let mut rig = Rig::playing("tempo 125\ntrack a acid channel=1\na c2^~ c3 . .\n", false);
    rig.run(3 * STEP);
    let expected = [
        (0, vec![0x90, 36, 127]),
        (STEP, vec![0x90, 48, 80]),
        (STEP + 20 * TICK, vec![0x80, 36, 64]),
        (STEP + 140 * TICK, vec![0x80, 48, 64]),
    ];
    assert_eq!(rig.sent[1..], expected);
}

#[test]
fn a_midi_track_exports_its_controllers_and_no_program() {
    let text =
        "track a midi cc1=20 cc2=off\npattern p steps=4\n a c2 . . .\n a.cc119 5 . 127 127\n";
    let expected = [
        (0, vec![0xB0, 1, 20]),
        (0, vec![0xB0, 119, 5]),
        (0, vec![0x90, 36, 80]),
        (216, vec![0x80, 36, 64]),
        (480, vec![0xB0, 119, 127]),
    ];
    assert_eq!(exported(text), [expected]);
}

#[test]
fn the_clock_is_straight_under_swing_and_follows_the_tempo() {
    let text = "tempo 125\nswing 71%\ntrack a kick\npattern a steps=16\n a x\n\
        pattern b steps=6 rate=1/12 tempo=250\n a x\nsong a b\n";
    let mut rig = Rig::stopped(text, true);
    rig.controller.play(Course::Song(0), Some(1));
    rig.run(30 * STEP);
    let times = (0..96)
        .map(|pulse| pulse * PULSE)
        .chain((0..48).map(|pulse| 96 * PULSE + pulse * PULSE / 2));
    let expected: Vec<Message> = [(0, vec![0xFA])]
        .into_iter()
        .chain(times.map(|frame| (frame, vec![0xF8])))
        .chain([(120 * PULSE, vec![0xFC])])
        .chain((0..120).map(|pulse| (120 * PULSE + pulse * PULSE / 2, vec![0xF8])))
        .collect();
    assert_eq!(rig.sent.len(), expected.len());
    for (sent, expected) in rig.sent.iter().zip(expected) {
        assert!(sent.1 == expected.1 && sent.0.abs_diff(expected.0) <= 1, "{sent:?} {expected:?}");
    }
}

#[test]
fn a_seek_sends_stop_the_song_position_and_continue() {
    let mut rig =
        Rig::playing("tempo 125\ntrack a kick\npattern a steps=16\n a x\nsong a!20\n", true);
    rig.run(PULSE / 2);
    rig.controller.play(Course::Song(9), None);
    // Nine bars are 144 sixteenths: 1 × 128 + 16.
    assert_eq!(rig.settle(), [vec![0xFC], vec![0xF2, 16, 1], vec![0xFB], vec![0xF8]]);
}

#[test]
fn after_a_rest_the_clock_joins_on_a_straight_sixteenth() {
    let mut rig =
        Rig::playing("tempo 125\nswing 66%\ntrack a kick\npattern a steps=16\n a x\n", true);
    rig.run(STEP / 2);
    rig.rest(0);
    let from = rig.sent.len() - 1;
    rig.run(2 * STEP);
    let sent = &rig.sent[from..from + 4];
    let bytes: Vec<_> = sent.iter().map(|(_, bytes)| bytes.clone()).collect();
    assert_eq!(bytes, [vec![0xFC], vec![0xF2, 2, 0], vec![0xFB], vec![0xF8]]);
    assert!(sent[3].0.abs_diff(2 * STEP) <= 1);
}

#[test]
fn a_reload_leaves_held_notes_alone_unless_their_track_goes_or_moves() {
    let mut rig = Rig::playing(DRONE, false);
    rig.run(STEP);
    let more = format!("{DRONE}a.gate 0.5\n");
    assert!(rig.load(&more, Quantize::Now).run(2 * STEP).is_empty());
    let moved = more.replace("channel=2", "channel=5");
    assert_eq!(rig.load(&moved, Quantize::Bar).settle(), [[0x81, 48, 64]]);
    let removed = "tempo 125\ntrack b midi channel=5\nb c3@16\n";
    assert_eq!(rig.load(removed, Quantize::Now).run(2 * STEP), [[0x80, 36, 64]]);
}

#[test]
fn a_mute_ends_only_its_own_notes_and_the_track_comes_back() {
    let mut rig = Rig::playing(DRONE, false);
    rig.run(STEP);
    rig.controller.set_silenced(&[Id::of("b")]);
    assert_eq!(rig.settle(), [[0x81, 48, 64]]);
    let muted = DRONE.replace("channel=1", "channel=1 mute=on");
    assert_eq!(rig.load(&muted, Quantize::Bar).settle(), [[0x80, 36, 64]]);
    rig.controller.set_silenced(&[]);
    assert_eq!(rig.run(16 * STEP), [[0x91, 48, 80]]);
}

#[test]
fn knobs_and_notes_by_hand_go_out_while_stopped() {
    let text = "track a midi channel=3\ntrack inside acid\n";
    let mut rig = Rig::stopped(text, false);
    assert!(rig.settle().is_empty());
    assert_eq!(
        rig.load(&text.replace("midi", "midi cc74=99"), Quantize::Bar).settle(),
        [[0xB2, 74, 99]]
    );
    rig.controller.audition(Id::of("inside"), note(1, 50.0));
    rig.controller.audition(Id::of("a"), note(2, 60.0));
    assert_eq!(rig.settle(), [[0x92, 60, 90]]);
    rig.controller.end_audition(Id::of("a"), 2);
    assert_eq!(rig.settle(), [[0x82, 60, 64]]);
}

#[test]
fn a_relay_that_falls_behind_ends_its_notes_and_catches_up() {
    let mut rig = Rig::playing(DRONE, false);
    rig.run(STEP);
    for _ in 0..5000 {
        rig.controller.end_audition(Id::of("a"), 1);
        rig.engine.process(&mut [[0.0; 2]; 4]);
    }
    // The journal has no room for this.
    rig.controller.set_silenced(&[Id::of("a")]);
    rig.run(64);
    rig.settle();
    assert!(rig.sounding().is_empty());
    assert_eq!(rig.run(16 * STEP), [[0x91, 48, 80]]);
}

#[test]
fn the_keys_of_a_track_are_sent_as_they_are_exported() {
    let text = "tempo 125\ntrack a fm channel=1 nudge=-30 program=5 choke=g bend=tri(-3,3,1/4)\n\
        track b tom channel=2 key=40 humanize=1 choke=g\n\
        a . c3@3 e3~ g3 . .\nb . . x . . . d3 .\nsong main!2\nautomation\na.program .@8 9@8";
    let mut rig = Rig::stopped(text, false);
    rig.controller.play(Course::Song(0), Some(1));
    (0..200).for_each(|_| drop(rig.run(317)));
    for (track, channel) in exported(text).into_iter().zip(1..) {
        let wanted: Vec<_> = track.into_iter().map(|(tick, bytes)| (tick * TICK, bytes)).collect();
        assert!(wanted.len() >= 8);
        assert_eq!(on_channel(&rig.sent, channel)[..wanted.len()], wanted, "{channel}");
    }
    assert!(rig.sounding().is_empty());
}

#[test]
fn a_bend_goes_back_to_the_centre_when_it_is_taken_out_or_the_music_stops() {
    let text = |keys| format!("track a midi channel=1 {keys}\na c2@16");
    let (full, centre) = (vec![0xE0, 127, 127], vec![0xE0, 0, 64]);
    let mut rig = Rig::playing(&text("bend=2"), false);
    assert!(rig.run(STEP).contains(&full));
    assert_eq!(rig.load(&text(""), Quantize::Now).run(2 * STEP), std::slice::from_ref(&centre));
    assert_eq!(rig.load(&text("bend=2"), Quantize::Now).run(2 * STEP), [full]);
    rig.controller.stop();
    assert_eq!(rig.settle(), [vec![0x80, 36, 64], centre]);
}

#[test]
fn the_clock_follows_the_tempo_lane() {
    let mut rig = Rig::playing("track a midi\na . .\nmaster.tempo 125 250", true);
    rig.run(2 * STEP);
    let pulses = rig.sent.iter().filter(|(_, bytes)| bytes[..] == [0xF8]).map(|(frame, _)| *frame);
    let wanted = (0..6).map(|nth| nth * PULSE).chain((0..6).map(|nth| STEP + nth * PULSE / 2));
    assert_eq!(pulses.take(12).collect::<Vec<_>>(), wanted.collect::<Vec<_>>());
}
