//! Edits that gave way to the file, as the tracker shows them.

use super::desk::{Desk, source};

const SONG: &str = "track bass acid\npattern a\n  bass c2 d2 e2 f2\n";

/// With accents on the first two steps, and then the file's `notes`.
fn after(notes: &str) -> Desk {
    let mut desk = Desk::new(SONG);
    desk.keys("A<down>A");
    assert!(desk.text().contains("c2^ d2^ e2"));
    desk.app.reload(Ok(source(&SONG.replace("c2 d2 e2 f2", notes))));
    desk
}

#[test]
fn a_clash_is_counted_shown_and_put_back_alone() {
    let mut desk = after("g2 d2 e2 a2");
    desk.shows("! shows them").shows("1 clash");
    desk.keys("!").shows("pattern a, bass, step 0").shows("Yours: c2^").shows("The file has g2");
    desk.keys("p").shows("put back your edit");
    assert!(desk.text().contains("c2^ d2^ e2 a2") && !desk.screen(80, 24).contains("1 clash"));
    desk.keys("u").shows("1 clash");
    assert!(desk.text().contains("g2 d2^ e2 a2"));
    desk.keys("!d!").shows("none of your edits clashes");
}

#[test]
fn several_clashes_are_a_list() {
    let mut desk = Desk::new("tempo 120\ntrack bass acid\nbass c2\n");
    desk.keys("A:tempo 99<enter>");
    desk.app.reload(Ok(source("tempo 140\ntrack bass acid\nbass d2\n")));
    desk.shows("2 clashes").keys("!").shows("pattern main, bass, step 0").keys("tempo<enter>p");
    assert_eq!(desk.text(), "tempo 99\ntrack bass acid\nbass d2\n");
    desk.shows("! shows 1 more");
}

#[test]
fn quitting_asks_about_a_clash_even_with_nothing_to_save() {
    let mut desk = after("g2 g2 e2 f2");
    assert!(!desk.app.document.is_modified());
    desk.keys("q").shows("Quitting would lose 1 edit").keys("l").shows("Yours: c2^ d2^");
    let mut desk = after("g2 d2 e2 f2");
    desk.keys("qd").shows("Save your edits?").keys("<esc>").shows("1 clash");
}
