//! Truncated, damaged, oversized and foreign files, and text that is not to be trusted.

use proptest::prelude::*;
use proptest::sample::Index;
use squelch::document::ParsedSong;
use squelch::formats::ReadError;
use squelch::{import, lang, text};

use super::build::{ABL3, Track, behringer, chunk, header, jam, line, midi, seq, sqs, syx};
use super::{exported, imported, seeded};
use crate::common::Folder;
use crate::common::heap::LARGEST;

fn samples() -> Vec<Vec<u8>> {
    let conductor =
        Track::default().name("T").tempo(0, 100).meta(0, 0x58, &[6, 3, 24, 8]).tempo(500, 90);
    let keys = (0..12).map(|nth| (130 * nth, 400, 60 + nth as u8 % 5, 80));
    let band = Track::default()
        .event(0, &[0xC0, 5])
        .notes(1, keys)
        .notes(10, [(0, 9, 36, 99), (0, 9, 45, 9)]);
    let song = "swing 57%\ntrack b acid\ntrack k fm\ntrack h hat\nb c2~ [d2 e2] _\nk [c4 d4,e4]@2 g4\nh xo";
    let own = exported(&ParsedSong::compile(song.into()).unwrap().song);
    vec![
        midi(1, &[conductor, band]),
        own,
        seq(&jam()),
        sqs(|_| jam()),
        syx(0, 0, &jam()),
        ABL3.into(),
    ]
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused() {
    for file in samples() {
        // What ends a sysex message or a line holds no music.
        let needed = file.trim_ascii_end().len() - usize::from(file.ends_with(b"\xF7"));
        for length in (0..needed).step_by(1 + needed / 1000) {
            let error = import::bytes(&file[..length], "", Default::default()).unwrap_err();
            assert!(length < 20 || matches!(error, ReadError::CutShort(_)), "{length}: {error}");
        }
    }
}

#[test]
fn a_tempo_or_a_meter_of_zero_is_reported() {
    let track = Track::default().meta(0, 0x51, &[0; 3]).meta(0, 0x58, &[0, 2, 24, 8]);
    let file = midi(0, &[track.notes(1, [(0, 480, 60, 80)])]);
    let warnings = import::bytes(&file, "", Default::default()).unwrap().model.warnings;
    assert_eq!(warnings, ["left out a damaged tempo, a damaged time signature"]);
}

#[test]
fn the_cause_is_named_and_nothing_is_written() {
    let scale = line((0..8).map(|nth| (480 * nth, 480, 60, 80)));
    let bank = [b"\xF0\x43\x00\x09\x20\x00", &[0; 4097][..], b"\xF7"].concat();
    let crowd = (0..5000).map(|nth| (nth / 125, 1, nth as u8 % 125, 80));
    let files: [(Vec<u8>, &str); 16] = [
        (vec![], "it is empty"),
        (scale[..40].into(), "cut short in MIDI track 1"),
        (seq(&jam())[..100].into(), "cut short in TD-3 pattern 1"),
        (ABL3.replace("5 0 1", "5 x 1").into(), "line 4, `5 x 1 1 0 1`, is no ABL step"),
        ([header(0, 1, 0), chunk(b"MTrk", b"")].concat(), "gives a beat no ticks"),
        (midi(1, &[Track::default().tempo(0, 99)]), "no notes"),
        (line([(0x0FFF_0000, 1, 60, 80)]), "over 16384 bars long"),
        (line(crowd), "more than 64 tracks"),
        ([scale, vec![0; 16 << 20]].concat(), "larger than the limit of 16 MiB"),
        (bank, "fm patch="),
        ((0..4096).map(|at| at as u8 % 2).collect(), "fm patch="),
        (b"\xF0\x41\x10\xF7".into(), "no TD-3 pattern"),
        (
            behringer(b"\x23\x98\x54\x76", "CRAVE", &chunk(b"", &[0; 270])),
            "a pattern for the `CRAVE`",
        ),
        (b"RIFF\0\0\0\0WAVEfmt ".into(), "an audio"),
        (b"Dear Sir,\n".into(), "text of another kind, not a MIDI file"),
        (b"track bass acid\n".into(), "a song already"),
    ];
    for (file, cause) in files {
        let folder = Folder::default();
        folder.write("in.mid", file);
        folder.run("import in.mid").fails(&["in.mid", cause]);
        assert_eq!(folder.names(), ["in.mid"]);
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_mutated_file_gives_a_clean_song_or_an_error(
        mut file in prop::sample::select(samples()),
        edits in prop::collection::vec((any::<Index>(), any::<u8>(), 0..8), 1..5),
    ) {
        for (place, byte, kind) in edits {
            let at = place.index(file.len().max(1)).min(file.len());
            match kind {
                0 => file.truncate(at),
                1 => file.insert(at, byte),
                2 => file.iter_mut().skip(at).take(3).for_each(|own| *own = 0xFF),
                3 => file.iter_mut().skip(at).take(1).for_each(|own| *own = byte),
                _ => file.iter_mut().skip(at).take(1).for_each(|own| *own ^= 1 << (byte % 8)),
            }
        }
        LARGEST.set(0);
        let outcome = import::bytes(&file, "x", Default::default());
        prop_assert!(LARGEST.get() < 32 << 20, "{} bytes at once", LARGEST.get());
        match outcome {
            Ok(song) => {
                // The lowest octave has no names, and its numbers look like degrees.
                let found = lang::compile(&song.parsed.text).diagnostics.list;
                prop_assert!(found.iter().all(|own| own.message.contains("very low MIDI note")), "{found:?}");
            }
            // The compiler may refuse what was written only for passing a limit.
            Err(ReadError::TooLarge(why)) => {
                prop_assert!(["over", "limit", "too many", "more than"].iter().any(|word| why.contains(word)), "{why}");
            }
            Err(error) => prop_assert!(!error.to_string().contains(text::is_unprintable)),
        }
    }

    #[test]
    fn any_name_comes_through_as_text(
        name in "(\"|\\\\|\n|\r|\x1b\\[2J|#|“|\u{202e}|\u{85}|İ|\u{301}| |track x kick|song|\\.\\./|\\PC){1,8}",
    ) {
        let conductor = Track::default().name(&name).meta(0, 6, name.as_bytes()).meta(1920, 6, b"main");
        let part = Track::default().name(&name).notes(1, [(0, 120, 72, 80)]);
        let parsed = imported(&midi(1, &[conductor, part.clone(), part])).parsed;
        prop_assert!(!parsed.text.replace('\n', "").contains(text::is_unprintable));
        prop_assert_eq!((parsed.song.tracks().count(), parsed.song.patterns.len()), (2, 1));
        let visible = |text: &str| text.replace(|letter: char| !letter.is_ascii_graphic(), "");
        let title = visible(parsed.song.title.as_ref().unwrap());
        prop_assert!(title == visible(&name) || visible(&name).is_empty(), "{title}");
    }
}
