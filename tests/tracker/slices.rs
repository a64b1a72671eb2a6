//! Indexes in the grid: how they are shown, entered, changed, recorded, frozen and merged.

use std::fs;

use squelch::document::{Document, Reload};
use squelch::tui::Config;

use super::desk::Desk;
use super::studio::Studio;
use crate::common::{Folder, project_path};

const TRACK: &str = "scale c minor\ntrack s sample slices=16\n";

fn after(lane: &str, keys: &str) -> String {
    Desk::new(&format!("{TRACK}s {lane}\n")).keys(keys).text()[TRACK.len() + 2..].trim_end().into()
}

#[test]
fn the_grid_shows_indexes_and_the_piano_enters_them() {
    let mut desk = Desk::new(&format!("{TRACK}s 3 X:12 eb4:7 x\n"));
    desk.shows("03").shows("12▲").shows("Eb4:7").shows("■");
    desk.keys("i").shows("00  z s x").keys(">").shows("24  q 2 w");
    assert_eq!(after("....", "izxq>z"), "0 2 12 12");
    assert_eq!(after("X:1 c4:1~ 1^*2 .", "isxdo"), "X:1 c4:2~ 3^*2 o");
}

#[test]
fn an_edit_keeps_how_an_index_is_written() {
    for (lane, keys, edited) in [
        ("3 x:9 c3:3 0", "V+", "4 x:10 c#3:3 1"),
        ("3 x:9 c3:3 0", "V-", "2 x:8 b2:3 0"),
        ("3 x:9 c3:3 0", "V*", "3 x:9 c4:3 0"),
        ("3 x:9 c3:3 0", "VA", "3^ X:9 c3:3^ 0^"),
        ("x:1.X:2. x:3", "jjjjA", "x:1.X:2. X:3"),
        ("x:1.X:2.", "jjA", "x:1 . x:2 ."),
        ("0..3", "j+", "0 2 2 3"),
        ("c3:3", "H<enter>", "[c3:3,eb3:3,g3:3]"),
        ("0 x:1 c4:2 X:3 > rev", ":freeze<enter>", "3^ c4:2 1 0"),
        ("0 1 > transpose(2)", ":freeze<enter>", "d3:0 d3:1"),
    ] {
        assert_eq!(after(lane, keys), edited, "{lane}, {keys}");
    }
    Desk::new(&format!("{TRACK}s 1 > transpose(-40)")).keys(":freeze<enter>").shows("below `c0`");
}

#[test]
fn a_keyboard_enters_and_records_indexes_from_c2() {
    let mut studio = Studio::new(&format!("{TRACK}s . . . .\n"));
    studio.keys("r").notes(&[(39, 80, 1.0, 2.6), (36, 127, 3.0, 3.2)]).until(4.5);
    assert_eq!(studio.lane("s"), ". 3 . 0^");
    let mut studio = Studio::new(&format!("{TRACK}s . .\n"));
    assert_eq!(studio.keys("i").midi([0x90, 41, 80]).lane("s"), "5 .");
}

#[test]
fn an_edit_knows_that_a_folder_has_indexes() {
    let folder =
        Folder::with_song("scale c minor\npattern a > rev\n  s 1 300\ntrack s sample file=kit\n");
    fs::create_dir(folder.path("kit")).unwrap();
    fs::copy(project_path("tests/kept/sounds/blip.wav"), folder.path("kit/a.wav")).unwrap();
    let mut desk =
        Desk::with(Document::open(&folder.path("song.acid")).unwrap(), Config::default());
    assert!(desk.keys(":freeze<enter>").text().contains("  s 300 1\n"), "{}", desk.text());
}

#[test]
fn edits_of_two_steps_of_a_run_are_merged() {
    let song = |lane: &str| format!("{TRACK}s {lane}\n");
    let mut document = Document::new(None, song("x:1.x:2. c3:3").as_str().into());
    document.edit(song("x:1.x:2. c3:7"), None).unwrap();
    assert_eq!(document.take_file(song("x:5.x:2. c3:3").as_str().into()), Reload::Merged);
    assert_eq!(document.text(), song("x:5.x:2. c3:7"));
}

#[test]
fn slices_turn_through_the_usual_counts() {
    let param =
        &squelch::instruments::sample::PARAMS[squelch::instruments::sample::Knob::Slices as usize];
    let turned = |written, clicks| {
        squelch::document::value::nudged(param, written, 0.0, clicks, 120.0).unwrap()
    };
    let turns = [(None, 1), (Some("16"), 1), (Some("12"), 1), (Some("12"), -1), (Some("256"), 1)];
    assert_eq!(
        turns.map(|(written, clicks)| turned(written, clicks)),
        ["2", "32", "16", "8", "auto"]
    );
}
