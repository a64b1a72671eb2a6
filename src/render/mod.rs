//! A song as a stream of samples: what the engine would play, without its latency.

mod audio_file;
mod file;
mod mastering;
mod spool;
mod stems;

use std::num::NonZero;
use std::ops::Range;
use std::sync::Arc;
use std::thread;

pub use file::{Options, Rendered, to_file, to_files};
pub use mastering::Push;
pub(crate) use stems::paths as stem_paths;

use crate::dsp::units::{SILENCE, smoothstep};
use crate::engine::{self, Controller, Engine, Fault, Frame, News};
use crate::sequencer::{self, Course};
use crate::song::{Id, Song};

pub const SAMPLE_RATES: std::ops::RangeInclusive<u32> = 8000..=384_000;
/// The longest that a tail is followed, unless its length is given.
pub const LONGEST_TAIL_SECONDS: f64 = 30.0;

/// A tail fades out over its second half, or for this long if that is shorter.
const LONGEST_FADE_SECONDS: f64 = 1.0;
const CHUNK: usize = 2048;

pub struct Renderer {
    controller: Controller,
    engine: Engine,
    /// The block last handed out, then frames that are held back in case only silence follows.
    buffer: Vec<Frame>,
    /// Each stem's part of `buffer`, if they are wanted, and a few frames more.
    stems: Vec<(Id, Vec<Frame>)>,
    handed: usize,
    /// The frames before `buffer`.
    position: u64,
    /// Worked out beforehand; the engine has the last word.
    expected_frames: u64,
    song_end: Option<u64>,
    tail: u64,
    fade: u64,
    trims_silence: bool,
    ended: bool,
    faults: Vec<Fault>,
}

impl Renderer {
    /// Plays `course` `loops` times (at least once), and then `tail` seconds more. With no `tail`,
    /// it ends on the last sample above −120 dBFS, or with the song if that is later.
    pub fn new(
        song: Arc<Song>,
        sample_rate: u32,
        course: Course,
        loops: u64,
        tail: Option<f64>,
    ) -> Self {
        Self::start(song, sample_rate, course, loops, tail, Vec::new())
    }

    /// As [`Self::new`], but keeps [`Self::stems`] too, and waits for them to fall silent as well.
    pub fn with_stems(
        song: Arc<Song>,
        sample_rate: u32,
        course: Course,
        loops: u64,
        tail: Option<f64>,
    ) -> Self {
        let stems = stems::channels(&song).map(|channel| (channel.id(), Vec::new())).collect();
        Self::start(song, sample_rate, course, loops, tail, stems)
    }

    fn start(
        song: Arc<Song>,
        sample_rate: u32,
        course: Course,
        loops: u64,
        tail: Option<f64>,
        mut stems: Vec<(Id, Vec<Frame>)>,
    ) -> Self {
        let frames = |seconds: f64| (seconds * f64::from(sample_rate)).round() as u64;
        let expected_frames = frames(sequencer::seconds(&song, course, loops));
        let (mut controller, mut engine) = engine::new(sample_rate, song);
        controller.play(course, Some(loops));
        let mut latency = vec![[0.0; 2]; engine.latency()];
        process(&mut engine, &mut latency, &mut stems, 0);
        engine.set_threads(thread::available_parallelism().map_or(1, NonZero::get));
        let tail_seconds = tail.unwrap_or(LONGEST_TAIL_SECONDS);
        Self {
            controller,
            engine,
            buffer: Vec::new(),
            stems,
            handed: 0,
            position: 0,
            expected_frames,
            song_end: None,
            tail: frames(tail_seconds),
            fade: frames(LONGEST_FADE_SECONDS.min(0.5 * tail_seconds)),
            trims_silence: tail.is_none(),
            ended: false,
            faults: Vec::new(),
        }
    }

    /// Uses `threads` in place of one thread for each core. The samples are the same.
    pub fn on_threads(mut self, threads: NonZero<usize>) -> Self {
        self.engine.set_threads(threads.get());
        self
    }

    /// The length with the longest tail that it may have, to within a frame.
    pub fn most_frames(&self) -> u64 {
        self.expected_frames.saturating_add(self.tail)
    }

