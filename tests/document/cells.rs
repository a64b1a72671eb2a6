use squelch::document::{Column, ParsedSong};
use squelch::lang::lane::{Choices, Mark, Step};
use squelch::text::Splices;

use super::table::{Edited, edits, key, parsed, refused, steps};

const RACK: &str = "track b acid\ntrack k fm\ntrack h hat\n";

/// Writes the words of `cells` from `row` down, in the last pattern, whose count is `top`.
pub fn write_at(parsed: &ParsedSong, lane: &str, top: u64, row: u32, cells: &[&str]) -> Edited {
    let column = Column { pattern: parsed.song.patterns.len() - 1, key: key(parsed, lane), top };
    let mut splices = Splices::new(&parsed.text);
    parsed.write_steps(&mut splices, column, row, &steps(cells)?, Choices::Shown)?;
    Ok(splices.finish())
}

pub fn write(parsed: &ParsedSong, lane: &str, row: u32, cell: &str) -> Edited {
    write_at(parsed, lane, 0, row, &[cell])
}

#[test]
fn one_word_changes_and_all_else_stays() {
    edits(
        RACK,
        &[
            ("B  C-2   e♭2 | 36\t. # c2", &|s| write(s, "b", 1, "g2"), "B  C-2   g2 | 36\t. # c2"),
            (
                "b c2 c2\nh x\nb  d2 d2 # two",
                &|s| write(s, "b", 3, "."),
                "b c2 c2\nh x\nb  d2 . # two",
            ),
            ("b c2!4", &|s| write(s, "b", 2, "c2"), "b c2!4"),
            ("b[c2 d2][e2 f2]", &|s| write(s, "b", 0, "g2"), "b g2 [e2 f2]"),
            ("b (c2 d2) e2", &|s| write(s, "b", 1, "g2^"), "b (c2 g2^) e2"),
            ("k [c4,e4] .", &|s| write(s, "k", 0, "g4"), "k g4 ."),
            (
                "b.cutoff sine(300,900,1bar) .",
                &|s| write(s, "b.cutoff", 1, "1kHz"),
                "b.cutoff sine(300,900,1bar) 1kHz",
            ),
        ],
    );
}

#[test]
fn only_the_expression_that_made_the_step_is_written_out() {
    edits(
        RACK,
        &[
            ("b c2!4 d2!2", &|s| write(s, "b", 1, "g2"), "b c2 g2 c2 c2 d2!2"),
            ("b c2^@3 d2@2", &|s| write(s, "b", 2, "g2"), "b c2^ _ g2 d2@2"),
            ("b (c2 d2)!2", &|s| write(s, "b", 3, "."), "b (c2 d2) (c2 .)"),
            ("b (c2 d2)*2", &|s| write(s, "b", 0, "."), "b . [c2 d2]"),
            ("b [c2 d2]@3", &|s| write(s, "b", 2, "."), "b c2 [_ d2] ."),
            ("b (c2 . d2)^", &|s| write(s, "b", 0, "c2"), "b (c2 . d2^)"),
            ("b c2(3,8,1)?", &|s| write(s, "b", 0, "g2"), "b g2 c2? . . c2? . . c2?"),
            ("k [c4,e4]@3", &|s| write(s, "k", 2, "g4"), "k [c4,e4] _ g4"),
            ("k [c4 .,g4]@3", &|s| write(s, "k", 0, "[d4,g4]"), "k [d4,g4] [_ .,_] _"),
            ("b (c2 .)~@4", &|s| write(s, "b", 0, "g2"), "b g2 _ . ."),
            ("b.reso (.~ 1 .)?", &|s| write(s, "b.reso", 1, "0"), "b.reso (.~? 0 .)"),
            ("k [g4,c4 .]@2", &|s| write(s, "k", 0, "[a4,c4]"), "k [a4,c4] [_,.]"),
            ("k [d4 [c4,e4]]@3", &|s| write(s, "k", 0, "g4"), "k g4 [_ [c4,e4]] _"),
            ("h x(3,8)", &|s| write(s, "h", 1, "o"), "h xo.x ..x."),
            ("b.decay 200~@3 900", &|s| write(s, "b.decay", 2, "500"), "b.decay 200~ _ 500 900"),
        ],
    );
}

