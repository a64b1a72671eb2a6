//! The tutorial, followed key by key from its own tables.

use squelch::document::Document;
use squelch::tui::{Config, Key};

use super::desk::{Desk, source};
use super::studio::Studio;
use crate::common::{Folder, project_path};

/// The keys of each row of the tables, as a script for [`Desk::keys`].
fn rows(part: &str) -> Vec<String> {
    let script = |keys: &str| match keys.to_lowercase() {
        name if keys.len() > 1
            && keys.starts_with(char::is_uppercase)
            && name.parse::<Key>().is_ok() =>
        {
            format!("<{name}>")
        }
        _ => keys.into(),
    };
    let cells =
        part.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once("` |")?.0));
    cells.map(|cell| cell.split("` `").map(script).collect()).collect()
}

#[test]
fn the_tutorial_builds_its_song_and_captures_a_jam() {
    let tutorial = std::fs::read_to_string(project_path("docs/tutorial.md")).unwrap();
    let (building, rest) = tutorial.split_once("```acid\n").unwrap();
    let (song, performing) = rest.split_once("```").unwrap();
    let folder = Folder::with_song("");
    let mut desk =
        Desk::with(Document::open(&folder.path("song.acid")).unwrap(), Config::default());
    rows(building).iter().for_each(|keys| _ = desk.keys(keys));
    let made = song.split_inclusive('\n').filter(|line| !line.ends_with("# new\n"));
    assert_eq!(String::from_utf8(folder.read("song.acid")).unwrap(), String::from_iter(made));

    desk.app.reload(Ok(source(song)));
    let (mut studio, take) = (Studio::at(desk), folder.path("take.acid"));
    for keys in rows(performing) {
        // A bar and a little, at the tutorial's tempo.
        studio.keys(&keys.replace("take.acid", take.to_str().unwrap())).restart_clock().until(16.0);
    }
    let take = String::from_utf8(folder.read("take.acid")).unwrap();
    let (played, automation) = take.split_once("\nautomation\n").expect(&take);
    assert!(played.contains("\nsong a!4 break a"), "{take}");
    for lane in ["bass.mute", "master.fill", "bass.cutoff"] {
        assert!(automation.contains(lane), "no {lane} in\n{take}");
    }
    folder.run("export take.acid").succeeds();
}
