//! `:open` and `:capture`.

use squelch::document::Document;
use squelch::tui::Config;

use super::desk::Desk;
use super::studio::Studio;
use crate::common::Folder;

const FIRST: &str = "track bass acid\npattern a\n bass c2@16\npattern b\n bass g2@16\nsong a!4 b\n";
const SECOND: &str = "track kick kick\nkick x...\n";

fn studio() -> (Folder, Studio) {
    let folder = Folder::with_song(FIRST);
    folder.write("next.acid", SECOND);
    let document = Document::open(&folder.path("song.acid")).unwrap();
    (folder, Studio::at(Desk::with(document, Config::default())))
}

fn command(name: &str, folder: &Folder, file: &str) -> String {
    format!(":{name} {}<enter>", folder.path(file).display())
}

fn heard(studio: &Studio) -> &str {
    &studio.desk.app.session.status().score.channels[0].name().text
}

#[test]
fn another_song_comes_in_on_the_bar_with_an_undo_of_its_own() {
    let (folder, mut studio) = studio();
    studio.until(3.0).keys("A").keys(&command("open", &folder, "next"));
    studio.desk.shows("Save your edits?").keys("y").shows("from the next bar");
    assert!(String::from_utf8(folder.read("song.acid")).unwrap().contains("c2^"));
    assert_eq!((studio.text(), heard(&studio)), (SECOND, "bass"));
    assert_eq!(heard(studio.until(15.5)), "bass");
    studio.desk.shows("another song at next bar");
    assert_eq!(heard(studio.until(16.5)), "kick");
    assert!(!studio.desk.screen(120, 40).contains("another song"));
    studio.keys("u").desk.shows("nothing to undo");
}

#[test]
fn a_bad_or_missing_file_is_refused_and_the_music_goes_on() {
    let (folder, mut studio) = studio();
    folder.write("bad.acid", "tempo 90\n\ntrack bass acdi\n");
    for (file, words) in
        [("bad.acid", "has an error on line 3"), ("gone.acid", "cannot read"), ("", "cannot")]
    {
        let screen = studio.keys(&command("open", &folder, file)).desk.screen(200, 40);
        assert!(screen.contains(words), "{screen}");
        studio.keys("<esc>");
    }
    studio.keys("A").keys(&command("open", &folder, "next.acid")).keys("<esc>").until(17.0);
    assert!(studio.text().contains("c2^") && studio.desk.app.session.status().playing);
    assert_eq!(heard(&studio), "bass");
}

#[test]
fn a_capture_has_the_patterns_as_they_were_played_and_asks_before_replacing() {
    let (folder, mut studio) = studio();
    studio.until(2.0).keys("]n").until(31.5).keys(&command("capture", &folder, "next.acid"));
    studio.desk.shows("is there already").keys("n");
    assert_eq!(folder.read("next.acid"), SECOND.as_bytes());
    studio.keys(&command("capture", &folder, "next.acid")).keys("y").desk.shows("captured");
    assert!(String::from_utf8(folder.read("next.acid")).unwrap().contains("song a b\n"));
    let screen = studio.keys(&command("capture", &folder, "song.acid")).desk.screen(200, 40);
    assert!(screen.contains("cannot write") && !screen.contains("is there already"), "{screen}");
    assert_eq!(folder.read("song.acid"), FIRST.as_bytes());
}

#[test]
fn only_a_capture_after_a_stop_has_mutes() {
    let folder = Folder::default();
    let mut studio = Studio::new("track k kick\nk x... x... x... x...\n");
    studio.until(21.0).keys(&command("capture", &folder, "on")).keys(" ").until(22.0);
    studio.keys(&command("capture", &folder, "off"));
    let [on, off] = ["on.acid", "off.acid"].map(|own| String::from_utf8(folder.read(own)).unwrap());
    assert!(on.ends_with("song main!2\n"), "{on}");
    assert!(off.contains("# The take stopped") && off.contains("k.mute"), "{off}");
}
