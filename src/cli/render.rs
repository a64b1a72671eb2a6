//! `squelch render`

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;

use super::console;
use super::flags::CourseFlags;
use super::job::Job;
use super::song_file::load_song;
use crate::dsp::units::{SILENCE, gain_to_db};
use crate::formats::clock_time;
use crate::formats::wav::Depth;
use crate::load;
use crate::render::{self, Options};
use crate::song::limits;
use crate::text::{count, shown};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The song to render
    song: PathBuf,
    /// The .wav or .flac file to write, or - for standard output [default: the song's name, with .wav]
    #[arg(short, long, value_name = "OUT.wav")]
    output: Option<PathBuf>,
    /// Samples a second, from 8000 to 384000
    #[arg(long, value_name = "HZ", default_value_t = Options::default().sample_rate)]
    #[arg(value_parser = value_parser!(u32).range(rates()))]
    rate: u32,
    /// Bits a sample: 16 is dithered, and 32 is floating point
    #[arg(long, default_value = "24", value_parser = depth())]
    bits: Depth,
    /// How long to go on after the song ends [default: until it is silent, at most 30]
    #[arg(long, value_name = "SECONDS", value_parser = tail, allow_negative_numbers = true)]
    tail: Option<f64>,
    /// Also write each track, before the master, to DIR/TRACK.wav
    #[arg(long, value_name = "DIR")]
    stems: Option<PathBuf>,
    #[command(flatten)]
    course: CourseFlags,
}

fn rates() -> RangeInclusive<i64> {
    let (least, most) = render::SAMPLE_RATES.into_inner();
    least.into()..=most.into()
}

fn depth() -> impl TypedValueParser<Value = Depth> {
    PossibleValuesParser::new(["16", "24", "32"]).map(|bits| match bits.as_str() {
        "16" => Depth::Dithered16,
        "24" => Depth::Whole24,
        _ => Depth::Float32,
    })
}

fn tail(text: &str) -> Result<f64, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .filter(|seconds| (0.0..=limits::SECONDS).contains(seconds))
        .ok_or("it must be a number of seconds, from 0 to a day")
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let song = load_song(&args.song)?;
    let excerpt = args.course.excerpt(&song)?;
    let options = Options {
        excerpt,
        sample_rate: args.rate,
        depth: args.bits,
        tail: args.tail,
        threads: None,
    };
    let mut job = Job::one_of(&args.song, &song, args.output.as_deref(), &["wav", "flac"])?;
    let folder = args.stems.as_deref();
    job.has_companions = folder.is_some();
    for stem in folder.iter().flat_map(|folder| render::stem_paths(&song, folder)) {
        load::refuse_sources(&stem, Some(&args.song), &song)?;
    }
    let rendered =
        job.run(|path, progress| render::to_files(&song, options, path, folder, progress))?;
    rendered.warnings.iter().for_each(console::warning);
    let level = match rendered.peak {
        ..SILENCE => "silent".into(),
        peak => format!("peak {:.1} dBFS", gain_to_db(peak)),
    };
    let stems = folder.map_or_else(String::new, |folder| {
        format!(", and {} in {}", count(song.tracks().count() as _, "stem"), shown(folder))
    });
    job.sum_up(format_args!("{}, {level}{stems}", clock_time(rendered.seconds)))
}
