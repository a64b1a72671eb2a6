//! The path of one note through a recording: from where to where, which way, and whether round again.

use std::ops::{Range, RangeInclusive};

use super::parts::Part;
use super::tail::Tail;
use crate::asset::Recording;
use crate::dsp::sinc::{Kernel, MOST_TAPS};
use crate::dsp::units::smoothstep;

/// A loop that begins in mid-sound crossfades for this long into what comes before its start.
const SEAM_SECONDS: f64 = 0.005;
/// The levels that tell whether a slice begins with an attack are taken over this long.
const LEVEL_SECONDS: f64 = 0.005;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Looping {
    Off,
    On,
    Marked,
}

/// How a note goes through its part.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    /// Shares of the part, from whichever end is played first.
    pub start: f32,
    pub end: f32,
    pub reverse: bool,
    pub looping: Looping,
    /// Whether the part is a slice, which fades out even at the end of its file.
    pub is_slice: bool,
    /// The length of that fade, in frames of the recording.
    pub fade_frames: usize,
}

/// Frames are counted in the order in which they are played, and on past the stop in a loop.
#[derive(Clone, Copy, Debug)]
pub struct Playhead {
    position: f64,
    start: i64,
    stop: i64,
    /// The length of the whole recording.
    frames: i64,
    /// Where a loop goes back to.
    loop_start: Option<i64>,
    seam: i64,
    reverse: bool,
    /// Whether the end of the recording has just been played, and so comes before its start.
    follows_end: bool,
    tail: Tail,
}

impl Playhead {
    pub fn new(part: &Part, path: Path) -> Self {
        let (recording, reverse) = (&*part.recording, path.reverse);
        let frames = recording.frames() as i64;
        let as_played = |range: &Range<usize>| match (range.start as i64, range.end as i64) {
            (start, end) if reverse => frames - end..frames - start,
            (start, end) => start..end,
        };
        let whole = as_played(&part.frames);
        let [start, stop] = [path.start, path.end].map(|share| {
            whole.start + (f64::from(share) * (whole.end - whole.start) as f64).round() as i64
        });
        let mut playhead = Self {
            position: start as f64,
            start,
            stop,
            frames,
            loop_start: None,
            seam: 0,
            reverse,
            follows_end: false,
            tail: Tail::NONE,
        };
        let marked = recording.marked_loop.as_ref().map(as_played).filter(|marked| {
            marked.start >= whole.start && start < marked.end && marked.end <= stop
        });
        match (path.looping, marked) {
            _ if start >= stop => {}
            // Its maker has made the ends meet, and what comes before it may be the attack.
            (Looping::Marked, Some(marked)) => {
                (playhead.loop_start, playhead.stop) = (Some(marked.start), marked.end);
            }
            (Looping::On | Looping::Marked, _) => {
                let seam = (SEAM_SECONDS * f64::from(recording.sample_rate)) as i64;
                // A loop that stops in mid-sound fades even into the silence before the file.
                let before = if stop < frames { seam } else { start };
                playhead.seam = seam.min(before).min(stop - start);
                playhead.loop_start = Some(start);
            }
            (Looping::Off, _) if stop < frames || path.is_slice => {
                let channels = &recording.channels;
                playhead.tail = Tail::new(channels.len(), path.fade_frames, |side, back| {
                    playhead.recorded(&channels[side], stop - back as i64)
                });
            }
            (Looping::Off, _) => {}
        }
        playhead
    }

    pub fn starts_in_mid_sound(&self) -> bool {
        self.start > 0
    }

    /// The level just before the start against that just after it, up to 1. It is near 0 at an attack.
    pub fn level_before_start(&self, recording: &Recording) -> f32 {
        let span = (LEVEL_SECONDS * f64::from(recording.sample_rate)) as i64;
        let [before, after] = [self.start - span, self.start].map(|from| {
            let samples = recording.channels.iter().flat_map(|channel| {
                (from..from + span).map(move |at| self.recorded(channel, at).abs())
            });
            samples.fold(f32::MIN_POSITIVE, f32::max)
        });
        (before / after).min(1.0)
    }

