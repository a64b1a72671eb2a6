use std::fs;

use squelch::document::{Document, Gesture, Reload, SaveError, TEMPLATE};
use squelch::load::{self, Encoding};

use super::table::document;
use crate::common::Folder;

pub const SONG: &str = "track b acid\ntrack h hat\npattern a\n b c2\n h x\npattern z\n b d2\n";

pub fn open(folder: &Folder) -> Document {
    Document::open(&folder.path("song.acid")).unwrap()
}

pub fn change(document: &mut Document, old: &str, new: &str) {
    assert!(document.text().contains(old));
    document.edit(document.text().replace(old, new), None).unwrap();
}

/// A song with an unsaved edit.
fn edited(old: &str, new: &str) -> (Folder, Document) {
    let folder = Folder::with_song(SONG);
    let mut document = open(&folder);
    change(&mut document, old, new);
    (folder, document)
}

fn reload(folder: &Folder, document: &mut Document, text: &str) -> Reload {
    folder.write("song.acid", text);
    document.refresh().unwrap()
}

#[test]
fn a_gesture_is_one_undo_and_a_broken_edit_is_none() {
    let mut document = document(SONG);
    for (note, gesture) in [("e2", "one"), ("f2", "one"), ("g2", "two")] {
        document.edit(SONG.replace("c2", note), Some(Gesture(gesture.into()))).unwrap();
    }
    assert!(document.edit(SONG.replace("c2", "q"), None).unwrap_err().0.contains("not a note"));
    assert!(document.undo() && document.text() == SONG.replace("c2", "f2"));
    assert!(document.undo() && document.text() == SONG && !document.is_modified());
    assert!(!document.undo());
    assert!(document.redo() && document.redo() && document.text() == SONG.replace("c2", "g2"));
}

#[test]
fn a_clash_costs_only_the_edits_that_would_break_the_song() {
    let ours = SONG.replace("acid", "kick").replace("h x", "h o");
    let (folder, mut document) = edited(SONG, &ours);
    let theirs = format!("{SONG} b.cutoff 300\n");
    assert_eq!(reload(&folder, &mut document, &theirs), Reload::Conflict);
    assert_eq!(document.text(), theirs.replace("h x", "h o"));
    assert!(document.is_modified() && document.undo() && document.text() == ours);
}

#[test]
fn the_file_s_changes_are_merged_and_win_a_conflict() {
    for (ours, theirs, outcome, text) in [
        (("c2", "g2"), ("h x", "h o"), Reload::Merged, SONG.replace("c2", "g2").replace('x', "o")),
        (("c2", "g2"), ("c2", "g2"), Reload::Replaced, SONG.replace("c2", "g2")),
        (("c2", "g2"), ("c2", "a2"), Reload::Conflict, SONG.replace("c2", "a2")),
        (("c2", "g2"), (" b c2\n", ""), Reload::Conflict, SONG.replace(" b c2\n", "")),
        (
            ("d2\n", "d2\n h o\n"),
            ("h ", "hh "),
            Reload::Merged,
            SONG.replace("h ", "hh ") + " hh o\n",
        ),
        (
            ("d2\n", "d2\n h o\n"),
            ("d2\n", "d2\npattern y\n"),
            Reload::Merged,
            format!("{SONG} h o\npattern y\n"),
        ),
    ] {
        let (folder, mut document) = edited(ours.0, ours.1);
        assert_eq!(reload(&folder, &mut document, &SONG.replace(theirs.0, theirs.1)), outcome);
        assert_eq!(document.text(), text);
        assert!(document.undo());
        assert!(outcome == Reload::Replaced || document.text() == SONG.replace(ours.0, ours.1));
    }
}

#[test]
fn a_half_written_file_neither_loses_nor_misplaces_an_edit() {
    let theirs = SONG.replace("acid", "fm");
    for cut in 0..theirs.len() {
        let (folder, mut document) =
            edited("c2\n h x\npattern z\n b d2\n", "g2\n h x\npattern z\n b d2\n h o\n");
        reload(&folder, &mut document, &theirs[..cut]);
        assert!(document.last_good().is_some());
        assert_eq!(reload(&folder, &mut document, &theirs), Reload::Merged, "{cut}");
        assert_eq!(document.text(), theirs.replace("c2", "g2") + " h o\n", "{cut}");
    }
}

