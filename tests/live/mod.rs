//! Live playback and hot reload, mostly through the real program on a virtual sound card.
#![cfg(unix)]

#[cfg(target_os = "linux")]
pub mod audio;
#[cfg(target_os = "linux")]
mod devices;
#[cfg(target_os = "linux")]
mod fixed_card;
#[cfg(target_os = "linux")]
mod pipewire;
#[cfg(target_os = "linux")]
mod pipewire_card;
mod play;
mod player;
#[cfg(target_os = "linux")]
mod priority;
pub mod process;
#[cfg(target_os = "linux")]
mod pulse;
#[cfg(target_os = "linux")]
mod reload;
mod saves;
mod session;
mod watcher;

/// One bar of 0.6 s, with an echo that must carry over every reload.
const TRACK: &str = "tempo 400\ntrack bass acid gain=-6dB\n  > delay time=3/16 mix=0.3\n";

/// A bar of bass, in a pattern called `name`, that sounds different for each `version`.
fn pattern(name: &str, version: usize) -> String {
    let root = 36 + version;
    format!("pattern {name}\n  bass ({root} . {root}^ {root}~ 48 . {root} .)!2\n")
}

fn song(version: usize) -> String {
    TRACK.to_owned() + &pattern("a", version)
}

/// Many different bars, so that a piece of the sound tells where in the song it is from.
#[cfg(target_os = "linux")]
pub fn long_song() -> String {
    let notes: String = (0..1024).map(|step| format!(" {}", 30 + step * step % 31)).collect();
    format!("tempo 200\ntrack bass acid cutoff=saw(300,2000,64bar)\nbass{notes}\n")
}
