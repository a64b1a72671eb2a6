//! Seeded properties of generated lines, mutations and grooves.

use std::collections::HashSet;

use squelch::generate::{self, Style, groove};
use squelch::lang::lane::Step;
use squelch::lang::{self, words};
use squelch::song::Mode;

fn parsed(line: &[String]) -> Vec<Step> {
    line.iter().map(|cell| cell.parse().unwrap()).collect()
}

/// As text, which is what the tests judge.
fn line(style: &Style, steps: usize, seed: u64) -> Vec<String> {
    generate::line(style, steps, seed).iter().map(Step::to_string).collect()
}

fn mutate(style: &Style, line: &[String], seed: u64) -> Vec<String> {
    generate::mutate(style, &parsed(line), seed).iter().map(Step::to_string).collect()
}

fn cells(text: &str) -> Vec<String> {
    text.split_whitespace().map(String::from).collect()
}

fn key(cell: &str) -> Option<i64> {
    words::note(cell.trim_end_matches(['^', '~']))
}

fn keys(line: &[String]) -> Vec<i64> {
    line.iter().filter_map(|cell| key(cell)).collect()
}

fn count(line: &[String], mark: char) -> usize {
    line.iter().filter(|cell| cell.contains(mark)).count()
}

/// Every scale, on roots from end to end of the keyboard, with the knobs all over their ranges.
fn styles() -> impl Iterator<Item = (Style, u64)> {
    (0..640_u64).map(|seed| {
        let knob = |steps: u64| (seed % steps) as f32 / (steps - 1) as f32;
        let (root, scale) = ((seed / 5) as u8, Mode::NAMED[seed as usize % Mode::NAMED.len()].1);
        let (density, accents, slides, jumps) = (knob(11), knob(7), knob(3), knob(13));
        (Style { root, scale, density, accents, slides, jumps }, seed)
    })
}

/// It parses to as many steps as it has cells, stays in its scale, and has no loose slide or tie.
#[track_caller]
fn is_playable(style: &Style, line: &[String]) {
    let compiled = lang::compile(&format!("track t acid\nt {}", line.join(" ")));
    // The lowest octave has only numbers, which get a warning that they are not degrees.
    let warnings = usize::from(keys(line).iter().any(|key| *key < 12));
    assert_eq!(compiled.diagnostics.list.len(), warnings, "{line:?}");
    assert_eq!(compiled.song.unwrap().seconds(), line.len() as f64 / 8.0);
    for key in keys(line) {
        let interval = (key - i64::from(style.root)).rem_euclid(12) as u8;
        assert!(style.scale.holds(interval.into()), "{style:?} {line:?}");
    }
    for (cell, next) in line.iter().zip(line.iter().cycle().skip(1)) {
        assert!(!cell.contains('~') || key(next).is_some(), "{line:?}");
        assert!(cell != "." || !next.starts_with('_'), "{line:?}");
    }
}

#[test]
fn a_line_of_any_style_and_length_is_playable_and_starts_on_its_root() {
    for (style, seed) in styles() {
        let steps = [1, 2, 5, 12, 16, 32, 64, 67][seed as usize % 8];
        let line = line(&style, steps, seed);
        assert_eq!(line.len(), steps);
        is_playable(&style, &line);
        assert_eq!(key(&line[0]).unwrap() % 12, i64::from(style.root % 12));
    }
    assert!(line(&Style::default(), 0, 1).is_empty());
}

#[test]
fn knobs_out_of_range_still_give_a_line() {
    for share in [-1.0, 9.0, f32::NAN, f32::INFINITY] {
        let (density, accents, slides, jumps) = (share, share, share, share);
        let style = Style { root: 255, density, accents, slides, jumps, ..Style::default() };
        is_playable(&style, &mutate(&style, &line(&style, 16, 1), 1));
    }
}

