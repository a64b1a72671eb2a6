//! `squelch import`

use std::path::PathBuf;

use super::{console, job};
use crate::atomic_file;
use crate::formats::clock_time;
use crate::import::{self, Imported};
use crate::instruments::{self, InstrumentKind};
use crate::text::{count, offer, shown};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A Standard MIDI File, a TD-3 .seq, .sqs or .syx, a TB-03 .PRM or its folder, or an ABL .pat
    file: PathBuf,
    /// The song to write, or - for standard output [default: the file's name, with .acid]
    #[arg(short, long, value_name = "OUT.acid")]
    output: Option<PathBuf>,
    /// Play every pitched part on this instrument
    #[arg(long = "as", value_name = "INSTRUMENT", value_parser = pitched)]
    instrument: Option<&'static InstrumentKind>,
    /// Replace the song if it exists
    #[arg(long)]
    force: bool,
}

/// The instruments that play notes with no more said.
pub fn pitched_kinds() -> impl Iterator<Item = &'static InstrumentKind> + Clone {
    instruments::ALL.iter().copied().filter(|kind| !kind.family.takes_hits())
}

fn pitched(name: &str) -> Result<&'static InstrumentKind, String> {
    let kinds = pitched_kinds();
    let found = kinds.clone().find(|kind| kind.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| offer(name, kinds.map(|kind| kind.name).collect()))
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let Imported { model, parsed } = import::file(&args.file, args.instrument)?;
    let path = args.output.as_deref().map_or_else(|| import::song_path(&args.file), job::target);
    atomic_file::refuse_input(&path, &args.file)?;
    job::write_song(&path, &parsed.text, args.force)?;
    model.warnings.iter().for_each(console::warning);
    if atomic_file::is_stream(&path) {
        return Ok(());
    }
    console::say(format_args!(
        "Wrote {}: {}, {}, {}",
        shown(&path),
        clock_time(parsed.song.seconds()),
        count(parsed.song.tracks().count() as u64, "track"),
        count(parsed.song.patterns.len() as u64, "pattern")
    ))
}
