//! MIDI files from other programs.

use squelch::import::{self, Options, Playing};
use squelch::instruments;

use super::build::{Track, chunk, header, line, midi};
use super::{has, imported, text};

fn warnings(bytes: &[u8]) -> String {
    imported(bytes).model.warnings.join("\n")
}

#[test]
fn a_bass_line_is_acid_with_its_accents_slides_and_ties() {
    let file =
        line([(0, 70, 36, 100), (120, 130, 48, 127), (240, 70, 39, 100), (480, 190, 36, 100)]);
    has(
        &file,
        &["track bass acid vel=100\n", "bass c2 c3^~ eb2 . | c2 _ . . | . . . . | . . . .\n"],
    );
    assert_eq!(warnings(&file), "");
}

#[test]
fn an_overlap_on_one_key_is_two_notes() {
    has(&line([(0, 130, 36, 80), (120, 120, 36, 80)]), &["bass c2 c2 . . |"]);
}

#[test]
fn channels_become_tracks_and_repeats_are_written_once() {
    let bar = |bar: u32, track: Track| {
        let (top, chord) = (1920 * bar, if bar < 3 { [60, 64, 67] } else { [60, 65, 69] });
        let beats = move |key, late| (0..4).map(move |beat| (top + 480 * beat + late, 0, key, 80));
        let track = track.notes(10, beats(36, 0).chain(beats(46, 240)));
        track.notes(3, chord.map(|key| (top, 1920, key, 80)))
    };
    let start =
        Track::default().name("Four").tempo(0, 140).event(0, &[0xC2, 19]).event(0, &[0xB2, 7, 50]);
    let expected = r#"title "Four"
tempo 140

track organ fm preset=organ gate=1 gain=-12dB program=20 channel=3
track kick  kick model=909
track hat   hat model=909 gain=-6dB

pattern a
  organ  [c4,e4,g4]@16
  kick   x... x... x... x...
  hat    ..o. ..o. ..o. ..o.

pattern b from=a
  organ  [c4,f4,a4]@16

song a!3 b
"#;
    assert_eq!(
        imported(&midi(0, &[(0..4).fold(start, |track, nth| bar(nth, track))])).parsed.text,
        expected
    );
}

#[test]
fn the_step_and_the_swing_are_those_that_fit() {
    let run =
        |start: fn(u32) -> u32| line((0..32).map(|nth| (start(nth), 30, 36 + nth as u8 % 5, 80)));
    has(&run(|nth| 160 * nth), &["pattern a rate=1/12\nbass c2 c#2 d2 | eb2 e2 c2 |"]);
    has(&run(|nth| 60 * nth), &["pattern a rate=1/32\n"]);
    has(&run(|nth| 120 * nth + nth % 2 * 24), &["swing 60%\n", "pattern a\nbass c2 c#2 d2 eb2 |"]);
    has(&run(|nth| 240 * nth + nth % 2 * 58), &["swing 62%\n", "pattern a rate=1/8\n"]);
}

#[test]
fn a_step_is_divided_before_a_note_is_moved() {
    let starts = (0..14).map(|step| 120 * step).chain([1680, 1740, 1800, 1840, 1880]);
    let file = midi(0, &[Track::default().notes(10, starts.map(|start| (start, 10, 38, 80)))]);
    has(&file, &["snare xxxx xxxx xxxx xx [x x] x*3\n"]);
    assert_eq!(warnings(&file), "");
}

#[test]
fn overlapping_voices_go_to_further_tracks() {
    let file = line([(0, 960, 60, 80), (240, 960, 64, 80), (240, 960, 67, 80)]);
    has(&file, &["keys c4@8 .!8\n", "keys-b .!2 [e4,g4]@8 .!6\n"]);
    let playing = instruments::find("acid").map(Playing::Instrument);
    let song = import::bytes(&file, "", Options { playing, quantize: None }).unwrap().parsed.song;
    assert_eq!(song.tracks().map(|track| track.instrument.name).collect::<Vec<_>>(), ["acid"; 3]);
}

#[test]
fn it_says_what_it_dropped_and_moved() {
    let notes = [(0, 108, 72, 80), (0, 108, 72, 70), (490, 108, 72, 76), (960, 108, 72, 80)];
    let track = Track::default().notes(1, notes).event(5, &[0xD0, 9]).event(1440, &[0x90, 74, 80]);
    let said = warnings(&midi(0, &[track]));
    // Ten ticks are 10.4 ms at 120 BPM.
    let moved = "moved 1 of 4 notes, by 11 ms at most";
    for words in ["merged 1 note", moved, "velocities of 1 of", "aftertouch", "end to 1 note"] {
        assert!(said.contains(words), "no `{words}` in:\n{said}");
    }
}

#[test]
fn untidy_files_read_as_the_clean_one() {
    let clean = text(&line([(0, 120, 60, 80), (120, 120, 62, 80)]));
    let (start, end): (&[u8], &[u8]) =
        (b"\0\x90\x3C\x50\x78\x3C\0", b"\0\x3E\x50\x78\x3E\0\0\xFF\x2F\0");
    let track = |between: &[u8]| chunk(b"MTrk", &[start, between, end].concat());
    let plain = [header(0, 1, 480), track(b"")].concat();
    let mut overlong = plain.clone();
    overlong[19] = 9;
    let files = [
        [header(0, 1, 480), track(b"\0\xFF\x01\x02hi\0\xF0\x02\x7E\xF7\0\xF8")].concat(),
        [header(1, 1, 480), chunk(b"XFIH", b"MTrk"), vec![0; 3], track(b""), vec![0x1A; 9]]
            .concat(),
        [header(0, 1, 480), chunk(b"MTrk", &[start, &end[..6]].concat())].concat(),
        // 24 frames of 40 ticks make the same 480 ticks in half a second.
        [header(0, 1, 0xE828), track(b"")].concat(),
        [b"RIFF\0\0\0\0RMIDdata\0\0\0\0", &plain[..]].concat(),
        [&[0; 128], &plain[..]].concat(),
        overlong,
    ];
    files.iter().for_each(|file| assert_eq!(text(file), clean, "{file:x?}"));
}

#[test]
fn the_tracks_of_type_2_follow_one_another() {
    let track = |name: &[u8], key| Track::default().name(name).notes(1, [(0, 1920, key, 80)]);
    let file = midi(2, &[track(b"Fl\xFBte", 72), track(b"Tempo", 74)]);
    has(&file, &["pattern a\nflûte c5@16\n\npattern b\ntempo2 d5@16\n\nsong a b\n"]);
}