    /// The share that is done, from 0 to 1. A tail of unknown length is not counted.
    pub fn progress(&self) -> f64 {
        let whole = if self.trims_silence { self.expected_frames } else { self.most_frames() };
        ((self.position + self.handed as u64) as f64 / whole.max(1) as f64).min(1.0)
    }

    /// The song's length without its tail, once that has been reached.
    pub fn song_frames(&self) -> Option<u64> {
        self.song_end
    }

    /// The parts that have had to be reset so far, each once.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// The next frames, of which there is at least one, or `None` at the end.
    pub fn next_block(&mut self) -> Option<&[Frame]> {
        let handed = self.handed;
        self.streams().for_each(|stream| _ = stream.drain(..handed));
        self.position += std::mem::take(&mut self.handed) as u64;
        while self.handed == 0 && !self.ended {
            self.handed = self.render_chunk();
        }
        (self.handed > 0).then(|| &self.buffer[..self.handed])
    }

    /// What each channel but the master gave to its `out` during the last block.
    pub fn stems(&self) -> impl Iterator<Item = &[Frame]> {
        self.stems.iter().map(|(_, stem)| &stem[..self.handed])
    }

    fn streams(&mut self) -> impl Iterator<Item = &mut Vec<Frame>> {
        self.stems.iter_mut().map(|(_, stem)| stem).chain([&mut self.buffer])
    }

    /// Says how much of the buffer is now sure to be part of the render.
    fn render_chunk(&mut self) -> usize {
        let start = self.buffer.len();
        self.streams().for_each(|stream| lengthen(stream, start + CHUNK));
        process(&mut self.engine, &mut self.buffer[start..], &mut self.stems, self.position);
        let fell_silent = self.read_reports();
        let Some(song_end) = self.song_end else { return self.buffer.len() };

        let left = song_end.saturating_add(self.tail).saturating_sub(self.position);
        if left <= self.buffer.len() as u64 {
            self.buffer.truncate(left as usize);
            self.ended = true;
        }
        let end = self.buffer.len();
        let sounds = |frame: &Frame| frame.iter().any(|sample| sample.abs() >= SILENCE);
        let last_sounds =
            self.streams().filter_map(|stream| stream[..end].iter().skip(start).rposition(sounds));
        let last_sound = last_sounds.max();
        self.fade_out(start..end, left);
        if !self.trims_silence {
            return end;
        }
        self.ended |= fell_silent;
        let of_song = song_end.saturating_sub(self.position) as usize;
        last_sound.map_or(0, |last| start + last + 1).max(of_song).min(end)
    }

    /// `cut` is where the tail must end, counted from the start of the buffer.
    fn fade_out(&mut self, frames: Range<usize>, cut: u64) {
        let fade = self.fade;
        for at in frames.filter(|at| cut - *at as u64 <= fade) {
            let weight = smoothstep((cut - at as u64 - 1) as f32 / fade as f32);
            self.streams().for_each(|stream| stream[at] = stream[at].map(|side| side * weight));
        }
    }

    /// Says whether the engine has fallen silent.
    fn read_reports(&mut self) -> bool {
        let (latency, mut fell_silent) = (self.engine.latency() as u64, false);
        for report in self.controller.poll() {
            match report.news {
                News::Finished => self.song_end = Some(report.frame - latency),
                News::Silent => fell_silent = true,
                News::Fault(fault) if !self.faults.contains(&fault) => self.faults.push(fault),
                _ => {}
            }
        }
        fell_silent
    }
}

fn lengthen(stream: &mut Vec<Frame>, frames: usize) {
    stream.resize(frames.max(stream.len()), [0.0; 2]);
}

/// Fills `out`, and puts each channel's sound into its stem, which begins at the frame `position`.
fn process(engine: &mut Engine, out: &mut [Frame], stems: &mut [(Id, Vec<Frame>)], position: u64) {
    engine.process_tapped(out, &mut |channel, frame, left, right| {
        if let Some((_, stem)) = stems.iter_mut().find(|(id, _)| *id == channel) {
            let start = (frame - position) as usize;
            lengthen(stem, start + left.len());
            for (frame, (left, right)) in stem[start..].iter_mut().zip(left.iter().zip(right)) {
                *frame = [*left, *right];
            }
        }
    });
}