#[test]
fn the_knobs_are_met_to_the_nearest_step() {
    for (style, seed) in styles() {
        let line = line(&Style { root: 36, ..style }, 32, seed);
        let keys = keys(&line);
        let is_near = |found: usize, wanted: f32| (found as f32 - wanted).abs() <= 0.501;
        let of_notes = |share: f32| share * keys.len() as f32;
        let can_slide =
            (0..32).filter(|&at| line[at] != "." && key(&line[(at + 1) % 32]).is_some());
        let slides = of_notes(style.slides).min(can_slide.count() as f32);
        assert!(is_near(32 - count(&line, '.'), (style.density * 32.0).max(1.0)), "{line:?}");
        assert!(is_near(count(&line, '^'), of_notes(style.accents)), "{line:?}");
        assert!(is_near(count(&line, '~'), slides), "{line:?}");
        assert!(is_near(keys.iter().filter(|&&key| key >= 48).count(), of_notes(style.jumps)));
    }
}

#[test]
fn a_seed_gives_one_line_and_each_seed_its_own() {
    let lines = || (0..200).map(|seed| line(&Style::default(), 16, seed));
    assert!(lines().eq(lines()));
    assert_eq!(lines().collect::<HashSet<_>>().len(), 200);
}

#[test]
fn lines_are_placed_as_a_player_would() {
    let (mut on_beats, mut repeated, mut ties, mut slides, mut telling) = (0, 0, 0, 0, 0);
    let mut accents = 0;
    for seed in 0..200 {
        let line = line(&Style::default(), 32, seed);
        let keys = keys(&line);
        assert!(2 * keys.iter().filter(|&key| key % 12 == 0).count() > keys.len(), "{line:?}");
        accents += count(&line, '^');
        ties += count(&line, '_');
        on_beats += line.iter().step_by(4).filter(|cell| cell.contains('^')).count();
        repeated += (0..16).filter(|&at| line[at] == line[at + 16]).count();
        for pair in line.windows(2).filter(|pair| pair[0].contains('~')) {
            let Some((from, to)) = key(&pair[0]).zip(key(&pair[1])) else { continue };
            slides += 1;
            telling += usize::from(matches!(from.abs_diff(to), 1..=3 | 10..));
        }
    }
    // By chance, a quarter of the accents would fall on a beat.
    assert!(on_beats * 6 < accents, "{on_beats} of {accents}");
    assert!((1600..3000).contains(&repeated), "{repeated} of 3200 steps repeat the first bar");
    assert!(telling * 4 > slides * 3, "{telling} of {slides} slides are to a neighbour or far");
    assert!(ties >= 200);
}

#[test]
fn notes_are_spelt_as_their_key_wants() {
    for (root, scale, spelling) in [
        (36, Mode::MINOR, "c d eb f g ab bb"),
        (42, Mode::MINOR, "f# g# a b c# d e"),
        (38, Mode::HARMONIC_MINOR, "d e f g a bb c#"),
        (33, Mode::PHRYGIAN, "a bb c d e f g"),
        (40, Mode::BLUES, "e g a bb b d"),
        (32, Mode::MAJOR, "ab bb c db eb f g"),
        (32, Mode::MINOR_PENTATONIC, "g# b c# d# f#"),
    ] {
        let style = Style { root, scale, ..Style::default() };
        let lines = (0..40).map(|seed| line(&style, 32, seed));
        let all = lines.zip(0..).flat_map(|(line, seed)| mutate(&style, &line, seed));
        let names: HashSet<String> = all
            .filter_map(|cell| Some(cell.split_once(|c: char| c.is_ascii_digit())?.0.to_owned()))
            .collect();
        assert_eq!(names, cells(spelling).into_iter().collect());
    }
}

