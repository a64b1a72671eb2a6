//! Scales, degrees and chord names.

use super::player::{Player, alike, refused, song, song_with};

fn pitches(text: &str) -> Vec<u8> {
    Player::through(song(text), 1).pitches()
}

fn warnings(text: &str) -> Vec<String> {
    let list = squelch::lang::compile(text).diagnostics.list;
    list.into_iter().map(|found| found.message).collect()
}

#[test]
fn a_number_is_a_degree_in_the_tracks_octave() {
    alike("scale c minor\nt 0 2 7 -1 2# 1b g2", "t c3 eb3 c4 bb2 e3 db3 g2", 1);
    alike("scale F# Minor-Pentatonic\nt 0 5 −1 6", "t f#3 f#4 e3 a4", 1);
    alike("scale c 0 1 4 5 7 8 10\nt 0..7", "t c3 db3 e3 f3 g3 ab3 bb3 c4", 1);
    assert_eq!(Player::through(song_with("octave=5", "scale d major\nt 0"), 1).pitches(), [74]);
    assert_eq!(pitches("scale c major\nt 1 1 > transpose(1)\nt.octave 2 4"), [39, 63]);
    let acid = squelch::lang::compile("scale a phrygian\ntrack t acid\nt 0 1").song.unwrap();
    assert_eq!(Player::through(acid, 1).pitches(), [45, 46]);
}

/// Each by its steps of a semitone, a tone or more, as the textbooks give them.
#[test]
fn every_scale_has_its_intervals() {
    for (name, steps) in [
        ("major", "2212221"),
        ("dorian", "2122212"),
        ("phrygian", "1222122"),
        ("lydian", "2221221"),
        ("mixolydian", "2212212"),
        ("minor", "2122122"),
        ("locrian", "1221222"),
        ("harmonic-minor", "2122131"),
        ("melodic-minor", "2122221"),
        ("phrygian-dominant", "1312122"),
        ("major-pentatonic", "22323"),
        ("minor-pentatonic", "32232"),
        ("blues", "321132"),
        ("whole-tone", "222222"),
        ("chromatic", "111111111111"),
    ] {
        let keys = pitches(&format!("scale c {name}\nt 0..{}", steps.len()));
        let found: String = keys.windows(2).map(|pair| (pair[1] - pair[0]).to_string()).collect();
        assert_eq!(found, steps, "{name}");
    }
}

#[test]
fn a_patterns_scale_is_inherited_and_changes_the_lanes_that_it_inherits() {
    let text =
        "scale c major\npattern a\nt 0 2\npattern b from=a scale=\"f dorian\"\npattern c from=b";
    assert_eq!(pitches(text), [48, 52, 53, 56, 53, 56]);
}

#[test]
fn degrees_step_along_the_scale_and_snap_finds_it() {
    alike("scale c major\nt 0 6 e3 c#3 2b > degrees(1)", "t d3 c4 f3 d#3 e3", 1);
    alike("scale c major\nt c3 > degrees(-8)", "t b1", 1);
    alike("scale c major\nt c#3 f#3 e3 0# > snap", "t c3 f3 e3 c3", 1);
    alike("scale c minor-pentatonic\nt d3 db3 a3 > snap", "t eb3 c3 bb3", 1);
}

#[test]
fn chords_are_built_upwards() {
    for (name, notes) in [
        ("maj", "e3,g3"),
        ("m", "eb3,g3"),
        ("dim", "eb3,gb3"),
        ("aug", "e3,g#3"),
        ("sus2", "d3,g3"),
        ("sus4", "f3,g3"),
        ("5", "g3"),
        ("6", "e3,g3,a3"),
        ("min6", "eb3,g3,a3"),
        ("7", "e3,g3,bb3"),
        ("MAJ7", "e3,g3,b3"),
        ("m7", "eb3,g3,bb3"),
        ("min7b5", "eb3,gb3,bb3"),
        ("dim7", "eb3,gb3,a3"),
        ("add9", "e3,g3,d4"),
        ("9", "e3,g3,bb3,d4"),
        ("maj9", "e3,g3,b3,d4"),
        ("min9", "eb3,g3,bb3,d4"),
        ("min11", "eb3,g3,bb3,d4,f4"),
        ("13", "e3,g3,bb3,d4,f4,a4"),
    ] {
        alike(&format!("t c3'{name}^ _"), &format!("t [c3,{notes}]^ _"), 1);
    }
    alike("t c3’min", "t c3'min", 1);
    alike("scale c major\nt 1'triad 4'seventh 0'ninth 1'maj", "t d3'min g3'7 c3'maj9 d3'maj", 1);
}

#[test]
fn numbers_that_look_like_the_other_kind_get_a_warning() {
    assert!(warnings("scale c minor\ntrack t fm\nt 25")[0].contains("not a MIDI note"));
    assert!(warnings("track t fm\nt 11")[0].contains("not a degree"));
    assert_eq!(warnings("scale c minor\ntrack t fm\ntrack d tom\nt 24\nd 48"), [""; 0]);
    assert_eq!(warnings("track t fm\nt 12"), [""; 0]);
}

#[test]
fn faults_are_named() {
    refused("t c3'M7", &["case", "`'maj7`", "`'min7`"]);
    refused("t c3'mjor", &["no chord"]);
    refused("t g9'maj", &["`g9`"]);
    refused("t 3'triad", &["scale"]);
    refused("scale c minor\nt c3'triad", &["degree"]);
    refused("t -1", &["scale c minor"]);
    refused("t 0..5000", &["4096"]);
    refused("t.gain 20..30", &["25"]);
    refused("scale c", &["scale c minor"]);
    refused("scale minor", &["root"]);
    refused("scale c3 minor", &["octave"]);
    refused("scale c minr", &["`minor`"]);
    refused("scale c harmonic minor", &["`harmonic-minor`"]);
    refused("scale c 0 7 3", &["rise"]);
    refused("pattern a scale=\"f dorian\"", &["scale c minor"]);
    refused("scale c minor\npattern a scale=f", &["quotes"]);
}
