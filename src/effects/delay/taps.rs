//! A delay line with read heads that follow a changing time.

use std::ops::Range;

use super::blend;
use crate::dsp::stereo_line::StereoLine;
use crate::dsp::time_follower::TimeFollower;
use crate::dsp::vectors::widened;
use crate::dsp::{BLOCK, StereoBlock};

pub const MOST_TAPS: usize = 8;
/// At rest a line is wiped this many times faster than it was written, a little in each block.
const WIPE_SPEED: usize = 16;

/// A read head's path through one block.
#[derive(Clone, Copy, Default)]
struct Head {
    /// The delay where the block ends.
    end: f64,
    whole: usize,
    more: f32,
    step: f32,
}

impl Head {
    fn new(from: f64, end: f64, frames: usize) -> Self {
        let whole = from.min(end) as usize;
        let (more, step) = ((from - whole as f64) as f32, (end - from) as f32 / frames as f32);
        Self { end, whole, more, step }
    }

    /// Whether it stands on a whole frame.
    fn is_exact(&self) -> bool {
        self.more == 0.0 && self.step == 0.0
    }

    /// Reads a `part` of the block into the start of `out`. With no delay, the part would begin
    /// `origin` frames before the line's next write.
    fn read(&self, line: &StereoLine, origin: usize, part: Range<usize>, out: &mut StereoBlock) {
        widened(
            #[inline(always)]
            || {
                if self.is_exact() {
                    return line.read(origin + self.whole, out);
                }
                let more = &mut [0.0; BLOCK][..part.len()];
                for (more, frame) in more.iter_mut().zip(part) {
                    *more = (self.more + self.step * (frame as i32 + 1) as f32).max(0.0);
                }
                line.read_between(origin + self.whole, more, out);
            },
        );
    }
}

/// What the heads read of a part of a block.
pub struct Reading {
    /// The last head's sound, which is what feeds back.
    pub last: StereoBlock,
    pub all: StereoBlock,
}

impl Reading {
    pub const SILENT: Self = Self { last: [[0.0; BLOCK]; 2], all: [[0.0; BLOCK]; 2] };
}

/// Heads evenly spaced up to a time, the last one first.
#[derive(Clone, Copy, Default)]
struct Taps {
    heads: [Head; MOST_TAPS],
    count: usize,
    /// Keeps their power together that of one.
    gain: f32,
}

impl Taps {
    #[inline(always)]
    fn read(&self, line: &StereoLine, origin: usize, part: Range<usize>, out: &mut Reading) {
        self.heads[0].read(line, origin, part.clone(), &mut out.last);
        out.all = out.last;
        if self.count > 1 {
            let (sums, mut tap) = (out.all.as_flattened_mut(), [[0.0; BLOCK]; 2]);
            for head in &self.heads[1..self.count] {
                head.read(line, origin, part.clone(), &mut tap);
                sums.iter_mut().zip(tap.as_flattened()).for_each(|(sum, tap)| *sum += tap);
            }
            sums.iter_mut().for_each(|sum| *sum *= self.gain);
        }
    }
}

/// A delay line with its taps, and the taps that are fading out.
pub struct TappedLine {
    pub line: StereoLine,
    pub follower: TimeFollower<usize>,
    /// The longest delay, in frames.
    longest: f64,
    taps: Taps,
    leaving: Taps,
    fading: bool,
    /// While at rest, the frames that are still to be wiped.
    stale: Option<usize>,
}

impl TappedLine {
    pub fn new(longest_ms: f32, sample_rate: f32) -> Self {
        let longest = f64::from(longest_ms) * f64::from(sample_rate) / 1000.0;
        Self {
            stale: Some(0),
            line: StereoLine::new(longest as f32),
            longest,
            follower: TimeFollower::new(sample_rate),
            taps: Taps::default(),
            leaving: Taps::default(),
            fading: false,
        }
    }

    /// Sets the heads' paths for a block. They read `early` frames before the line is written.
    pub fn follow(&mut self, time: f64, count: usize, early: f64, frames: usize) {
        if self.stale.take().is_some_and(|stale| stale > 0) {
            self.line.clear();
        }
        let time = time.min(self.longest);
        let plan = self.follower.plan(time, count, frames);
        self.fading = plan.leaving.is_some();
        if plan.leap {
            self.leaving = self.taps;
            self.leaving.heads = self.taps.heads.map(|head| Head::new(head.end, head.end, frames));
            (self.taps.count, self.taps.gain) =
                (plan.current, (plan.current as f32).sqrt().recip());
        }
        let count = self.taps.count;
        for (index, head) in self.taps.heads[..count].iter_mut().enumerate() {
            let goal = time * (count - index) as f64 / count as f64;
            // At rest a head stands on a whole frame, where an echo is an exact copy.
            let goal = (if plan.still { goal.round() } else { goal } - early).max(0.0);
            let from = if plan.leap { goal } else { head.end };
            *head = Head::new(from, plan.toward(from, goal), frames);
        }
    }

    /// The last head's delay, in frames.
    pub fn reach(&self) -> f32 {
        self.taps.heads[0].end as f32
    }

    /// Whether it would read just what was written.
    pub fn has_no_delay(&self) -> bool {
        !self.fading && self.heads().all(|head| head.whole == 0 && head.is_exact())
    }

    fn heads(&self) -> impl Iterator<Item = &Head> {
        let leaving = &self.leaving.heads[..if self.fading { self.leaving.count } else { 0 }];
        self.taps.heads[..self.taps.count].iter().chain(leaving)
    }

    /// The most frames that can be read before they are written.
    pub fn headway(&self) -> usize {
        self.heads().map(|head| head.whole).fold(BLOCK, usize::min).max(1)
    }

    /// Whether a head is between the newest frame and the next, where it has no fourth neighbour.
    pub fn is_within_a_frame(&self) -> bool {
        self.heads().any(|head| head.whole == 0 && !head.is_exact())
    }

    /// Sound that has passed the heads is still on the line, where a longer time would find it.
    pub fn wipe(&mut self, frames: usize) {
        let stale = self.stale.get_or_insert(self.line.length());
        let count = (WIPE_SPEED * frames).min(*stale);
        for silence in [0.0; WIPE_SPEED * BLOCK][..count].chunks(BLOCK) {
            self.line.write(silence, silence);
        }
        *stale -= count;
    }

    /// Reads a `part` of the block, as [`Head::read`] does.
    #[inline(always)]
    pub fn read(&mut self, origin: usize, part: Range<usize>, out: &mut Reading) {
        self.taps.read(&self.line, origin, part.clone(), out);
        if self.fading {
            self.mix_in_leaving(origin, part, out);
        }
    }

    fn mix_in_leaving(&mut self, origin: usize, part: Range<usize>, new: &mut Reading) {
        let mut old = Reading::SILENT;
        self.leaving.read(&self.line, origin, part.clone(), &mut old);
        for at in 0..part.len() {
            let weight = self.follower.tick();
            for side in 0..2 {
                new.last[side][at] = blend(old.last[side][at], new.last[side][at], weight);
                new.all[side][at] = blend(old.all[side][at], new.all[side][at], weight);
            }
        }
    }
}
