//! Sweeps, copies of tracks, long lanes, a new song, and what the screen says on stage.

use squelch::document::Document;
use squelch::song::Id;
use squelch::tui::{Config, Key};

use super::desk::{Desk, source};
use super::editing::check;
use crate::common::Folder;

const BAND: &str = "\
track bass acid
track kick kick
track hat  hat

pattern a
  bass  c2 . eb2 g2 | c2 . eb2 g2 | c2 . eb2 g2 | c2 . eb2 g2
  kick  x... x... x... x...
  hat   ..o.

song a!16
";

/// Presses the keys of a script, and counts those that are not the names and numbers in `{}`.
fn counted(desk: &mut Desk, script: &str) -> usize {
    desk.keys(&script.replace(['{', '}'], ""));
    let keys = String::from_iter(script.split(['{', '}']).step_by(2));
    keys.replace("<enter>", "⏎").replace("<esc>", "⎋").chars().count()
}

#[test]
fn the_common_jobs_take_ten_keys_or_fewer() {
    for (script, keys, written) in [
        ("T{kick}<enter>{bd}<enter>g<enter>", 5, "\n  bd    x... x... x... x...\n"),
        ("E{delay}<enter><enter>{3/16}<enter><esc>", 5, "acid\n  > delay time=3/16\n"),
        ("C{break}<enter>Z<enter>", 4, "pattern break from=a\n  kick  .!16\n  hat   .!16\n"),
        (":{ramp} {300} {2400} {8bar}<enter>{cutoff}<enter>", 6, "\n  bass.cutoff 300~@127 2400\n"),
    ] {
        let mut desk = Desk::new(BAND);
        assert_eq!(counted(&mut desk, script), keys, "{script}");
        assert!(desk.text().contains(written), "{script} made\n{}", desk.text());
    }
}

#[test]
fn a_ramp_fills_a_selection_or_a_whole_lane() {
    check(
        "track b acid\nb c2!8\n",
        &[
            (
                "b.cutoff . 300 . . 900 . . 50",
                "<tab>jvjjj:ramp<enter>",
                "b.cutoff . 300~@3 900 . . 50",
            ),
            ("b.cutoff .!8", "<tab>jvjj:ramp 1kHz 200<enter>", "b.cutoff . 1kHz~@2 200 . . . ."),
            ("b.reso 0.2 .!7", "<tab>vj:ramp<enter>1<enter>", "b.reso 0.2~ 1 . . . . . ."),
            ("b.reso 0 1 > rev # mine", "<tab>:ramp 0 1<enter>", "b.reso 0~@7 1 # mine"),
            ("b.reso 0", "<tab>:ramp 0 1 3/4<enter>", "b.reso 0~@11 1"),
            ("# end", "pj:ramp<enter>300 900 32<enter>", "b.cutoff 300~@31 900\n# end"),
        ],
    );
    for (typed, cause) in [
        ("300", "from, to and how long"),
        ("300 900 2s", "whole steps"),
        ("300 900 999bar", "whole steps"),
        ("300!2 900", "not one value"),
        ("300 loud", "`loud`"),
    ] {
        let mut desk = Desk::new(BAND);
        assert_eq!(desk.keys(&format!("pj:ramp {typed}<enter>")).shows(cause).text(), BAND);
    }
    Desk::new(BAND).keys("p:ramp saw square<enter>").shows("cannot ramp");
}

#[test]
fn an_edit_within_a_long_sweep_keeps_it_short_and_a_ramp_keeps_the_other_rows() {
    check(
        "track b acid\nb c2!8\n",
        &[
            ("b.reso 0~@100 1", "<tab>vjjjj:ramp 1 0.5<enter>", "b.reso 1~@4 0.5 0.05~@95 1"),
            (
                "b.reso 0~@100 1",
                "<tab>jjjvjj:ramp 1 0.5<enter>",
                "b.reso 0~@2 0.02~ 1~@2 0.5 0.06~@94 1",
            ),
            ("b.reso 0.2@64", "<tab>jvj:ramp 1 0.5<enter>", "b.reso 0.2 1~ 0.5 0.2@61"),
            ("b.reso 0.2@64", "<tab>j1<enter>", "b.reso 0.2 1 _@62"),
        ],
    );
}

#[test]
fn undoing_a_copy_of_a_track_goes_back_to_the_original() {
    let mut desk = Desk::new(BAND);
    desk.keys("<tab>:duplicate track<enter>um");
    assert!(desk.app.session.mutes().is_muted(Id::of("kick")));
}

#[test]
fn a_second_dot_in_the_arrangement_names_the_undo_key() {
    Desk::new(BAND).keys("a..").shows("no notes to bring back here; u undoes");
}

#[test]
fn a_track_is_duplicated_with_its_effects_and_every_lane() {
    let song = |copy: [&str; 4]| {
        format!(
            "track b acid reso=1\n  > delay # dub\n{}track k kick\npattern a\n  b   c2\n    > rev\n  k   x\n  \
             b.delay.mix  0 1\n{}pattern v from=a\n  b > fast(2)\n{}automation\n  b.cutoff 300@4\n{}# end",
            copy[0], copy[1], copy[2], copy[3]
        )
    };
    let copies = [
        "track b2 acid reso=1\n  > delay # dub\n",
        "  b2  c2\n    > rev\n  b2.delay.mix 0 1\n",
        "  b2 > fast(2)\n",
        "  b2.cutoff 300@4\n",
    ];
    check("", &[(&song([""; 4]), ":duplicate track<enter>", &song(copies))]);
}

