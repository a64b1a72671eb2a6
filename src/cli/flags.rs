//! Flags that several commands share.

use std::path::PathBuf;

use anyhow::anyhow;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::value_parser;

use super::port_flags::PortFlags;
use crate::file_name::has_extension;
use crate::formats::Excerpt;
use crate::live::AudioOptions;
use crate::sequencer::{Course, Quantize};
use crate::song::{Id, Song};
use crate::text::{offer, quoted};

/// The flags of the tracker and `play`.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Playback")]
pub struct LiveFlags {
    /// The sound card, by any part of its name (see `squelch devices`)
    #[arg(long, value_name = "NAME")]
    pub device: Option<String>,
    /// Frames in the sound card's buffer: fewer answer sooner, more are safer
    #[arg(long, value_name = "FRAMES", value_parser = value_parser!(u32).range(1..=65_536))]
    pub buffer: Option<u32>,
    /// Run on a silent clock, with no sound card
    #[arg(long)]
    pub no_audio: bool,
    /// When the notes of a saved song take over
    #[arg(long, value_name = "LINE", default_value = "bar", ignore_case = true)]
    #[arg(value_parser = quantize())]
    pub quantize: Quantize,
    /// Record the performance, with its edits
    #[arg(long, value_name = "OUT.wav", value_parser = PathBufValueParser::new().try_map(wav))]
    pub record: Option<PathBuf>,
    #[command(flatten)]
    pub ports: PortFlags,
}

impl LiveFlags {
    /// With no fall-back to the silent clock.
    pub fn audio(&self) -> AudioOptions {
        let Self { buffer, no_audio, .. } = *self;
        AudioOptions { device: self.device.clone(), buffer, no_audio, fall_back: false }
    }
}

fn wav(path: PathBuf) -> Result<PathBuf, &'static str> {
    has_extension(&path, &["wav"]).then_some(path).ok_or("its name must end in .wav")
}

fn quantize() -> impl TypedValueParser<Value = Quantize> {
    PossibleValuesParser::new(["now", "beat", "bar", "pattern"]).map(|word| {
        match word.to_lowercase().as_str() {
            "now" => Quantize::Now,
            "beat" => Quantize::Beat,
            "bar" => Quantize::Bar,
            _ => Quantize::Pattern,
        }
    })
}

/// The flags of `play`, `render` and `export`.
#[derive(Clone, Debug, clap::Args)]
pub struct CourseFlags {
    /// Play this pattern alone, in place of the arrangement
    #[arg(long, value_name = "NAME")]
    pub pattern: Option<String>,
    /// Go through the song, or the pattern, this many times
    #[arg(long, value_name = "N", value_parser = loops)]
    pub loops: Option<u64>,
}

fn loops(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|loops| *loops > 0).ok_or("it must be a whole number, 1 or more")
}

impl CourseFlags {
    pub fn course(&self, song: &Song) -> anyhow::Result<Course> {
        Ok(self.excerpt(song)?.course())
    }

    /// The excerpt for a file, which holds one loop unless more are asked for.
    pub fn excerpt(&self, song: &Song) -> anyhow::Result<Excerpt> {
        let find = |name: &str| {
            song.pattern_index(Id::of(name)).ok_or_else(|| {
                let names = song.patterns.iter().map(|pattern| pattern.name.text.as_str());
                anyhow!("no pattern {} in the song; {}", quoted(name), offer(name, names.collect()))
            })
        };
        let pattern = self.pattern.as_deref().map(find).transpose()?;
        Ok(Excerpt { pattern, loops: self.loops.unwrap_or(1) })
    }
}
