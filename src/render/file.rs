//! A song to audio files.

use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;

use super::audio_file::{AudioFile, is_flac};
use super::mastering::{self, Push};
use super::{Renderer, stems};
use crate::atomic_file::AtomicFile;
use crate::dsp::loudness::LoudnessMeter;
use crate::dsp::units::gain_to_db;
use crate::engine::Frame;
use crate::formats::wav::Depth;
use crate::formats::{Excerpt, Progress, WriteError, flac};
use crate::song::Song;
use crate::text::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub excerpt: Excerpt,
    pub sample_rate: u32,
    pub depth: Depth,
    /// Seconds to go on for after the song. `None` is until it is silent.
    pub tail: Option<f64>,
    /// In LUFS: what to bring the song to, by the gain into the limiter.
    pub loudness: Option<f64>,
    /// Whether to fold the tail into the start, so that the file loops without a seam.
    pub wrap: bool,
    /// `None` is one for each core.
    pub threads: Option<NonZero<usize>>,
}

impl Default for Options {
    fn default() -> Self {
        let (excerpt, depth) = Default::default();
        Self {
            excerpt,
            sample_rate: 48_000,
            depth,
            tail: None,
            loudness: None,
            wrap: false,
            threads: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rendered {
    pub seconds: f64,
    /// The largest sample, with full scale at 1.
    pub peak: f32,
    pub true_peak: f32,
    /// Integrated, in LUFS. `None` for a silent or very short sound.
    pub loudness: Option<f64>,
    /// What it took to meet the loudness that was asked for.
    pub push: Option<Push>,
    pub warnings: Vec<String>,
}

/// FLAC if the name ends in `.flac`, and otherwise WAV.
pub fn to_file(
    song: &Arc<Song>,
    options: Options,
    path: &Path,
    progress: Progress,
) -> Result<Rendered, WriteError> {
    to_files(song, options, path, None, progress)
}

/// As [`to_file`], with a WAV file in `folder` of each track as it reaches the master. No file is
/// put in its place until all are complete.
pub fn to_files(
    song: &Arc<Song>,
    options: Options,
    path: &Path,
    folder: Option<&Path>,
    progress: Progress,
) -> Result<Rendered, WriteError> {
    let Options { excerpt, sample_rate, depth, tail, threads, .. } = options;
    excerpt.seconds(song)?;
    let is_mastered = options.wrap || options.loudness.is_some();
    let played = if is_mastered { mastering::without_limiter(song) } else { song.clone() };
    let start = if folder.is_some() { Renderer::with_stems } else { Renderer::new };
    let mut renderer = start(played, sample_rate, excerpt.course(), excerpt.loops, tail);
    if let Some(threads) = threads {
        renderer = renderer.on_threads(threads);
    }
    let seconds = |frames: u64| frames as f64 / f64::from(sample_rate);
    if is_flac(path) && depth == Depth::Float32 {
        return Err(WriteError::FloatsInFlac);
    }
    if is_flac(path) && sample_rate > flac::MOST_SAMPLE_RATE {
        return Err(WriteError::TooFastForFlac);
    }
    if (folder.is_some() || !is_flac(path)) && renderer.most_frames() >= depth.most_frames() {
        let [seconds, most] = [renderer.most_frames(), depth.most_frames()].map(seconds);
        return Err(WriteError::TooLongForWav { seconds, most });
    }

    let paths = folder.map_or_else(Vec::new, |folder| stems::paths(song, folder));
    // Opened before the files in them, so that they are dropped after those.
    let _folders = folder.map(|folder| stems::Folders::open(folder, &paths)).transpose()?;
    stems::refuse_overlap(path, &paths)?;
    let mut mix = AudioFile::create(path, options, 0)?;
    let stems = paths.iter().zip(1..).map(|(path, seed)| AudioFile::create(path, options, seed));
    let mut stems = stems.collect::<Result<Vec<_>, _>>()?;
    let (mut frames, mut meter) = (0, LoudnessMeter::new(sample_rate));
    let mut write_mix = |block: &[Frame]| {
        frames += block.len() as u64;
        meter.add(block);
        Ok(mix.write(block)?)
    };
    let mut go_on =
        |share| if progress(share).is_break() { Err(WriteError::Cancelled) } else { Ok(()) };
    let mut push = None;
    if is_mastered {
        push = mastering::render(
            song,
            options,
            &mut renderer,
            &mut write_mix,
            &mut stems,
            &mut go_on,
        )?;
    } else {
        while let Some(block) = renderer.next_block() {
            write_mix(block)?;
            stems
                .iter_mut()
                .zip(renderer.stems())
                .try_for_each(|(stem, block)| stem.write(block))?;
            go_on(renderer.progress())?;
        }
    }

    let mut warnings: Vec<_> = renderer.faults().iter().map(|fault| fault.describe(song)).collect();
    warnings.extend((is_mastered && mastering::is_limiter_moved(song)).then(|| {
        "--loudness and --wrap keep to the master's own `limit` and `ceiling`, which do not move then".into()
    }));
    let excess = |audio: &AudioFile| {
        (audio.peak > 1.0 && depth != Depth::Float32).then(|| gain_to_db(audio.peak))
    };
    warnings.extend(excess(&mix).map(|db| {
        format!("the sound clips, by up to {db:.1} dB; lower the master's gain or set limit=on")
    }));
    warnings.extend(stems.iter().zip(stems::channels(song)).filter_map(|(stem, channel)| {
        let (name, db) = (quoted(&channel.name().text), excess(stem)?);
        Some(format!(
            "the stem of {name} clips, by up to {db:.1} dB; lower its gain or use 32 bits"
        ))
    }));
    let peak = mix.peak;
    let outputs = [mix].into_iter().chain(stems).map(AudioFile::complete);
    outputs.collect::<Result<Vec<_>, _>>()?.into_iter().try_for_each(AtomicFile::finish)?;
    let (true_peak, loudness) = (meter.true_peak().max(peak), meter.integrated());
    Ok(Rendered { seconds: seconds(frames), peak, true_peak, loudness, push, warnings })
}
