//! A lane's steps as a tree, which is read a window at a time and never expanded.

use std::ops::Range;

use super::{Euclid, Id};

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
    pub steps: u32,
    /// The most events that begin in one step.
    pub density: u32,
    pub root: Node<T>,
}

/// A node fills whatever span of time it is given, so stretching and squeezing need no node.
#[derive(Clone, Debug, PartialEq)]
pub enum Node<T> {
    Rest,
    Token(Token<T>),
    /// Each child with its share of `length`. Rests are left out.
    Sequence {
        length: u32,
        children: Vec<(Range<u32>, Self)>,
    },
    Together(Vec<Self>),
    /// Each choice with the turns that it takes, of a round of as many passes as the last ends on.
    Choice(Vec<(Range<u64>, Self)>),
    /// With `advance`, each copy counts as a pass of its own for the choices inside.
    Copies {
        count: u32,
        advance: bool,
        child: Box<Self>,
    },
    Euclid(Euclid, Box<Self>),
    Marked(Marks, Box<Self>),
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece<T> {
    pub token: Token<T>,
    pub start: Tick,
    pub end: Tick,
    pub marks: Marks,
    pub layer: Layer,
}

/// What a node inherits from those around it.
#[derive(Clone, Copy)]
struct Frame {
    start: Tick,
    end: Tick,
    pass: u64,
    marks: Marks,
    layer: Layer,
}

impl Frame {
    /// The part from `shares.start` to `shares.end`, of `whole` equal shares.
    fn part(self, shares: Range<u32>, whole: u32) -> Self {
        let at =
            |share| self.start + (self.end - self.start) * Tick::from(share) / Tick::from(whole);
        Self { start: at(shares.start), end: at(shares.end), ..self }
    }

    /// The share, of `whole`, in which `tick` lies.
    fn share_at(self, tick: Tick, whole: u32) -> u32 {
        (((tick.saturating_sub(self.start) + 1) * Tick::from(whole) - 1) / (self.end - self.start))
            as u32
    }
}

impl<T: Copy> Lane<T> {
    pub fn ticks(&self) -> Tick {
        Tick::from(self.steps) * STEP
    }

    /// Calls `found` with each token that overlaps `window` on the lane's pass number `pass`.
    pub fn read(&self, pass: u64, window: Range<Tick>, found: &mut impl FnMut(Piece<T>)) {
        let frame =
            Frame { start: 0, end: self.ticks(), pass, marks: Marks::NONE, layer: Layer(0) };
        self.root.read(frame, &window, found);
    }
}

impl<T: Copy> Node<T> {
    fn read(&self, frame: Frame, window: &Range<Tick>, found: &mut impl FnMut(Piece<T>)) {
        if frame.start.max(window.start) >= frame.end.min(window.end) {
            return;
        }
        match self {
            Self::Rest => {}
            Self::Token(token) => {
                let Frame { start, end, marks, layer, .. } = frame;
                found(Piece { token: *token, start, end, marks, layer });
            }
            Self::Sequence { length, children } => {
                let first = frame.share_at(window.start, *length);
                let skipped = children.partition_point(|(shares, _)| shares.end <= first);
                for (shares, child) in &children[skipped..] {
                    let part = frame.part(shares.clone(), *length);
                    if part.start >= window.end {
                        break;
                    }
                    child.read(part, window, found);
                }
            }
            Self::Together(layers) => {
                for (index, child) in layers.iter().enumerate() {
                    child.read(Frame { layer: frame.layer.inner(index), ..frame }, window, found);
                }
            }
            Self::Choice(choices) => {
                let round = choices.last().map_or(1, |(turns, _)| turns.end);
                let chosen = choices.partition_point(|(turns, _)| turns.end <= frame.pass % round);
                choices[chosen].1.read(Frame { pass: frame.pass / round, ..frame }, window, found);
            }
            Self::Copies { count, advance, child } => {
                for copy in frame.share_at(window.start, *count)..*count {
                    let mut part = frame.part(copy..copy + 1, *count);
                    if part.start >= window.end {
                        break;
                    }
                    if *advance {
                        part.pass =
                            frame.pass.wrapping_mul((*count).into()).wrapping_add(copy.into());
                    }
                    child.read(part, window, found);
                }
            }
            Self::Euclid(rhythm, child) => {
                let mut from = frame.share_at(window.start, rhythm.slots);
                while let Some(slot) = rhythm.next_hit(from) {
                    let part = frame.part(slot..slot + 1, rhythm.slots);
                    if part.start >= window.end {
                        break;
                    }
                    child.read(part, window, found);
                    from = slot + 1;
                }
            }
            Self::Marked(marks, child) => {
                child.read(Frame { marks: frame.marks.and(*marks), ..frame }, window, found);
            }
        }
    }

    /// How many tokens it holds in all, and at most in a window that is `share` of its length.
    /// Pure arithmetic, so a huge repeat costs nothing. Exact unless a window cuts uneven parts.
    pub fn events(&self, share: f64) -> (f64, f64) {
        let repeated = |child: &Self, copies: f64, hits: f64| {
            let covered = share * copies;
            let whole = (covered + 1e-9).floor();
            let (total, most) = child.events(covered - whole);
            let part = if covered - whole > 1e-9 || whole == 0.0 { most } else { 0.0 };
            (total * hits, total * (whole * hits / copies).ceil() + part)
        };
        let (total, most) = match self {
            Self::Rest => (0.0, 0.0),
            Self::Token(_) => (1.0, 1.0),
            Self::Sequence { length, children } => {
                let covered = share * f64::from(*length);
                let (mut total, mut most) = (0.0, 0.0_f64);
                for (shares, child) in children {
                    let events = child.events(covered.min(1.0) / shares.len() as f64);
                    (total, most) = (total + events.0, most.max(events.1));
                }
                (total, most * (covered - 1e-9).ceil().max(1.0))
            }
            Self::Together(layers) => {
                let events = layers.iter().map(|layer| layer.events(share));
                events.fold((0.0, 0.0), |sum, layer| (sum.0 + layer.0, sum.1 + layer.1))
            }
            Self::Choice(choices) => {
                let events = choices.iter().map(|(_, choice)| choice.events(share));
                events.fold((0.0, 0.0), |most, choice| (choice.0.max(most.0), choice.1.max(most.1)))
            }
            Self::Copies { count, child, .. } => repeated(child, (*count).into(), (*count).into()),
            Self::Euclid(rhythm, child) => repeated(child, rhythm.slots.into(), rhythm.hits.into()),
            Self::Marked(_, child) => child.events(share),
        };
        // Kept finite, so that no later product with zero is NaN.
        (total.min(1e18), most.min(total).min(1e18))
    }
}
