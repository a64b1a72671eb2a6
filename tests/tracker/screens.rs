//! Pictures of the screen. `INSTA_UPDATE=always` takes new ones.

use super::desk::{Desk, source};

const SONG: &str = "\
title \"Night Drive\"
tempo 130
swing 54%

track bass acid cutoff=sine(320,1400,8bar) reso=0.85 # the 303
  > drive amount=0.4
track 鍵盤 fm preset=epiano
track bd kick
track hh hat

pattern a
  bass        c2^ . c2 c3~ | c2 . eb2^~ f2 | c2 _ . <g1 bb1> | c2^ c3~ c2? [c2 c2]
  bass.decay  200ms~@15 900ms
  鍵盤        [c4,eb4,g4]@6 .!10
  bd          X... x... x... x(3,4)
  hh          ..x.o

pattern b from=a
song (a!2 b)!2 b!4
";

#[test]
fn the_grid() {
    let mut desk = Desk::new(SONG);
    insta::assert_snapshot!("grid_80x24", desk.hear(3).screen(80, 24));
    insta::assert_snapshot!("grid_160x48", desk.screen(160, 48));
    insta::assert_snapshot!("scrolled_40x12", desk.keys("<shift-tab><end>").screen(40, 12));
}

#[test]
fn the_other_views() {
    for (name, keys) in [
        ("edit", "i"),
        ("sound", "pjj"),
        ("generator", "g"),
        ("commands", ":pattern"),
        ("help", "?"),
        ("text", "c"),
        ("quit", "Aq"),
    ] {
        insta::assert_snapshot!(name, Desk::new(SONG).hear(3).keys(keys).screen(80, 24));
    }
}

#[test]
fn an_error_in_place() {
    let mut desk = Desk::new(SONG);
    desk.hear(3).app.reload(Ok(source(&SONG.replace("reso", "resso"))));
    insta::assert_snapshot!("error", desk.screen(80, 24));
}

#[test]
fn a_long_arrangement_is_shown_around_the_entry_that_plays() {
    let entries: String = (1..=400).map(|times| format!("(a b!{times}) ")).collect();
    let mut desk =
        Desk::new(&format!("track t acid\npattern a\nt c2\npattern b\nt c3\nsong {entries}"));
    desk.shows("song (a b) (a b×2)");
    // 299 groups of one `a` each, and the sum of 1 to 299 of `b`, come before.
    desk.hear(299 + 299 * 300 / 2).shows("(a b×299) ([a] b×300) (a b×301)").shows("song …");
}

#[test]
fn no_text_reaches_the_terminal_as_an_escape() {
    let text =
        "title \"a\u{1b}]0;x\u{7}\u{9b}\"\ntrack b acid # \u{1b}[2J\u{202e}\nb c2 # \u{1b}c\n";
    for keys in ["", "c<enter>", ":title<enter>"] {
        let screen = Desk::new(text).keys(keys).screen(160, 48).replace('\n', "");
        assert!(
            screen.contains("[2J") && !screen.contains(squelch::text::is_unprintable),
            "{screen}"
        );
    }
}
