//! A lane's terms to its tree. Lengths and limits are worked out by arithmetic.

use super::check::Check;
use super::explain;
use super::syntax::{Bracket, Form, Op, OpKind, Term};
use super::words::{self, Number, Suffix};
use crate::song::{Euclid, Marks, Node, Token, limits};
use crate::text::Span;

const JOINED_TILDE: &str = "a `~` that touches a step is a slide, so write `.` for a rest";

/// A node, and the steps that it takes.
pub struct Steps<T> {
    pub node: Node<T>,
    pub length: u32,
}

/// What tells a lane of notes from a lane of values.
pub trait Vocabulary {
    type Step: Copy;

    /// Reads a term's word, other than a rest or a tie.
    fn word(&self, check: &mut Check, term: &Term, marks: Marks) -> Option<Steps<Self::Step>>;

    /// How many of a term's operators belong to its word.
    fn own_ops(&self, _text: &str, _term: &Term) -> usize {
        0
    }

    fn rest(&self, _span: Span, _marks: Marks) -> Node<Self::Step> {
        Node::Rest
    }

    fn refuses_mark(&self, _mark: &OpKind) -> Option<String> {
        None
    }

    fn refuses_layers(&self) -> Option<String> {
        None
    }
}

pub fn marked<T>(token: Token<T>, marks: Marks) -> Node<T> {
    let node = Node::Token(token);
    if marks == Marks::NONE { node } else { Node::Marked(marks, Box::new(node)) }
}

pub fn too_long() -> String {
    format!("this is longer than the limit of {} steps in a lane", limits::STEPS)
}

pub fn too_dense() -> String {
    format!("this is more than the limit of {} events in one step", limits::EVENTS_PER_STEP)
}

/// Puts nodes end to end. `None` once they are longer than a lane may be.
pub fn sequence<T>(parts: impl IntoIterator<Item = Steps<T>>) -> Option<Steps<T>> {
    let (mut length, mut children) = (0, Vec::new());
    for part in parts {
        let start = length;
        length = Some(start + part.length).filter(|length| u64::from(*length) <= limits::STEPS)?;
        if !matches!(part.node, Node::Rest) {
            children.push((start..length, part.node));
        }
    }
    let node = match children.pop() {
        None => Node::Rest,
        Some((shares, only)) if shares == (0..length) => only,
        Some(last) => {
            children.push(last);
            Node::Sequence { length, children }
        }
    };
    Some(Steps { node, length })
}

/// How many of a choice's last operators are repeats and marks, whose repeats are then turns.
pub fn turn_ops(ops: &[Op]) -> usize {
    ops.iter().rev().take_while(|op| op.is_mark() || matches!(op.kind, OpKind::Repeat)).count()
}

pub struct Reader<'c, 'a, V> {
    pub check: &'c mut Check<'a>,
    pub vocabulary: &'c V,
}

impl<V: Vocabulary> Reader<'_, '_, V> {
    /// Each term, or `None` if any is wrong. Marks are handed down, to sit on the notes.
    pub fn terms(
        &mut self,
        terms: &[Term],
        within: Option<Bracket>,
        marks: Marks,
    ) -> Option<Vec<(Steps<V::Step>, u64)>> {
        let (mut read, mut faults, mut last_end) = (Vec::with_capacity(terms.len()), 0, None);
        for term in terms {
            let steps = match term.form {
                Form::Bar if matches!(within, None | Some(Bracket::Group)) => continue,
                Form::Word if last_end == Some(term.head.start()) => self.run_on(term),
                Form::Word | Form::Brackets(..) => self.term(term, within, marks),
                _ => self.check.fail(term.head, explain::stray_step(self.check, term, within)),
            };
            // After a stray, the steps around it cannot be told apart.

            faults += usize::from(steps.is_none());
            if !term.is_step() || faults > 16 {
                return None;
            }
            read.extend(steps);
            last_end = Some(term.span().end());
        }
        (faults == 0).then_some(read)
    }

    fn run_on<T>(&mut self, term: &Term) -> Option<T> {
        let word = self.check.word(term.head);
        let message = match explain::foreign_notation(word) {
            Some(message) => message.into(),
            None if self.check.text[..term.head.start()].ends_with('~') => {
                format!("{} needs a space before it; {JOINED_TILDE}", self.check.quote(term.head))
            }
            None => format!("{} needs a space before it", self.check.quote(term.head)),
        };
        self.check.fail(term.head, message)
    }

