//! Every kind of line.

use super::smf::{export, export_with, first};

#[test]
fn the_smallest_song_takes_the_defaults() {
    let tracks = export("track bass acid\nbass c2 c2 c3^ c2~ eb2 . c2 g1");
    assert_eq!(tracks[0].tempos, [(0, 500_000)]);
    assert_eq!(tracks[0].meters, [(4, 2)]);
    assert_eq!(tracks[0].markers, [(0, "main".into())]);
    assert_eq!(tracks[0].end, 1920);
    assert_eq!(
        tracks[1].score(),
        "36@0-140 36@240-380 48^@480-620 36@720-980 39@960-1100 36@1440-1580 31@1680-1820"
    );
}

#[test]
fn title_tempo_and_meter_reach_the_first_track() {
    let tracks = export("title \"Nuit # à 东京\"\ntempo 137.5\nmeter 7/8\ntrack t acid\nt c2");
    assert_eq!(tracks[0].name, "Nuit # à 东京");
    assert_eq!(tracks[0].tempos, [(0, 436_364)]);
    assert_eq!(tracks[0].meters, [(7, 3)]);
}

#[test]
fn a_comment_starts_only_where_a_word_does() {
    assert_eq!(first("# top\ntrack t acid # c2\n\n   t c#2 d2 #e2\n#t f2").keys(), [37, 38]);
}

#[test]
fn statements_come_in_any_order() {
    let tracks = export("song b a\npattern b from=a\npattern a\nt c2\ntrack t acid\ntempo 60");
    assert_eq!(tracks[0].tempos, [(0, 1_000_000)]);
    assert_eq!(tracks[1].starts(), [0, 240]);
}

#[test]
fn a_key_continues_the_line_above() {
    let song = "track t acid\n vel=99\n transpose=12 > delay\n mix=0.2\n> delay > drive\n\
                master\n limit=off\n > chorus\npattern a\n steps=2\n tempo=60\n swing=75%\n\
                t c2\nt.delay2.mix 0 1\nmaster.gain -3\nmaster.chorus.mix 1";
    let tracks = export(song);
    assert_eq!(tracks[0].tempos, [(0, 1_000_000)]);
    assert_eq!(tracks[1].score(), "48@0-210 48@360-430");
    assert_eq!(tracks[1].notes[0].velocity, 99);
}

#[test]
fn names_are_of_any_script_and_may_be_an_instruments() {
    let tracks =
        export("track kick kick\ntrack бас-2_ acid\npattern 序\nkick x\nБАС-2_ c2\nsong 序");
    assert_eq!([&tracks[1].name, &tracks[2].name], ["kick", "бас-2_"]);
    assert_eq!(tracks[0].markers, [(0, "序".into())]);
    assert_eq!(tracks[2].keys(), [36]);
}

#[test]
fn naming_a_lane_again_appends_to_it() {
    let tracks = export("track t acid\ntrack u acid\nt 1 2\nu 9\nt _ 3");
    assert_eq!(tracks[1].score(), "1@0-140 2@240-620 3@720-860");
}

#[test]
fn from_inherits_lanes_and_keys_and_a_lane_replaces() {
    let tracks = export(
        "track t acid\ntrack u acid\npattern a steps=2 rate=1/8\nt 1\nu 5\n\
         pattern b from=a\nu 6 7\npattern c from=b steps=1",
    );
    assert_eq!(tracks[1].starts(), [0, 480, 960, 1440, 1920]);
    assert_eq!(tracks[2].keys(), [5, 5, 6, 7, 6]);
}

#[test]
fn a_pattern_has_its_own_rate_tempo_and_swing() {
    let tracks = export(
        "tempo 100\nswing 75%\ntrack t acid\npattern a rate=1/12 swing=50%\nt 1 2 3\n\
         pattern b tempo=150\nt 4 5\nsong a b b a",
    );
    assert_eq!(tracks[0].tempos, [(0, 600_000), (960, 400_000), (1920, 600_000)]);
    assert_eq!(tracks[1].starts(), [0, 320, 640, 960, 1320, 1440, 1800, 1920, 2240, 2560]);
}

const THREE: &str = "track t acid\nt 1\npattern a\nt 2\npattern b\nt 3\n";

#[test]
fn without_a_song_line_patterns_play_once_in_file_order() {
    assert_eq!(first(THREE).keys(), [1, 2, 3]);
}

#[test]
fn the_song_line_repeats_groups_and_appends() {
    let tracks = export(&format!("{THREE}song b!2 (a b*2)!2\nsong main"));
    assert_eq!(tracks[1].keys(), [3, 3, 2, 3, 3, 2, 3, 3, 1]);
    let markers = [(0, "b"), (480, "a"), (720, "b"), (1200, "a"), (1440, "b"), (1920, "main")];
    assert_eq!(tracks[0].markers, markers.map(|(tick, name)| (tick, name.to_owned())));
}

#[test]
fn one_pattern_can_be_exported_alone() {
    let tracks = export_with(&format!("{THREE}song a"), "--pattern B --loops 3");
    assert_eq!(tracks[1].keys(), [3, 3, 3]);
    assert_eq!(tracks[0].markers, [(0, "b".into())]);
    assert_eq!(tracks[0].end, 720);
}