#[test]
fn a_ramp_shows_its_value_and_direction() {
    // A frequency moves by ratio, so it doubles on each step here.
    let mut desk = Desk::new("track b acid\nb c2!8\nb.cutoff 100~@3 800~@3 100@2\n");
    for cell in ["100↗", "↗200", "↗400", "800↘", "↘400", "↘200"] {
        desk.shows(cell);
    }
}

#[test]
fn a_long_lane_is_scrolled_through_and_edited() {
    check(
        "track b acid\nb c2 c2\n",
        &[
            ("b.reso 0 0 0 0 0 0", "<tab>jjj1<enter>", "b.reso 0 0 0 1 0 0"),
            ("b.reso 0 0 0 0 0 0", "<tab>k1<enter>j1<enter>", "b.reso 1 0 0 0 0 1"),
            ("b.reso 0 0 0 0 0", "<tab><end>1<enter><home>1<enter>", "b.reso 1 0 0 0 1"),
        ],
    );
    let mut desk = Desk::new("track b acid\nb c2!16\nb.reso 0~@100 1@28\n");
    desk.keys("<tab><pagedown><pagedown>").shows(" 47 ").shows("↗0.47");
}

#[test]
fn an_empty_track_is_narrow_until_the_cursor_is_on_it() {
    let mut desk = Desk::new("track b acid\ntrack pad synth\ntrack k kick\nb c2!4\npad .!4\nk x\n");
    desk.shows("│ p │ k").keys("<tab>").shows("│ pad  ");
}

#[test]
fn a_track_keeps_its_colour() {
    let colour = |desk: &mut Desk, name: &str| {
        let line = desk.screen(120, 40).lines().nth(2).unwrap().to_owned();
        let column = line.split_once(name).unwrap().0.chars().count();
        desk.buffer(120, 40)[(column as u16, 2)].fg
    };
    let mut desk = Desk::new(BAND);
    let [kick, hat] = ["kick", "hat"].map(|name| colour(&mut desk, name));
    desk.keys(
        ":remove track<enter>:move track right<enter>:rename track bd<enter>Tclap<enter><enter>",
    );
    assert_eq!(["bd", "hat"].map(|name| colour(&mut desk, name)), [kick, hat]);
    assert!(![kick, hat].contains(&colour(&mut desk, "clap")));
    // The first track of a new song has the colour that it will have when the song is next opened.
    let first = colour(Desk::new("").keys("That<enter><enter>"), "hat");
    assert_eq!(first, colour(&mut Desk::new("track hat hat"), "hat"));
}

#[test]
fn the_header_has_the_play_the_length_a_fill_and_dropouts() {
    let mut desk = Desk::new(BAND);
    let screen = desk.hear(2 * 16).screen(80, 24);
    assert!(screen.contains("[a 3/16]") && screen.contains("0:32") && !screen.contains("FILL"));
    let mut status = desk.hear(15 * 16).shows("FILL").app.session.status().clone();
    status.dropouts = 2;
    desk.app.tick(status, std::time::Instant::now());
    assert!(desk.screen(80, 24).contains("2 dropouts"));
    let screen = Desk::new(BAND).hear(0).keys("r:metronome<enter>").screen(80, 24);
    assert!(screen.lines().next().unwrap().contains("● ARMED  click"), "{screen}");
}

#[test]
fn several_mutes_wait_together_and_a_fill_is_asked_for() {
    let mut desk = Desk::new(BAND);
    desk.hear(1).keys("mM<tab>M").shows("•on").shows("•off").keys("x").shows("•M");
    assert!(["bass", "kick"].iter().all(|name| desk.app.session.mutes().is_waiting(Id::of(name))));
    desk.asked();
    assert_eq!(desk.keys("F").asked(), "ToggleFill");
    assert_eq!(desk.text(), BAND);
}

#[test]
fn a_users_own_keys_win_over_those_of_the_stage() {
    let folder = Folder::default();
    folder.write("config.toml", "[keys]\naccent = 'a'\nslide = 'M'\nundo = ['F', 'y']\n");
    let (config, complaint) = Config::read(&folder.path(""));
    let mut desk = Desk::with(Document::new(None, source("track b acid\nb c2")), config);
    assert_eq!((desk.keys("aM").text(), complaint), ("track b acid\nb c2^~", None));
    desk.keys("F:arrangement view<enter>").app.press("y".parse::<Key>().unwrap());
    assert_eq!(desk.text(), "track b acid\nb c2");
}

#[test]
fn an_empty_file_is_begun_with_a_track_and_laid_out_as_the_bundled_songs_are() {
    let mut desk = Desk::new("");
    desk.shows("A song not yet begun").keys("b").shows("add a track first");
    assert_eq!(desk.keys("Tkick<enter>song<enter>").text(), "");
    desk.keys("<esc>Tkick<enter><enter>g<enter>Tacid<enter>bass<enter>iz<esc>Edrive<enter><esc>");
    desk.keys(":ramp 300 900 4bar<enter>cutoff<enter>a+++");
    let song = "\
tempo 120

track kick kick
track bass acid
  > drive

pattern a
  kick         x... x... x... x...
  bass         c2 . . . | . . . . | . . . . | . . . .
  bass.cutoff  300~@63 900

song a!4
";
    assert_eq!(desk.text(), song);
    assert!(desk.asked().starts_with("Play(Song(0))"));
    assert_eq!(desk.keys(&"u".repeat(9)).text(), "");

    let mut desk = Desk::new("# mine\r\ntempo 90\r\n");
    let begun = desk.keys("That<enter><enter>").text();
    assert!(begun.starts_with("# mine\r\ntempo 90\r\n\r\ntrack hat hat\r\n"), "{begun}");
}
