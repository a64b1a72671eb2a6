//! Choosing a file, and the wave in the sound panel.

use std::fs;
use std::time::Duration;

use ratatui::style::Color;
use squelch::document::Document;
use squelch::tui::Config;

use super::desk::Desk;
use crate::cli::sample_folders::wav;
use crate::common::Folder;
use crate::common::dx7::{Panel, bank};

const SONG: &str = "track s sample file=\"kit/hat 2.wav\"\ns x...\n";
/// From the grid to the browser.
const BROWSE: &str = ":sound<enter><enter>";

/// The files last 10, 20, 30… ms.
fn open(song: &str) -> (Folder, Desk) {
    let folder = Folder::with_song(song);
    fs::create_dir_all(folder.path("kit")).unwrap();
    fs::create_dir_all(folder.path("loops/old")).unwrap();
    let names = [
        "kit/hat 2.wav",
        "kit/hat 10.wav",
        "kit/Kick.WAV",
        "loops/old/a\"b.wav",
        "top.wav",
        "plain",
    ];
    for (at, name) in (1..).zip(names) {
        folder.write(&name.replace('"', if cfg!(unix) { "\"" } else { "'" }), wav(480 * at));
    }
    folder.write("kit/snare.wav", "not a sound");
    folder.write("kit/._hat 2.wav", "");
    folder.write("a.syx", bank(&[Panel::new("BELLS", "")]));
    folder.write("b.SYX", bank(&[Panel::new("TUBA", "")]));
    let desk = Desk::with(Document::open(&folder.path("song.acid")).unwrap(), Config::default());
    (folder, desk)
}

/// Files are read on another thread.
#[track_caller]
fn comes_to_show<'a>(desk: &'a mut Desk, words: &str) -> &'a mut Desk {
    for _ in 0..2000 {
        desk.wait(1);
        if desk.screen(120, 40).contains(words) {
            break;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    desk.shows(words)
}

fn heard_file(desk: &Desk) -> &str {
    &desk.app.session.song().track(0).unwrap().sound.texts[0].1.words
}

#[test]
fn each_file_is_heard_as_it_is_passed_and_esc_leaves_all_as_it_was() {
    let (_folder, mut desk) = open(SONG);
    comes_to_show(desk.keys(BROWSE), "10 ms · 48 kHz · mono");
    assert!(!desk.asked().contains("NoteOn") && !desk.screen(80, 24).contains("._hat"));

    comes_to_show(desk.keys("<down>"), "20 ms · 48 kHz");
    assert!(desk.asked().contains("NoteOn"));
    assert_eq!((heard_file(&desk), desk.text()), ("kit/hat 10.wav", SONG));

    comes_to_show(desk.keys("<down><down>"), "is not audio");
    assert_eq!(heard_file(&desk), "kit/hat 2.wav");
    assert_eq!(desk.keys("<enter>").shows("this whole folder").text(), SONG);

    comes_to_show(desk.keys("<up>"), "30 ms · 48 kHz");
    assert_eq!(heard_file(&desk), "kit/Kick.WAV");
    desk.keys("<esc>");
    assert_eq!((heard_file(&desk), desk.text()), ("kit/hat 2.wav", SONG));
    assert!(!desk.app.document.undo());
}

#[test]
fn a_file_or_a_folder_is_reached_by_arrows_by_tab_or_by_typing() {
    for (keys, file) in [
        ("<enter>", "kit/hat 2.wav"),
        ("<down><enter>", "kit/hat 10.wav"),
        ("<up><up><enter>", "kit"),
        ("<left><down><right><right><down><down><enter>", "loops/old/a\\\"b.wav"),
        ("<left><up><up><enter>", "."),
        ("top.wav<enter>", "top.wav"),
        ("\"top.wav\"<enter>", "top.wav"),
        ("plain<enter>", "plain"),
        ("kit<enter>", "kit"),
        ("kit/<enter>", "kit"),
        ("k<tab>k<tab><enter>", "kit/Kick.WAV"),
        ("k<tab>h<tab>1<enter>", "kit/hat 10.wav"),
        ("kit/10<enter>", "kit/hat 10.wav"),
        ("loops<enter><enter><enter>", "loops/old"),
    ] {
        let (_folder, mut desk) = open(SONG);
        desk.keys(BROWSE).keys(keys);
        let file = if cfg!(unix) { file.into() } else { file.replace("\\\"", "'") };
        assert_eq!(desk.text(), SONG.replace("kit/hat 2.wav", &file), "{keys}");
        assert_eq!(desk.app.session.song(), &desk.app.document.parsed().unwrap().song);
    }
    let (_folder, mut desk) = open(SONG);
    desk.keys(BROWSE).keys("gone/<enter>").shows("cannot read");
    assert_eq!(desk.keys("<ctrl-u><enter>").text(), "track s sample\ns x...\n");
}

#[test]
fn banks_are_browsed_and_heard_too() {
    let (_folder, mut desk) = open("track t fm\nt c4\n");
    desk.keys(":sound<enter>");
    while !desk.screen(120, 40).contains("▸patch") {
        desk.keys("<down>");
    }
    comes_to_show(desk.keys("<enter>b"), "TUBA");
    assert!(desk.asked().contains("NoteOn") && !desk.screen(120, 40).contains("top.wav"));
    assert_eq!(desk.keys("<enter>").text(), "track t fm patch=\"b.SYX\"\nt c4\n");
}

#[test]
fn the_browser_and_the_wave_fit_any_screen() {
    let (_folder, mut desk) = open("track s sample file=kit slices=256 loop=on\ns 3\n");
    for keys in [":sound<enter>", "<enter><down><down>"] {
        comes_to_show(desk.keys(keys), "10 ms");
        for (width, height) in [(0, 0), (1, 1), (3, 20), (20, 5), (28, 17), (80, 24), (300, 90)] {
            desk.buffer(width, height);
        }
    }
}

/// The columns of the wave, of 24, that are in the track's colour.
fn lit_columns(desk: &mut Desk) -> Vec<u16> {
    let buffer = desk.buffer(80, 24);
    let colour: Color = buffer[(56, 2)].fg;
    (0..24).filter(|column| buffer[(55 + column, 17)].fg == colour).collect()
}

#[test]
fn the_wave_lights_the_part_that_plays() {
    for (settings, step, caption, lit) in [
        ("slices=4", 0, "02 · 4 slices", 12..18),
        ("slices=4", 1, "02 · 4 slices", 12..18),
        ("slices=4", 2, "01 · 4 slices", 6..12),
        ("slices=4 index=3", 3, "03 · 4 slices", 18..24),
        ("slices=2 start=0.25 end=0.75", 0, "00 · 2 slices", 3..9),
        ("slices=2 start=0.25 reverse=on", 0, "00 · 2 slices", 0..9),
    ] {
        let (_folder, mut desk) =
            open(&format!("track s sample file=top.wav {settings}\ns 2 . 5 x\n"));
        desk.hear(step).shows(caption);
        assert_eq!(lit_columns(&mut desk), Vec::from_iter(lit), "{settings} {step}");
    }
    let (_folder, mut desk) = open("track s sample file=kit\ns 2\n");
    desk.shows("Kick.WAV").shows("02 · 3 files");
    let (_folder, mut desk) = open("track s sample file=\"loops/../kit/Kick.WAV\"\ns x\n");
    assert!(desk.screen(80, 24).contains(" …/Kick.WAV"));
}
