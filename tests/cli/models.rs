//! A drum's `model`, and the names of the drums that only one machine has.

use super::sounds::{alike, faulty};
use crate::common::Folder;

#[test]
fn a_model_gives_the_defaults_and_a_setting_wins_wherever_it_stands() {
    let spelled = "track k kick model=808 decay=700ms punch=0.25 sweep=125ms tone=0.9";
    alike("track k kick tone=0.9 model=808", spelled);
    alike("let boom = kick tone=0.9\ntrack k boom MODEL=\"808\"", spelled);
    alike("let boom = kick model=808\ntrack k boom model=basic", "track k kick");
    alike("track c conga model=808", "track c conga");
}

#[test]
fn a_model_that_a_drum_lacks_is_refused_with_those_that_it_has() {
    faulty("track c cowbell model=909", "909", "`model` cannot be `909`; it takes basic, 808");
    faulty("track c clave model=basic", "basic", "it takes 808");
}

#[test]
fn describe_gives_each_models_defaults() {
    let page = Folder::default().run("describe cowbell").succeeds().stdout;
    assert!(page.contains("320ms, 808: 330ms") && page.contains("basic, 808"), "{page}");
}

#[test]
fn a_name_may_be_that_of_a_conga_a_clave_or_a_shaker() {
    alike("let conga = tom tune=7\ntrack conga conga", "track conga tom tune=7");
    alike("let conga = conga tune=7\nlet low = conga\ntrack c low", "track c conga tune=7");
    alike("let shaker = > drive\nlet more = > shaker\ntrack s hat > more", "track s hat > drive");
    let notes = |song: &str| {
        let folder = Folder::with_song(song);
        folder.run("export song.acid").succeeds();
        folder.read("song.mid")
    };
    assert_eq!(
        notes("let clave = x..x..x.\nlet son = clave\ntrack c clave\nc son"),
        notes("track c clave\nc x..x..x.")
    );
}
