//! A delay line that is written and read a block at a time, so that the work on it vectorises.

use super::BLOCK;

/// The samples in one read: a block, and the neighbours that cubic interpolation needs.
pub const WINDOW: usize = BLOCK + 3;
/// A write near the ends is slower, so no line is all ends.
const SHORTEST: usize = 8 * BLOCK;

#[derive(Clone, Debug)]
pub struct BlockLine {
    /// The first `WINDOW` samples are repeated at the end, so that no read wraps round.
    samples: Box<[f32]>,
    length: usize,
    next: usize,
}

impl BlockLine {
    /// Holds enough for any delay up to `longest` frames. Allocates.
    pub fn new(longest: usize) -> Self {
        let length = longest.max(SHORTEST);
        Self { samples: vec![0.0; length + WINDOW].into(), length, next: 0 }
    }

    /// The samples from `delay` frames before the next write, oldest first. Past the first `delay`
    /// samples it holds nothing of use.
    #[inline(always)]
    pub fn read(&self, delay: usize) -> &[f32; WINDOW] {
        let start = self.next + if delay > self.next { self.length } else { 0 } - delay;
        self.samples[start..].first_chunk().expect("the end repeats the start")
    }

    /// Takes up to a block.
    #[inline(always)]
    pub fn write(&mut self, block: &[f32]) {
        let end = self.next + BLOCK;
        match block.first_chunk::<BLOCK>() {
            // A copy of a known length is a few moves, and no call.
            Some(block) if self.next >= WINDOW && end < self.length => {
                self.samples[self.next..][..BLOCK].copy_from_slice(block);
                self.next = end;
            }
            _ => self.write_anywhere(block),
        }
    }

    #[inline(never)]
    fn write_anywhere(&mut self, block: &[f32]) {
        let (start, end) = (self.next, self.next + block.len());
        self.samples[start..end].copy_from_slice(block);
        if start < WINDOW {
            self.samples.copy_within(start..end.min(WINDOW), self.length + start);
        }
        self.next = end;
        if end >= self.length {
            self.samples.copy_within(self.length..end, 0);
            self.next -= self.length;
        }
    }

    /// The frames that it holds.
    pub fn length(&self) -> usize {
        self.length
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_back_what_was_written_whatever_the_blocks() {
        for longest in [67, 512, 733] {
            let (mut line, mut count) = (BlockLine::new(longest), 0);
            for frames in (1..=BLOCK).cycle().step_by(7).take(500) {
                line.write(&(count..count + frames).map(|n| n as f32).collect::<Vec<_>>());
                count += frames;
                for delay in [1, WINDOW, longest].into_iter().filter(|delay| *delay <= count) {
                    let wanted = (count - delay..count).map(|n| n as f32);
                    assert!(wanted.zip(line.read(delay)).all(|(wanted, read)| wanted == *read));
                }
            }
        }
    }
}
