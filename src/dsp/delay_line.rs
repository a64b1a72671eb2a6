//! A delay line that is written and read a sample at a time, for a loop shorter than a block.

use wide::f32x4;

/// The four neighbours' weights, as cubics in the place between the middle two, t³ first.
const LAGRANGE: [[f32; 4]; 4] = [
    [-1.0 / 6.0, 0.5, -0.5, 1.0 / 6.0],
    [0.5, -1.0, 0.5, 0.0],
    [-1.0 / 3.0, -0.5, 1.0, -1.0 / 6.0],
    [0.0, 1.0, 0.0, 0.0],
];
/// The first frames are repeated at the end, so that four neighbours are always side by side.
const GUARD: usize = 3;

/// The weights of four samples in a row, for the place `t` of the way from the second to the third.
#[inline]
fn lagrange(t: f32) -> f32x4 {
    let [a, b, c, d] = LAGRANGE.map(f32x4::from);
    ((a * t + b) * t + c) * t + d
}

/// One of those four weights.
#[inline(always)]
pub fn lagrange_weight(sample: usize, t: f32) -> f32 {
    let [a, b, c, d] = &LAGRANGE;
    ((a[sample] * t + b[sample]) * t + c[sample]) * t + d[sample]
}

/// The recent past of one channel. A delay of 0 is the sample pushed last.
#[derive(Clone, Debug)]
pub struct DelayLine {
    /// Older samples follow newer ones, wrapping round at `length`.
    samples: Box<[f32]>,
    length: usize,
    newest: usize,
}

impl DelayLine {
    /// Holds enough for any delay up to `longest` frames. Allocates.
    pub fn new(longest: f32) -> Self {
        let length = longest.ceil() as usize + GUARD + 1;
        Self { samples: vec![0.0; length + GUARD].into(), length, newest: 0 }
    }

    #[inline]
    pub fn push(&mut self, sample: f32) {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.length - 1);
        self.samples[self.newest] = sample;
        if self.newest < GUARD {
            self.samples[self.newest + self.length] = sample;
        }
    }

    /// Reads at least one frame back, by cubic Lagrange interpolation, whose gain is nowhere above
    /// 1 and so is safe in a loop.
    #[inline]
    pub fn read_between(&self, delay: f32) -> f32 {
        let whole = delay as i32;
        let index = self.newest + whole as usize - 1;
        let index = if index < self.length { index } else { index - self.length };
        (f32x4::from(&self.samples[index..index + 4]) * lagrange(delay - whole as f32)).reduce_add()
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}
