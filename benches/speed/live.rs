//! What a player waits for, and what the sound card does.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use squelch::dsp::BLOCK;
use squelch::engine::{self, News, Reload};
use squelch::load;
use squelch::sequencer::{Course, Quantize};

use crate::process::SQUELCH;
use crate::results::{Results, centile, median, milliseconds};
use crate::songs::{self, FULL};

pub const RATE: u32 = 48_000;
/// The most that the slowest block may cost, in median blocks.
pub const SLOWEST_BLOCK: f64 = 3.0;
const ROUNDS: usize = 21;

/// Every round does the same work in each block, so the least of a block's times is its cost with
/// no interruption.
pub fn blocks(results: &mut Results, _: &Path) {
    const BLOCKS_A_BAR: usize = RATE as usize * 240 / 130 / BLOCK;
    let edits = [
        ("reso=0.9", "reso=0.6"),
        ("> phaser", "> drive > phaser > delay"),
        ("preset=epiano", "preset=organ"),
        ("track tom tom", "track tom cowbell\ntrack rim rim"),
        ("  clap  ....", "  rim x(5,16)\n  clap  x..."),
    ];
    let edited = edits.into_iter().fold(FULL.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "the full song has no {old}");
        text.replace(old, new)
    });
    let mut least = vec![f64::INFINITY; 4 * BLOCKS_A_BAR];
    for _ in 0..ROUNDS {
        let (mut controller, mut engine) = engine::new(RATE, songs::compile(FULL));
        controller.play(Course::Song(0), None);
        let mut took_over = false;
        for (block, least) in least.iter_mut().enumerate() {
            if block == 3 * BLOCKS_A_BAR / 2 {
                controller.set_song(songs::compile(&edited), Quantize::Bar);
            }
            *least = least.min(milliseconds(|| engine.process(&mut [[0.0; 2]; BLOCK])));
            took_over |= controller.poll().any(|told| matches!(told.news, News::TookOver { .. }));
        }
        assert!(took_over);
    }
    let usual = median(least.clone());
    let slowest = centile(least, 100);
    let what = format!("slowest against median: {:.0} and {:.0} µs", 1e3 * slowest, 1e3 * usual);
    results.judge(&what, slowest / usual, "×", SLOWEST_BLOCK);
}

pub fn saving(results: &mut Results, folder: &Path) {
    let time = time_to_engine(folder, [0, 1].map(songs::thousand_lines));
    results.judge("1,000 lines, from the disk to the engine", time, "ms", 10.0);
}

/// In milliseconds, for saves of two texts in turn.
pub fn time_to_engine(folder: &Path, texts: [String; 2]) -> f64 {
    let path = folder.join("long.acid");
    let (mut controller, mut engine) = engine::new(RATE, songs::compile(&texts[1]));
    controller.play(Course::Song(0), None);
    let times = texts.iter().cycle().take(101).map(|text| {
        std::fs::write(&path, text).unwrap();
        milliseconds(|| {
            let song = load::song(&path).unwrap().song;
            assert_eq!(controller.set_song(song, Quantize::Bar), Reload::Score);
            engine.process(&mut [[0.0; 2]; BLOCK]);
        })
    });
    median(times)
}

/// The sound card is ALSA's `file` device, so that the first sample can be seen.
pub fn start_up(results: &mut Results, folder: &Path) {
    if !cfg!(target_os = "linux") {
        return println!("  needs ALSA");
    }
    let [song, config, card] = ["full.acid", "alsa.conf", "card.raw"].map(|name| folder.join(name));
    std::fs::write(&song, FULL).unwrap();
    let device = r#"pcm.!default { type file slave.pcm { type null } file "card.raw" format raw }"#;
    std::fs::write(&config, device).unwrap();
    let mut play = Command::new(SQUELCH);
    play.arg("play").arg(song).env("ALSA_CONFIG_PATH", config).current_dir(folder);
    play.stdout(Stdio::null()).stderr(Stdio::null());
    let has_sound = || std::fs::read(&card).is_ok_and(|bytes| bytes.iter().any(|byte| *byte != 0));
    let times = [(); ROUNDS].map(|()| {
        let mut player = None;
        let time = milliseconds(|| {
            let player = player.insert(play.spawn().unwrap());
            while !has_sound() {
                assert!(player.try_wait().unwrap().is_none(), "{play:?} ended with no sound");
                std::thread::sleep(Duration::from_micros(200));
            }
        });
        let mut player = player.unwrap();
        player.kill().unwrap();
        player.wait().unwrap();
        std::fs::remove_file(&card).unwrap();
        time
    });
    results.show("from `squelch play` to the first sample", median(times), "ms");
}