    /// Whether its own fade has begun, or will within so many frames of the recording.
    pub fn fades_within(&self, frames: f64) -> bool {
        self.tail.frames() > 0 && self.position + frames >= self.stop as f64
    }

    pub fn has_ended(&self) -> bool {
        let is_past = self.position >= (self.stop + self.tail.frames() as i64) as f64;
        self.start >= self.stop || (self.loop_start.is_none() && is_past)
    }

    /// Goes on from exactly where another playhead is in the same recording, if that is
    /// `within` so many frames past its stop, and this one starts there. Says whether it does.
    pub fn take_over(&mut self, other: &Self, within: RangeInclusive<f64>) -> bool {
        let past = other.position - other.stop as f64;
        let joins = other.tail.frames() > 0
            && (other.stop % other.frames, other.reverse) == (self.start, self.reverse)
            && within.contains(&past);
        if joins {
            (self.position, self.follows_end) = (self.start as f64 + past, self.start == 0);
        }
        joins
    }

    /// Fills `out` from one side, without moving on. The speed goes from one to the other.
    pub fn read(
        &self,
        (side, channel): (usize, &[f32]),
        speeds: [f64; 2],
        kernel: &Kernel,
        out: &mut [f32],
    ) {
        let frame = |at| self.frame(side, channel, at);
        if speeds == [1.0; 2] && self.position.fract() == 0.0 {
            let frames = self.position as i64..;
            return out.iter_mut().zip(frames).for_each(|(out, at)| *out = frame(at));
        }
        let (taps, gathered) = (kernel.taps(), &mut [0.0; MOST_TAPS]);
        let bend = 0.5 * (speeds[1] - speeds[0]) / out.len() as f64;
        for (index, out) in out.iter_mut().enumerate() {
            let position = self.position + (speeds[0] + bend * index as f64) * index as f64;
            let whole = position as i64 - i64::from(position < 0.0);
            let (first, fraction) = (whole + 1 - taps as i64 / 2, position - whole as f64);
            let from = self.wrapped(first);
            *out = if from < 0 || from + taps as i64 > self.stop - self.seam {
                let window = &mut gathered[..taps];
                window.iter_mut().zip(from..).for_each(|(tap, at)| *tap = frame(at));
                kernel.read(window, fraction)
            } else if self.reverse {
                let window = &channel[(self.frames - from) as usize - taps..][..taps];
                kernel.read(window, 1.0 - fraction)
            } else {
                kernel.read(&channel[from as usize..][..taps], fraction)
            };
        }
    }

    pub fn advance(&mut self, speeds: [f64; 2], frames: usize) {
        self.position += 0.5 * (speeds[0] + speeds[1]) * frames as f64;
    }

    fn wrapped(&self, at: i64) -> i64 {
        match self.loop_start {
            Some(start) if at >= self.stop => start + (at - start) % (self.stop - start),
            _ => at,
        }
    }

    fn recorded(&self, channel: &[f32], at: i64) -> f32 {
        let at = if at < 0 && self.follows_end { at + self.frames } else { at };
        let at = if self.reverse { self.frames - 1 - at } else { at };
        channel.get(at as usize).copied().unwrap_or(0.0)
    }

    fn frame(&self, side: usize, channel: &[f32], at: i64) -> f32 {
        let (at, recorded) = (self.wrapped(at), |at| self.recorded(channel, at));
        match self.stop - at {
            left @ ..=0 => self.tail.at(side, -left as usize),
            left if left <= self.seam => {
                let share = smoothstep(left as f32 / self.seam as f32);
                recorded(at) * share + recorded(self.start - left) * (1.0 - share)
            }
            _ => recorded(at),
        }
    }
}
