//! `squelch export`

use std::path::PathBuf;

use super::console;
use super::flags::CourseFlags;
use super::job::Job;
use super::song_file::load_song;
use crate::formats::{clock_time, midi};
use crate::text::count;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The song to export
    song: PathBuf,
    /// The file to write, or - for standard output [default: the song's name, with .mid]
    #[arg(short, long, value_name = "OUT.mid")]
    output: Option<PathBuf>,
    #[command(flatten)]
    course: CourseFlags,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let song = load_song(&args.song)?;
    let excerpt = args.course.excerpt(&song)?;
    let job = Job::new(&args.song, &song, args.output.as_deref(), "mid")?;
    let exported = job.run(|path, progress| midi::export(&song, excerpt, path, progress))?;
    exported.warnings.iter().for_each(console::warning);
    job.sum_up(format_args!(
        "{}, {}, {}",
        clock_time(exported.seconds),
        count(exported.tracks as u64, "track"),
        count(exported.notes, "note")
    ))
}