    /// A term, and the turns that it takes if it is a choice.
    fn term(
        &mut self,
        term: &Term,
        within: Option<Bracket>,
        outer: Marks,
    ) -> Option<(Steps<V::Step>, u64)> {
        let ops = &term.ops[self.vocabulary.own_ops(self.check.text, term)..];
        if let Some(extra) = ops.get(limits::NESTING) {
            return self.check.fail(
                extra.span,
                format!("operators are nested deeper than the limit of {}", limits::NESTING),
            );
        }
        let own = self.marks(ops)?;
        let marks = outer.and(own);
        let mut steps = match (&term.form, self.check.word(term.head)) {
            (Form::Brackets(bracket, inner), _) => {
                self.brackets(term.head, *bracket, inner, marks)?
            }
            (_, word) if words::is_rest(word) => {
                Steps { node: self.vocabulary.rest(term.head, marks), length: 1 }
            }
            // Chance on a group is drawn for its notes, which take their ties with them.
            (_, "_") => {
                Steps { node: marked(Token::Tie, Marks { keep: own.keep, ..marks }), length: 1 }
            }
            _ => self.vocabulary.word(self.check, term, marks)?,
        };
        let turning = if within == Some(Bracket::Choice) { turn_ops(ops) } else { 0 };
        let (applied, turning) = ops.split_at(ops.len() - turning);
        for op in applied.iter().filter(|op| !op.is_mark()) {
            steps = self.apply(steps, op)?;
        }
        let mut turns = 1_u64;
        for op in turning.iter().filter(|op| !op.is_mark()) {
            turns = turns.saturating_mul(count(self.check, op)?);
        }
        if turns > u32::MAX.into() {
            return self
                .check
                .fail(term.span(), format!("a choice can repeat at most {} times", u32::MAX));
        }
        Some((steps, turns))
    }

    fn marks(&mut self, ops: &[Op]) -> Option<Marks> {
        let mut marks = Marks::NONE;
        if let Some(second) = ops.iter().filter(|op| matches!(op.kind, OpKind::Slide)).nth(1) {
            self.check.warning(second.span, format!("a second `~` does nothing; {JOINED_TILDE}"));
        }
        for op in ops.iter().filter(|op| op.is_mark()) {
            if let Some(message) = self.vocabulary.refuses_mark(&op.kind) {
                return self.check.fail(op.span, message);
            }
            match (&op.kind, words::number(self.check.word(op.argument()))) {
                (OpKind::Accent, _) => marks.accent = true,
                (OpKind::Slide, _) => marks.slide = true,
                _ if op.argument().is_empty() => marks.keep *= 0.5,
                (
                    _,
                    Some(Number {
                        value: chance @ 0.0..=1.0,
                        suffix: Suffix::None | Suffix::Percent,
                        ..
                    }),
                ) => {
                    marks.keep *= 1.0 - chance;
                }
                _ => {
                    let written = self.check.quote(op.argument());
                    return self.check.fail(
                        op.span,
                        format!("{written} is not a chance; `?` takes 0 to 1, as in `x?0.2`"),
                    );
                }
            }
        }
        Some(marks)
    }

    fn line(
        &mut self,
        span: Span,
        terms: &[Term],
        within: Bracket,
        marks: Marks,
    ) -> Option<Steps<V::Step>> {
        let parts = self.terms(terms, Some(within), marks)?;
        if parts.is_empty() {
            return self.check.fail(span, "there is nothing here; write `.` for a rest");
        }
        sequence(parts.into_iter().map(|(steps, _)| steps))
            .or_else(|| self.check.fail(span, too_long()))
    }

    fn brackets(
        &mut self,
        span: Span,
        bracket: Bracket,
        inner: &[Term],
        marks: Marks,
    ) -> Option<Steps<V::Step>> {
        let is_comma = |term: &Term| matches!(term.form, Form::Comma);
        match (bracket, inner.iter().find(|term| is_comma(term))) {
            (Bracket::Group, _) => self.line(span, inner, bracket, marks),
            (Bracket::Choice, _) if !inner.is_empty() => self.choice(span, inner, marks),
            (_, None) => Some(Steps { length: 1, ..self.line(span, inner, bracket, marks)? }),
            (_, Some(comma)) => {
                if let Some(message) = self.vocabulary.refuses_layers() {
                    return self.check.fail(comma.head, message);
                }
                let mut layers = Vec::new();
                for layer in inner.split(is_comma) {
                    layers.push(self.line(span, layer, bracket, marks)?.node);
                }
                // A silent layer keeps its place, which ties go by, unless they are too many to read.
                let is_silent = |layer: &Node<V::Step>| matches!(layer, Node::Rest);
                if layers.len() as u64 > limits::EVENTS_PER_STEP || layers.iter().all(is_silent) {
                    layers.retain(|layer| !is_silent(layer));
                }
                Some(Steps {
                    node: if layers.is_empty() { Node::Rest } else { Node::Together(layers) },
                    length: 1,
                })
            }
        }
    }

