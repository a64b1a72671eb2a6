//! `squelch import`

use std::path::PathBuf;

use super::{console, job};
use crate::atomic_file;
use crate::formats::clock_time;
use crate::import::{self, Imported, Options, Playing, StepLength};
use crate::instruments;
use crate::text::{count, offer, shown};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A Standard MIDI File, a TD-3 .seq, .sqs or .syx, a TB-03 .PRM or its folder, or an ABL .pat
    file: PathBuf,
    /// The song to write, or - for standard output [default: the file's name, with .acid]
    #[arg(short, long, value_name = "OUT.acid")]
    output: Option<PathBuf>,
    /// Play every pitched part on this instrument, or every part on drums
    #[arg(long = "as", value_name = "INSTRUMENT", value_parser = playing)]
    instrument: Option<Playing>,
    /// Put every note on a step of this length, such as 1/16, and level its velocity to an accent or none
    #[arg(long, value_name = "STEP")]
    quantize: Option<StepLength>,
    /// Replace the song if it exists
    #[arg(long)]
    force: bool,
}

/// What `--as` takes: the instruments that play notes with no more said, and the drums.
pub fn ways_to_play() -> impl Iterator<Item = (&'static str, Playing)> {
    let pitched = instruments::ALL.iter().filter(|kind| !kind.family.takes_hits());
    pitched.map(|kind| (kind.name, Playing::Instrument(kind))).chain([("drums", Playing::Drums)])
}

fn playing(name: &str) -> Result<Playing, String> {
    let found = ways_to_play().find(|(own, _)| own.eq_ignore_ascii_case(name));
    found
        .map(|(_, way)| way)
        .ok_or_else(|| offer(name, ways_to_play().map(|(own, _)| own).collect()))
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let options = Options { playing: args.instrument, quantize: args.quantize };
    let Imported { model, parsed } = import::file(&args.file, options)?;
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
