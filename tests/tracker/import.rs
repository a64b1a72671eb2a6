//! The `import` command.

use super::desk::Desk;
use crate::common::Folder;

const SONG: &str = "\
tempo 140
track bass acid
track hh   hat

pattern a
  bass  c2 c3
  hh    x.

song a!2
";
const ABL: &str = "; ABL3 Meta tag: 2\n3 0 0 1 0 1\n5 0 0 0 1 1\n";

fn import(desk: &mut Desk, folder: &Folder, name: &str) {
    desk.keys(&format!(":import<enter>{}<enter>", folder.path(name).display()));
}

fn midi_of(song: &str) -> Folder {
    let folder = Folder::with_song(song);
    folder.run("export song.acid").succeeds();
    folder
}

#[test]
fn a_line_goes_to_the_track_under_the_cursor_in_one_undo_step() {
    let (mut desk, folder) = (Desk::new(SONG), Folder::default());
    folder.write("line.pat", ABL);
    import(&mut desk, &folder, "line.pat");
    assert_eq!(desk.text(), SONG.replace("song a", "pattern b\n  bass  eb2^ f2~\n\nsong a"));
    assert_eq!(desk.shows("imported pattern b").keys("u").text(), SONG);
}

#[test]
fn a_line_that_the_track_cannot_play_gets_its_own() {
    let mut desk = Desk::new(SONG);
    import(&mut desk, &midi_of("track bass fm\nbass [c4,e4]@16 d4@16"), "song.mid");
    let added = "track bass2 fm\n\npattern a\n";
    assert!(desk.text().contains(added) && desk.text().ends_with("song a!2\n"), "{}", desk.text());
    let song = desk.app.document.parsed().unwrap().song.clone();
    assert_eq!(
        (song.patterns.len(), song.patterns[1].steps, song.patterns[1].tempo),
        (2, 32, 140.0)
    );
}

#[test]
fn a_longer_piece_gets_fresh_names_and_joins_the_arrangement() {
    let piece = "track bass acid\ntrack hh hat\npattern a\nbass c2@16\nhh x\npattern b\nbass d2@16\nsong a!8 b";
    let original = SONG.replace('\n', "\r\n");
    let mut desk = Desk::new(&original);
    import(&mut desk, &midi_of(piece), "song.mid");
    for piece in [
        "track bass2 acid\r\ntrack hh2   hat\r\n",
        "pattern a2\r\n  bass2  c2@16\r\n",
        "song a!2 a2!8 b\r\n",
    ] {
        assert!(desk.text().contains(piece), "{}", desk.text());
    }
    assert_eq!(desk.keys("u").text(), original);
}

#[test]
fn the_folder_of_a_tb03_backup_adds_its_patterns() {
    let (mut desk, folder) = (Desk::new(SONG), Folder::default());
    for (slot, note) in [("1_01", 36), ("4_24", 43)] {
        let step = format!("STEP 1\t= STATE=1 NOTE={note} ACCENT=1 SLIDE=0");
        folder.write(&format!("TB03_PTN{slot}.PRM"), format!("END_STEP\t= 0\r\n{step}\r\n"));
    }
    folder.write("TB03_TRACK1.PRM", "");
    import(&mut desk, &folder, "");
    let added = "pattern g1-1\n  bass  c2^\n\npattern g4-24\n  bass  g2^\n\nsong a";
    assert_eq!(desk.shows("passed over 1 TB03_TRACK file").text(), SONG.replace("song a", added));
}

#[test]
fn a_bad_file_changes_nothing() {
    let (mut desk, folder) = (Desk::new(SONG), Folder::default());
    folder.write("cut.pat", &ABL[..ABL.len() - 12]);
    import(&mut desk, &folder, "cut.pat");
    assert_eq!(desk.shows("cut short").text(), SONG);
}
