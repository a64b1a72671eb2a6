//! `squelch new`

use std::path::PathBuf;

use super::console::{self, NAME};
use super::job;
use crate::atomic_file;
use crate::document::TEMPLATE;
use crate::generate;
use crate::text::shown;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The file to write, such as jam.acid, or - for standard output
    song: PathBuf,
    /// Generate a whole acid groove from this number, in place of the template
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let path = job::target(&args.song);
    let song = shown(&path);
    let text = args.seed.map_or_else(|| TEMPLATE.into(), generate::groove);
    job::write_song(&path, &text, args.force)?;
    if atomic_file::is_stream(&path) {
        return Ok(());
    }
    console::say(format_args!("Wrote {song}. Open it with: {NAME}squelch {song}{NAME:#}"))
}
