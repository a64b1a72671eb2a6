//! Edits of tracks whose sounds and effects have names.

use std::fs;

use squelch::document::{Document, ParsedSong};
use squelch::param;
use squelch::song::Stage;

use super::table::{Edited, edits};
use crate::common::Folder;

/// Sets a key of a track, or of its effect at a place in the chain.
fn set(song: &ParsedSong, effect: Option<usize>, key: &str, value: Option<&str>) -> Edited {
    let stage =
        effect.map_or(Stage::Instrument, |at| Stage::Effect(song.song.strip(0).effects[at].id));
    song.set_setting(
        0,
        stage,
        param::find(song.song.settings(0, stage).unwrap().params, key).unwrap(),
        value,
    )
}

const NAMES: &str =
    "let warm = acid reso=0.9 cutoff=500 > drive amount=0.4\nlet dub = > delay mix=0.3 > reverb\n";

#[test]
fn a_knob_of_a_named_sound_is_set_on_the_track() {
    edits(
        NAMES,
        &[
            (
                "track a warm > dub",
                &|song| set(song, None, "reso", Some("1")),
                "track a warm reso=1 > dub",
            ),
            ("track a warm reso=1", &|song| set(song, None, "reso", None), "track a warm"),
            (
                "track a warm cutoff=300 > dub\ntrack b warm",
                &|song| set(song, Some(0), "amount", Some("1")),
                "track a acid reso=0.9 cutoff=300 > drive amount=1 > dub\ntrack b warm",
            ),
        ],
    );
}

#[test]
fn a_knob_of_a_named_chain_is_set_in_its_let() {
    let uses = "\ntrack a acid > dub\nmaster > dub";
    edits(
        "let dub = > delay",
        &[(uses, &|song| set(song, Some(0), "mix", Some("1")), &format!(" mix=1{uses}"))],
    );
}

#[test]
fn a_name_is_written_out_only_if_its_own_effects_move() {
    edits(
        NAMES,
        &[
            ("track a warm > dub > eq", &|song| song.remove_effect(0, 3), "track a warm > dub"),
            (
                "track a warm > dub",
                &|song| song.remove_effect(0, 2),
                "track a warm > delay mix=0.3",
            ),
            ("track a warm", &|song| song.remove_effect(0, 0), "track a acid reso=0.9 cutoff=500"),
            (
                "track a warm > dub > eq > ring",
                &|song| song.move_effect(0, 3, 4),
                "track a warm > dub > ring > eq",
            ),
            (
                "track a warm > dub > delay\na.delay.mix 1",
                &|song| song.move_effect(0, 3, 1),
                "track a warm > delay > delay mix=0.3 > reverb\na.delay2.mix 1",
            ),
            ("track a warm > dub", &|song| song.add_effect(0, 9, "eq"), "track a warm > dub > eq"),
            ("track a fm > eq", &|song| song.add_effect(0, 0, "DUB"), "track a fm > eq > dub"),
        ],
    );
}

#[test]
fn a_track_can_be_given_a_named_sound_or_lose_it() {
    edits(
        NAMES,
        &[
            ("track a fm", &|song| song.add_track("b", "warm"), "track a fm\ntrack b warm"),
            ("track a fm preset=bell", &|song| song.set_instrument(0, "warm"), "track a warm"),
            (
                "track a warm",
                &|song| song.set_instrument(0, "kick"),
                "track a kick > drive amount=0.4",
            ),
        ],
    );
    let pump =
        |name| format!("let pump = > duck by={name}\ntrack {name} kick\ntrack a acid > pump");
    edits("", &[(&pump("bd"), &|song| song.rename_track(0, "low"), &pump("low"))]);
}

#[test]
fn an_included_file_is_never_written_and_is_still_found_from_another_folder() {
    let library = "let boom = sample file=hit.wav > drive\nlet riff = x.";
    let folder = Folder::with_song("include \"my/kit.acid\"\ntrack a boom\na riff\n");
    ["my", "other"].into_iter().for_each(|name| fs::create_dir(folder.path(name)).unwrap());
    folder.write("my/kit.acid", library);
    folder.write("hit.acid", "track r rim\nr x");
    folder.run("render hit.acid -o my/hit.wav").succeeds();
    let mut document = Document::open(&folder.path("song.acid")).unwrap();
    let text = set(document.parsed().unwrap(), Some(0), "amount", Some("1")).unwrap();
    document.edit(text, None).unwrap();
    document.save_as(&folder.path("other/song.acid")).unwrap();
    let moved = "include \"../my/kit.acid\"\ntrack a sample file=\"../my/hit.wav\" > drive amount=1\na riff\n";
    assert_eq!((document.text(), document.parsed().is_some()), (moved, true));
    assert_eq!(folder.read("my/kit.acid"), library.as_bytes());
}
