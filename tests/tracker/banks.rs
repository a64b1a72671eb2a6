//! Choosing a DX7 bank's voice in the sound panel.

use squelch::document::Document;
use squelch::tui::Config;

use super::desk::{Desk, source};
use crate::common::Folder;
use crate::common::dx7::{Panel, bank};

#[test]
fn the_panel_names_the_voice_steps_through_the_bank_and_offers_a_list() {
    let folder = Folder::with_song("track t fm patch=a.syx voice=\"bells\"\nt c4\n");
    folder.write("a.syx", bank(&[Panel::new("E.PIANO 1", ""), Panel::new("BELLS", "")]));
    let document = Document::open(&folder.path("song.acid")).unwrap();
    let mut with_preset = Desk::with(document.clone(), Config::default());
    with_preset.app.reload(Ok(source("track t fm preset=bell patch=a.syx\nt c4\n")));
    assert!(!with_preset.shows("E.PIANO 1").screen(160, 48).contains("op1.decay"));
    let mut desk = Desk::with(document, Config::default());
    assert!(!desk.keys("pjj").shows("2 BELLS").screen(160, 48).contains("op1.level"));
    for (keys, voice, name) in [
        ("<right>", 3, "3 SINE 3"),
        ("<left><left>", 1, "1 E.PIANO 1"),
        ("<left>", 32, "32 SINE 32"),
        ("<enter>bell<enter>", 2, "2 BELLS"),
    ] {
        let song = format!("track t fm patch=a.syx voice={voice}\nt c4\n");
        assert_eq!(desk.keys(keys).shows(name).text(), song);
    }
}
