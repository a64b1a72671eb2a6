//! Velocity, timing, the pedal, bends, controllers and programs.

use squelch::import::{self, Options};

use super::build::{Track, line, midi};
use super::compare::{Played, again, comes_back, dice, notes};
use super::{has, imported, text};

fn eighths(velocity: impl Fn(u32) -> u8) -> Vec<Played> {
    (0..8).map(|nth| (240 * nth, 108, 72 + nth as u8, velocity(nth))).collect()
}

#[test]
fn one_or_two_velocities_need_no_lane() {
    for levels in [[100, 100], [127, 127], [80, 127], [64, 120], [40, 100], [70, 90], [80, 110]] {
        let played = eighths(|nth| levels[nth as usize % 2]);
        assert!(!text(&line(played.clone())).contains("keys."), "{levels:?}");
        comes_back(&line(played.clone()), &[(0, 120)], &played);
    }
}

#[test]
fn a_crescendo_is_a_lane() {
    let file = line(eighths(|nth| 30 + 12 * nth as u8));
    has(&file, &["vel=30\n", "keys.vel . . 42 . | 54 . 66 . | 78 . 90 . | 102 . 114 .\n"]);
}

#[test]
fn a_late_player_gets_no_swing() {
    for seed in 0..20 {
        let mut draw = dice(seed);
        let played = Vec::from_iter(
            (0..32).map(|nth| (240 * nth + 25 + draw(22), 150, 36 + nth as u8 % 4, 80)),
        );
        let song = text(&line(played.clone()));
        assert!(song.contains("nudge") && !song.contains("swing") && !song.contains('['), "{song}");
        comes_back(&line(played.clone()), &[(0, 120)], &played);
    }
}

/// Uneven chords and runs in free time, as a pianist leaves them in a file that says 120.
fn recital(seed: u32, moments: u32) -> Vec<Played> {
    let (mut draw, mut played, mut now) = (dice(seed), Vec::new(), 0);
    for _ in 0..moments {
        let (fingers, lowest, gap) = (1 + draw(3) * draw(3), 40 + draw(30), 45 + draw(300));
        let keys = (0..fingers).map(|finger| (lowest + 4 * finger) as u8);
        played.extend(keys.map(|key| (now + draw(40), gap - 40, key, 20 + draw(100) as u8)));
        now += gap;
    }
    played
}

#[test]
fn a_pianist_in_free_time_comes_back() {
    for seed in 0..4 {
        let played = recital(seed, 120);
        let pedal = (0..10).flat_map(|nth| [(2000 * nth, 0), (2000 * nth + 90, 127)]);
        let track = pedal
            .fold(Track::default(), |track, (tick, depth)| track.event(tick, &[0xB0, 64, depth]));
        let file = midi(0, &[track.notes(1, played.clone())]);
        comes_back(&file, &[(0, 120)], &played);
        assert!(!text(&file).contains("swing"));
    }
}

#[test]
fn a_large_score_joins_its_voices_and_loses_nothing() {
    for count in [57, 90] {
        let part = |nth: u32| {
            let own = recital(nth, 8).into_iter().zip(0..);
            Vec::from_iter(own.map(|((start, length, _, velocity), at)| {
                (start + 3000 * (nth / 4), length + 300, (4 * at + nth % 4) as u8, velocity)
            }))
        };
        let kit = Vec::from_iter((0..16).map(|nth| (120 * nth, 9, 112 + nth as u8, 80)));
        let channel = |nth: u32| 1 + nth as u8 % 9;
        let tracks = (0..count).map(|nth| Track::default().notes(channel(nth), part(nth)));
        let tracks = Vec::from_iter(tracks.chain([Track::default().notes(10, kit.clone())]));
        let played = Vec::from_iter((0..count).flat_map(part).chain(kit));
        comes_back(&midi(1, &tracks), &[(0, 120)], &played);
    }
}

#[test]
fn held_voices_show_their_lengths() {
    let held =
        |count: u32| line((0..count).map(|nth| (120 * nth, 1920 - 120 * nth, 60 + nth as u8, 80)));
    has(&held(3), &["keys c4@16\nkeys-b . c#4@15\nkeys-c .!2 d4@14\n"]);
    has(&held(14), &["keys-l .!11 [b4@5,. c5@4,.!2 c#5@3]@5\n"]);
}

#[test]
fn the_pedal_holds_notes_until_it_rises_or_they_are_struck_again() {
    let pedal = Track::default().event(0, &[0xB0, 64, 127]).event(1920, &[0xB0, 64, 0]);
    let played = [(0, 60), (240, 64), (480, 67), (960, 67), (1920, 72)];
    let keys = Track::default().notes(1, played.map(|(start, key)| (start, 120, key, 80)));
    let back = notes(&again(&midi(1, &[pedal, keys])));
    assert_eq!(Vec::from_iter(back.iter().map(|note| note.end / 2)), [1920, 1920, 960, 1920, 2040]);
}

