//! Saves that meet other saves, and what a file keeps through one.

use std::fs::{self, File};
use std::sync::Barrier;
use std::time::SystemTime;

use squelch::atomic_file::{self, Cause};
use squelch::document::Document;

use super::files::{SONG, change, open};
use crate::common::Folder;

#[test]
fn two_documents_that_save_in_the_same_instant_keep_both_edits() {
    for _ in 0..40 {
        let (folder, together) = (Folder::with_song(SONG), Barrier::new(2));
        std::thread::scope(|scope| {
            for (old, new) in [("c2", "g2"), ("d2", "a2")] {
                let (mut document, together) = (open(&folder), &together);
                change(&mut document, old, new);
                scope.spawn(move || {
                    together.wait();
                    document.save().unwrap();
                });
            }
        });
        assert_eq!(
            folder.read("song.acid"),
            SONG.replace("c2", "g2").replace("d2", "a2").as_bytes()
        );
        assert_eq!(folder.names(), ["song.acid"]);
    }
}

#[test]
fn a_lock_that_a_crash_left_is_cleared_away() {
    let folder = Folder::with_song(SONG);
    let lock = File::create(folder.path(".squelch-save.lock")).unwrap();
    lock.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    drop(lock);
    let mut document = open(&folder);
    change(&mut document, "c2", "g2");
    document.save().unwrap();
    assert_eq!(folder.read("song.acid"), SONG.replace("c2", "g2").as_bytes());
    assert_eq!(folder.names(), ["song.acid"]);
}

#[test]
fn a_file_that_changes_while_its_replacement_is_written_is_left_alone() {
    let folder = Folder::with_song(SONG);
    let error = atomic_file::save(&folder.path("song.acid"), b"ours", || false).unwrap_err();
    assert!(matches!(error.cause, Cause::Changed));
    assert_eq!((folder.read("song.acid"), folder.names().len()), (SONG.into(), 1));
}

#[cfg(unix)]
#[test]
fn a_save_keeps_hard_links_whether_the_song_grows_or_shrinks() {
    let folder = Folder::with_song(SONG);
    fs::hard_link(folder.path("song.acid"), folder.path("twin.acid")).unwrap();
    let mut document = Document::open(&folder.path("song.acid")).unwrap();
    for (old, new) in [("c2", "c2 e2 g2"), ("c2 e2 g2", "."), ("d2", "a2")] {
        change(&mut document, old, new);
        document.save().unwrap();
        assert_eq!(folder.read("song.acid"), document.text().as_bytes());
        assert_eq!(folder.read("twin.acid"), document.text().as_bytes());
    }
    assert_eq!(folder.names(), ["song.acid", "twin.acid"]);
}

#[cfg(unix)]
#[test]
fn a_save_keeps_extended_attributes() {
    let folder = Folder::with_song(SONG);
    let (path, name) = (folder.path("song.acid"), "user.xdg.tags");
    if let Err(error) = xattr::set(&path, name, b"live set") {
        return println!("skipped: this disk has no extended attributes: {error}");
    }
    let mut document = open(&folder);
    change(&mut document, "c2", "g2");
    document.save().unwrap();
    assert_eq!(folder.read("song.acid"), SONG.replace("c2", "g2").as_bytes());
    assert_eq!(xattr::get(&path, name).unwrap().unwrap(), b"live set");
}
