//! Each key of a drum part is played by a like drum, and exports as it came.

use super::build::{Track, midi};
use super::{exported, has, imported, text};
use crate::cli::smf;

/// Each hit is a sixteenth, counted from 0, and a key.
fn drums(hits: impl IntoIterator<Item = (u32, u8)>) -> Vec<u8> {
    let notes = hits.into_iter().map(|(step, key)| (120 * step, 60, key, 80));
    midi(0, &[Track::default().notes(10, notes)])
}

#[track_caller]
fn come_back(mut hits: Vec<(u32, u8)>) {
    let song = imported(&drums(hits.clone())).parsed;
    let notes = smf::read(&exported(&song.song)).into_iter().flat_map(|track| track.notes);
    let mut back = Vec::from_iter(notes.map(|note| (note.start, note.key, note.channel)));
    back.sort_unstable();
    hits.sort_unstable();
    let wanted = Vec::from_iter(hits.iter().map(|(step, key)| (240 * u64::from(*step), *key, 10)));
    assert_eq!(back, wanted, "{}", song.text);
}

#[test]
fn every_key_comes_back_alone_in_turn_and_at_once() {
    (0..=127).for_each(|key| come_back(vec![(0, key)]));
    come_back((0..=127).map(|key| (key.into(), key)).collect());
    come_back((0..=127).map(|key| (0, key)).collect());
}

#[test]
fn rolands_edge_keys_are_a_closed_and_an_open_hat() {
    let file = drums((0..8).map(|nth| (2 * nth, if nth % 4 == 3 { 26 } else { 22 })));
    has(&file, &["track hat hat model=909 key=22", "hat x.x. x.o. x.x. x.o.\n"]);
}

#[test]
fn any_hat_chokes_an_open_one() {
    let song = text(&drums([(0, 46), (2, 44), (4, 22), (6, 42)]));
    assert_eq!(song.matches("choke=hat").count(), 3, "{song}");
    assert!(!text(&drums([(0, 42), (2, 44)])).contains("choke"));
}

#[test]
fn toms_are_one_line_of_notes_unless_two_are_struck_at_once() {
    has(
        &drums([(0, 50), (1, 45), (2, 41)]),
        &["track tom tom model=909 key=45", "tom f3 c3 g#2 ."],
    );
    has(&drums([(0, 50), (0, 41)]), &["tune=-4st key=41", "tune=5st key=50"]);
}
