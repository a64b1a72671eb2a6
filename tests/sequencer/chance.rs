use super::player::{Player, song};

/// An `x` for each of 32 slots, `per_step` to a step, in which pitch 1 plays.
fn kept(text: &str, per_step: usize) -> String {
    let mut player = Player::looping(song(text));
    player.play(32 / per_step);
    let notes = player.notes();
    let plays =
        |slot| notes.iter().any(|note| note.pitch == 1 && note.start * per_step as f64 == slot);
    (0..32).map(|slot| if plays(f64::from(slot)) { 'x' } else { '.' }).collect()
}

/// These come from a separate implementation, in Python: start from SplitMix64 of the seed; fold
/// in, by xor and SplitMix64, the FNV-1a of the pattern's and the lane's names, the count, the tick
/// within the step and the layer; keep the note if the top 53 bits, as a fraction, are below its
/// chance of staying. They must never change.
#[test]
fn the_draws_are_those_of_the_format() {
    assert_eq!(kept("pattern a\nt 1?", 1), "xx.xx.x.xx.x....xxxx.x..xx.x..xx");
    assert_eq!(kept("seed 7\npattern Verse\nt 1?0.2!5", 1), "xx.xxx.xxxxxxxx.xxxxxxxxxxxxx..x");
    assert_eq!(kept("pattern a\nt [1 1]?", 2), "x.xx..x.xx.xxx.xxxxx.xxx........");
    assert_eq!(kept("pattern a\nt [2,1?]", 1), ".xxx......x.xx.x...xx.xxx..xxx..");
}

#[test]
fn notes_are_dropped_as_often_as_written() {
    let heard = Player::through(song("t 1?0.2!100"), 100).notes().len() as f64;
    let deviation = (10_000.0_f64 * 0.2 * 0.8).sqrt();
    assert!((heard - 8000.0).abs() < 4.0 * deviation, "{heard}");
}

#[test]
fn other_lanes_and_patterns_leave_a_lanes_draws_alone() {
    let crowded = "track u kick\npattern z\nu x?\npattern a\nu x? x?\nt.gain 0? -3?\nt 1?\nsong a";
    assert_eq!(kept(crowded, 1), kept("pattern a\nt 1?", 1));
}

#[test]
fn a_dropped_note_takes_its_ties_with_it() {
    let spans = Player::through(song("t 2 1? _ _"), 50).spans();
    assert!((60..90).contains(&spans.len()));
    for (start, end) in spans {
        assert_eq!(end - start, if start % 4.0 == 0.0 { 1.0 } else { 3.0 });
    }
}
