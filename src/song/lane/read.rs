//! The one reader of a lane's tree: which tokens fall in a window, and where each is written.

use std::ops::Range;

use super::{
    Dice, Form, Layer, Marks, Node, Operator, Piece, Playable, Reading, STEP, Tick, Token,
};

pub type Found<'f, T> = &'f mut dyn FnMut(Piece<T>);

/// `(ticks × by − less) / over`. Only the longest lanes need the slower, wider arithmetic.
#[inline]
fn scaled(ticks: Tick, by: u32, less: u64, over: u64) -> u64 {
    match ticks.checked_mul(by.into()) {
        Some(product) => (product - less) / over,
        None => ((u128::from(ticks) * u128::from(by) - u128::from(less)) / u128::from(over)) as u64,
    }
}

/// The span of time that a node fills, and what it inherits from the nodes around it.
#[derive(Clone, Copy)]
pub struct Placement {
    pub start: Tick,
    pub end: Tick,
    /// What its choices go by.
    pub pass: i64,
    pub layer: Layer,
    /// The pattern's count at the start of the lane's pass, which chance goes by.
    count: u64,
    lane_steps: u32,
    /// How many choices by chance are around it, so that each draws for itself.
    draws: u64,
}

impl Placement {
    /// Of a whole lane, on pass 0.
    pub fn looping(length: Tick, lane_steps: u32) -> Self {
        let layer = Layer(0);
        Self { start: 0, end: length, pass: 0, layer, count: 0, lane_steps, draws: 0 }
    }

    /// The same place, in the pass of the lane in which its choices are at `pass`.
    pub fn on_pass(self, pass: i64) -> Self {
        let steps_on = (pass.wrapping_sub(self.pass) as u64).wrapping_mul(self.lane_steps.into());
        Self { pass, count: self.count.wrapping_add(steps_on), ..self }
    }

    /// The part from `shares.start` to `shares.end`, of `whole` equal shares.
    fn part(self, shares: Range<u32>, whole: u32) -> Self {
        let at = |share| self.start + scaled(self.end - self.start, share, 0, whole.into());
        Self { start: at(shares.start), end: at(shares.end), ..self }
    }

    /// The share, of `whole`, in which `tick` lies.
    fn share_at(self, tick: Tick, whole: u32) -> u32 {
        scaled(tick.saturating_sub(self.start) + 1, whole, 1, self.end - self.start) as u32
    }

    /// Those of `count` equal parts that overlap `window`, each with its number.
    fn copies(self, count: u32, window: &Range<Tick>) -> impl Iterator<Item = (u32, Self)> {
        let copies = self.share_at(window.start, count)..count;
        let parts = copies.map(move |copy| (copy, self.part(copy..copy + 1, count)));
        parts.take_while(|(_, part)| part.start < window.end)
    }

    fn dice(self, reading: &Reading) -> Dice {
        reading.dice.at(self.count.wrapping_add(self.start / STEP), self.start % STEP, self.layer.0)
    }

    /// A draw for a choice by chance, and the placement of what is chosen.
    fn draw(self, reading: &Reading) -> (Dice, Self) {
        let draws = self.draws + 1;
        (self.dice(reading).with(draws), Self { draws, ..self })
    }
}

impl<T: Playable> Node<T> {
    /// Calls `found` with each token that overlaps `window` on pass number `pass`.
    pub fn read(&self, reading: &Reading, pass: i64, window: Range<Tick>, found: Found<T>) {
        let placement = Placement::looping(self.ticks(), self.steps).on_pass(pass);
        self.read_in(reading, placement, &window, found);
    }

    /// The word with which it begins on a pass.
    pub fn pick(&self, pass: i64, dice: Dice) -> Option<T> {
        let mut picked = None;
        self.read(&Reading { dice, ..Reading::AS_WRITTEN }, pass, 0..1, &mut |piece| {
            if let Token::Start(word) = piece.token {
                picked = Some(word);
            }
        });
        picked
    }

    pub(super) fn read_in(
        &self,
        reading: &Reading,
        placement: Placement,
        window: &Range<Tick>,
        found: Found<T>,
    ) {
        if self.is_silent() || placement.start.max(window.start) >= placement.end.min(window.end) {
            return;
        }
        match &self.form {
            Form::Rest => {}
            Form::Token(token, marks) => found(self.piece(*token, *marks, reading, placement)),
            Form::Sequence(sequence) => {
                let (first, parts) =
                    (placement.share_at(window.start, sequence.length), &sequence.sounding);
                let skipped = parts.partition_point(|(start, part)| start + part.steps <= first);
                for (start, child) in &parts[skipped..] {
                    let part = placement.part(*start..start + child.steps, sequence.length);
                    if part.start >= window.end {
                        break;
                    }
                    child.read_in(reading, part, window, found);
                }
            }
            Form::Layers(layers) => {
                for (index, child) in layers.iter().enumerate() {
                    let layer = placement.layer.inner(index);
                    child.read_in(reading, Placement { layer, ..placement }, window, found);
                }
            }
            Form::Choice(choice) => {
                let chosen = choice.on(placement.pass);
                let placement = Placement { pass: chosen.pass, ..placement };
                chosen.option.read_in(reading, placement, window, found);
            }
            Form::Random(options) => {
                let (dice, placement) = placement.draw(reading);
                options[dice.below(options.len())].read_in(reading, placement, window, found);
            }
            Form::Applied(operator, inner) => {
                inner.read_through(*operator, reading, placement, window, found);
            }
            Form::Varied(varied) => {
                let (dice, placement) = placement.draw(reading);
                let operator = varied.0.on(placement.pass, dice);
                varied.1.read_through(operator, reading, placement, window, found);
            }
            Form::Phrase(phrase) => phrase.read_in(reading, placement, window, found),
            Form::Transformed(group) if reading.as_written => {
                group.input.read_in(reading, placement, window, found);
            }
            Form::Transformed(group) => group.read(reading, placement, window, found),
        }
    }

    fn piece(&self, token: Token<T>, marks: Marks, reading: &Reading, at: Placement) -> Piece<T> {
        Piece {
            token,
            start: at.start,
            end: at.end,
            whole: None,
            marks,
            loudness: 1.0,
            dropped: marks.keep < 1.0 && at.dice(reading).share() >= marks.keep,
            layer: at.layer,
            source: self.source,
        }
    }

    fn read_through(
        &self,
        operator: Operator,
        reading: &Reading,
        placement: Placement,
        window: &Range<Tick>,
        found: Found<T>,
    ) {
        match operator {
            Operator::Accent
            | Operator::Slide
            | Operator::Chance
            | Operator::Stretch(_)
            | Operator::Turns(_) => self.read_in(reading, placement, window, found),
            Operator::Repeat(count) => {
                for (_, copy) in placement.copies(count, window) {
                    self.read_in(reading, copy, window, found);
                }
            }
            Operator::Ratchet(count) => {
                for (nth, copy) in placement.copies(count, window) {
                    let pass = placement.pass.wrapping_mul(count.into()).wrapping_add(nth.into());
                    self.read_in(reading, Placement { pass, ..copy }, window, found);
                }
            }
            Operator::Euclid(rhythm) => {
                let mut from = placement.share_at(window.start, rhythm.slots);
                while let Some(slot) = rhythm.next_hit(from) {
                    let part = placement.part(slot..slot + 1, rhythm.slots);
                    if part.start >= window.end {
                        break;
                    }
                    self.read_in(reading, part, window, found);
                    from = slot + 1;
                }
            }
        }
    }
}
