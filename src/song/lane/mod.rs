//! A lane's steps as a tree, which is read a window at a time and never expanded.
//!
//! The tree has the shape of the lane's text and the place of each part of it, so the sequencer,
//! the grid, the edits and the language server all go by the one tree.

mod any;
mod density;
mod euclid;
mod origin;
mod read;
mod tree;

use std::ops::Range;

pub use any::AnyLane;
pub use euclid::Euclid;
pub use origin::Origin;
pub use tree::{Choice, Enclosure, Form, Node, Operator};

use super::Id;
use crate::text::Span;

/// A position in a lane.
pub type Tick = u64;

/// Ticks in a step: 2¹² · 3⁴ · 5² · 7 · 11 · 13, so that any likely subdivision is exact.
pub const STEP: Tick = 4096 * 81 * 25 * 7 * 11 * 13;

/// The greatest unit that measures both.
pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lane<T> {
    /// Of its full name, such as `bass.delay2.mix`.
    pub id: Id,
    /// The most events that begin in one step.
    pub density: u32,
    pub root: Node<T>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<T> {
    Tie,
    Start(T),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marks {
    pub accent: bool,
    pub slide: bool,
    /// The chance of not being dropped.
    pub keep: f64,
}

impl Marks {
    pub const NONE: Self = Self { accent: false, slide: false, keep: 1.0 };

    pub fn and(self, other: Self) -> Self {
        Self {
            accent: self.accent || other.accent,
            slide: self.slide || other.slide,
            keep: self.keep * other.keep,
        }
    }
}

/// Which layer of which `[a,b]` a token is in: nine bits a level, from the low end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Layer(pub u64);

impl Layer {
    const BITS: u32 = 9;

    fn depth_bits(self) -> u32 {
        (u64::BITS - self.0.leading_zeros()).next_multiple_of(Self::BITS)
    }

    fn inner(self, index: usize) -> Self {
        let shift = self.depth_bits();
        if shift + Self::BITS > u64::BITS {
            return self;
        }
        Self(self.0 | (index as u64 % 511 + 1) << shift)
    }

    /// Its index in the outermost `[a,b]`, and its layer within that one.
    pub fn outermost(self) -> Option<(usize, Self)> {
        Some(((self.0 % (1 << Self::BITS)).checked_sub(1)? as usize, Self(self.0 >> Self::BITS)))
    }

    /// Whether one is the other or lies inside it, so that a tie in one extends a note in the other.
    pub fn meets(self, other: Self) -> bool {
        let shared = self.depth_bits().min(other.depth_bits());
        (self.0 ^ other.0) & ((1 << shared) - 1) == 0
    }
}

/// A token in its place.
#[derive(Clone, Copy, Debug)]
pub struct Piece<T> {
    pub token: Token<T>,
    pub start: Tick,
    pub end: Tick,
    pub marks: Marks,
    pub layer: Layer,
    /// The word of the text that it comes from.
    pub source: Span,
}

/// Where a piece is written makes no difference to what it plays.
impl<T: PartialEq> PartialEq for Piece<T> {
    fn eq(&self, other: &Self) -> bool {
        (&self.token, self.start, self.end, self.marks, self.layer)
            == (&other.token, other.start, other.end, other.marks, other.layer)
    }
}

impl<T: Copy> Lane<T> {
    pub fn steps(&self) -> u32 {
        self.root.steps
    }

    pub fn ticks(&self) -> Tick {
        self.root.ticks()
    }

    /// Calls `found` with each token that overlaps `window` on the lane's pass number `pass`.
    pub fn read(&self, pass: u64, window: Range<Tick>, found: &mut impl FnMut(Piece<T>)) {
        self.root.read(pass, window, found);
    }
}