#[test]
fn a_tie_holds_its_own_layer_beside_a_silent_one() {
    let notes = |lane| super::random::notes(&parsed(&format!("{RACK}k {lane}")).song, 0, 1);
    assert_eq!(notes("[c4,g4] [.,_]"), notes("[c4 .,g4]@2"));
}

#[test]
fn hits_stay_run_together() {
    edits(
        RACK,
        &[
            ("h x... x-x-", &|s| write(s, "h", 5, "O"), "h x... xOx-"),
            ("h x . . x", &|s| write(s, "h", 1, "x"), "h x x . x"),
            ("h x..x", &|s| write(s, "h", 1, "x*2"), "h x x*2 .x"),
            ("h x...!3", &|s| write(s, "h", 6, "x"), "h x... x.x. x..."),
            ("h x.x.^", &|s| write(s, "h", 1, "x"), "h XxX."),
        ],
    );
}

#[test]
fn the_choice_on_show_changes() {
    edits(
        RACK,
        &[
            ("b <c2 d2> e2", &|s| write(s, "b", 0, "g2"), "b <g2 d2> e2"),
            ("b <c2 d2> e2", &|s| write_at(s, "b", 2, 0, &["g2"]), "b <c2 g2> e2"),
            ("b <c2!3 d2>", &|s| write_at(s, "b", 1, 0, &["g2"]), "b <c2 g2 c2 d2>"),
            ("b <c2 <d2 e2>>", &|s| write_at(s, "b", 3, 0, &["g2"]), "b <c2 <d2 g2>>"),
            ("b <c2@2 (d2 e2)>", &|s| write(s, "b", 1, "g2"), "b <(c2 g2) (d2 e2)>"),
            ("b <c2 d2>!2", &|s| write(s, "b", 1, "g2"), "b <c2 d2> <g2 d2>"),
        ],
    );
}

#[test]
fn a_looped_step_changes_its_source_unless_the_loop_cannot_hold_the_cells() {
    let paste = ["g2", "g2", "a2"];
    edits(
        RACK,
        &[
            ("h x!8\nb c2 d2 e2", &|s| write(s, "b", 7, "g2"), "h x!8\nb c2 g2 e2"),
            ("h x!4\nb c2 d2 e2", &|s| write_at(s, "b", 4, 0, &["g2"]), "h x!4\nb c2 g2 e2"),
            (
                "h x!6\nb c2 d2*2",
                &|s| write_at(s, "b", 0, 2, &paste),
                "h x!6\nb c2 d2*2 g2 g2 a2 d2*2",
            ),
            ("h x!5\nb c2 d2", &|s| write_at(s, "b", 5, 0, &paste), "h x!5\nb g2 g2 a2 c2 | d2"),
            (
                "h x!6\nb c2 <d2 e2>",
                &|s| write_at(s, "b", 0, 0, &paste),
                "h x!6\nb g2 <g2 e2> a2 <e2 d2> | c2 <d2 e2>",
            ),
        ],
    );
}

#[test]
fn an_inherited_or_missing_lane_is_added_like_the_others() {
    edits(
        RACK,
        &[
            (
                "pattern a\n  b  c2!2 # one\n  b  d2 e2\npattern z from=a # two",
                &|s| write(s, "b", 2, "g2"),
                "pattern a\n  b  c2!2 # one\n  b  d2 e2\npattern z from=a # two\n  b  c2!2\n  b  g2 e2",
            ),
            (
                "pattern a\n  b c2\npattern z from=a",
                &|s| write(s, "b", 0, "c2"),
                "pattern a\n  b c2\npattern z from=a",
            ),
            (
                "pattern a\n\tb\tc2!8 # x\n\nsong a",
                &|s| write(s, "h", 4, "x"),
                "pattern a\n\tb\tc2!8 # x\n\th\t.... x...\n\nsong a",
            ),
            ("b        c2 c2", &|s| write(s, "b.reso", 0, "1"), "b        c2 c2\nb.reso   1 ."),
            ("song main", &|s| write(s, "h", 0, "x"), "h  x... .... .... ....\nsong main"),
        ],
    );
}

