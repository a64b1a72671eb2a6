//! Every form of step, against notes worked out by hand.

use super::smf::{Track, export_with, first};

/// With the gate full open, a note lasts exactly as long as it is written.
#[track_caller]
fn lane(steps: &str, passes: u32) -> Track {
    export_with(&format!("track t fm gate=1\nt {steps}"), &format!("--loops {passes}")).remove(1)
}

/// Each lane with its notes, and its length in steps.
#[track_caller]
fn plays(cases: &[(&str, &str, u64)]) {
    for (steps, score, length) in cases {
        let track = lane(steps, 1);
        assert_eq!((track.score().as_str(), track.end), (*score, length * 240), "{steps}");
    }
}

/// One character for each step.
fn hits(steps: &str) -> String {
    let track = first(&format!("track t hat\nt {steps}"));
    let mut grid = vec!['.'; track.end as usize / 240];
    for note in &track.notes {
        assert_eq!(note.start % 240, 0, "{steps}");
        grid[note.start as usize / 240] = match (note.key, note.velocity) {
            (42, 80) => 'x',
            (42, 127) => 'X',
            (46, 80) => 'o',
            (46, 127) => 'O',
            other => panic!("{other:?}"),
        };
    }
    grid.into_iter().collect()
}

#[test]
fn notes_are_spelled_in_every_way() {
    let keys = lane("c4 c2 c#2 eb2 C-2 C#2 36 c f# bb b bb1 b3 cb4 b#3 c0 g9 0 127", 1).keys();
    let expected = [60, 36, 37, 39, 36, 37, 36, 48, 54, 58, 59, 34, 59, 59, 60, 12, 127, 0, 127];
    assert_eq!(keys, expected);
}

#[test]
fn rests_ties_and_bar_lines() {
    plays(&[
        ("c2 . ~ - d2", "36@0-240 38@960-1200", 5),
        ("c2 _ _ d2", "36@0-720 38@720-960", 4),
        ("c2 . _ d2", "36@0-240 38@720-960", 4),
        ("| c2 | _ | d2 |", "36@0-480 38@480-720", 3),
        ("[c2 d2] _", "36@0-120 38@120-480", 2),
        ("c2 [_ d2]", "36@0-360 38@360-480", 2),
        ("[c2,e2] _", "36@0-480 40@0-480", 2),
    ]);
}

#[test]
fn a_tie_reaches_back_to_the_last_pass_and_the_last_pattern() {
    assert_eq!(lane("_ c2", 2).score(), "36@240-720 36@720-960");
    let track = first("track t fm gate=1\npattern a\nt . c2\npattern b\nt _ _ d2");
    assert_eq!(track.score(), "36@240-960 38@960-1200");
}

#[test]
fn drum_hits_run_together_as_a_group() {
    assert_eq!(hits("x X o O . - ~"), "xXoO...");
    assert_eq!(hits("x..X o-_O"), "x..Xo..O");
    assert_eq!(hits("x...!4"), "x...x...x...x...");
    assert_eq!(hits("x.o^ x^"), "X.OX");
    assert_eq!(hits("xo@4"), "x.o.");
}

#[test]
fn stretch_repeat_and_multiply() {
    plays(&[
        ("c2@3 d2", "36@0-720 38@720-960", 4),
        ("c2!3", "36@0-240 36@240-480 36@480-720", 3),
        ("c2*3 d2", "36@0-80 36@80-160 36@160-240 38@240-480", 2),
        (".!3 c2 .@2", "36@720-960", 6),
        ("c2 _!2", "36@0-720", 3),
    ]);
}

#[test]
fn brackets_squeeze_stack_and_group() {
    plays(&[
        ("[c2 d2 e2]", "36@0-80 38@80-160 40@160-240", 1),
        ("[c2 [d2 e2]]", "36@0-120 38@120-180 40@180-240", 1),
        ("[c2@3 d2]", "36@0-180 38@180-240", 1),
        ("[c2!2 . d2]", "36@0-60 36@60-120 38@180-240", 1),
        ("[c2,e2,g2]", "36@0-240 40@0-240 43@0-240", 1),
        ("[c2,e2 g2]", "36@0-240 40@0-120 43@120-240", 1),
        ("[c2 d2 e2]@2", "36@0-160 38@160-320 40@320-480", 2),
        ("(c2 d2)", "36@0-240 38@240-480", 2),
        ("(c2 .)!2", "36@0-240 36@480-720", 4),
        ("(c2 d2)@3", "36@0-360 38@360-720", 3),
        ("(c2 d2)*2", "36@0-120 38@120-240 36@240-360 38@360-480", 2),
        ("(c2 d2)^ e2", "36^@0-240 38^@240-480 40@480-720", 3),
        ("[c2 d2]^", "36^@0-120 38^@120-240", 1),
    ]);
}

#[test]
fn operators_apply_left_to_right_and_marks_in_any_order() {
    plays(&[
        ("c2@2!2", "36@0-480 36@480-960", 4),
        ("c2!2@3", "36@0-360 36@360-720", 3),
        ("c2@3*2", "36@0-360 36@360-720", 3),
        ("c2*2!2", "36@0-120 36@120-240 36@240-360 36@360-480", 2),
        ("c2^~@2 d2", "36^@0-500 38@480-720", 3),
        ("c2@2~^ d2", "36^@0-500 38@480-720", 3),
    ]);
}

