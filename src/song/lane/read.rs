//! The one reader of a lane's tree: which tokens fall in a window, and where each is written.

use std::ops::Range;

use super::{Form, Layer, Node, Operator, Piece, Tick};

/// The span of time that a node fills, and what it inherits from the nodes around it.
#[derive(Clone, Copy)]
struct Extent {
    start: Tick,
    end: Tick,
    pass: u64,
    layer: Layer,
}

impl Extent {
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

    /// Those of `count` equal parts that overlap `window`, each with its number.
    fn copies(self, count: u32, window: &Range<Tick>) -> impl Iterator<Item = (u32, Self)> {
        let copies = self.share_at(window.start, count)..count;
        let parts = copies.map(move |copy| (copy, self.part(copy..copy + 1, count)));
        parts.take_while(|(_, part)| part.start < window.end)
    }
}

impl<T: Copy> Node<T> {
    /// Calls `found` with each token that overlaps `window` on pass number `pass`.
    pub fn read(&self, pass: u64, window: Range<Tick>, found: &mut impl FnMut(Piece<T>)) {
        self.read_in(Extent { start: 0, end: self.ticks(), pass, layer: Layer(0) }, &window, found);
    }

    fn read_in(&self, extent: Extent, window: &Range<Tick>, found: &mut impl FnMut(Piece<T>)) {
        if self.is_silent() || extent.start.max(window.start) >= extent.end.min(window.end) {
            return;
        }
        match &self.form {
            Form::Rest => {}
            Form::Token(token, marks) => {
                let Extent { start, end, layer, .. } = extent;
                found(Piece {
                    token: *token,
                    start,
                    end,
                    marks: *marks,
                    layer,
                    source: self.source,
                });
            }
            Form::Sequence(sequence) => {
                let (first, parts) =
                    (extent.share_at(window.start, sequence.length), &sequence.sounding);
                let skipped = parts.partition_point(|(start, part)| start + part.steps <= first);
                for (start, child) in &parts[skipped..] {
                    let part = extent.part(*start..start + child.steps, sequence.length);
                    if part.start >= window.end {
                        break;
                    }
                    child.read_in(part, window, found);
                }
            }
            Form::Layers(layers) => {
                for (index, child) in layers.iter().enumerate() {
                    let layer = extent.layer.inner(index);
                    child.read_in(Extent { layer, ..extent }, window, found);
                }
            }
            Form::Choice(choice) => {
                let chosen = choice.on(extent.pass);
                chosen.option.read_in(Extent { pass: chosen.pass, ..extent }, window, found);
            }
            Form::Applied(operator, inner) => inner.read_through(*operator, extent, window, found),
        }
    }

    fn read_through(
        &self,
        operator: Operator,
        extent: Extent,
        window: &Range<Tick>,
        found: &mut impl FnMut(Piece<T>),
    ) {
        match operator {
            Operator::Accent
            | Operator::Slide
            | Operator::Chance
            | Operator::Stretch(_)
            | Operator::Turns(_) => self.read_in(extent, window, found),
            Operator::Repeat(count) => {
                extent
                    .copies(count, window)
                    .for_each(|(_, copy)| self.read_in(copy, window, found));
            }
            Operator::Ratchet(count) => {
                for (nth, copy) in extent.copies(count, window) {
                    let pass = extent.pass.wrapping_mul(count.into()).wrapping_add(nth.into());
                    self.read_in(Extent { pass, ..copy }, window, found);
                }
            }
            Operator::Euclid(rhythm) => {
                let mut from = extent.share_at(window.start, rhythm.slots);
                while let Some(slot) = rhythm.next_hit(from) {
                    let part = extent.part(slot..slot + 1, rhythm.slots);
                    if part.start >= window.end {
                        break;
                    }
                    self.read_in(part, window, found);
                    from = slot + 1;
                }
            }
        }
    }
}
