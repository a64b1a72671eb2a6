//! Transforms, phrases, scales and named sounds in the tracker.

use std::time::{Duration, Instant};

use ratatui::style::Modifier;
use squelch::document::Document;
use squelch::live::PlayerCommand;
use squelch::live::midi::Played;
use squelch::song::transform;
use squelch::tui::{Config, Theme};

use super::desk::Desk;
use crate::common::Folder;

/// The first lane's cells, from the top, without the signs for rests and absent marks.
fn column(desk: &mut Desk) -> String {
    let screen = desk.screen(79, 24);
    let rows = screen
        .lines()
        .skip(5)
        .filter(|row| row.chars().nth(2).is_some_and(|digit| digit.is_ascii_digit()));
    let cell = |row: &str| {
        let cell: String =
            row.chars().skip(6).take(9).filter(|sign| !" ·".contains(*sign)).collect();
        if cell.is_empty() { ".".into() } else { cell }
    };
    rows.map(cell).collect::<Vec<_>>().join(" ")
}

fn last_line(desk: &Desk) -> &str {
    desk.text().lines().last().unwrap()
}

#[test]
fn a_lane_is_shown_as_it_plays_and_edited_as_it_is_written() {
    let mut desk = Desk::new("track b acid\nb c2^ . e2 _ > rev\n");
    assert_eq!(column(desk.shows(">b ").shows("> rev  Each pass backwards")), "E-2 │ . C-2▲");
    assert_eq!(
        last_line(desk.keys("S").shows("a transform puts this step here")),
        "b c2^ . e2 _ > rev"
    );
    assert_eq!(column(desk.keys("v")), "C-2▲ . E-2 │");
    assert_eq!(column(desk.keys("<esc>ix")), "D-2▲ . E-2 │");
    assert_eq!(column(desk.keys("<esc>")), "E-2 │ . D-2▲");
    assert_eq!(
        last_line(Desk::new("track b acid\nb c2 . > transpose(3)").keys("A")),
        "b c2^ . > transpose(3)"
    );
}

#[test]
fn the_grid_has_the_pass_the_fill_and_the_entry_that_are_heard() {
    let song =
        |lane| format!("track b acid\npattern a\nb {lane}\npattern z\nb . .\nsong a!3 z a!2");
    for (lane, heard) in [
        ("c2 d2 > every(2, rev)", ["D-2 C-2", "C-2 D-2", "D-2 C-2", "C-2 D-2"]),
        ("c2 d2 > fill(rev)", ["C-2 D-2", "C-2 D-2", "D-2 C-2", "C-2 D-2"]),
        ("c2 d2 > once", ["C-2 D-2", ". .", ". .", "C-2 D-2"]),
    ] {
        let mut desk = Desk::new(&song(lane));
        assert_eq!([0, 2, 5, 9].map(|step| column(desk.hear(step))), heard, "{lane}");
    }
}

#[test]
fn accents_and_slides_show_their_own_cycles() {
    let mut desk = Desk::new("track b acid\nb c2 c2 c2 . > accent(x..) > slide(.x...)\n");
    assert_eq!(column(desk.shows("note  3 5")), "C-2▲ C-2╲ C-2 △");
    assert_eq!(column(desk.keys("}")), "C-2 C-2 C-2▲╲ .");
    desk.keys("l").shows("the accents come round every 3 steps");
}

#[test]
fn the_text_lights_the_word_in_its_phrase_and_the_phrases_name() {
    let mut config = Config::default();
    config.theme = Theme::find("mono", None).ok();
    let text = "track b acid\nlet riff = c2 d2\nlet other = e2 f2\nb riff other > rev";
    let mut desk = Desk::with(Document::new(None, text.into()), config);
    let mut lit = |step| {
        let buffer = desk.hear(step).buffer(79, 40);
        let cells = buffer.content[79 * 20..79 * 38].iter();
        cells
            .filter(|cell| cell.modifier.contains(Modifier::REVERSED))
            .map(|cell| cell.symbol())
            .collect::<String>()
    };
    assert_eq!([lit(0), lit(3)], ["f2other", "c2riff"]);
}

