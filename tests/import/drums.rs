//! Drum parts: how they are known, their keys, and a drummer's timing.

use squelch::import::{self, Options, Playing};

use super::build::{Track, midi};
use super::compare::{Played, again, comes_back, dice, notes};
use super::{has, text};

fn on_channel_10(hits: &[Played]) -> Vec<u8> {
    midi(0, &[Track::default().notes(10, hits.to_vec())])
}

fn beat() -> Vec<Played> {
    let hats = (0..8).map(|nth| (240 * nth, 60, 42, 80));
    hats.chain((0..4).map(|nth| (480 * nth, 60, [36, 38][nth as usize % 2], 80))).collect()
}

const BEAT: [&str; 3] =
    ["kick x... .... x... ....\n", "snare .... x... .... x...\n", "hat x.x. x.x."];

#[test]
fn every_key_comes_back_as_it_came() {
    for keys in [vec![49, 51, 50, 41, 54, 70], (35..=81).collect(), (0..=127).collect()] {
        let hits =
            Vec::from_iter(keys.iter().zip(0..).map(|(key, nth)| (nth / 2 * 120, 9, *key, 80)));
        comes_back(&on_channel_10(&hits), &[(0, 120)], &hits);
        assert!(notes(&again(&on_channel_10(&hits))).iter().all(|note| note.channel == 10));
    }
}

#[test]
fn the_edge_of_a_roland_hat_is_a_hat() {
    let hits =
        Vec::from_iter((0..8).map(|nth| (240 * nth, 60, if nth % 4 == 3 { 26 } else { 22 }, 80)));
    has(&on_channel_10(&hits), &["key=22", "hat x.x. x.o. x.x. x.o.\n"]);
    comes_back(&on_channel_10(&hits), &[(0, 120)], &hits);
}

#[test]
fn drums_are_known_on_any_channel() {
    let gs = b"\xF0\x0A\x41\x10\x42\x12\x40\x1A\x15\x02\x0F\xF7";
    let xg = b"\xF0\x08\x43\x10\x4C\x08\x0A\x07\x01\xF7";
    let setups = [
        Track::default().name("Drums"),
        Track::default().name("Schlagzeug 2").event(0, &[0xCA, 16]),
        Track::default().event(0, gs),
        Track::default().event(0, xg),
        Track::default().event(0, &[0xBA, 0, 127]),
        Track::default().event(0, &[0xBA, 0, 120]),
    ];
    setups.into_iter().for_each(|setup| has(&midi(0, &[setup.notes(11, beat())]), &BEAT));

    let plain = midi(0, &[Track::default().notes(1, beat())]);
    assert!(!text(&plain).contains("kick"));
    let options = Options { playing: Some(Playing::Drums), ..Options::default() };
    let forced = import::bytes(&plain, "", options).unwrap().parsed.song;
    let instruments = Vec::from_iter(forced.tracks().map(|track| track.instrument.name));
    assert_eq!(instruments, ["kick", "snare", "hat"]);
}

#[test]
fn a_tune_with_a_drums_name_stays_a_tune() {
    let tune = || (0..8).map(|nth| (240 * nth, 200, 60 + nth as u8, 80));
    let not_drums = b"\xF0\x0A\x41\x10\x42\x12\x40\x10\x15\x00\x1B\xF7";
    for track in [
        Track::default().name("Steel Drums").notes(1, tune()),
        Track::default().name("Percussion").event(0, &[0xC0, 12]).notes(1, tune()),
        Track::default().event(0, not_drums).notes(10, tune()),
    ] {
        has(&midi(0, &[track]), &[" fm ", "c4 _ c#4 _ |"]);
    }
}

#[test]
fn a_backbeat_stays_above_its_ghost_notes() {
    let hits =
        Vec::from_iter((0..16).map(|nth| (120 * nth, 60, 38, [96, 25, 28, 24][nth as usize % 4])));
    has(&on_channel_10(&hits), &["snare Xxxx Xxxx Xxxx Xxxx > vel(0.756)\n"]);
    comes_back(&on_channel_10(&hits), &[(0, 120)], &hits);
}

#[test]
fn late_hits_and_a_flam_stay_on_their_steps() {
    let late = |nth| [0, 0, 0, 0, 0, 35, 0, 0, 0, 0, 0, 0, 0, 0, 48, 0][nth as usize];
    let mut hits = Vec::from_iter((0..16).map(|nth| (120 * nth + late(nth), 50, 42, 80)));
    hits.extend([(480, 40, 38, 80), (1416, 20, 38, 80), (1440, 40, 38, 80)]);
    let lanes = [
        "hat xxxx xxxx xxxx xxxx\nhat.nudge . . . . | . 36 . . | . . . . | . . 50 .\n",
        "snare .... x... .... x...\nsnare-b .... .... .... x...\nsnare-b.nudge -25\n",
    ];
    has(&on_channel_10(&hits), &lanes);
    comes_back(&on_channel_10(&hits), &[(0, 120)], &hits);
}

#[test]
fn a_take_has_no_divided_steps_at_any_tempo() {
    // Straight, swung, triplets, and a roll of thirty-seconds.
    let beats: [&[u32]; 4] =
        [&[0, 120, 240, 360], &[0, 320], &[0, 160, 320], &[0, 60, 120, 180, 240, 300, 360, 420]];
    for (tempo, usual) in [(48, 0), (70, 1), (96, 2), (132, 0), (210, 1)] {
        let (mut draw, mut hits) = (dice(tempo), Vec::new());
        for beat in 1..=24 {
            let (key, figure) = if beat % 8 == 0 { (38, beats[3]) } else { (42, beats[usual]) };
            let strokes = figure.iter().map(|at| (key, *at)).chain([(36, 0)]);
            hits.extend(
                strokes.map(|(key, at)| {
                    (480 * beat + at + draw(41) - 20, 9, key, 20 + draw(107) as u8)
                }),
            );
        }
        let file = midi(0, &[Track::default().tempo(0, tempo).notes(10, hits.clone())]);
        comes_back(&file, &[(0, tempo)], &hits);
        assert!(!text(&file).contains(['[', '*']), "{}", text(&file));
    }
}
