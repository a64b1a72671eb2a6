//! A lane's steps as a tree, which is read a window at a time and never expanded.
//!
//! The tree has the shape of the lane's text and the place of each part of it, so the sequencer,
//! the grid, the edits and the language server all go by the one tree.

mod any;
mod chance;
mod density;
mod euclid;
mod inspect;
mod origin;
mod piece;
mod read;
mod tree;
mod variation;
mod whole;

pub use any::AnyLane;
pub use chance::Dice;
pub use euclid::Euclid;
pub use origin::Origin;
pub use piece::{Piece, Playable, Reading};
pub(super) use read::Placement;
pub use tree::{Choice, Enclosure, Form, Node, Operator};
pub use variation::Variation;
pub use whole::Transformed;

use super::Id;

/// A position in a lane.
pub type Tick = u64;

/// Ticks in a step: 2¹² · 3⁴ · 5² · 7 · 11 · 13, so that any likely subdivision is exact.
pub const STEP: Tick = 4096 * 81 * 25 * 7 * 11 * 13;

/// The greatest unit that measures both.
pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The least length that both fill.
pub fn lcm(a: u64, b: u64) -> u64 {
    a / gcd(a, b) * b
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lane<T> {
    /// Of its full name, such as `bass.delay2.mix`.
    pub id: Id,
    /// The most events that begin in one step.
    pub density: u32,
    pub root: Node<T>,
    /// Whether there is a transform anywhere in it.
    pub is_transformed: bool,
    /// If it counts its passes from where it is entered: a hash of its words, by which a save that
    /// changes it is known.
    pub restarts: Option<Id>,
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

    pub(super) fn inner(self, index: usize) -> Self {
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

impl<T: Playable> Lane<T> {
    pub fn steps(&self) -> u32 {
        self.root.steps
    }

    /// Calls `found` with each token of the step at this count of the lane, and with the tick of
    /// its pass at which that step begins.
    pub fn read_step(&self, reading: &Reading, count: u64, found: &mut dyn FnMut(Piece<T>, Tick)) {
        let steps = u64::from(self.steps());
        let (pass, origin) = ((count / steps) as i64, count % steps * STEP);
        self.root.read(reading, pass, origin..origin + STEP, &mut |piece| found(piece, origin));
    }
}