#[test]
fn a_choice_moves_on_with_each_pass() {
    assert_eq!(lane("<1 2> 9", 3).keys(), [1, 9, 2, 9, 1, 9]);
    assert_eq!(lane("<1!3 2>", 5).keys(), [1, 1, 1, 2, 1]);
    assert_eq!(lane("<1 2 3>*2", 3).keys(), [1, 2, 3, 1, 2, 3]);
    assert_eq!(lane("<1 2>!2", 2).keys(), [1, 1, 2, 2]);
    assert_eq!(lane("<1 <2 3>>", 6).keys(), [1, 2, 1, 3, 1, 2]);
    assert_eq!(lane("<1 .>", 3).starts(), [0, 480]);
    assert_eq!(lane("<(1 2) 3@2>", 2).score(), "1@0-240 2@240-480 3@480-960");
}

#[test]
fn euclidean_rhythms_are_bjorklunds() {
    // From Toussaint, "The Euclidean Algorithm Generates Traditional Musical Rhythms".
    assert_eq!(hits("x(3,8)"), "x..x..x.");
    assert_eq!(hits("x(5,8)"), "x.xx.xx.");
    assert_eq!(hits("x(2,5)"), "x.x..");
    assert_eq!(hits("x(4,9)"), "x.x.x.x..");
    assert_eq!(hits("x(7,16)"), "x..x.x.x..x.x.x.");
    assert_eq!(hits("x(5,13)"), "x..x.x..x.x..");
    assert_eq!(hits("x(3,8,2)"), "x.x..x..");
    assert_eq!(hits("x(0,2) X(2,2)"), "..XX");
}

#[test]
fn chance_drops_its_share_of_notes() {
    for (steps, kept) in [("c2?", 0.5), ("c2?0.2", 0.8), ("c2?0", 1.0), ("c2?1", 0.0)] {
        let notes = lane(steps, 4000).notes.len() as f64;
        let deviation = f64::sqrt(4000.0 * kept * (1.0 - kept));
        assert!((notes - 4000.0 * kept).abs() <= 4.0 * deviation, "{steps}: {notes}");
    }
}

#[test]
fn chance_is_drawn_for_each_note() {
    for steps in ["[c2 d2]?", "[c2,d2]?", "(c2 d2)?", "c2*2?"] {
        let track = lane(steps, 400);
        let mut kept = [0; 400];
        track.starts().iter().for_each(|start| kept[(start * 400 / track.end) as usize] += 1);
        let halves = kept.iter().filter(|kept| **kept == 1).count();
        assert!((160..=240).contains(&halves), "{steps}: {halves}");
    }
}

#[test]
fn a_dropped_note_takes_its_ties_with_it() {
    let track = lane("c2 d2? _", 100);
    let length = |key| if key == 36 { 240 } else { 480 };
    assert!(track.notes.iter().all(|note| note.end - note.start == length(note.key)));
    assert!((130..170).contains(&track.notes.len()));
}

#[test]
fn a_slide_overlaps_the_next_note_but_never_outlasts_it() {
    let acid = |steps| first(&format!("track t acid\nt {steps}")).score();
    assert_eq!(acid("c2~ d2 e2"), "36@0-260 38@240-380 40@480-620");
    assert_eq!(acid("c2~ d2^~ e2"), "36@0-260 38^@240-500 40@480-620");
    assert_eq!(acid("c2 _~ d2"), "36@0-500 38@480-620");
    assert_eq!(acid("c2~ _ d2"), "36@0-500 38@480-620");
    assert_eq!(acid("c2~ . d2~"), "36@0-240 38@480-720");
    assert_eq!(acid("c2~ [d2 .!19]"), "36@0-247 38@240-247");
    assert_eq!(acid("c2~ [d2~ e2 .!38]"), "36@0-250 38@240-250 40@246-250");
    assert_eq!(acid("c2~ [d2~ c2@23]"), "36@0-250 38@240-270 36@250-384");
}

#[test]
fn a_slide_into_the_same_pitch_is_one_long_note() {
    let acid = |steps| first(&format!("track t acid\nt {steps}")).score();
    assert_eq!(acid("c2~ c2~ c2 c2"), "36@0-620 36@720-860");
    assert_eq!(acid("c2~ c2~ d2"), "36@0-500 38@480-620");
}

#[test]
fn a_slide_crosses_the_wrap_of_a_lane_and_a_change_of_pattern() {
    assert_eq!(lane("c2 d2~", 2).score(), "36@0-240 38@240-500 36@480-720 38@720-960");
    let track = first("track t acid\npattern a\nt c2~\npattern b\nt d2");
    assert_eq!(track.score(), "36@0-260 38@240-380");
}

#[test]
fn chords_slide_lowest_to_lowest() {
    plays(&[
        ("[e2,c2]~ [c2,g2]", "36@0-480 40@0-260 43@240-480", 2),
        ("[c2,e2]~ [e2,g2]", "36@0-260 40@0-240 40@240-480 43@240-480", 2),
        ("[c2,e2]~ d2", "36@0-260 40@0-240 38@240-480", 2),
    ]);
}
