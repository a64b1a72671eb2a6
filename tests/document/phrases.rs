//! Edits that go through a phrase, make one, or write one out; and edits of degrees.

use squelch::document::{Document, ParsedSong};
use squelch::lang::lane::{Choices, Step};
use squelch::text::Splices;

use super::cells::{write, write_at};
use super::table::{column, edits, key, parsed, refused, steps};
use crate::common::Folder;

const RACK: &str = "scale c minor\ntrack b acid\ntrack k fm\ntrack h hat\n";

#[test]
fn an_edit_of_a_step_of_a_phrase_changes_the_phrase() {
    edits(
        RACK,
        &[
            ("let r = 0 2 # r\nb r 4 r", &|s| write(s, "b", 4, "7"), "let r = 0 7 # r\nb r 4 r"),
            ("let r = 0!3\nb r!2", &|s| write(s, "b", 4, "7"), "let r = 0 7 0\nb r!2"),
            ("let r = 0 2 > rev\nb 4 R", &|s| write(s, "b", 1, "7"), "let r = 7 2 > rev\nb 4 R"),
            (
                "let r = 0 2\nlet s = r 4\nb s",
                &|s| write(s, "b", 1, "7"),
                "let r = 0 7\nlet s = r 4\nb s",
            ),
            (
                "let r = 0 2\nlet s = 4 5\nb <r s>",
                &|s| write_at(s, "b", 2, 0, &["7"]),
                "let r = 0 2\nlet s = 7 5\nb <r s>",
            ),
            (
                "let r = 0 2\npattern a\n  b r\npattern c from=a",
                &|s| write(s, "b", 0, "7"),
                "let r = 7 2\npattern a\n  b r\npattern c from=a",
            ),
        ],
    );
}

#[test]
fn a_phrase_that_cannot_hold_the_edit_is_copied() {
    edits(
        RACK,
        &[
            ("let r = 0 2\nb r^ r", &|s| write(s, "b", 1, "7"), "let r = 0 2\nb (0^ 7) r"),
            (
                "let r = 0 2\nb r r",
                &|s| write_at(s, "b", 0, 0, &["1", "2", "3"]),
                "let r = 0 2\nb 1 2 3 2",
            ),
            ("let r = 0 2\nb r@4", &|s| write(s, "b", 2, "7"), "let r = 0 2\nb 0 _ 7 _"),
        ],
    );
}

#[test]
fn an_included_phrase_is_copied_and_can_be_frozen() {
    let head = "include \"riffs.acid\"\ntrack b acid\n";
    let folder = Folder::with_song(format!("{head}b riff > turn\nb.reso sweep > turn\n"));
    folder.write("riffs.acid", "let riff = c2 d2\nlet sweep = 0 30%\nlet turn = > rev\n");
    let document = Document::open(&folder.path("song.acid")).unwrap();
    let s = document.parsed().unwrap();
    let written = write(s, "b", 1, "g2").unwrap();
    assert_eq!(written, format!("{head}b c2 g2 > turn\nb.reso sweep > turn\n"));
    let frozen = s.freeze(column(s, "b.reso"), None).unwrap();
    assert_eq!(frozen, format!("{head}b riff > turn\nb.reso 30% 0\n"));
}

#[test]
fn the_edit_says_where_else_the_phrase_plays() {
    let s = parsed(&format!(
        "{RACK}let r = 0 2\nlet s = r r\npattern a\n k s\n h x\npattern c\n b r r^"
    ));
    let news = |row| {
        let new = steps(&["7"]).unwrap();
        s.write_steps(&mut Splices::new(&s.text), column(&s, "b"), row, &new, Choices::Shown)
            .unwrap()
    };
    assert_eq!(news(0).unwrap(), "changed phrase `r`, which also plays in a (k)");
    assert_eq!(news(2).unwrap(), "made a copy of `r` here");
}