#[test]
fn a_save_takes_in_a_change_that_was_not_seen() {
    let (folder, mut document) = edited("c2", "g2");
    folder.write("song.acid", SONG.replace("d2", "a2"));
    assert_eq!(document.save().unwrap(), Reload::Merged);
    assert_eq!(folder.read("song.acid"), SONG.replace("c2", "g2").replace("d2", "a2").as_bytes());
    assert!(!document.is_modified());
    assert_eq!(document.refresh().unwrap(), Reload::Unchanged);
}

#[test]
fn a_save_that_fails_says_why_and_keeps_both_the_file_and_the_edits() {
    for (bytes, words) in [(&b""[..], "has errors"), (b"{\\rtf1", "RTF")] {
        let (folder, mut document) = edited("c2", "g2");
        folder.write("song.acid", bytes);
        assert!(document.save().unwrap_err().to_string().contains(words));
        assert!(document.save().is_err() && folder.read("song.acid") == bytes);
        folder.write("song.acid", SONG);
        document.save().unwrap();
        assert_eq!(folder.read("song.acid"), SONG.replace("c2", "g2").as_bytes());
    }
    let (folder, mut document) = edited("c2", "g2");
    let mut permissions = fs::metadata(folder.path("song.acid")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("song.acid"), permissions).unwrap();
    assert!(document.save().unwrap_err().to_string().contains("read-only"));
    assert!(document.save_as(&folder.path("none/x.acid")).is_err());
    assert!(document.is_modified() && document.path() == Some(&*folder.path("song.acid")));
    assert_eq!((folder.read("song.acid"), folder.names().len()), (SONG.into(), 1));
}

#[test]
fn a_new_song_is_not_modified_but_is_saved() {
    let folder = Folder::default();
    let mut new = open(&folder);
    assert!(!new.is_modified() && folder.names().is_empty());
    assert_eq!(new.save().unwrap(), Reload::Unchanged);
    assert_eq!(folder.read("song.acid"), TEMPLATE.as_bytes());

    let mut nameless = document(SONG);
    assert!(!nameless.is_modified() && matches!(nameless.save(), Err(SaveError::NoPath)));
    nameless.save_as(&folder.path("named.acid")).unwrap();
    change(&mut nameless, "c2", "g2");
    nameless.save().unwrap();
    assert_eq!(folder.read("named.acid"), SONG.replace("c2", "g2").as_bytes());
}

#[cfg(unix)]
#[test]
fn a_save_follows_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::default();
    folder.write("real.acid", SONG);
    fs::set_permissions(folder.path("real.acid"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.acid", folder.path("song.acid")).unwrap();
    let mut document = open(&folder);
    change(&mut document, "c2", "g2");
    document.save().unwrap();
    assert!(folder.path("song.acid").is_symlink());
    assert_eq!(folder.read("real.acid"), SONG.replace("c2", "g2").as_bytes());
    assert_eq!(fs::metadata(folder.path("real.acid")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_save_keeps_the_encoding_unless_the_text_would_not_read_back() {
    let bare_utf16 = Encoding::Utf16 { big_endian: false, bom: false };
    for (encoding, word, saved_as) in [
        (Encoding::Utf8WithBom, "酸", Encoding::Utf8WithBom),
        (bare_utf16, "酸", bare_utf16),
        (bare_utf16, &"酸".repeat(200), Encoding::Utf8),
        (Encoding::Windows1252, "€ü", Encoding::Windows1252),
        (Encoding::Windows1252, "é酸", Encoding::Utf8),
        // These two letters are the bytes of another in UTF-8.
        (Encoding::Windows1252, "Ã©", Encoding::Utf8),
    ] {
        let text = format!("# é\n{SONG}").replace('\n', "\r\n");
        let folder = Folder::with_song(encoding.encode(&text));
        let mut document = open(&folder);
        change(&mut document, "é", word);
        document.save().unwrap();
        let read = load::read(&folder.path("song.acid")).unwrap();
        assert_eq!((read.text, read.encoding), (text.replace('é', word), saved_as));
    }
}
