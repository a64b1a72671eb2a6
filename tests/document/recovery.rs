use std::fs;
use std::path::PathBuf;

use squelch::document::{Recovery, Reload};

use super::files::{SONG, change, open};
use super::table::document;
use crate::common::Folder;

fn recovery(folder: &Folder) -> Recovery {
    Recovery::new(&folder.path("state"), Some(&folder.path("song.acid")))
}

fn files(folder: &Folder) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.path("state")).into_iter().flatten();
    entries.map(|entry| entry.unwrap().path()).collect()
}

/// Keeps an edit of `c2`. Dropping the result is what a crash does.
fn tracker(folder: &Folder, note: &str) -> Recovery {
    let (mut document, mut recovery) = (open(folder), recovery(folder));
    change(&mut document, "c2", note);
    recovery.keep(&document).unwrap();
    recovery
}

#[test]
fn edits_come_back_after_a_crash_into_the_file_as_it_is() {
    let ours = SONG.replace("c2", "g2");
    for (file, outcome, text) in [
        (Some(SONG.into()), Reload::Merged, ours.clone()),
        (Some(SONG.replace("d2", "a2")), Reload::Merged, ours.replace("d2", "a2")),
        (Some(SONG.replace("c2", "a2")), Reload::Conflict, SONG.replace("c2", "a2")),
        (Some(ours.clone()), Reload::Unchanged, ours.clone()),
        (None, Reload::Merged, ours.clone()),
    ] {
        let folder = Folder::with_song(SONG);
        drop(tracker(&folder, "g2"));
        fs::remove_file(folder.path("song.acid")).unwrap();
        file.inspect(|text| folder.write("song.acid", text));
        let (mut document, found) = (open(&folder), recovery(&folder).found().unwrap());
        let opened = document.text().to_owned();
        assert_eq!((document.restore(&found), document.text()), (outcome, &*text));
        if outcome == Reload::Conflict {
            assert!(document.undo() && document.text() == ours);
        }
        assert_eq!(document.undo(), outcome != Reload::Unchanged);
        assert_eq!(document.text(), opened);
        found.discard();
        assert!(files(&folder).is_empty());
    }
}

#[test]
fn the_file_is_there_only_while_there_are_unsaved_edits() {
    let folder = Folder::with_song(SONG);
    let (mut document, mut own) = (open(&folder), recovery(&folder));
    own.keep(&document).unwrap();
    assert!(!folder.path("state").exists());

    change(&mut document, "c2", "g2");
    own.keep(&document).unwrap();
    assert_eq!(files(&folder).len(), 2);
    for path in files(&folder) {
        #[cfg(unix)]
        assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777, 0o600);
        fs::write(path, "").unwrap();
    }
    own.keep(&document).unwrap();
    assert!(files(&folder).iter().all(|path| fs::read(path).unwrap().is_empty()), "written again");

    document.save().unwrap();
    own.keep(&document).unwrap();
    assert!(files(&folder).is_empty());
}

#[test]
fn two_trackers_leave_each_other_s_edits_alone() {
    let folder = Folder::with_song(SONG);
    let (first, mut second) = (tracker(&folder, "g2"), tracker(&folder, "a2"));
    assert!(first.found().is_none() && second.found().is_none());
    second.clear();
    drop(first);
    let offered = second.found().unwrap();
    assert!(recovery(&folder).found().is_none(), "offered twice");
    drop(offered);

    let mut document = open(&folder);
    document.restore(&recovery(&folder).found().unwrap());
    assert_eq!(document.text(), SONG.replace("c2", "g2"));
}

#[test]
fn edits_are_offered_to_their_song_under_any_name_and_to_no_other() {
    let folder = Folder::with_song(SONG);
    drop(tracker(&folder, "g2"));
    let is_found = |name: Option<&str>| {
        Recovery::new(&folder.path("state"), name.map(|name| folder.path(name)).as_deref())
            .found()
            .is_some()
    };
    assert_eq!(
        [Some("state/../song.acid"), Some("other.acid"), None].map(is_found),
        [true, false, false]
    );

    let mut nameless = document(SONG);
    change(&mut nameless, "c2", "a2");
    Recovery::new(&folder.path("state"), None).keep(&nameless).unwrap();
    assert!(is_found(None));
}

#[test]
fn version_1_is_read_and_what_cannot_be_read_is_left_alone() {
    let whole = "squelch recovery 1\nsong 0\n\nbase 13\ntrack b acid\n\ntext 12\ntrack é hat\n";
    let folder = Folder::default();
    let mut own = Recovery::new(&folder.path(""), None);
    let damaged = (0..whole.len()).map(|cut| whole.as_bytes()[..cut].to_vec());
    let later = [whole.replacen('1', "2", 1), whole.replace("13", "99999999999999999999")];
    for bytes in damaged.chain(later.map(String::into_bytes)) {
        folder.write("x.recovery", &bytes);
        assert!(own.found().is_none());
        own.clear();
        assert_eq!(folder.read("x.recovery"), bytes);
    }
    folder.write("x.recovery", whole);
    let mut document = document("track b acid\n");
    document.restore(&own.found().unwrap());
    assert_eq!(document.text(), "track é hat");
}

#[test]
fn edits_that_a_broken_file_hides_are_kept_and_a_failure_is_retried() {
    let folder = Folder::with_song(SONG);
    let (mut document, mut own) = (open(&folder), recovery(&folder));
    change(&mut document, "c2", "g2");
    folder.write("song.acid", "");
    document.refresh().unwrap();
    folder.write("state", "in the way");
    assert!(own.keep(&document).unwrap_err().to_string().contains("state"));
    fs::remove_file(folder.path("state")).unwrap();
    own.keep(&document).unwrap();
    drop(own);

    folder.write("song.acid", SONG);
    let mut document = open(&folder);
    document.restore(&recovery(&folder).found().unwrap());
    assert_eq!(document.text(), SONG.replace("c2", "g2"));
}

#[test]
fn a_clash_is_kept_through_a_save_and_a_crash_until_it_is_settled() {
    let folder = Folder::with_song(SONG);
    let (mut document, mut own) = (open(&folder), recovery(&folder));
    change(&mut document, "c2", "g2");
    change(&mut document, "d2", "e2");
    folder.write("song.acid", SONG.replace("c2", "a2").replace("d2", "f2"));
    assert_eq!(document.save().unwrap(), Reload::Conflict);
    own.keep(&document).unwrap();
    drop(own);

    let path = files(&folder).into_iter().find(|own| own.extension().unwrap() == "recovery");
    let whole = fs::read(path.as_ref().unwrap()).unwrap();
    fs::write(path.as_ref().unwrap(), &whole[..whole.len() - 1]).unwrap();
    assert!(recovery(&folder).found().is_none());
    fs::write(path.unwrap(), whole).unwrap();

    let (mut again, mut own) = (open(&folder), recovery(&folder));
    let found = own.found().unwrap();
    assert_eq!((again.restore(&found), again.clashes()), (Reload::Conflict, document.clashes()));
    found.discard();
    again.put_back(&document.clashes()[1]).unwrap();
    again.drop_clash(&document.clashes()[0]).unwrap();
    assert_eq!(again.text(), SONG.replace("c2", "a2").replace("d2", "e2"));
    again.save().unwrap();
    own.keep(&again).unwrap();
    assert!(files(&folder).is_empty());
}
