//! The work.

use std::sync::Arc;

use squelch::generate::{Style, line};
use squelch::lang::lane::Step;
use squelch::song::Song;

pub const LINE: &str = include_str!("line.acid");
pub const FULL: &str = include_str!("full.acid");
pub const BIG: &str = include_str!("big.acid");
/// The loops of the line, or of the full song, that make two minutes.
pub const TWO_MINUTES: u32 = 65;

pub fn compile(text: &str) -> Arc<Song> {
    let compiled = squelch::lang::compile(text);
    Arc::new(compiled.song.unwrap_or_else(|| panic!("{:?}", compiled.diagnostics)))
}

/// Patterns of two generated acid lines and two drums. Each seed gives other notes throughout.
pub fn thousand_lines(seed: u64) -> String {
    let mut text =
        String::from("track a acid > drive > delay\ntrack b acid\ntrack k kick\ntrack h hat\n");
    for number in 0..200 {
        let notes = |own| {
            let steps = line(&Style::default(), 16, 400 * seed + 2 * number + own);
            steps.iter().map(Step::to_string).collect::<Vec<_>>().join(" ")
        };
        let [a, b] = [0, 1].map(notes);
        text += &format!("pattern p{number}\n  a {a}\n  b {b}\n  k x...!4\n  h ..o. x(3,8) ..xo\n");
    }
    text
}

/// An acid line, chords and a kick, `threes` times over.
pub fn many_tracks(threes: u32) -> String {
    let three = |n| {
        format!(
            "track a{n} acid gain=-24 > delay\ntrack f{n} fm preset=epiano gain=-24\n\
             track k{n} kick gain=-24\n\
             a{n} (c2 c3^ eb2~ g2)!4\nf{n} ([c4,eb4,g4]@4)!4\nk{n} x...!4\n"
        )
    };
    (0..threes).map(three).collect()
}

/// They are short, so that the sound does not hide the cost of finding them.
pub fn many_patterns(patterns: u32) -> String {
    let pattern = |n| format!("pattern p{n} rate=1/256\n  a {}@4 c3@4\n", 36 + n % 12);
    "track a acid\n".to_owned() + &(0..patterns).map(pattern).collect::<String>()
}

/// A single-voice DX7 dump: algorithm 1 with feedback, and six operators that all sustain.
pub fn dx7_voice() -> Vec<u8> {
    let mut data = Vec::new();
    // From operator 6 to 1.
    for (level, ratio, detune) in
        [(70, 5, 7), (68, 3, 9), (76, 1, 5), (95, 1, 8), (78, 2, 6), (99, 1, 7)]
    {
        data.extend([90, 40, 30, 60, 99, 92, 86, 0]);
        data.extend([39, 0, 0, 0, 0, 0, 0, 2, level, 0, ratio, 0, detune]);
    }
    data.extend([99, 99, 99, 99, 50, 50, 50, 50, 0, 6, 1, 35, 0, 5, 0, 1, 4, 2, 24]);
    data.extend(b"SIX HELD  ");
    let checksum = data.iter().fold(0_u8, |sum, byte| sum.wrapping_sub(*byte)) & 0x7F;
    [&[0xF0, 0x43, 0x00, 0x00, 0x01, 0x1B], &data[..], &[checksum, 0xF7]].concat()
}
