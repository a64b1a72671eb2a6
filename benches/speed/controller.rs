//! A MIDI controller that never rests, on a long song.

use std::path::Path;
use std::time::Duration;

use squelch::dsp::BLOCK;
use squelch::live::{Callback, Player, PlayerCommand};
use squelch::sequencer::Course;

use crate::live::{RATE, SLOWEST_BLOCK};
use crate::results::{Results, centile, median, milliseconds};
use crate::songs;

const MESSAGES_A_SECOND: usize = 2000;
const BLOCKS_A_SECOND: usize = RATE as usize / BLOCK;
const ROUNDS: usize = 7;
const MAPS: &str = "map cc74 a.cutoff\nmap cc71 b.reso\nmap c1 master.gain 0 -120\n";

fn playing() -> (Player, Callback) {
    let song = songs::compile(&(songs::thousand_lines(0) + MAPS));
    let (player, callback) = Player::on_callback(song, RATE);
    player.send(PlayerCommand::Play(Course::Song(0)));
    (player, callback)
}

fn next_block(callback: &Callback) -> [f32; 2 * BLOCK] {
    let mut block = [0.0; 2 * BLOCK];
    callback.fill(&mut block, 2, Duration::ZERO);
    block
}

/// Two engines play alike until one is sent a message.
pub fn latency(results: &mut Results, _: &Path) {
    let [(_plain, plain), (player, turned)] = [playing(), playing()];
    let are_alike = || next_block(&plain) == next_block(&turned);
    assert!((0..20).all(|_| are_alike()));
    let time = milliseconds(|| player.receive(&[0x90, 24, 127]));
    let frames = (0..100).flat_map(|_| next_block(&plain).into_iter().zip(next_block(&turned)));
    let alike = frames.take_while(|(plain, turned)| plain == turned).count() / 2;
    let limiter = squelch::dsp::limiter::Limiter::new(RATE as f32).latency();
    let blocks = (alike.saturating_sub(limiter) / BLOCK + 1) as f64;
    results.judge("the block that a message is first in", blocks, "", 1.0);
    results.show("from its bytes to the engine's queue", 1e3 * time, "µs");
}

/// As in [`crate::live::blocks`], the least of a block's times is its cost. That part judges the
/// start of a song. Here the first block comes before any message, and is shown by itself.
pub fn flood(results: &mut Results, _: &Path) {
    let mut least = vec![f64::INFINITY; 60 * BLOCKS_A_SECOND];
    let mut growth = None;
    for _ in 0..ROUNDS {
        let ((player, callback), mut sent, mut early) = (playing(), 0, 0.0);
        for (block, least) in least.iter_mut().enumerate() {
            while sent < block * MESSAGES_A_SECOND / BLOCKS_A_SECOND {
                let value = (sent / 16 % 254).abs_diff(127) as u8;
                player.receive(&[0xB0, [74, 71][sent % 2], value]);
                sent += 1;
            }
            *least = least.min(milliseconds(|| _ = next_block(&callback)));
            if block == 6 * BLOCKS_A_SECOND {
                early = resident_mib().unwrap_or_default();
            }
        }
        assert_eq!(player.status().hands.len(), 2);
        // Later rounds would use again what the first has freed.
        growth = growth.or(resident_mib().map(|late| late - early));
    }
    let start = least.remove(0);
    let (usual, slowest) = (median(least.clone()), centile(least, 100));
    let what = format!("slowest against median: {:.0} and {:.0} µs", 1e3 * slowest, 1e3 * usual);
    results.judge(&what, slowest / usual, "×", SLOWEST_BLOCK);
    results.show("the song's first block, before the flood", start / usual, "×");
    growth.into_iter().for_each(|mib| results.judge("memory, from 6 s to 60", mib, "MiB", 1.0));
}

/// `None` on a system that has no `/proc`.
fn resident_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib: f64 = status.split_once("RssAnon:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kib / 1024.0)
}