#[test]
fn rows_are_named_and_detached() {
    let name = |s: &ParsedSong, rows| s.name_rows(column(s, "b"), rows, &s.fresh_phrase_name());
    let detach = |s: &ParsedSong, rows| s.detach(column(s, "b"), rows);
    edits(
        RACK,
        &[
            ("b 0 1 2 3 > rev", &|s| name(s, 1..3), "let riff = 1 2\nb 0 riff 3 > rev"),
            (
                "let riff = 0\nb riff 1!3",
                &|s| name(s, 0..2),
                "let riff = 0\nlet riff2 = riff 1\nb riff2 1 1",
            ),
            (
                "\n# first\npattern a\n  b 0 1",
                &|s| name(s, 0..2),
                "\nlet riff = 0 1\n\n# first\npattern a\n  b riff",
            ),
            ("let r = 0 2\nb r r", &|s| detach(s, 3..4), "let r = 0 2\nb r 0 2"),
            (
                "let r = 0 2 > rev\nb r!2",
                &|s| detach(s, 0..1),
                "let r = 0 2 > rev\nb (0 2 > rev)!2",
            ),
        ],
    );
    let s = parsed(&format!("{RACK}let r = 0 2\nb r 4"));
    refused(&[
        (detach(&s, 2..3), "no phrase plays here"),
        (s.name_rows(column(&s, "b"), 0..1, "R"), "already"),
        (s.name_rows(column(&s, "b"), 0..1, "c2"), "reads as a note"),
    ]);
}

#[test]
fn ranges_chords_and_random_steps_are_written_out_no_further_than_needed() {
    edits(
        RACK,
        &[
            ("b 0..3 7", &|s| write(s, "b", 1, "."), "b 0 . 2 3 7"),
            ("k 0'triad!2", &|s| write(s, "k", 1, "4"), "k 0'triad 4"),
            ("b [0|2]!3", &|s| write(s, "b", 1, "4"), "b [0|2] 4 [0|2]"),
            ("b [0|2]@3", &|s| write(s, "b", 2, "4"), "b [0|2] _ 4"),
            ("h x*<2 4>!2", &|s| write(s, "h", 0, "o"), "h o x*<2 4>"),
            ("b 0 (1 2 > rev) 3", &|s| write(s, "b", 1, "5"), "b 0 (5 2 > rev) 3"),
        ],
    );
}

#[test]
fn steps_are_written_as_they_were_typed() {
    let typed = |s: &ParsedSong, row, text| s.write_as_typed(column(s, "b"), row, text);
    edits(
        RACK,
        &[
            ("let r = 0 2\nb 4!4", &|s| typed(s, 1, "r"), "let r = 0 2\nb 4 r 4"),
            ("b 4 4", &|s| typed(s, 0, "0 2 > rev"), "b 0 2 > rev"),
        ],
    );
}

#[test]
fn a_lane_of_degrees_takes_degrees_and_a_lane_of_notes_takes_notes() {
    let s = parsed(&format!("{RACK}b 0 2 c2\nk c4 e4 0"));
    let [degrees, notes] = ["b", "k"].map(|lane| s.notation(0, key(&s, lane), false));
    let step = |text: &str| text.parse::<Step>().unwrap();
    let root = degrees.keys(&step("0"))[0];
    assert_eq!(degrees.keys(&step("0'triad^")), [root, root + 3, root + 7]);
    assert_eq!([0, 1, 3].map(|by| degrees.note(root + by).to_string()), ["0", "0#", "2"]);
    assert_eq!(notes.note(60).to_string(), "c4");
    assert_eq!(degrees.with_note(&step("2^~"), root + 7).to_string(), "4^~");
    assert_eq!(
        degrees.raised(&step("[0'triad c2 1..3]"), 1).unwrap().to_string(),
        "[1'triad c#2 2..4]"
    );
    assert_eq!(degrees.transposed(&step("2~"), 12).unwrap().to_string(), "9~");
    assert!(degrees.transposed(&step("0..3"), 1).is_err());
    assert_eq!(degrees.as_written(&degrees.as_notes(&step("[0 4^]"))).to_string(), "[0 4^]");
}

#[test]
fn the_scale_is_set_changed_and_removed() {
    edits(
        "",
        &[
            (
                "tempo 99\ntrack b acid",
                &|s| s.set_scale("e minor"),
                "tempo 99\nscale e minor\ntrack b acid",
            ),
            (
                "scale c major # s\ntrack b acid",
                &|s| s.set_scale("d dorian"),
                "scale d dorian # s\ntrack b acid",
            ),
            ("scale c major\ntrack b acid", &|s| s.set_scale(""), "track b acid"),
        ],
    );
    edits(
        RACK,
        &[(
            "pattern a",
            &|s| s.set_pattern_key(0, "scale", Some("d dorian")),
            "pattern a scale=\"d dorian\"",
        )],
    );
    refused(&[(parsed(RACK).set_scale("c minr"), "minor")]);
}
