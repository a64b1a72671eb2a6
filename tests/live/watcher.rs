use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use squelch::watcher::Watcher;
use tempfile::TempDir;

use super::process::PATIENCE;
use super::saves;

/// `root/set/songs/song.acid`, watched.
struct Watched {
    file: PathBuf,
    changes: Receiver<Result<String, String>>,
    _watcher: Watcher,
    root: TempDir,
}

impl Watched {
    fn new(text: Option<&str>) -> Self {
        let root = tempfile::tempdir().unwrap();
        let file = root.path().join("set/songs/song.acid");
        if let Some(text) = text {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(&file, text).unwrap();
        }
        let (sender, changes) = mpsc::channel();
        let watcher = Watcher::new(&file, move |change| {
            sender.send(change.map(|source| source.text).map_err(|error| error.to_string())).ok();
        });
        Self { file, changes, _watcher: watcher, root }
    }

    /// Passes over word of an absent file, which a stall in mid-save can bring.
    fn next_text(&self) -> String {
        loop {
            match self.changes.recv_timeout(PATIENCE).unwrap() {
                Ok(text) if !text.is_empty() => return text,
                _ => {}
            }
        }
    }

    fn follows_saves(&self) {
        for text in ["one", "two"] {
            saves::behind_a_link(&self.file, text);
            assert_eq!(self.next_text(), text);
        }
    }
}

#[test]
fn every_kind_of_save_is_noticed_again_and_again() {
    let watched = Watched::new(Some("start"));
    let kinds = [saves::in_place, saves::by_rename, saves::by_delete_and_create];
    for (count, save) in kinds.iter().cycle().take(9).enumerate() {
        save(&watched.file, &count.to_string());
        assert_eq!(watched.next_text(), count.to_string());
    }
}

#[test]
fn the_same_text_and_other_files_are_not_news() {
    let watched = Watched::new(Some("start"));
    saves::by_rename(&watched.file, "start");
    saves::in_place(&watched.file.with_file_name("other.acid"), "other");
    thread::sleep(Duration::from_millis(400));
    saves::by_rename(&watched.file, "changed");
    assert_eq!(watched.changes.recv_timeout(PATIENCE).unwrap(), Ok("changed".into()));
}

#[test]
fn a_file_is_noticed_when_it_and_its_folder_first_appear() {
    let watched = Watched::new(None);
    fs::create_dir_all(watched.file.parent().unwrap()).unwrap();
    saves::in_place(&watched.file, "born");
    assert_eq!(watched.next_text(), "born");
    watched.follows_saves();
}

#[test]
fn a_file_that_is_gone_is_reported_and_so_is_its_return() {
    let watched = Watched::new(Some("start"));
    fs::remove_file(&watched.file).unwrap();
    let error = watched.changes.recv_timeout(PATIENCE).unwrap().unwrap_err();
    assert!(error.contains("song.acid") && error.contains("No such file"), "{error}");
    saves::in_place(&watched.file, "start");
    assert_eq!(watched.next_text(), "start");
}

#[test]
fn a_link_is_followed_to_each_new_target() {
    let watched = Watched::new(Some("start"));
    for folder in ["first", "second"] {
        saves::link_away(&watched.file, folder);
        watched.follows_saves();
    }
}

#[test]
fn the_folder_or_one_above_it_can_be_replaced() {
    let watched = Watched::new(Some("start"));
    let root = watched.root.path();
    for (folder, renamed) in [("set/songs", true), ("set", true), ("set/songs", false)] {
        if renamed {
            fs::rename(root.join(folder), root.join(folder).with_extension("old")).unwrap();
        } else {
            fs::remove_dir_all(root.join(folder)).unwrap();
        }
        fs::create_dir_all(root.join("set/songs")).unwrap();
        saves::in_place(&watched.file, folder);
        assert_eq!(watched.next_text(), folder);
        watched.follows_saves();
    }
}

#[test]
fn a_storm_of_saves_ends_on_the_last() {
    let watched = Watched::new(Some("start"));
    for count in 0..=500 {
        saves::in_place(&watched.file, &format!("{count}"));
    }
    let mut seen = vec![watched.next_text().parse::<u32>().unwrap()];
    while seen.last() != Some(&500) {
        seen.push(watched.next_text().parse().unwrap());
    }
    assert!(seen.is_sorted() && seen.len() < 250, "{seen:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_half_written_file_is_not_read() {
    use std::io::Write;

    let watched = Watched::new(Some("start"));
    // A writer is waited for only so long, so an attempt during which the machine stalled is void.
    for attempt in 0.. {
        let began = std::time::Instant::now();
        let mut file = fs::File::create(&watched.file).unwrap();
        write!(file, "half").unwrap();
        thread::sleep(Duration::from_millis(400));
        write!(file, " and whole {attempt}").unwrap();
        drop(file);
        if began.elapsed() < Duration::from_millis(800) {
            return assert_eq!(watched.next_text(), format!("half and whole {attempt}"));
        }
        while !watched.next_text().ends_with(&attempt.to_string()) {}
    }
}