#[test]
fn a_transform_is_picked_or_typed() {
    for (keys, lane) in [
        ("<ctrl-t>rev<enter>", "c2 d2 e2 > rev"),
        ("<ctrl-t>ply<enter>3<enter>", "c2 d2 e2 > ply(3)"),
        (":transform fast 2<enter>", "c2 d2 e2 > fast(2)"),
        (":transform every(4, rev) > ply(2)<enter>", "c2 d2 e2 > every(4, rev) > ply(2)"),
        (":transform rev > wild<enter>", "c2 d2 e2 > rev > wild"),
        ("jvj:transform wild<enter>", "c2 (d2 e2 > wild)"),
        (":transform rev<enter>:edit transforms<enter><ctrl-u><enter>", "c2 d2 e2"),
        (":transform rev<enter>:freeze<enter>", "e2 d2 c2"),
        (":transform palindrome<enter>:freeze 2<enter>", "c2 d2 e2 e2 | d2 c2"),
        (":transform fast 0<enter>", "c2 d2 e2"),
    ] {
        let mut desk = Desk::new("let wild = > rev\ntrack b acid\nb c2 d2 e2\n");
        assert_eq!(
            last_line(desk.keys(keys)).replace(" |", ""),
            format!("b {lane}").replace(" |", ""),
            "{keys}"
        );
    }
}

#[test]
fn every_transform_of_the_list_works_with_the_arguments_that_it_offers() {
    for kind in transform::ALL {
        let mut desk = Desk::new("scale c minor\ntrack k fm\nk 0 2 4 7\n");
        desk.keys(&format!("<ctrl-t>{}<enter>", kind.name)).keys(if kind.parameters.is_empty() {
            ""
        } else {
            "<enter>"
        });
        assert!(
            last_line(&desk).starts_with(&format!("k 0 2 4 7 > {}", kind.name)),
            "{}",
            desk.screen(80, 24)
        );
    }
}

#[test]
fn a_phrase_is_named_played_elsewhere_edited_and_detached() {
    let mut desk = Desk::new("track b acid\ntrack k fm\nb c2 d2 e2 f2\nk . . . .\n");
    desk.keys("vj:name hook<enter><tab><enter>hook<enter>").shows("hook  a phrase");
    assert!(
        desk.text().contains("let hook = c2 d2\n")
            && desk.text().ends_with("b hook e2 f2\nk . hook .\n"),
        "{}",
        desk.text()
    );
    assert!(
        desk.keys("A").shows("`hook`, which also plays").text().contains("let hook = c2^ d2\n")
    );
    assert!(last_line(desk.keys(":detach<enter>S")).contains("c2^~ d2"));
    assert!(desk.text().contains("let hook = c2^ d2\n"));
}

#[test]
fn a_lane_of_degrees_shows_notes_and_takes_degrees() {
    let song = "scale d harmonic-minor\ntrack b acid\nb 0 5 6 .\n";
    assert_eq!(column(&mut Desk::new(song)), "D-2 Bb2 C#3 .");
    for (keys, lane) in
        [("+", "1 5 6 ."), ("j-", "0 4 6 ."), ("*", "7 5 6 ."), ("i<end>n", "0 5 6 4")]
    {
        assert_eq!(last_line(Desk::new(song).keys(keys)), format!("b {lane}"), "{keys}");
    }
    let mut desk = Desk::new(song);
    desk.keys("+");
    assert!(
        matches!(desk.app.session.take_unsent().pop(), Some(PlayerCommand::NoteOn { note, .. }) if note.pitch == 40.0 && !note.hit)
    );
    desk.keys("i").app.play_key(Played::Down { key: 41, velocity: 80 }, Instant::now());
    assert_eq!(last_line(&desk), "b 2 5 6 .");
    let mut keys = Desk::new("track k fm\nk . .\n");
    assert_eq!(last_line(keys.keys(":scale c minor<enter>iq<esc>kHtriad<enter>")), "k 0'triad .");
}