#[test]
fn a_typed_step_is_only_ever_steps() {
    let s = parsed(&format!("{RACK}b c2 d2"));
    refused(&[
        (write(&s, "b", 0, "c2\ntempo 50"), "one line"),
        (write(&s, "b", 0, "c2 # the rest"), "comment"),
        (write(&s, "b", 0, "[c2"), "brackets"),
        (write(&s, "b", 0, " "), "empty"),
        (write(&s, "master", 0, "c2"), "no notes"),
    ]);
}

#[test]
fn a_lane_is_cut_or_goes_on_as_its_loop_did() {
    let resize = |parsed: &ParsedSong, steps| {
        let mut splices = Splices::new(&parsed.text);
        parsed.resize_lane(&mut splices, 0, key(parsed, "b"), steps)?;
        Ok(splices.finish())
    };
    edits(
        RACK,
        &[
            ("b C-2!2 | d2@4 e2", &|s| resize(s, 4), "b C-2!2 | d2 _"),
            ("b <(c2 d2 e2) f2@3>", &|s| resize(s, 2), "b <c2 f2> <d2 _>"),
            ("b c2 d2", &|s| resize(s, 5), "b c2 d2 c2 d2 c2"),
            ("b <c2 d2> e2", &|s| resize(s, 4), "b c2 e2 d2 e2"),
        ],
    );
    refused(&[(resize(&parsed(RACK), 0), "from 1"), (resize(&parsed(RACK), u32::MAX), "4096")]);
}

#[test]
fn marks_notes_and_transposition_keep_the_spelling() {
    let step = |text: &str| text.parse::<Step>().unwrap();
    let text = |step: Result<Step, String>| -> Edited { Ok(step?.to_string()) };
    for (plain, mark, marked) in [
        ("c2", Mark::Accent, "c2^"),
        ("c2~", Mark::Accent, "c2^~"),
        ("c2^*2", Mark::Slide, "c2^~*2"),
        ("x?", Mark::Accent, "X?"),
        ("_", Mark::Slide, "_~"),
        ("[c4,e4]", Mark::Accent, "[c4,e4]^"),
    ] {
        assert_eq!(text(step(plain).with(mark)).unwrap(), marked);
        assert_eq!(step(marked).without(mark).to_string(), plain);
    }
    refused(&[
        (text(step(".").with(Mark::Slide)), "no note"),
        (text(step("_").with(Mark::Accent)), "tie"),
    ]);
    for (old, new) in
        [("C-2^~", "D-2^~"), ("36", "38"), (".", "d2"), ("[c2 c3]^", "d2^"), ("_", "d2")]
    {
        assert_eq!(step(old).with_note(38, false).to_string(), new);
    }
    let by_name = squelch::lang::lane::Notation {
        tuning: None,
        has_indexes: false,
        writes_degrees: false,
        flats: false,
    };
    assert_eq!(text(by_name.transposed(&step("[C-2,eb2 . 40]~"), 3)).unwrap(), "[D#2,gb2 . 43]~");
    refused(&[(text(by_name.transposed(&step("g9"), 1)), "range")]);
}

#[test]
fn origins_tell_written_steps_from_made_ones() {
    let s = parsed(&format!("{RACK}b c2 d2!2 e2@2 <f2 g2> c2(1,2)"));
    let origins = s.song.patterns[0].parts[0].notes.as_ref().unwrap().root.origins().into_iter();
    let kinds = origins.map(|at| {
        if at.chosen {
            '<'
        } else if at.generated {
            '+'
        } else {
            'w'
        }
    });
    assert_eq!(kinds.collect::<String>(), "ww+w+<++");
}
