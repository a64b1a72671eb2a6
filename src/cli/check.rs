//! `squelch check`

use std::path::PathBuf;

use super::console::{self, NAME};
use super::song_file::{Reported, load_song, show};
use crate::formats::clock_time;
use crate::text::count;
use crate::text::shown;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The songs to check
    #[arg(value_name = "SONG", required = true)]
    songs: Vec<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let mut outcome = Ok(());
    for path in &args.songs {
        match load_song(path) {
            Ok(song) => console::say(format_args!(
                "{}: {NAME}ok{NAME:#}, {}, {}, {}",
                shown(path),
                count(song.tracks().count() as u64, "track"),
                count(song.patterns.len() as u64, "pattern"),
                clock_time(song.seconds())
            ))?,
            Err(error) => {
                show(&error);
                outcome = Err(Reported.into());
            }
        }
    }
    outcome
}