#[test]
fn a_bend_is_in_semitones_of_the_files_range() {
    let bass = Track::default().event(470, &[0xE0, 127, 127]).event(950, &[0xE0, 0, 64]);
    let bass = bass.notes(1, (0..3).map(|nth| (480 * nth, 400, 36, 80)));
    has(&midi(0, std::slice::from_ref(&bass)), &["bass.bend 0st@4 2st@4 0st@8\n"]);
    let range = [[101, 0], [100, 0], [6, 12], [99, 1], [98, 8], [6, 70]];
    let wide =
        range.iter().fold(bass, |track, [number, value]| track.event(0, &[0xB0, *number, *value]));
    has(&midi(0, &[wide]), &["bass.bend 0st@4 12st@4 0st@8\n"]);
}

#[test]
fn sweeps_are_thinned_to_ramps_that_follow_them() {
    for (number, lane) in [(7, "gain"), (11, "gain"), (10, "pan"), (74, "cutoff"), (71, "reso")] {
        let moves = (20..=100).map(|value| (u32::from(value - 20) * 24, [0xB0, number, value]));
        let track = moves.fold(Track::default(), |track, (tick, event)| track.event(tick, &event));
        let file = midi(0, &[track.notes(1, (0..8).map(|nth| (480 * nth, 400, 36, 80)))]);
        let song = text(&file);
        let words = song.lines().find(|line| line.starts_with(&format!("bass.{lane} "))).unwrap();
        assert!(words.contains('~') && words.split(' ').count() <= 6, "{song}");
        // Expression goes out as a share of the volume, which starts at 100.
        let (sent, scale) = if number == 11 { (7, 100.0 / 127.0) } else { (number, 1.0) };
        let back = again(&file).remove(1);
        for beat in 0..5 {
            let wanted = f64::from(20 + 20 * beat) * scale;
            let got = f64::from(back.value_at(sent, 960 * beat as u64));
            assert!((got - wanted).abs() <= 8.0, "{lane} is {got} and not {wanted} in:\n{song}");
        }
    }
}

#[test]
fn a_new_program_gets_a_track_that_exports_it() {
    let track = Track::default().event(0, &[0xC0, 73]).event(1920, &[0xC0, 13]);
    let file = midi(0, &[track.notes(1, (0..8).map(|nth| (480 * nth, 400, 72 + nth as u8, 80)))]);
    has(&file, &["track flute fm preset=flute", "track mallets fm preset=marimba", "program=14"]);
    let back = again(&file);
    assert_eq!(
        [&back[1], &back[2]].map(|track| (track.programs[0].1, track.notes.len())),
        [(73, 4), (13, 4)]
    );
}

#[test]
fn quantizing_drops_the_feel_and_says_so() {
    let played = [(13, 60, 70), (250, 62, 120), (470, 64, 76), (500, 64, 50), (1000, 65, 82)];
    let file = line(played.map(|(start, key, velocity)| (start, 25, key, velocity)));
    let options = Options { quantize: Some("1/16".parse().unwrap()), ..Options::default() };
    let song = import::bytes(&file, "", options).unwrap();
    assert!(
        song.parsed
            .text
            .ends_with("pattern a\n  keys  c4 . d4^ . | e4 . . . | f4 . . . | . . . .\n"),
        "{}",
        song.parsed.text
    );
    let said = song.model.warnings.join("\n");
    for words in ["merged 1 of 5 notes", "moved 4 of 5 notes, by 42 ms", "levelled"] {
        assert!(said.contains(words), "{said}");
    }
    assert!("1/17".parse::<import::StepLength>().unwrap_err().contains("1/12, 1/16"));
}

#[test]
fn a_riff_that_recurs_is_named_once() {
    let riff = (0..16).map(|nth| (480 * nth, 70, [36, 39, 43, 46][nth as usize % 4], 80));
    let tune = (0..4).map(|bar| (1920 * bar, 1908, 72 + bar as u8, 80));
    let file = midi(0, &[Track::default().notes(1, riff).notes(2, tune)]);
    let song = text(&file);
    assert!(
        song.contains("let bass-riff = c2 . . . | eb2 . . . | g2 . . . | bb2 . . .\n"),
        "{song}"
    );
    assert_eq!(song.matches("bass bass-riff\n").count(), 4);

    let host = "let bass-riff = c1\ntrack low acid\nlow bass-riff\n";
    let host = squelch::document::ParsedSong::compile(host.into()).unwrap();
    let long = (0..40).map(|nth| (480 * nth, 70, [36, 39, 43, 46][nth as usize % 4], 80));
    let tune = (0..10).map(|bar| (1920 * bar, 1908, 72 + bar as u8, 80));
    let model = imported(&midi(0, &[Track::default().notes(1, long).notes(2, tune)])).model;
    let added = model.add_to(&host, None).unwrap().text;
    assert!(added.contains("let bass-riff2 = c2") && host.recompile(added).is_ok());
}