    fn choice(&mut self, span: Span, inner: &[Term], marks: Marks) -> Option<Steps<V::Step>> {
        let parts = self.terms(inner, Some(Bracket::Choice), marks)?;
        let length = parts[0].0.length;
        if let Some((other, _)) = parts.iter().find(|(other, _)| other.length != length) {
            let lengths = format!("here {length} and {} steps", other.length);
            return self.check.fail(span, format!("the choices in `< >` must be of one length, {lengths}; `[ ]` squeezes and `@` stretches"));
        }
        let mut end = 0;
        let choices: Vec<_> = parts
            .into_iter()
            .map(|(steps, turns)| {
                end += turns;
                (end - turns..end, steps.node)
            })
            .collect();
        let is_silent = choices.iter().all(|(_, choice)| matches!(choice, Node::Rest));
        Some(Steps { node: if is_silent { Node::Rest } else { Node::Choice(choices) }, length })
    }

    fn apply(&mut self, Steps { node, length }: Steps<V::Step>, op: &Op) -> Option<Steps<V::Step>> {
        let is_silent = matches!(node, Node::Rest);
        let (node, new_length) = match op.kind {
            OpKind::Call(_) => {
                let rhythm = rhythm(self.check, op)?;
                (
                    if rhythm.hits == 0 {
                        Node::Rest
                    } else {
                        Node::Euclid(rhythm, Box::new(node))
                    },
                    rhythm.slots.into(),
                )
            }
            OpKind::Stretch => (node, count(self.check, op)?),
            _ => {
                let (count, advance) = (count(self.check, op)?, matches!(op.kind, OpKind::Ratchet));
                if advance && !is_silent && count > limits::STEPS {
                    let is_dense = count > limits::EVENTS_PER_STEP * u64::from(length);
                    let message = if is_dense {
                        too_dense()
                    } else {
                        format!("`*` is over its limit of {}", limits::STEPS)
                    };
                    return self.check.fail(op.span, message);
                }
                let new_length = u64::from(length).saturating_mul(if advance { 1 } else { count });
                (Node::Copies { count: count as u32, advance, child: Box::new(node) }, new_length)
            }
        };
        if new_length > limits::STEPS {
            return self.check.fail(op.span, too_long());
        }
        Some(Steps { node: if is_silent { Node::Rest } else { node }, length: new_length as u32 })
    }
}

/// The number after `@`, `!` or `*`.
pub fn count(check: &mut Check, op: &Op) -> Option<u64> {
    let (sign, word) = check.word(op.span).split_at(1);
    let message = match words::count(word) {
        Some(count @ 1..) => return Some(count),
        None if sign == "!" && !word.starts_with(|first: char| first.is_ascii_digit()) => {
            explain::BARE_BANG.into()
        }
        _ => format!("`{sign}` takes a whole number from 1, as in `{sign}2`"),
    };
    check.fail(op.span, message)
}

pub fn euclid(text: &str, op: &Op) -> Result<Euclid, String> {
    let whole = |span: &Span| match words::number(span.of(text))? {
        Number { value, suffix: Suffix::None, is_fraction: false } if value.fract() == 0.0 => {
            Some(value as i64)
        }
        _ => None,
    };
    let numbers: Option<Vec<i64>> =
        op.kind.arguments().and_then(|words| words.iter().map(whole).collect());
    let (hits, slots, rotation) = match numbers.as_deref() {
        Some(&[hits, slots]) => (hits, slots, 0),
        Some(&[hits, slots, rotation]) => (hits, slots, rotation),
        _ => {
            let usage = "a Euclidean rhythm takes whole numbers, as in `x(3,8)` or `x(3,8,2)`";
            return Err(format!("{usage}; a group needs a space before it"));
        }
    };
    if slots > limits::STEPS as i64 {
        return Err(too_long());
    }
    if slots < 1 || !(0..=slots).contains(&hits) {
        return Err(format!(
            "{hits} hits do not fit in {slots} steps; the hits come first, as in `x(3,8)`"
        ));
    }
    Ok(Euclid::new(hits as u32, slots as u32, rotation))
}

fn rhythm(check: &mut Check, op: &Op) -> Option<Euclid> {
    euclid(check.text, op).map_err(|message| check.error(op.span, message)).ok()
}
