//! What exports make of the tempo lane, meters, and the keys that every track has.

use super::smf::{export, first};
use crate::common::Folder;

#[test]
fn each_change_of_tempo_and_meter_is_exported() {
    let text = "track t fm\npattern a meter=7/8\nt 60!4\nmaster.tempo 100@2 150 .\n\
                pattern b\nt 60!2\nsong a b!2 a";
    let conductor = export(text).remove(0);
    let bar = |start: u64| [(start, 600_000), (start + 480, 400_000), (start + 720, 500_000)];
    assert_eq!(conductor.tempos, [bar(0), bar(1920)].concat());
    assert_eq!(conductor.meters, [(7, 3), (4, 2), (7, 3)]);
}

#[test]
fn a_render_is_as_long_as_its_tempo_lane_makes_it() {
    let folder = Folder::with_song("track t kick\nt x...\nmaster.tempo 60 120 240 30");
    folder.run("render song.acid --tail 0 --rate 8000").succeeds();
    let frames = hound::WavReader::open(folder.path("song.wav")).unwrap().duration();
    assert_eq!(frames, 2000 + 1000 + 500 + 4000);
}

#[test]
fn nudged_notes_are_exported_where_they_sound() {
    // At 125 BPM a tick is half a millisecond.
    let track = first("tempo 125\ntrack t fm gate=0.5\nt 60 62 64 .\nt.nudge -9 -60 10 .");
    assert_eq!(track.score(), "60@0-120 62@120-240 64@500-620");
}

#[test]
fn program_counts_from_one_and_follows_its_lane() {
    assert_eq!(first("track t acid program=128\nt c2").programs, [(1, 127)]);
    assert_eq!(first("track t midi program=1\nt c2").programs, [(1, 0)]);
    assert_eq!(first("track t kick channel=3 program=9\nt x").programs, [(3, 8)]);
    let lane = first("track t acid\nt c2!4\nt.program 5 5 6 .");
    assert_eq!(lane.programs, [(1, 4), (1, 5), (1, 38)]);
}

#[test]
fn an_index_counts_keys_from_c2_or_from_key() {
    let keys = |rest: &str| first(&format!("track t sample {rest}")).keys();
    assert_eq!(keys("slices=8 index=2 transpose=1\nt 0 x:7 x e3:5 100"), [36, 43, 38, 53, 8]);
    assert_eq!(keys("slices=8 key=60\nt 0..2"), [60, 61, 62]);
    assert_eq!(keys("root=a4\nt x x:3"), [69, 69]);
}

#[test]
fn key_is_that_of_a_hit_and_notes_count_from_c3() {
    assert_eq!(first("track t tom key=41\nt x d3 b2").keys(), [41, 43, 40]);
    assert_eq!(first("track t hat key=44\nt x o").keys(), [44, 46]);
    assert_eq!(first("track t kick\nt xxx\nt.key 35 . 0").keys(), [35, 36, 0]);
    let sample = first("track t sample key=56 root=c5\nt x c3 e3");
    assert_eq!((sample.keys(), sample.notes[0].channel), (vec![56, 56, 60], 10));
    assert_eq!(sample.programs, [], "it would change the drums' kit");
    let run = Folder::with_song("track t acid key=40\nt c2").run("check song.acid").succeeds();
    assert!(run.stderr.contains("does nothing on acid"), "{}", run.stderr);
}

#[test]
fn bend_is_pitch_bend_within_a_range_that_is_set_first() {
    for (most, range) in [(2.0, 2), (7.0, 12), (-24.0, 24)] {
        let track = first(&format!("track t fm\nt 60@5\nt.bend 0~@4 {most}"));
        let rpn = [(101, 0), (100, 0), (6, range), (38, 0), (101, 127), (100, 127)];
        assert_eq!(track.controls, rpn.map(|(number, value)| (0, number, value)));
        assert!(track.bends.len() > 100 && track.bends[0] == (0, 0));
        for (tick, bend) in track.bends {
            let semitones = f64::from(bend) / 8192.0 * f64::from(range);
            assert!((semitones - most * tick.min(960) as f64 / 960.0).abs() < 0.004, "{tick}");
        }
    }
    assert_eq!(first("track t fm\nt 60").bends, []);
}

#[test]
fn a_note_ends_those_of_the_other_tracks_in_its_choke_group() {
    let tracks = export(
        "track a fm gate=1 choke=G\ntrack b fm gate=1 choke=g\ntrack c fm gate=1 choke=other\n\
         a 60@4 62@4\nb . [. 50] _ _ 52@4\nc . . . . . 40 . .",
    );
    assert_eq!(tracks[1].score(), "60@0-360 62@960-1920");
    assert_eq!(tracks[2].score(), "50@360-960 52@960-1920");
}

#[test]
fn a_hat_on_rolands_edge_key_opens_on_the_key_beside_it() {
    let tracks = export("track a hat key=22\ntrack b hat key=44\na xo\nb xo");
    assert_eq!([tracks[1].keys(), tracks[2].keys()], [[22, 26], [44, 46]]);
}

#[test]
fn tracks_on_one_channel_agree_on_its_program_and_its_bend_range() {
    let tracks = export(
        "track a kick program=33 bend=7\ntrack b snare bend=1\ntrack c fm bend=1\na x\nb x\nc c4",
    );
    assert_eq!([&tracks[1].programs[..], &tracks[2].programs], [&[(10, 32)][..], &[]]);
    let ranges = Vec::from_iter(tracks[1..].iter().map(|track| track.value_at(6, 0)));
    assert_eq!((ranges, &tracks[2].bends[..]), (vec![12, 12, 2], &[(0, 683)][..]));
}

#[test]
fn tracks_with_different_programs_take_a_channel_in_turn() {
    let tracks = export(
        "track flute fm channel=1 program=74\ntrack keys fm channel=1 program=13\n\
         pattern a\nflute c4 d4\npattern b\nkeys c4 d4\n\
         pattern both\nflute [c4,e4] . c4\nkeys . d4 .\nsong a b a both",
    );
    assert_eq!([&tracks[1].programs[..], &tracks[2].programs], [&[(1, 73); 4][..], &[(1, 12); 2]]);
}
