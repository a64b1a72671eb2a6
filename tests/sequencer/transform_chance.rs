//! The draws of `[a|b]` and of the transforms of chance, which are part of the song format.

use super::player::{Player, heard, song};

/// SplitMix64, as Vigna published it.
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

fn fnv(name: &str) -> u64 {
    name.bytes().fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3)
    })
}

/// The draw of lane `t` of pattern `a`, with seed 7, after these numbers are folded in.
fn draw(parts: &[u64]) -> f64 {
    let all = [fnv("a"), fnv("t")].into_iter().chain(parts.iter().copied());
    (all.fold(mix(7), |hash, part| mix(hash ^ part)) >> 11) as f64 / (1_u64 << 53) as f64
}

/// The same for the `nth` transform of its name on a whole lane.
fn draw_of(name: &str, nth: u64, parts: &[u64]) -> f64 {
    draw(&[&[0, 0, mix(fnv(name) ^ nth)], parts].concat())
}

fn pitches(lane: &str) -> Vec<u8> {
    Player::through(song(&format!("seed 7\npattern a\nt {lane}")), 64).pitches()
}

fn each_pass(pitch: impl Fn(u64) -> u8) -> Vec<u8> {
    (0..64).map(pitch).collect()
}

#[test]
fn the_draws_are_those_of_the_format() {
    let pick = |pass| 60 + (3.0 * draw(&[pass, 0, 0, 1])) as u8;
    assert_eq!(pitches("[60|61|62]"), each_pass(pick));
    let maybe = |pass| 60 + u8::from(draw_of("maybe", 0, &[pass]) < 0.3);
    assert_eq!(pitches("60 > maybe(0.3, transpose(1))"), each_pass(maybe));
    let picked = |nth, pass| u8::from(draw_of("sometimes", nth, &[pass, 0, 0]) < 0.5);
    let twice = "60 > sometimes(0.5, transpose(1)) > rev > sometimes(0.5, transpose(2))";
    assert_eq!(pitches(twice), each_pass(|pass| 60 + picked(0, pass) + 2 * picked(1, pass)));
    let argument = |pass| 60 + (2.0 * draw_of("transpose", 0, &[pass, 1, pass, 0, 0, 1])) as u8;
    assert_eq!(pitches("60 > transpose([0|1])"), each_pass(argument));
    let arp = |pass| 60 + (2.0 * draw_of("arp", 0, &[pass, 0, 2])) as u8;
    assert_eq!(pitches("[60,61] > arp(random)"), each_pass(arp));
    let shuffled = (0..64).flat_map(|pass| match draw_of("shuffle", 0, &[pass, 1, 0]) < 0.5 {
        true => [61, 60],
        false => [60, 61],
    });
    assert_eq!(pitches("60 61 > shuffle(2)"), Vec::from_iter(shuffled));
    let kept = (0..64).filter(|pass| draw_of("degrade", 0, &[*pass, 0, 0]) < 0.7);
    let notes = Player::through(song("seed 7\npattern a\nt 60 > degrade(0.3)"), 64).notes();
    assert!(notes.iter().map(|note| note.start as u64).eq(kept));
}

#[test]
fn a_note_keeps_its_luck_through_transforms() {
    assert_eq!(heard("t 60?!16 > transpose(0) > rev > rev", 4), heard("t 60?!16", 4));
    assert_eq!(heard("t 60 (60?!4 > vel(1))", 8), heard("t 60 60?!4", 8));
    assert_eq!(
        heard("t 60? . > ply(2)", 16).matches('@').count(),
        2 * heard("t 60? .", 16).matches('@').count()
    );
}

#[test]
fn each_pass_is_a_whole_shuffle_and_every_order_comes_as_often() {
    let pitches = Player::through(song("t 60..62 > shuffle(3)"), 6000).pitches();
    let mut orders: Vec<_> = pitches.chunks(3).collect();
    orders.sort();
    let counts: Vec<_> = orders.chunk_by(|a, b| a == b).map(<[_]>::len).collect();
    let deviation = (6000.0_f64 / 6.0 * 5.0 / 6.0).sqrt();
    assert_eq!(counts.len(), 6);
    assert!(
        counts.iter().all(|count| (*count as f64 - 1000.0).abs() < 4.0 * deviation),
        "{counts:?}"
    );
}

#[test]
fn two_groups_in_one_lane_draw_for_themselves() {
    let pitches = pitches("(60 > maybe(0.5, transpose(1)))!2");
    assert!((16..48).contains(&pitches.chunks(2).filter(|pair| pair[0] == pair[1]).count()));
}
