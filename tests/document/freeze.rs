//! A frozen lane plays what it played, or the edit is refused with the cause.

use std::sync::atomic::{AtomicU32, Ordering};

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use squelch::document::{Column, ParsedSong};
use squelch::sequencer::Course;

use super::table::{Edited, column, edits, parsed, refused};
use crate::common::seeded;
use crate::sequencer::player::Player;
use crate::sequencer::random_lanes::lane;

const RACK: &str = "scale c minor\ntrack b acid\ntrack k fm\ntrack h hat\n";

fn freeze(s: &ParsedSong, lane: &str, passes: Option<u32>) -> Edited {
    s.freeze(column(s, lane), passes)
}

#[test]
fn what_plays_is_written_as_plain_steps() {
    edits(
        RACK,
        &[
            ("b 0 2^ c2~ . > rev # c", &|s| freeze(s, "b", None), "b . c2~ 2^ 0 # c"),
            (
                "let r = 0 2\nb r\n  > degrees(1)\nh x",
                &|s| freeze(s, "b", None),
                "let r = 0 2\nb 1 3\nh x",
            ),
            ("h x. > fast(2)", &|s| freeze(s, "h", None), "h [x .] [x .]"),
            ("b <0 2> 4", &|s| freeze(s, "b", Some(2)), "pattern main steps=2\nb 0 4 2 4"),
            ("b <0 2> 4", &|s| s.freeze(Column { top: 2, ..column(s, "b") }, None), "b 2 4"),
            ("b.reso 0 30%~ . 1 > rev", &|s| freeze(s, "b.reso", None), "b.reso 1 . 30%~ 0"),
            (
                "pattern a > rev\n  b 0 2\n  h x.",
                &|s| freeze(s, "b", None),
                "pattern a\n  b 2 0\n  h x. > rev",
            ),
            (
                "pattern a\n  b 0 2\npattern c from=a\n  b > rev",
                &|s| freeze(s, "b", None),
                "pattern a\n  b 0 2\npattern c from=a\n  b 2 0",
            ),
        ],
    );
}

#[test]
fn what_steps_cannot_hold_is_refused() {
    let frozen = |rest: &str, lane, passes| freeze(&parsed(&format!("{RACK}{rest}")), lane, passes);
    refused(&[
        (frozen("b 0", "k", None), "has no steps"),
        (frozen("b 0 > vel(0.5)\nautomation\nb.vel 30 90", "b", None), "also moves"),
        (frozen("b 0 2", "b", Some(0)), "from 1 to"),
        (frozen("b.reso 0~ 1 > slow(4)", "b.reso", Some(1)), "part of a ramp"),
    ]);
}

/// The notes of the first passes, as far as those go.
fn heard(s: &ParsedSong, passes: u64) -> Vec<String> {
    let end = (passes * u64::from(s.song.patterns[0].steps)) as f64;
    let player = Player::new((*s.song).clone(), Course::Song(0), Some(passes)).all();
    let notes = player.notes().into_iter().filter(|note| note.start < end).map(|note| {
        let until = if note.end < end { note.end } else { end };
        format!("{:09.4} {} {until:.4} {} {:?}", note.start, note.pitch, note.velocity, note.from)
    });
    let mut notes = Vec::from_iter(notes);
    notes.sort();
    notes
}

#[test]
fn any_frozen_lane_plays_the_same() {
    const CASES: u32 = 400;
    let frozen = AtomicU32::new(0);
    let cases = (lane(), 1..4_u32, prop::sample::select(vec!["fm", "acid"]));
    let outcome = TestRunner::new(seeded(CASES)).run(&cases, |(lane, passes, instrument)| {
        let text = format!("scale c minor\ntrack t {instrument} gate=1\nt {lane}\n");
        let Ok(before) = ParsedSong::compile(text) else { return Err(TestCaseError::reject("")) };
        match freeze(&before, "t", Some(passes)) {
            Ok(text) => {
                frozen.fetch_add(1, Ordering::Relaxed);
                let after = parsed(&text);
                prop_assert!(!text.contains(['>', '?', '<']), "{}", text);
                prop_assert_eq!(
                    heard(&after, passes.into()),
                    heard(&before, passes.into()),
                    "{}",
                    text
                );
            }
            Err(why) => {
                let causes = ["too fine", "different velocities", "limit"];
                prop_assert!(causes.iter().any(|cause| why.0.contains(cause)), "{}", why);
            }
        }
        Ok(())
    });
    outcome.unwrap_or_else(|fault| panic!("{fault}"));
    let frozen = frozen.into_inner();
    println!("{frozen} of {CASES} lanes were frozen");
    assert!(frozen * 10 > CASES * 8);
}
