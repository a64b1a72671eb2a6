//! Typing and pasting into prompts, and answers that follow a command's name.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::desk::Desk;

const SONG: &str = "tempo 120\ntrack b acid\ntrack k kick\npattern a\n  b c2 .!15\n  b.cutoff 500 .!15\n  k .!16\n";

/// Keys that arrive at once. `marks_pastes` is false as on Windows.
fn burst(desk: &mut Desk, keys: &str, marks_pastes: bool) {
    let events = keys.chars().map(|letter| match letter {
        '\r' => KeyCode::Enter.into(),
        '\n' => KeyEvent::new(KeyCode::Char('j'), KeyModifiers::CONTROL),
        '\x1b' => KeyCode::Esc.into(),
        letter => KeyCode::Char(letter).into(),
    });
    for event in desk.app.interpret(&Vec::from_iter(events.map(Event::Key)), marks_pastes) {
        desk.app.handle(event);
    }
}

fn title_after(edit: impl Fn(&mut Desk)) -> String {
    let mut desk = Desk::new(SONG);
    edit(desk.keys(":title<enter>one c#2 . deep/dub"));
    let (title, rest) = desk.keys("<enter>").text().split_once('\n').unwrap();
    assert_eq!(rest, SONG);
    title.trim_start_matches("title ").trim_matches('"').into()
}

#[test]
fn a_prompt_is_edited_by_words_and_the_grid_is_left_alone() {
    for erase in ["<alt-backspace>", "<ctrl-backspace>", "<ctrl-alt-h>"] {
        let titles =
            [1, 2, 3, 4].map(|times| title_after(|desk| _ = desk.keys(&erase.repeat(times))));
        assert_eq!(titles, ["one c#2 . deep/", "one c#2 .", "one c#2", "one"]);
    }
    for (keys, title) in [
        ("<alt-left>X", "one c#2 . deep/Xdub"),
        ("<ctrl-left><alt-b>X", "one c#2 . Xdeep/dub"),
        ("<home><alt-right><alt-f>X<ctrl-right>Y", "one c#2X .Y deep/dub"),
        ("<home><alt-d><alt-delete>X", "X . deep/dub"),
        ("<alt-up><alt-down><alt-home>X", "Xone c#2 . deep/dub"),
    ] {
        assert_eq!(title_after(|desk| _ = desk.keys(keys)), title, "{keys}");
    }
    for escaped in ["\x1b[DX", "\x1bODX"] {
        assert_eq!(title_after(|desk| burst(desk, escaped, true)), "one c#2 . deep/Xdub");
    }
}

#[test]
fn esc_and_a_quick_letter_still_leave_a_prompt() {
    assert!(Desk::new(SONG).keys("b<alt-A>").text().contains("c2^"));
}

#[test]
fn a_paste_that_arrives_as_keys_runs_no_command() {
    let anywhere = [
        "c2 d2 . eb2",
        "track hat hat\rhat x.x.\r",
        "\n  b c2 d2\n  k x...\n",
        "# A\rtempo 99\rswing 60%",
    ];
    let cases = anywhere.iter().flat_map(|text| [(*text, true), (*text, false)]);
    for (text, marks_pastes) in cases.chain([("dAq", false), (":q\r", false), ("x...\r", false)]) {
        for pane in ["", "i", "p", "c"] {
            let mut desk = Desk::new(SONG);
            desk.keys(pane).asked();
            burst(&mut desk, text, marks_pastes);
            assert_eq!((desk.asked().as_str(), desk.text()), ("", SONG), "{text:?} in {pane:?}");
            desk.shows("to paste text");
        }
    }
}

#[test]
fn pasted_lines_all_stay_in_the_prompt() {
    for marks_pastes in [true, false] {
        let mut desk = Desk::new(SONG);
        burst(desk.keys("<enter>"), "d2 e2\rf2 g2", marks_pastes);
        assert_eq!(desk.text(), SONG);
        assert!(desk.keys("<enter>").text().contains("b d2 e2 f2 g2 "), "{}", desk.text());
    }
}

