//! Sample tracks in the tracker, and the files that they name.

use std::fs;
use std::time::{Duration, Instant};

use squelch::document::Document;
use squelch::tui::Config;

use super::desk::Desk;
use crate::common::Folder;

fn folder_with_sample() -> Folder {
    let folder = Folder::with_song("track s sample file=hit.wav\ns x...\n");
    folder.write("hit.acid", "track r rim\nr x");
    folder.run("render hit.acid").succeeds();
    folder
}

fn open(folder: &Folder) -> Desk {
    Desk::with(Document::open(&folder.path("song.acid")).unwrap(), Config::default())
}

#[test]
fn a_new_sample_track_takes_hits_and_piano_notes() {
    let empty = Desk::new("track bd kick\nbd x...\n");
    let mut document = empty.app.document.clone();
    document.edit(document.parsed().unwrap().add_track("s", "sample").unwrap(), None).unwrap();
    assert_eq!(document.diagnostics().warnings, 1);

    let mut desk = Desk::new("track s sample\ns ....\n");
    assert_eq!(desk.keys("ixz2X").text(), "track s sample\ns x c2 c#3 X\n");
}

#[test]
fn a_sample_that_changes_goes_and_comes_back_is_followed() {
    let folder = folder_with_sample();
    let (mut desk, mut now) = (open(&folder), Instant::now());
    let mut reloads = |desk: &mut Desk| {
        let look = |_: &i32| {
            now += Duration::from_millis(100);
            desk.app.reload_assets(now)
        };
        (0..5).filter(look).count()
    };
    assert_eq!(desk.keys("i<enter>x . x<enter><esc>").text().lines().last(), Some("s x.x."));
    assert_eq!(reloads(&mut desk), 0);

    folder.run("render hit.acid --bits 16").succeeds();
    assert_eq!(reloads(&mut desk), 1);
    desk.shows("reloaded: s file now");

    fs::rename(folder.path("hit.wav"), folder.path("away")).unwrap();
    assert_eq!(reloads(&mut desk), 1);
    assert_eq!(
        desk.shows("cannot read").app.document.last_good().unwrap().song.assets().count(),
        1
    );

    fs::rename(folder.path("away"), folder.path("hit.wav")).unwrap();
    assert_eq!(reloads(&mut desk), 1);
    assert!(desk.app.document.parsed().is_some() && desk.app.document.is_modified());
}

#[test]
fn a_song_saved_elsewhere_keeps_its_samples_unless_it_finds_them_there() {
    let folder = folder_with_sample();
    fs::create_dir_all(folder.path("new/deep")).unwrap();
    let mut document = open(&folder).app.document;
    let mut save_as = |song: &str, file: &str| {
        document.save_as(&folder.path(song)).unwrap();
        let text = format!("track s sample file={file}\ns x...\n");
        assert_eq!((document.text(), folder.read(song)), (&*text, text.clone().into_bytes()));
        assert!(document.parsed().is_some() && !document.is_modified());
    };
    fs::copy(folder.path("hit.wav"), folder.path("new/hit.wav")).unwrap();
    save_as("new/a.acid", "hit.wav");
    save_as("new/deep/b.acid", "\"../hit.wav\"");
    save_as("c.acid", "\"new/hit.wav\"");
}

#[test]
fn a_render_spares_the_sample() {
    let folder = folder_with_sample();
    let script = format!(":render<enter>{}<enter>", folder.path("hit.wav").display());
    open(&folder).keys(&script).shows("would overwrite");
}