#[test]
fn the_generator_writes_degrees_of_the_songs_scale() {
    let mut desk = Desk::new("scale f# lydian\ntrack b acid\npattern a\n");
    desk.keys("g").shows("lydian").shows("Gb2").keys("<enter>mm");
    let steps = last_line(&desk).trim().trim_start_matches('b');
    assert!(
        steps.contains('0') && !steps.contains(|sign: char| sign.is_alphabetic() || sign == '#'),
        "{steps}"
    );
}

#[test]
fn the_panel_says_where_an_effect_comes_from_and_what_an_edit_does() {
    let song = "let warm = acid reso=0.9\nlet dub = > delay mix=0.3\ntrack a warm > dub\ntrack b acid > dub\na c2\n";
    let mut desk = Desk::new(song);
    desk.keys("p").shows("acid ←warm").shows("> delay ←dub").keys("jjl");
    assert!(desk.text().contains("track a warm reso=0.92 > dub"), "{}", desk.text());
    desk.keys("<delete><delete>").shows("this value is warm's own");
    desk.keys("<pagedown>jl").shows("changed dub, which is also on b");
    desk.keys("k<delete>").shows("wrote dub out here");
    assert!(
        desk.keys("<esc>Twarm<enter>c<enter>Edub<enter>").text().contains("track c warm\n  > dub"),
        "{}",
        desk.text()
    );
}

#[test]
fn an_included_file_is_shown_followed_and_left_alone() {
    let folder = Folder::with_song("include mine.acid\ntrack b warm\nb riff\nb.cutoff sweep\n");
    let library = "# é\nlet warm = acid reso=0.9\nlet riff = c2 eb2\nlet sweep = 300~ 900\n";
    folder.write("mine.acid", library);
    let mut desk =
        Desk::with(Document::open(&folder.path("song.acid")).unwrap(), Config::default());
    desk.hear(1).shows("Eb2").shows("900").shows("a phrase from").keys("pjj<esc>c<esc>A");
    assert!(desk.text().contains("c2^ eb2") && folder.read("mine.acid") == library.as_bytes());
    folder.write("mine.acid", library.replace("reso", "resso"));
    let mut now = Instant::now();
    while !desk.app.reload_assets(now) {
        now += Duration::from_millis(100);
    }
    desk.shows("mine.acid:2:17: no parameter");
}

#[test]
fn automation_is_shown_where_the_song_has_got_to_and_edited_as_text() {
    let song = "track b acid\npattern a\nb c2 . . .\npattern z\nb d2 .\nsong a!2 z\nautomation\nb.cutoff 300~@6 900@3 1200";
    let mut desk = Desk::new(song);
    let cells = |desk: &mut Desk| {
        let screen = desk.screen(79, 24);
        let cells =
            screen.lines().skip(5).filter_map(|row| Some(row.split_once('║')?.1.trim().to_owned()));
        cells.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(cells(&mut desk), "300↗ ↗360 ↗433 ↗520");
    assert_eq!(cells(desk.keys("]")), "900 1200");
    assert_eq!(cells(desk.keys("f").hear(5)), "↗624 ↗749 900 ╎");
    assert_eq!(desk.keys("<tab>.").shows("edited as text").text(), song);
    assert_eq!(
        desk.keys("<enter><backspace><backspace>50<enter>").text(),
        song.replace("1200", "1250")
    );
    assert!(desk.keys("VVd").text().ends_with("900@3 1250"));
}

#[test]
fn a_tempo_lane_is_added_edited_and_shown_in_the_header() {
    let mut desk = Desk::new("tempo 120\ntrack b acid\nb c2 . . .\n");
    desk.keys("p<tab><home>:add lane tempo<enter>jj90<enter>");
    desk.hear(1).shows("120.0 BPM").hear(2).shows("90.0 BPM");
    desk.keys("b130<enter>").shows("overrides this tempo");
}

#[test]
fn a_patterns_meter_is_the_one_that_counts_and_is_set() {
    let mut desk = Desk::new("track b acid\npattern a\nb c2!14\n");
    desk.keys(":pattern meter 7/8<enter>").hear(12).shows("bar 1.7");
    assert_eq!(
        desk.keys(":meter 3/4<enter>").text(),
        "track b acid\npattern a meter=3/4\nb c2!14\n"
    );
}