#[test]
fn a_script_and_a_held_key_are_no_paste() {
    for keys in
        ["A:tempo 140\r:swing 60%\r", "b140\rA", "\rd2 e2 f2\rjS", "oa!2 a\r", "ijzxc", "A  A"]
    {
        let (mut at_once, mut slowly) = (Desk::new(SONG), Desk::new(SONG));
        burst(&mut at_once, keys, true);
        assert_eq!(
            at_once.screen(80, 24),
            slowly.keys(&keys.replace('\r', "<enter>")).screen(80, 24),
            "{keys:?}"
        );
    }
    let mut desk = Desk::new(SONG);
    burst(&mut desk, "++++", false);
    assert!(desk.text().contains("b e2"));
}

#[test]
fn every_command_that_asks_takes_its_answer_after_its_listed_name() {
    let page = squelch::tui::reference();
    let rows = page.lines().filter_map(|row| row.strip_suffix("` |")?.rsplit_once("… | `"));
    let ids: Vec<_> = rows.map(|(_, id)| id).collect();
    assert!(ids.contains(&"save-as") && ids.len() > 25);
    for id in ids {
        let pane = match id {
            "edit-setting" => "pj",
            "edit-control" => "x",
            "entry-plays" | "insert-entry" => "a",
            "edit-line" | "add-line" => "c",
            _ => "",
        };
        // No such folder is there, so nothing is written.
        let (answer, mut named, mut asked) = ("gone/zzz", Desk::new(SONG), Desk::new(SONG));
        named.keys(&format!("{pane}:{id} {answer}<enter>"));
        asked.keys(&format!("{pane}:{id}<enter><end><ctrl-u>{answer}<enter>"));
        assert_eq!(named.screen(120, 40), asked.screen(120, 40), "{id}");
    }
    let mut desk = Desk::new(SONG);
    assert!(
        desk.keys(":add-track hat open-hat<enter>:Pattern-Length  8<enter>")
            .text()
            .contains("track open-hat hat")
    );
    desk.shows("07 ").keys(":w gone/x<enter>").shows("cannot write gone/x.acid");
    desk.keys("<esc>:render export").shows("▸ render");
}

/// The song that typed steps make must play as the one that is written by hand.
#[track_caller]
fn makes(keys: &str, from: &str, to: &str, message: &str) {
    let (mut desk, wanted) = (Desk::new(SONG), SONG.replace(from, to));
    desk.keys(keys).shows(message);
    let folder = crate::common::Folder::default();
    let exports = [desk.text(), &wanted].map(|text| {
        folder.write("song.acid", text);
        folder.run("export song.acid --loops 6").succeeds();
        folder.read("song.mid")
    });
    assert!(exports[0] == exports[1], "{}", desk.text());
    assert_eq!(desk.keys("u").text(), SONG);
}

#[test]
fn typed_steps_that_do_not_fit_are_all_kept() {
    let lanes = "pattern a\n  b c2 .!15\n  b.cutoff 500 .!15";
    let sweep = "pattern a steps=16\n  b c2 .!15\n  b.cutoff 300~@63 2400";
    makes("<tab>300~@63 2400<enter>", lanes, sweep, "now 64 steps long");
    assert_eq!(
        Desk::new(SONG).keys("<tab>300~@63 2400<enter>").text(),
        SONG.replace("500 .!15", "300~@63 2400")
    );
    let long_note = "pattern a steps=16\n  b c2 . g2@20 .!10\n  b.cutoff 500 .!15";
    makes("jj<enter>g2@20<enter>", lanes, long_note, "now 32 steps long");
    makes(
        "<tab><tab>jjjj<enter>x.x.x.x.x.x.X..X<enter>",
        "k .!16",
        "k X..X x.x.x.x.x.x.",
        "4 steps of 16 went round",
    );
    let mut short = Desk::new("track keys fm\nkeys c4 .\n");
    short.keys("j<enter>d4 e4 f4<enter>");
    assert_eq!(short.text(), "track keys fm\npattern main steps=2\nkeys c4 d4 e4 f4\n");
    let mut desk = Desk::new(SONG);
    desk.keys("<tab><tab>jjjj<enter>x(5,16)<enter>").shows("went round to the top");
    assert_eq!(desk.text().matches('x').count(), 5);
    desk.keys("<end><enter>x!4096<enter>").shows("limit of 4096");
}

#[test]
fn a_paste_of_steps_says_what_did_not_fit() {
    Desk::new("track a rim\ntrack b rim\na x.").keys("VVy<tab>P").shows("1 lane did not fit");
    Desk::new(SONG).keys("VyjjjP").shows("3 steps did not fit in the pattern");
}
