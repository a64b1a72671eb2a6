//! The arrangement view, and its edits of the `song` lines.

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::desk::Desk;
use super::editing::check;

const PATTERNS: &str =
    "track k kick\npattern a\n  k x...\npattern b\n  k .x..\npattern c\n  k ..x.\n";

const FOUR: &str = "\
tempo 120
track bass acid
track kick kick
track clap clap
track hat hat
pattern intro
  kick  x... x... x... x...
pattern groove from=intro
  bass  c2 . c2 c3 | . . eb2 . | c2 _ . g1 | . c3 . .
  hat   ..o.
pattern lift from=groove
  bass.cutoff  300~@63 2400
  clap         .!20 x .!11
song intro!4 (groove!8 lift!4)!2 intro
";

#[test]
fn entries_are_repeated_inserted_copied_and_removed_by_the_smallest_edit() {
    check(
        PATTERNS,
        &[
            ("song a  b*3 # mine", "a+j+", "song a!2  b*4 # mine"),
            ("song a!2 b!2!3", "a-j-", "song a b!5"),
            ("song a b", "a-", "song a b"),
            ("song a b", "a*16<enter>", "song a!16 b"),
            ("song a b", "a*0<enter>", "song a b"),
            ("song (a b)!2 c", "aj))(", "song (a b)!3 c"),
            ("song (a b)!2 c", "aic<enter>", "song (a c b)!2 c"),
            ("song a!4 | b", "ay+", "song a!4 a!5 | b"),
            ("song (a b)!2 a", "ad", "song (b)!2 a"),
            ("song (a b)!2 a", "add", "song a"),
            ("song a\nsong b | c", "ajd", "song a\nsong c"),
            ("song a\nsong b", "addd", "song b"),
            ("", "aj+", "\nsong a b!2 c\n"),
            ("song c!4 a", "aCd<enter>", "pattern d from=c\nsong c!4 d!4 a"),
        ],
    );
}

#[test]
fn an_entry_moves_past_its_neighbours_and_through_groups() {
    check(
        PATTERNS,
        &[
            ("song a!4 b # mine\nsong c", "aJJ", "song b c # mine\nsong a!4"),
            ("song a b", "aK", "song a b"),
            ("song c (a b)!2", "aJ", "song (c a b)!2"),
            ("song c (a b)!2", "aJJJ", "song (a b c)!2"),
            ("song c (a b)!2", "aJJJJ", "song (a b)!2 c"),
            ("song (a b)!2 c", "a<end>KKKK", "song c (a b)!2"),
            ("song (a!3)!2 b", "aJ", "song b (a!3)!2"),
            ("song c\nsong ((a b)!2 a)!3", "aJJ", "song ((c a b)!2 a)!3"),
        ],
    );
}

#[test]
fn each_edit_is_one_undo_step() {
    let song = format!("{PATTERNS}song a (b c)!2\n");
    for keys in ["+++", "J", "y", "d", "ib<enter>", "C<enter>", "j)", "."] {
        let mut desk = Desk::new(&song);
        assert_ne!(desk.keys("a").keys(keys).text(), song, "{keys}");
        assert_eq!(desk.keys("u").text(), song, "{keys}");
    }
}

#[test]
fn a_track_is_left_out_of_a_variation_and_brought_back() {
    let mut desk = Desk::new(FOUR);
    assert!(desk.keys("ajl.").text().contains("  hat   ..o.\n  kick  .!16\n"), "{}", desk.text());
    assert_eq!(desk.keys(".").text(), FOUR);
}

#[test]
fn the_song_plays_from_the_selected_entry() {
    let mut desk = Desk::new(FOUR);
    desk.asked();
    assert_eq!(desk.keys("ajj<enter>").asked(), "Play(Song(12))");
    assert_eq!(desk.keys("<end> ").asked(), "Play(Song(28))");
    desk.keys("ka").shows("this lane comes from groove");
}

#[test]
fn bars_and_minutes_count_every_round_and_a_moving_tempo() {
    // A bar at 120 BPM lasts two seconds, and `lift` has two bars.
    let mut desk = Desk::new(FOUR);
    desk.keys("a").shows("13  0:24  lift").shows("37  1:12  intro").shows("37 bars, 1:14");
    let mut slow = Desk::new(&format!("{FOUR}automation\n  master.tempo 60@64\n"));
    slow.keys("a").shows("5  0:16  groove").shows("37  1:20  intro").shows("37 bars, 1:22");
}

#[test]
fn the_mouse_selects_drags_and_plays() {
    let mut desk = Desk::new(&format!("{PATTERNS}song a b c\n"));
    desk.keys("a").asked();
    let mut act = |kind, column, row| {
        desk.buffer(80, 24);
        desk.app.handle(Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        }));
    };
    act(MouseEventKind::Down(MouseButton::Left), 14, 4);
    act(MouseEventKind::Drag(MouseButton::Left), 14, 5);
    act(MouseEventKind::Drag(MouseButton::Left), 14, 6);
    act(MouseEventKind::Up(MouseButton::Left), 14, 6);
    act(MouseEventKind::Down(MouseButton::Left), 4, 5);
    assert!(desk.text().ends_with("song b c a\n"), "{}", desk.text());
    assert_eq!(desk.asked(), "Play(Song(1))");
    assert!(desk.keys("u").text().ends_with("song a b c\n"));
}

#[test]
fn pictures_of_a_small_and_a_large_song() {
    let mut desk = Desk::new(FOUR);
    insta::assert_snapshot!("four_80x24", desk.keys("a").hear(18 * 16).screen(80, 24));
    let tracks = (0..40).map(|at| format!("track tom{at} tom\n"));
    let patterns = (0..10).map(|at| {
        let lanes = (0..40).filter(|track| track % (at + 2) != 1);
        format!(
            "pattern p{at}\n{}",
            String::from_iter(lanes.map(|own| format!("tom{own} x..x!4\n")))
        )
    });
    let entries = (0..50).map(|at| format!("song p{}!4 (p1 p2!2)!2 p3\n", at % 10));
    let mut desk = Desk::new(&String::from_iter(tracks.chain(patterns).chain(entries)));
    desk.keys("a").hear(3000);
    insta::assert_snapshot!("forty_80x24", desk.screen(80, 24));
    insta::assert_snapshot!("forty_160x48", desk.keys("<end>").screen(160, 48));
}
