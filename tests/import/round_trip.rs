//! Export, import and export again.

use proptest::prelude::*;
use squelch::document::ParsedSong;

use super::{exported, has, imported, seeded};
use crate::cli::smf;
use crate::common::project_path;

fn export(song: &str) -> Vec<u8> {
    exported(&ParsedSong::compile(song.into()).unwrap().song)
}

#[track_caller]
fn survives(song: &str) {
    let events = |file: &[u8]| {
        let mut tracks = smf::read(file).into_iter();
        let smf::Track { tempos, meters, end, .. } = tracks.next().unwrap();
        let notes = tracks.filter(|track| !track.notes.is_empty()).map(|track| {
            let bend_ranges = track.changes(6);
            (track.name, track.notes, bend_ranges)
        });
        (tempos, meters, end, notes.collect::<Vec<_>>())
    };
    let first = export(song);
    let before = events(&first);
    if !before.3.is_empty() {
        let parsed = imported(&first).parsed;
        let second = exported(&parsed.song);
        assert_eq!(events(&second), before, "\n{song}\nbecame\n{}", parsed.text);
        for (old, new) in bends(&first).iter().zip(bends(&second)) {
            if old.windows(2).all(|pair| pair[1].0 - pair[0].0 >= 60) {
                assert_eq!(&new, old, "\n{song}\nbecame\n{}", parsed.text);
            }
            // A sweep is fitted with ramps, so it may be two messages early or late.
            for (at, (tick, _)) in old.iter().enumerate() {
                let near = old[at.saturating_sub(2)..].iter().take(5).map(|own| own.1);
                let range = near.clone().min().unwrap() - 2..=near.max().unwrap() + 2;
                let bend = new[new.partition_point(|own| own.0 <= *tick) - 1].1;
                assert!(range.contains(&bend), "{bend} at {tick} is not in {range:?}:\n{song}");
            }
        }
    }
}

fn bends(file: &[u8]) -> Vec<Vec<(u64, i16)>> {
    let tracks = smf::read(file).into_iter().filter(|track| !track.notes.is_empty());
    tracks.map(|track| track.bends).collect()
}

#[test]
fn a_typed_song_comes_back_as_it_was_typed() {
    let song = r#"title "Night Drive"
tempo 137.3
swing 56%

track bass acid
track keys fm preset=organ gate=0.7 vel=110
track hh   hat

pattern verse
  bass  c2^ . c2 c3~ | c2 . eb2^~ f2 | c2 _ . g1 | c2^ c3~ c2 [c2 c2]
  keys  [c4,eb4,g4]@6 .!10
  hh    ..x. ..o. ..X. .xo x*3

pattern fill from=verse tempo=90
  hh  xxxx x... x... x...

song verse!4 fill
"#;
    assert_eq!(imported(&export(song)).parsed.text, song);
}

#[test]
fn uneven_patterns_and_lanes_that_shape_notes_come_back() {
    let song = "swing 60%\ntrack b acid\npattern p\nb c2 d2 e2~ f2 g2\nb.vel . 30 . . .\nb.gate 1 . . . .\nsong p!3";
    has(
        &export(song),
        &["b c2 d2 e2~ f2 | g2\nb.gate 1 . . . | .\nb.vel . 30 . . | .\n\nsong p!3\n"],
    );
}

#[test]
fn very_short_notes_are_not_written_across_one_another() {
    survives("track k fm\nk [[c4 [c4,eb4,g4]@3 c4]*5] [c4@2 c4@4]*5 c4 c4\nk.gate 0 0 0 1");
    has(&export("track k fm gate=0\nk [c4 d4] [e4,g4]"), &["rate=1/32\nk c4 d4 [e4,g4] .\n"]);
}

#[test]
fn a_crowded_step_that_begins_between_two_ticks_keeps_its_first_note() {
    survives(
        "tempo 60\nswing 61.5%\ntrack b acid\ntrack k fm\ntrack h hat\ntrack d kick\n\
         pattern a swing=50% rate=1/28\nb . . . . c2 c2 c2 . c2\nh . O _ [[X O]*5 .]*5\nd x(3,8)\n\
         pattern z\nb c2\nk c4\nd x(3,8)\nsong a!2 z",
    );
}

#[test]
fn a_tempo_lane_comes_back_on_steps_that_no_bar_has() {
    for keys in ["swing=58% steps=15", "rate=1/28 steps=9"] {
        survives(&format!("track k kick\npattern a {keys}\nk x.\nmaster.tempo 100 140\nsong a!3"));
    }
}

#[test]
fn the_projects_songs_survive() {
    for song in std::fs::read_dir(project_path("songs")).unwrap().map(|entry| entry.unwrap().path())
    {
        if song.extension().is_some_and(|extension| extension == "acid") {
            survives(&std::fs::read_to_string(song).unwrap());
        }
    }
}

