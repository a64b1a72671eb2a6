//! A delay line, read at whole frames or between them.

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
pub fn lagrange(t: f32) -> f32x4 {
    let [a, b, c, d] = LAGRANGE.map(f32x4::from);
    ((a * t + b) * t + c) * t + d
}

/// The recent past of `N` channels. A delay of 0 is the frame pushed last.
#[derive(Clone, Debug)]
pub struct DelayLine<const N: usize> {
    /// Older frames follow newer ones, wrapping round at `length`.
    frames: Box<[[f32; N]]>,
    length: usize,
    newest: usize,
}

impl<const N: usize> DelayLine<N> {
    /// Holds enough for any delay up to `longest` frames. Allocates.
    pub fn new(longest: f32) -> Self {
        let length = longest.ceil() as usize + GUARD + 1;
        Self { frames: vec![[0.0; N]; length + GUARD].into(), length, newest: 0 }
    }

    #[inline]
    pub fn push(&mut self, frame: [f32; N]) {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.length - 1);
        self.frames[self.newest] = frame;
        if self.newest < GUARD {
            self.frames[self.newest + self.length] = frame;
        }
    }

    #[inline]
    fn index(&self, delay: usize) -> usize {
        let index = self.newest + delay;
        if index < self.length { index } else { index - self.length }
    }

    #[inline]
    pub fn read(&self, delay: usize) -> [f32; N] {
        self.frames[self.index(delay)]
    }

    /// Reads `whole + more` frames back, by cubic Lagrange interpolation, whose gain is nowhere
    /// above 1 and so is safe in a loop. A long delay keeps its precision by putting most of
    /// itself in `whole`; `more` is not negative.
    #[inline]
    pub fn read_between(&self, whole: usize, more: f32) -> [f32; N] {
        let steps = more as i32;
        let (delay, t) = (whole + steps as usize, more - steps as f32);
        if delay == 0 {
            // The fourth neighbour is still to come.
            let (newest, older) = (self.read(0), self.read(1));
            return std::array::from_fn(|n| newest[n] + (older[n] - newest[n]) * t);
        }
        let near = &self.frames[self.index(delay - 1)..][..4];
        let weights = lagrange(t);
        std::array::from_fn(|n| {
            (f32x4::from([near[0][n], near[1][n], near[2][n], near[3][n]]) * weights).reduce_add()
        })
    }

    /// The frames that it holds.
    pub fn length(&self) -> usize {
        self.length
    }

    pub fn clear(&mut self) {
        self.frames.fill([0.0; N]);
    }
}
