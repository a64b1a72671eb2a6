//! This text, these keys, that text.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use squelch::document::Document;
use squelch::tui::{Config, Layout};

use super::desk::{Desk, source};

/// Each is also undone, to the same bytes.
#[track_caller]
pub fn check(head: &str, cases: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for (before, keys, after) in cases {
        let (before, after) = (format!("{head}{before}\n"), format!("{head}{after}\n"));
        let mut desk = Desk::new(&before);
        assert!(desk.app.document.parsed().is_some(), "{before}");
        if desk.keys(keys).text() != after {
            wrong.push(format!("{keys} made\n{}and not\n{after}", desk.text()));
        }
        assert_eq!(desk.keys("<esc><esc><esc>").keys(&"u".repeat(12)).text(), before, "{keys}");
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn notes_rests_ties_and_marks_change_one_token() {
    check(
        "track bass acid\nbass  ",
        &[
            ("c2  . |  eb2^ g2 # mine", "ix", "d2  . |  eb2^ g2 # mine"),
            (". . . .", "izsqu", "c2 c#2 c3 b3"),
            (". . . .", "i>z<<z", "c3 c1 . ."),
            (". . . .", ")izx", "c2 . d2 ."),
            (". . . .", "(izx", "d2 . . ."),
            (". .", "izxc", "e2 d2"),
            ("c2^~ c2", "ib", "g2^~ c2"),
            ("C-2 c2", "ix", "D-2 c2"),
            ("c2 c2", "AS", "c2^~ c2"),
            ("c2^~ c2", "iAS", "c2 c2"),
            ("c2 c2", "l<enter>jl<enter>", "c2^ c2~"),
            ("c2 c2 c2", "i._<delete>", ". _ ."),
            ("c2 c2 c2", "i<down><backspace>", ". c2 c2"),
            ("c2 c2", "++j-", "d2 b1"),
            ("c2 c2", "<ctrl-up><end>*", "c#2 c3"),
            (". c2", "A", ". c2"),
            ("c2 c2", "ipkl", "c2 c2"),
        ],
    );
}

#[test]
fn generated_looped_and_chosen_steps_are_edited_at_their_source() {
    check(
        "track bass acid\n",
        &[
            ("bass c2!3 g1", "jA", "bass c2 c2^ c2 g1"),
            ("bass <c2 g1> c2", "ix", "bass <d2 g1> c2"),
            ("bass <c2 g1> c2", "}ix", "bass <c2 d2> c2"),
            ("pattern a steps=4\nbass c2 g1", "<end>A", "pattern a steps=4\nbass c2 g1^"),
            (
                "pattern a\n  bass c2 g1\npattern b from=a",
                "]A",
                "pattern a\n  bass c2 g1\npattern b from=a\n  bass c2^ g1",
            ),
        ],
    );
}

#[test]
fn a_step_is_typed_as_text() {
    check(
        "track keys fm\nkeys ",
        &[
            ("c4 . . .", "<enter>[c4,e4,g4]<enter>", "[c4,e4,g4] . . ."),
            ("c4 . . .", "<enter><end>?<enter>", "c4? . . ."),
            ("c4 . . g4", "<enter>e4@3<enter>", "e4 _ _ g4"),
            ("c4^ .", ":chord<enter>minor 7<enter>", "[c4,eb4,g4,bb4]^ ."),
            ("[d4,f4] .", ":chord<enter>major<enter>", "[d4,f#4,a4] ."),
            ("c4 d4", "<enter>e4 #x<enter>", "c4 d4"),
            ("c4 d4", "<enter>h4<enter>", "c4 d4"),
        ],
    );
    Desk::new("track b acid\nb c2").keys("<enter>[c2,e2]<enter>").shows("one voice");
}

#[test]
fn drums_and_values() {
    check(
        "track hh hat\nhh ",
        &[("x... x...", "jiox", "xox. x..."), ("x...", "A", "X..."), ("x...", "izX", "X...")],
    );
    check(
        "track b acid\nb c2 c2 c2\n",
        &[
            ("b.cutoff 300 . .", "<tab>ji1.2kHz<enter>900<enter>", "b.cutoff 300 1.2kHz 900"),
            ("b.cutoff 300 _ 900", "<tab>S", "b.cutoff 300~ _ 900"),
            ("b.gain 0 . .", "<tab>i-6<enter><delete>", "b.gain -6 . ."),
            ("b.reso 0.5 . .", "<tab>++", "b.reso 0.52 . ."),
            ("b.reso 0.5 . .", "<tab>i7<enter>", "b.reso 0.5 . ."),
        ],
    );
}

#[test]
fn only_a_hat_is_said_to_open() {
    for (drum, opens) in [("hat", true), ("kick", false)] {
        let mut desk = Desk::new(&format!("track d {drum}\nd x...\n"));
        // The advice of edit mode, and then the refusal of a key.
        for key in ["i", "q"] {
            let screen = desk.keys(key).shows("x is a hit").screen(80, 24);
            assert_eq!(screen.contains("open hat"), opens, "{screen}");
        }
        desk.shows("esc leaves edit mode");
    }
}

#[test]
fn selections_and_whole_lanes() {
    check(
        "track a acid\ntrack b acid\n",
        &[
            ("a c2 d2^ . .", "vjyjjP", "a c2 d2^ c2 d2^"),
            ("a c2 d2 . .", "<shift-down>d<end>P", "a . . . c2"),
            ("a c2 . . .", "yVP", "a c2 c2 c2 c2"),
            ("a c2 d2\nb . .", "Vy<tab>P", "a c2 d2\nb c2 d2"),
            ("a c2 <d2 e2>\nb g2 _", "VV++", "a d2 <e2 f#2>\nb a2 _"),
            ("a c2 d2 e2 .", "J", "a . c2 d2 e2"),
            ("a c2 d2 e2 .", "K", "a d2 e2 . c2"),
            ("a c2 d2 e2 f2", "jvjR", "a c2 e2 d2 f2"),
            ("a c2 d2 e2 f2", "jI", "a c2 . d2 e2"),
            ("a c2 d2 e2 f2", "jD", "a c2 e2 f2 ."),
            ("a c2^ . e2", "VA", "a c2^ . e2^"),
            ("a c2^ . e2^", "VA", "a c2 . e2"),
            ("a c2 d2 e2", "jvj.", "a c2 . ."),
        ],
    );
}

#[test]
fn the_sound_panel_edits_settings_and_effects() {
    check(
        "b c2\ntrack b acid",
        &[
            (" reso=0.5 # hot", "pjjll", " reso=0.54 # hot"),
            ("", "pl", " wave=square"),
            ("", "pj<enter>sine(300,900,2bar)<enter>", " cutoff=sine(300,900,2bar)"),
            (" reso=0.5", "pjj<delete>", ""),
            (" > drive > delay", "p<pagedown>J", " > delay > drive"),
            (" > drive > delay", "p<pagedown><delete>", " > delay"),
            (" > drive", "Echorus<enter>", " > drive > chorus"),
        ],
    );
}

#[test]
fn a_turn_of_one_knob_is_one_undo_step() {
    let mut desk = Desk::new("track b acid reso=0.5 envmod=0.5\nb c2\n");
    desk.keys("pjjllllhjlll");
    assert_eq!(desk.text(), "track b acid reso=0.56 envmod=0.56\nb c2\n");
    assert_eq!(desk.keys("u").text(), "track b acid reso=0.56 envmod=0.5\nb c2\n");
    assert_eq!(desk.keys("u").text(), "track b acid reso=0.5 envmod=0.5\nb c2\n");
    assert_eq!(desk.keys("<ctrl-r>").text(), "track b acid reso=0.56 envmod=0.5\nb c2\n");
}

#[test]
fn a_whole_song_is_written_from_the_keyboard() {
    let mut desk = Desk::new("tempo 120\ntrack bass acid\n\npattern a\n  bass c2 . . .\n");
    desk.keys("Tkick<enter>bd<enter>ix.x<esc>b133<enter>w58<enter>:title<enter>My \"hit\"<enter>");
    desk.keys(
        "C<enter>:double<enter><shift-tab>Lcutoff<enter>i500<enter><esc>o<ctrl-u>a!2 b<enter>O",
    );
    desk.keys(":lane length<enter>3<enter>:rename track<enter>low<enter>");
    let song = desk.app.document.parsed().unwrap().song.clone();
    assert_eq!((song.title.as_deref(), song.tempo, song.swing), (Some("My \"hit\""), 133.0, 0.58));
    let tracks: Vec<_> = song.tracks().map(|own| (&*own.name.text, own.instrument.name)).collect();
    assert_eq!(tracks, [("low", "acid"), ("bd", "kick")]);
    let order: Vec<_> =
        (0..song.arrangement.plays()).map(|at| song.arrangement.place(at).pattern).collect();
    assert_eq!((order, song.patterns[1].steps), (vec![0, 0, 1, 1], 8));
    assert_eq!(song.patterns[1].parts[0].controls[0].1.steps(), 3);
    assert!(desk.text().contains("x.x."), "{}", desk.text());
}

#[test]
fn the_generator_writes_ordinary_steps_in_the_key_of_the_line() {
    let before = "track b acid\nb a1 a1 c2 a1 e2 a1 g2 a1 . . . . . . . . # mine\n";
    let mut desk = Desk::new(before);
    assert_eq!(desk.keys("g").text(), before);
    let line = desk.keys("<enter>").text().to_owned();
    assert!(line != before && line.contains("\nb a1") && line.ends_with("# mine\n"), "{line}");
    assert_ne!(desk.keys("m").text(), line);
    assert_eq!(desk.app.document.parsed().unwrap().song.patterns[0].steps, 16);
    assert_eq!(desk.keys("uu").text(), before);
}

#[test]
fn each_layout_has_the_piano_on_the_same_keys() {
    for (layout, keys) in [
        (Layout::Qwertz, "ymz6"),
        (Layout::Azerty, "w,y-"),
        (Layout::Dvorak, ";mf6"),
        (Layout::Colemak, "zmj6"),
    ] {
        let mut config = Config::default();
        config.layout = layout;
        let mut desk = Desk::with(Document::new(None, source("track b acid\nb . . . .")), config);
        assert_eq!(desk.keys("i").keys(keys).text(), "track b acid\nb c2 b2 a3 g#3");
    }
}

#[test]
fn a_released_key_and_pasted_text_do_nothing() {
    let mut desk = Desk::new("track b acid\nb c2");
    for kind in [KeyEventKind::Press, KeyEventKind::Release] {
        let key = KeyEvent::new_with_kind(KeyCode::Char('a'), KeyModifiers::SHIFT, kind);
        desk.app.handle(Event::Key(key));
    }
    desk.app.handle(Event::Paste("d".into()));
    assert_eq!(desk.text(), "track b acid\nb c2^");
}

#[test]
fn a_broken_song_is_mended_in_place_and_then_plays() {
    let mut desk = Desk::new("track b acid cutof=300\nb c2\n");
    desk.shows("did you mean `cutoff`");
    assert_eq!(desk.keys("Tm ").asked(), "");
    assert_eq!(desk.keys("<enter>f<enter>").text(), "track b acid cutoff=300\nb c2\n");
    assert_eq!(desk.asked(), "Play(Song(0))");
}

#[test]
fn the_cursor_stays_on_its_track_when_a_reload_adds_another() {
    let mut desk = Desk::new("track a acid\na c2\n");
    desk.app.reload(Ok(source("track z kick\ntrack a acid\na c2\n")));
    assert_eq!(desk.keys("A").text(), "track z kick\ntrack a acid\na c2^\n");
    assert_eq!(desk.keys("uu").text(), "track a acid\na c2\n");
}

#[test]
fn the_mouse_moves_toggles_selects_and_turns() {
    let mut desk = Desk::new("track b acid reso=0.5\ntrack k kick\nb c2 d2 e2\nk x..\n");
    let mut act = |kinds: &[(MouseEventKind, &str, u16)]| {
        for (kind, words, right) in kinds {
            let screen = desk.screen(80, 24);
            let mut rows = screen.lines().zip(0..);
            let (before, row) =
                rows.find_map(|(line, y)| Some((line.split_once(words)?.0, y))).expect(&screen);
            let column = before.chars().count() as u16 + right;
            let modifiers = KeyModifiers::NONE;
            desk.app.handle(Event::Mouse(MouseEvent { kind: *kind, column, row, modifiers }));
        }
        desk.text().to_owned()
    };
    let (down, drag) =
        (MouseEventKind::Down(MouseButton::Left), MouseEventKind::Drag(MouseButton::Left));
    assert!(act(&[(down, "D-2", 6), (down, "D-2", 6)]).contains("c2 d2^ e2"));
    assert!(act(&[(down, "reso  ", 10), (drag, "reso  ", 20)]).contains("reso=1\n"));
    assert!(act(&[(down, "│  ■", 3), (down, "│  ■", 3)]).contains("k ..."));
    act(&[(down, "D-2", 0), (drag, "E-2", 0)]);
    assert!(desk.keys("*").text().contains("c2 d3^ e3"));
}

#[test]
fn a_command_takes_its_answer_on_the_same_line() {
    check(
        "track bass acid\nbass c2\ntempo ",
        &[("120", ":tempo 140<enter>", "140"), ("120", ":bpm<enter>99<enter>", "99")],
    );
    let mut desk = Desk::new("track bass acid\nbass c2\n");
    assert!(desk.keys(":add track kick bd<enter>").text().contains("track bd kick"));
    desk.keys(":tempo 9<enter>").shows("20 to 400");
    desk.keys("<esc>:theme deep<enter>:theme<enter>").shows("▸ deep");
}

#[test]
fn a_digit_begins_a_value_outside_edit_mode_too() {
    check("track t acid\nt c2 c2\nt.cutoff ", &[(". .", "<tab>300<enter>", "300 .")]);
}

#[test]
fn undo_and_redo_name_what_they_change() {
    let mut desk = Desk::new("track t acid\npattern a\n t c2\npattern b\n t e2\n");
    desk.keys("+]u").shows("undo: t in a").keys("<ctrl-r>").shows("redo: t in a");
}

#[test]
fn the_panel_of_another_track_starts_at_its_top_and_a_duck_lists_the_tracks() {
    let mut desk = Desk::new("track t acid\ntrack bd kick\nt c2\nbd x\n");
    desk.keys("Educk<enter><enter>bd<enter>");
    assert!(desk.text().contains("duck by=\"bd\""), "{}", desk.text());
    assert!(desk.keys("<esc><tab>p<right>").text().contains("kick tune="), "{}", desk.text());
}

#[test]
fn an_edit_leaves_the_choices_that_are_not_on_show_however_deep_they_are() {
    check(
        "track bass acid\nbass ",
        &[
            ("[c2 <e2 g2>] a2", "+", "<[c#2 f2] [c2 g2]> a2"),
            ("<c2 e2 a2 b2>*2 g2", "ib", "<g2 [a2 b2]> g2"),
            ("c2 _ e2 g2", "R", "g2 e2 c2 _"),
        ],
    );
}

const BAND: &str = "track bass acid\n  > duck\ntrack bd kick\npattern a\n  bass c2\n  bd x\n\
                    pattern b from=a\n  bass.cutoff 300\n";

#[test]
fn only_a_command_that_asks_takes_an_answer() {
    for typed in ["remove track bd", "remove pattern b", "remove lane bd", "raise 3", "select down"]
    {
        assert_eq!(Desk::new(BAND).keys(&format!(":{typed}<enter>")).text(), BAND, "{typed}");
    }
    let page = squelch::tui::reference();
    let rows = page.lines().filter_map(|row| row.strip_suffix("` |")?.rsplit_once(" | `"));
    // A song with no name is asked for one before it can be saved.
    for (help, id) in rows.filter(|(_, id)| !["save", "save-and-quit", "editor"].contains(id)) {
        let pane = match id {
            "edit-setting" => "pj",
            "edit-control" => "x",
            "entry-plays" | "insert-entry" => "a",
            "edit-line" | "add-line" => "c",
            _ => "",
        };
        let mut desk = Desk::new("track keys fm\nkeys c4\n");
        let typed = format!("{pane}:{}", id.replace('-', " "));
        if desk.keys(&typed).screen(120, 40).contains(&format!("▸ {}  ", id.replace('-', " "))) {
            let asks = desk.keys("<enter>zzz").screen(120, 40).contains("zzz");
            assert_eq!(asks, help.ends_with('…'), "{id}");
        } else {
            assert!(!help.ends_with('…'), "{id} is not in the list");
        }
    }
}

#[test]
fn lanes_that_a_new_instrument_cannot_play_do_not_go_unsaid() {
    Desk::new(BAND).keys(":instrument fm<enter>").shows("removed 1 lane that fm cannot play");
}

#[test]
fn the_panel_stays_on_its_knob_when_a_reload_adds_rows_above() {
    let (mut desk, driven) = (Desk::new(BAND), BAND.replace("  > duck", "  > drive\n  > duck"));
    desk.keys("p<pagedown>jj").app.reload(Ok(source(&driven)));
    assert_eq!(desk.keys("<enter>6<enter>").text(), driven.replace("duck", "duck amount=6"));
}
