//! How time and memory follow the size of a song, and the number of cores.

use std::num::NonZero;
use std::path::Path;

use squelch::render::Renderer;
use squelch::sequencer::Course;

use crate::process::render;
use crate::results::{Results, median, milliseconds};
use crate::songs::{self, BIG, FULL, TWO_MINUTES};

const ROUNDS: usize = 5;
/// Of the big song: half a minute.
const LOOPS: u32 = 16;
/// Tenfold, and a tenth more for the noise of the clock.
const MOST_GROWTH: f64 = 11.0;

pub fn memory(results: &mut Results, folder: &Path) {
    let [short, long] = [13, 130].map(|loops| render(folder, FULL, loops).0.peak_mib);
    results.judge("peak, for 4 minutes of the full song", long, "MiB", 64.0);
    results.judge("more than for a tenth of the length", long - short, "MiB", 1.0);
}

pub fn big_song_memory(results: &mut Results, folder: &Path) {
    results.judge("32 tracks: peak memory", render(folder, BIG, LOOPS).0.peak_mib, "MiB", 64.0);
}

/// On one thread, as it would be played.
pub fn big_song_time(results: &mut Results, _: &Path) {
    let song = songs::compile(BIG);
    let share = || {
        let renderer =
            Renderer::new(song.clone(), 48_000, Course::Song(0), LOOPS.into(), Some(0.0));
        let mut renderer = renderer.on_threads(NonZero::<usize>::MIN);
        let time = milliseconds(|| while renderer.next_block().is_some() {});
        time / (10.0 * song.seconds() * f64::from(LOOPS))
    };
    results.judge("32 tracks: of one core", median([(); ROUNDS].map(|()| share())), "%", 25.0);
}

pub fn time(results: &mut Results, folder: &Path) {
    let mut tenfold = |what: &str, work: fn(u32) -> (String, u32)| {
        let cpu = |(song, loops): (String, u32)| render(folder, &song, loops).0.cpu_seconds;
        let ratio = median([(); ROUNDS].map(|()| cpu(work(10)) / cpu(work(1))));
        results.judge(what, ratio, "×", MOST_GROWTH);
    };
    tenfold("CPU time, from 6 bars to 60", |size| (FULL.into(), 6 * size));
    tenfold("from 6 tracks to 60", |size| (songs::many_tracks(2 * size), 8));
    tenfold("from 400 patterns to 4,000", |size| (songs::many_patterns(400 * size), 1));
}

pub fn sends(results: &mut Results, folder: &Path) {
    let cpu = |setting: &str, reverb: &str| {
        let track = |n| format!("track t{n} acid {setting}\nt{n} c2 c2^ . c3~ c2 . g2 c2\n");
        render(folder, &((0..8).map(track).collect::<String>() + reverb), 120).0.cpu_seconds
    };
    let ratio = || cpu("send.verb=-12dB", "send verb > reverb") / cpu("", "master > reverb");
    let what = "8 tracks that send to a reverb, over one on the master";
    results.judge(what, median([(); ROUNDS].map(|()| ratio())), "×", 1.3);
}

pub fn cores(results: &mut Results, _: &Path) {
    let (song, cores) = (songs::compile(FULL), std::thread::available_parallelism().unwrap());
    let time = |threads| {
        let renderer =
            Renderer::new(song.clone(), 48_000, Course::Song(0), TWO_MINUTES.into(), Some(0.0));
        let mut renderer = renderer.on_threads(threads);
        milliseconds(|| while renderer.next_block().is_some() {})
    };
    let rounds = [(); 3].map(|()| [NonZero::<usize>::MIN, cores].map(time));
    for (at, threads) in [1, cores.get()].into_iter().enumerate() {
        let speed = 120_000.0 / median(rounds.map(|round| round[at]));
        results.show(&format!("the full song on {threads} of {cores}"), speed, "× real time");
    }
}
