//! Transforms stay with their lanes through every edit, and are edited themselves.

use squelch::document::ParsedSong;

use super::cells::write;
use super::table::{column, edits, key, parsed, refused};

const RACK: &str = "track b acid\ntrack h hat\n";

#[test]
fn transforms_are_added_replaced_and_removed() {
    let last = |s: &ParsedSong| s.song.patterns.len() - 1;
    let add = |s: &ParsedSong, typed| s.add_transform(last(s), key(s, "b"), typed);
    let set = |s: &ParsedSong, typed| s.set_transforms(last(s), key(s, "b"), typed);
    let rows = |s: &ParsedSong, rows| s.transform_rows(column(s, "b"), rows, "rev");
    edits(
        RACK,
        &[
            ("b c2 d2 # c", &|s| add(s, "rev"), "b c2 d2 > rev # c"),
            ("b c2\n  > rev", &|s| add(s, "> fast(2)"), "b c2\n  > rev > fast(2)"),
            (
                "pattern a\n  b c2\npattern c from=a",
                &|s| add(s, "rev"),
                "pattern a\n  b c2\npattern c from=a\n  b > rev",
            ),
            ("b c2 > rev\n  > fast(2)", &|s| set(s, "slow(2)"), "b c2 > slow(2)"),
            ("b c2 > rev # c", &|s| set(s, ""), "b c2 # c"),
            (
                "pattern a\n  b c2\npattern c from=a\n  b > rev",
                &|s| set(s, ""),
                "pattern a\n  b c2\npattern c from=a",
            ),
            ("b c2 d2!3", &|s| rows(s, 0..2), "b (c2 d2 > rev) d2 d2"),
            ("b c2 d2", &|s| rows(s, 0..2), "b c2 d2 > rev"),
            (
                "pattern a # c\n  b c2",
                &|s| s.add_pattern_transform(0, "rev"),
                "pattern a > rev # c\n  b c2",
            ),
            ("b c2", &|s| s.add_pattern_transform(0, "rev"), "pattern main > rev\nb c2"),
        ],
    );
    let s = parsed(&format!("{RACK}b c2"));
    refused(&[
        (add(&s, "revv"), "rev"),
        (add(&s, ""), "type a transform"),
        (s.add_transform(0, key(&s, "h"), "rev"), "has no steps"),
    ]);
}

#[test]
fn a_copy_of_inherited_steps_keeps_what_the_bases_do_to_them() {
    edits(
        &format!("{RACK}pattern a > transpose(2)\n  b c2 d2 > rev\n  h x.\n"),
        &[
            (
                "pattern c from=a",
                &|s| write(s, "b", 0, "g2"),
                "pattern c from=a\n  b g2 d2 > rev > transpose(2)",
            ),
            ("pattern c from=a", &|s| write(s, "h", 1, "o"), "pattern c from=a\n  h xo"),
            (
                "pattern c from=a\n  b > fast(2)",
                &|s| write(s, "b", 0, "g2"),
                "pattern c from=a\n  b g2 d2 > rev > transpose(2) > fast(2)",
            ),
        ],
    );
}

#[test]
fn transforms_go_with_their_lanes_and_patterns() {
    edits(
        RACK,
        &[
            ("b c2\n  > rev\nh x", &|s| s.remove_lane(0, key(s, "b")), "h x"),
            ("b c2 d2 > rev", &|s| s.resize_pattern(0, 3), "b c2 d2 . > rev"),
            ("b c2 d2 e2\n  > rev", &|s| s.resize_pattern(0, 2), "b c2 d2\n  > rev"),
            ("let r = c2 d2\nb r r", &|s| s.resize_pattern(0, 3), "let r = c2 d2\nb r c2"),
            (
                "pattern a\n  b c2\n  h x\npattern c from=a\n  b > rev",
                &|s| s.remove_lane(0, key(s, "b")),
                "pattern a\n  h x\npattern c from=a",
            ),
            (
                "pattern a > late(1)\n  b c2 > rev\npattern c from=a\n  b > fast(2)",
                &|s| s.remove_pattern(0),
                "pattern c\n  b c2 > rev > late(1) > fast(2)",
            ),
        ],
    );
}

#[test]
fn automation_follows_its_track_and_effect() {
    let text = "track b acid > drive\ntrack h hat\nautomation\n  b.drive.mix 0 1\n  h.gain 0";
    let s = parsed(text);
    assert!(s.rename_track(0, "low").unwrap().contains("low.drive.mix 0 1"));
    assert!(s.add_effect(0, 0, "drive").unwrap().contains("b.drive2.mix 0 1"));
    assert!(!s.remove_track(0).unwrap().contains("drive"));
    let gain = key(&s, "h.gain");
    let added = parsed(&s.add_lane(0, gain).unwrap());
    assert_eq!(added.outline.patterns[0].lanes.len(), 1);
}