fn lane(word: &'static str, joint: &'static str) -> impl Strategy<Value = String> {
    let step = word.prop_recursive(2, 8, 3, move |inner| {
        let parts = (prop::collection::vec(inner, 1..4), joint, "|||\\*2|\\*5|\\^|@2");
        parts.prop_map(|(parts, joint, suffix)| format!("[{}]{suffix}", parts.join(&joint)))
    });
    prop::collection::vec(prop_oneof![word, step], 1..14).prop_map(|steps| steps.join(" "))
}

prop_compose! {
    fn pattern()(
        keys in "( tempo=(87|133\\.33|400))?( swing=(50|58|66\\.7|75)%)?( rate=1/(8|12|16|32|28))?",
        bass in lane("(c2|eb2|g1|c3)\\^?~?(@[23])?|\\.|_~?", " "),
        chords in lane("(c4|e4|g4|b4)\\^?~?(@[24])?|\\[c4,eb4,g4\\]~?(@3)?|\\.|_", "[ ,]"),
        hats in lane("[xXoO._]|x\\?", " "),
        shaping in r"(|||bass\.gate 0\.2~@5 1|keys\.vel 20 90 115|keys\.gate 0 1 0\.45)",
    ) -> String {
        format!("{keys}\nbass {bass}\nkeys {chords}\nhh {hats}\nbd x(3,8)\n{shaping}")
    }
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn any_song_gives_the_same_note_events(
        header in "tempo (60|120|137\\.3)\nswing (50|50|54|61\\.5|67)%\nmeter (4/4|3/4|7/8)",
        gates in ["( gate=(0\\.3|0\\.85|1))?", "( gate=(0\\.37|1))?( vel=(50|110))?( channel=7)?"],
        patterns in [pattern(), pattern()],
        order in "a(![23])? b(!2)?( a)?",
    ) {
        let ([bass, keys], [a, b]) = (gates, patterns);
        let song = format!(
            "{header}\ntrack bass acid{bass}\ntrack keys fm{keys}\ntrack hh hat\ntrack bd kick\n\
             pattern a{a}\npattern b{b}\nsong {order}"
        );
        // Now and then a step has more events than the language allows.
        prop_assume!(ParsedSong::compile(song.clone()).is_ok());
        survives(&song);
    }
}

const TRANSFORM: &str = r"| > (rev|palindrome|fast\(2\)|slow\(3/2\)|late\(1/3\)|iter\(4\)|ply\(<2 3>\)|shuffle\(2\)|degrade\(0\.3\)|every\(2, rev\)|accent\(x\.\.\)|vel\(0\.7\)|echo\(2, 3, 0\.5\))";

prop_compose! {
    fn shaped_pattern()(
        keys in "( swing=58%)?( meter=(7/8|3/4))?",
        bass in lane("(c2|eb2|g1|c3)\\^?~?(@[23])?|\\.|_", " "),
        chords in lane(r"(c4|e4|g4)\^?(@[24])?|c4'min(@3)?|\.", " "),
        hats in lane("[xXo.]", " "),
        toms in lane(r"x|g#2|f3|\.", " "),
        transforms in [TRANSFORM, TRANSFORM, TRANSFORM],
        nudge in r"|(bass|keys|hh)\.nudge (0 12 -7|-30 \. 45|-20~@7 20)",
        bend in r"|(bass|keys)\.bend (0 2 \. -1|0~@3 7|-24~@5 0\.5 \.|sine\(-1,1,1bar\))",
        tempo in r"||master\.tempo (100 140 \.|90~@11 150)",
    ) -> String {
        let [a, b, c] = transforms;
        format!("{keys}\nbass {bass}{a}\nkeys {chords}{b}\nhh {hats}{c}\ntt {toms}\n{nudge}\n{bend}\n{tempo}")
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn transforms_nudges_bends_and_tempo_lanes_give_the_same_events(
        feels in ["( nudge=(-9|25))?( bend=-1)?", r"( humanize=0\.6)?", "( key=22)?( nudge=14)?"],
        patterns in [shaped_pattern(), shaped_pattern()],
        order in "a(!2)? b(!2)?",
    ) {
        let ([bass, keys, hat], [a, b]) = (feels, patterns);
        let song = format!(
            "tempo 128\ntrack bass acid{bass}\ntrack keys fm{keys}\ntrack hh hat{hat}\n\
             track tt tom key=45\npattern a{a}\npattern b{b}\nsong {order}"
        );
        prop_assume!(ParsedSong::compile(song.clone()).is_ok());
        survives(&song);
    }
}
