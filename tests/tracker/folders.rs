//! Folders that are replaced under the tracker, and folders with awkward names.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use squelch::document::Document;
use squelch::tui::Config;

use super::desk::Desk;
use super::pty::{Pty, until};
use crate::common::{BINARY, Folder};

const SONG: &str = "title \"First\"\ntrack bass acid\nbass c2 . eb2 g2\n";
/// Raises the first note by a semitone, and saves.
const EDIT_AND_SAVE: &str = "+\x13";

/// The tracker, started inside the folder `set`.
fn tracker_in_set(folder: &Folder) -> Pty {
    fs::create_dir(folder.path("set")).unwrap();
    folder.write("set/song.acid", SONG);
    folder.write("run", format!("cd set && exec '{BINARY}' song.acid --no-audio"));
    let mut pty = Pty::start(folder, "sh", "run", &[]);
    pty.shows("First");
    pty
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn saves_and_exports_go_to_the_folder_that_took_the_old_ones_place() {
    let folder = Folder::default();
    let mut pty = tracker_in_set(&folder);
    fs::rename(folder.path("set"), folder.path("set.old")).unwrap();
    fs::create_dir(folder.path("set")).unwrap();
    folder.write("set/song.acid", SONG.replace("First", "Second"));
    pty.shows("Second").types(EDIT_AND_SAVE).shows("saved song.acid");
    let saved = text(&folder, "set/song.acid");
    assert!(saved.contains("Second") && !saved.contains("c2 ."), "{saved}");
    assert_eq!(text(&folder, "set.old/song.acid"), SONG);

    pty.types(":export\r").shows("song.mid").types("\r");
    until(|| "no export".into(), || folder.path("set/song.mid").exists());
}

#[test]
fn a_save_goes_into_a_folder_that_was_deleted_and_made_again() {
    let folder = Folder::default();
    let mut pty = tracker_in_set(&folder);
    fs::remove_dir_all(folder.path("set")).unwrap();
    fs::create_dir(folder.path("set")).unwrap();
    pty.types(EDIT_AND_SAVE);
    until(|| "not saved".into(), || folder.path("set/song.acid").exists());
    assert!(!text(&folder, "set/song.acid").contains("c2 ."));
    folder.write("set/song.acid", SONG.replace("First", "Second"));
    pty.shows("Second");
}

#[test]
fn a_folder_that_is_only_renamed_keeps_its_song() {
    let folder = Folder::default();
    let mut pty = tracker_in_set(&folder);
    fs::rename(folder.path("set"), folder.path("gig")).unwrap();
    fs::create_dir(folder.path("set")).unwrap();
    pty.types(EDIT_AND_SAVE).shows("saved song.acid");
    assert!(!text(&folder, "gig/song.acid").contains("c2 ."));
    assert!(!folder.path("set/song.acid").exists());
}

#[test]
fn offered_names_lead_to_a_folder_whose_name_is_not_utf_8() {
    let folder = Folder::default();
    let named = |name: &[u8]| folder.path("").join(OsStr::from_bytes(name));
    fs::create_dir(named(b"caf\xE9")).unwrap();
    fs::write(named(b"caf\xE9/d\xE9mo.acid"), SONG).unwrap();
    let document = Document::open(&named(b"caf\xE9/d\xE9mo.acid")).unwrap();
    let mut desk = Desk::with(document, Config::default());

    desk.keys(":export<enter><enter>");
    until(|| "no export".into(), || named(b"caf\xE9/d\xE9mo.mid").exists());
    // The offered name is edited, to end in `-2`.
    desk.keys(":save-as<enter><end>").keys(&"<backspace>".repeat(5)).keys("-2<enter>");
    assert_eq!(fs::read(named(b"caf\xE9/d\xE9mo-2.acid")).unwrap(), SONG.as_bytes());
}
