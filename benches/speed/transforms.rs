//! What transforms cost the sequencer, and a save.

use std::path::Path;

use squelch::sequencer::{Course, Part, Transport};

use crate::live::time_to_engine;
use crate::results::{Results, median, milliseconds};
use crate::songs;

const STEPS: usize = 4096;

/// Between them they have every family of transform.
const CHAINS: [&str; 4] = [
    "every(4, rev) > accent(x..x.) > slide(x(2,7)) > degrade(0.1) > iter(4) > degrees(<0 3>) > late(1)",
    "arp(updown, 2) > sometimes(0.3, ply(2)) > off(3, transpose(12)) > mask(xxx.x) > snap > vel(0.9)",
    "voicing(c4) > struct(x(5,8)) > echo(3, 3, 0.6) > last(4, fast(2)) > shuffle(4) > fill(rev)",
    "slow(3/2) > layer(degrees(2)) > maybe(0.3, linger(3)) > palindrome > early(1/2) > restart",
];

/// 64 tracks, each with a lane of 16 steps and eight transforms. Each `root` gives other notes.
fn sixty_four_lanes(root: u8) -> String {
    let track = |n: usize| {
        let steps = format!("{root}^ . 0 7~ 0'triad _ _ 1 . 0 6^~ 7 <0 2> _ 3~ [2 4]");
        format!("track t{n} fm\nt{n} {steps} > {}\n", CHAINS[n % CHAINS.len()])
    };
    "tempo 140\nscale a phrygian\n".to_owned() + &(0..64).map(track).collect::<String>()
}

pub fn sequencing(results: &mut Results, folder: &Path) {
    let song = songs::compile(&sixty_four_lanes(0));
    for lane in song.patterns[0].parts.iter().filter_map(|part| part.notes.as_ref()) {
        assert_eq!(squelch::song::transform::flattened(lane.root.chain()).count(), 8);
    }
    let share = |()| {
        let mut transport = Transport::new(&song, Course::Song(0), None);
        let mut parts: Vec<_> = (0..64).map(|index| Part::new(&song, index)).collect();
        let time = milliseconds(|| {
            for step in std::iter::from_fn(|| transport.step(&song)).take(STEPS) {
                for (index, part) in parts.iter_mut().enumerate() {
                    std::hint::black_box(part.play(&song, &song.strip(index).mixer, &step));
                }
            }
        });
        100.0 * time / (1000.0 * transport.now().seconds)
    };
    results.judge("64 lanes of 8 transforms, of one core", median([(); 5].map(share)), "%", 1.0);
    let time = time_to_engine(folder, [0, 1].map(sixty_four_lanes));
    results.judge("the same, from the disk to the engine", time, "ms", 10.0);
}