#[test]
fn a_mutation_changes_one_to_three_steps_and_stays_playable() {
    for (style, seed) in styles() {
        let mut before = line(&style, [1, 2, 7, 16][seed as usize % 4], seed);
        for round in 0..4 {
            let after = mutate(&style, &before, seed + round);
            let changed = before.iter().zip(&after).filter(|(old, new)| old != new).count();
            assert!((1..=3).contains(&changed), "{style:?} {before:?} {after:?}");
            assert!(before.len() == 1 || key(&before[0]) == key(&after[0]));
            assert_eq!(after, mutate(&style, &before, seed + round));
            is_playable(&style, &after);
            before = after;
        }
    }
}

#[test]
fn a_mutation_leaves_alone_what_is_not_a_plain_step() {
    let style = Style::default();
    let mut mixed = cells("[c2,c3] C-2 c2*2 D-2^ <c2!2> G-2 c2? F-2");
    let (before, mut spellings) = (mixed.clone(), HashSet::new());
    for seed in 0..100 {
        mixed = mutate(&style, &mixed, seed);
        assert!(mixed.iter().step_by(2).eq(before.iter().step_by(2)));
        spellings.extend(mixed.iter().skip(1).step_by(2).map(|cell| cell.chars().next().unwrap()));
    }
    assert!(spellings.len() > 3 && spellings.iter().all(char::is_ascii_uppercase));
    assert_eq!(mutate(&style, &cells("c2*2 x"), 1), cells("c2*2 x"));
    assert!(mutate(&style, &[], 1).is_empty());
    for empty in [". . . .", "_ _"] {
        assert!(!keys(&mutate(&Style { density: 0.0, ..style }, &cells(empty), 1)).is_empty());
    }
}

#[test]
fn mutations_draw_a_line_towards_the_style() {
    let style = Style { density: 1.0, accents: 0.0, slides: 0.0, jumps: 0.0, ..Style::default() };
    let start = line(&Style { density: 0.5, ..Style::default() }, 16, 3);
    let end = (0..200).fold(start, |line, seed| mutate(&style, &line, seed));
    assert_eq!(['.', '^', '~'].map(|mark| count(&end, mark)), [0; 3], "{end:?}");
    assert!(keys(&end).iter().all(|&key| key < 48), "{end:?}");
}

#[test]
fn a_guess_reads_the_key_the_scale_and_the_shares() {
    let guess = |text| Style::guess(&parsed(&cells(text)));
    assert_eq!(
        guess("a1^ . a2~ bb1 _ g1^ . a1"),
        Style {
            root: 33,
            scale: Mode::PHRYGIAN,
            density: 0.75,
            accents: 0.4,
            slides: 0.2,
            jumps: 0.2
        }
    );
    for (text, root, scale) in [
        ("c2", 36, Mode::MINOR),
        ("g2 e2 e3 e2 a2 e2 d2", 40, Mode::MINOR_PENTATONIC),
        ("d2 f2 c#2 d2", 38, Mode::HARMONIC_MINOR),
        ("c2 e2 b1 d2", 36, Mode::MAJOR),
        ("c2 [c#2,d2] eb2", 36, Mode::CHROMATIC),
    ] {
        assert_eq!((guess(text).root, guess(text).scale), (root, scale), "{text}");
    }
    assert_eq!([guess(""), guess(". _ x")], [Style::default(); 2]);
    for (style, seed) in styles().filter(|(style, _)| style.jumps < 0.5) {
        assert_eq!(Style::guess(&generate::line(&style, 16, seed)).root, style.root);
    }
}

#[test]
fn every_groove_is_a_clean_song_of_ninety_seconds_or_more() {
    let mut lines = HashSet::new();
    for seed in (0..200).chain([u64::MAX]) {
        let text = groove(seed);
        let compiled = lang::compile(&text);
        assert!(compiled.diagnostics.list.is_empty(), "{text}");
        assert!(compiled.song.unwrap().seconds() >= 90.0, "{text}");
        assert!(
            lines.insert(text.lines().find(|line| line.starts_with("  bass")).unwrap().to_owned())
        );
    }
}
