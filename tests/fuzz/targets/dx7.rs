//! A DX7 bank, and a moment of its first voice.
#![no_main]

use std::sync::Arc;

use squelch::asset::{Asset, Content};
use squelch::sequencer::Course;
use squelch::{engine, formats, lang};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((bank, warnings)) = formats::dx7::read(bytes) else { return };
    let (kind, content) = (squelch::asset::AssetKind::Bank, Ok(Content::Bank(bank)));
    let asset = Arc::new(Asset { kind, path: "bank".into(), stamp: None, content, warnings });
    let text = "track t fm patch=\"bank\"\nt [0,60,127]";
    let song = lang::compile_with(text, Some(&|_, _, _| asset.clone())).song.unwrap();
    let (mut controller, mut engine) = engine::new(48_000, Arc::new(song));
    controller.play(Course::Song(0), None);
    engine.process(&mut [[0.0; 2]; 256]);
    assert!(!controller.poll().any(|report| matches!(report.news, engine::News::Fault(_))));
});
