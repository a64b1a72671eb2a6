//! Every song that the project shows to people is a whole, clean song.

use std::fs;
use std::path::PathBuf;

use crate::common::{Folder, assert_current, project_path};

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(project_path(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

#[track_caller]
fn is_clean(song: &str) {
    let folder = Folder::with_song(song);
    let run = folder.run("export song.acid");
    assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""), "{song}");
    assert!(!run.stdout.contains(" 0 notes"), "{song}");
}

#[test]
fn songs_in_the_readme_and_the_docs_play_without_a_warning() {
    let mut songs = 0;
    for page in [files(".", "md"), files("docs", "md")].concat() {
        let page = fs::read_to_string(page).unwrap();
        for fenced in page.split("```acid").skip(1) {
            is_clean(fenced.split_once("```").unwrap().0);
            songs += 1;
        }
    }
    assert!(songs >= 3);
}

#[test]
fn the_projects_songs_play_without_a_warning() {
    let songs = files("songs", "acid");
    assert!(!songs.is_empty());
    songs.iter().for_each(|song| is_clean(&fs::read_to_string(song).unwrap()));
}

#[test]
fn the_reference_lists_the_parameters_of_the_tables() {
    assert_current("docs/instruments.md", &squelch::cli::reference::page());
}
