//! The path of one note through a recording: from where, which way, and whether round again.

use crate::asset::Recording;
use crate::dsp::sinc::{Kernel, MOST_TAPS};
use crate::dsp::units::smoothstep;

/// A loop that begins in mid-sound crossfades for this long into what comes before its start.
const SEAM_SECONDS: f64 = 0.005;

/// Frames are counted in the order in which they are played, and on past the end in a loop.
#[derive(Clone, Copy, Debug)]
pub struct Playhead {
    position: f64,
    start: i64,
    end: i64,
    seam: i64,
    reverse: bool,
    loops: bool,
}

impl Playhead {
    /// `start` is the share of the recording to leave out, from whichever end is played first.
    pub fn new(recording: &Recording, start: f32, reverse: bool, loops: bool) -> Self {
        let end = recording.frames() as i64;
        let start = (f64::from(start) * end as f64).round() as i64;
        let loops = loops && start < end;
        let seam = (SEAM_SECONDS * f64::from(recording.sample_rate)) as i64;
        let seam = if loops { seam.min(start).min(end - start) } else { 0 };
        Self { position: start as f64, start, end, seam, reverse, loops }
    }

    pub fn starts_in_mid_sound(&self) -> bool {
        self.start > 0
    }

    pub fn has_ended(&self) -> bool {
        !self.loops && self.position >= self.end as f64
    }

    /// Fills `out` from one channel, without moving on. The speed goes from one to the other.
    pub fn read(&self, channel: &[f32], speeds: [f64; 2], kernel: &Kernel, out: &mut [f32]) {
        if speeds == [1.0; 2] && self.position.fract() == 0.0 {
            let frames = self.position as i64..;
            return out.iter_mut().zip(frames).for_each(|(out, at)| *out = self.frame(channel, at));
        }
        let (taps, gathered) = (kernel.taps(), &mut [0.0; MOST_TAPS]);
        let bend = 0.5 * (speeds[1] - speeds[0]) / out.len() as f64;
        for (index, out) in out.iter_mut().enumerate() {
            let position = self.position + (speeds[0] + bend * index as f64) * index as f64;
            let whole = position as i64;
            let (first, fraction) = (whole + 1 - taps as i64 / 2, position - whole as f64);
            let from = self.wrapped(first);
            *out = if from < 0 || from + taps as i64 > self.end - self.seam {
                let window = &mut gathered[..taps];
                window.iter_mut().zip(from..).for_each(|(tap, at)| *tap = self.frame(channel, at));
                kernel.read(window, fraction)
            } else if self.reverse {
                kernel.read(&channel[(self.end - from) as usize - taps..][..taps], 1.0 - fraction)
            } else {
                kernel.read(&channel[from as usize..][..taps], fraction)
            };
        }
    }

    pub fn advance(&mut self, speeds: [f64; 2], frames: usize) {
        self.position += 0.5 * (speeds[0] + speeds[1]) * frames as f64;
    }

    fn wrapped(&self, at: i64) -> i64 {
        match self.loops && at >= self.end {
            true => self.start + (at - self.start) % (self.end - self.start),
            false => at,
        }
    }

    fn frame(&self, channel: &[f32], at: i64) -> f32 {
        let recorded = |at: i64| {
            let at = if self.reverse { self.end - 1 - at } else { at };
            channel.get(at as usize).copied().unwrap_or(0.0)
        };
        let at = self.wrapped(at);
        match self.end - at {
            left if 0 < left && left <= self.seam => {
                let share = smoothstep(left as f32 / self.seam as f32);
                recorded(at) * share + recorded(self.start - left) * (1.0 - share)
            }
            _ => recorded(at),
        }
    }
}
