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
use crate::render::{self, Options, Push, Rendered};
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
    /// Also write each track, bus and send, before the master, to DIR/NAME.wav
    #[arg(long, value_name = "DIR")]
    stems: Option<PathBuf>,
    /// Find the gain into the limiter that gives this integrated loudness, such as -9
    #[arg(long, value_name = "LUFS", value_parser = loudness, allow_negative_numbers = true)]
    loudness: Option<f64>,
    /// Fold the tail into the start, so that the file loops without a seam
    #[arg(long)]
    wrap: bool,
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

fn loudness(text: &str) -> Result<f64, &'static str> {
    let lufs = text.parse().ok().filter(|lufs| (-60.0..=0.0).contains(lufs));
    lufs.ok_or("it must be a number of LUFS, from -60 to 0, such as -9")
}

fn levels(rendered: &Rendered) -> String {
    if rendered.peak < SILENCE {
        return "silent".into();
    }
    let [peak, true_peak] = [rendered.peak, rendered.true_peak].map(gain_to_db);
    let loudness = rendered.loudness.map_or_else(String::new, |lufs| format!(", {lufs:.1} LUFS"));
    let push = rendered.push.map_or_else(String::new, |Push { gain_db, limiting_db }| {
        format!(" ({gain_db:+.1} dB into the limiter, which takes off at most {limiting_db:.1})")
    });
    format!("peak {peak:.1} dBFS, true peak {true_peak:.1} dBTP{loudness}{push}")
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let song = load_song(&args.song)?;
    let excerpt = args.course.excerpt(&song)?;
    let options = Options {
        excerpt,
        sample_rate: args.rate,
        depth: args.bits,
        tail: args.tail,
        loudness: args.loudness,
        wrap: args.wrap,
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
    let level = levels(&rendered);
    let stems = folder.map_or_else(String::new, |folder| {
        format!(
            ", and {} in {}",
            count(render::stem_paths(&song, folder).len() as _, "stem"),
            shown(folder)
        )
    });
    job.sum_up(format_args!("{}, {level}{stems}", clock_time(rendered.seconds)))
}
