//! For editors: steps read apart from any song, with each token's place in the text.

use chumsky::Parser;

use super::check::Check;
use super::steps::{self, Reader, Steps, Vocabulary, marked, sequence};
use super::syntax::{Bracket, Form, Op, OpKind, Term};
use super::{grammar, tokens, words};
use crate::song::{Euclid, Id, Lane, Marks, Node, Shape, Token, limits};
use crate::text::Span;

/// The terms of a text that is only steps, unless its brackets do not match.
pub fn parse_steps(text: &str) -> Option<Vec<Term>> {
    let mut tokens = Vec::new();
    tokens::split(text, Span::new(0, text.len()), &mut tokens);
    tokens::check_brackets(&tokens).ok()?;
    grammar::terms().parse(&tokens).into_output()
}

/// A lane whose steps are the places of their words.
pub fn trace<'t>(text: &str, lines: impl IntoIterator<Item = &'t [Term]>) -> Option<Lane<Span>> {
    let mut reader = Reader { check: &mut Check::new(text), vocabulary: &Places };
    let mut parts = Vec::new();
    for terms in lines {
        parts.extend(reader.terms(terms, None, Marks::NONE)?.into_iter().map(|(steps, _)| steps));
    }
    let Steps { node, length } = sequence(parts).filter(|all| all.length > 0)?;
    let density = node.events(1.0 / f64::from(length)).1.ceil();
    (density <= limits::EVENTS_PER_STEP as f64).then_some(Lane {
        id: Id(0),
        steps: length,
        density: density as u32,
        root: node,
    })
}

struct Places;

impl Vocabulary for Places {
    type Step = Span;

    fn word(&self, check: &mut Check, term: &Term, marks: Marks) -> Option<Steps<Span>> {
        let word = check.word(term.head);
        if !words::is_run(word) {
            return Some(Steps {
                node: marked(Token::Start(term.word(check.text)), marks),
                length: 1,
            });
        }
        sequence(word.char_indices().map(|(at, letter)| {
            let start = term.head.start() + at;
            let node = match letter {
                '_' => marked(Token::Tie, Marks { keep: 1.0, ..marks }),
                _ if letter.is_alphabetic() => {
                    marked(Token::Start(Span::new(start, start + 1)), marks)
                }
                _ => Node::Rest,
            };
            Steps { node, length: 1 }
        }))
    }

    fn own_ops(&self, text: &str, term: &Term) -> usize {
        term.ops.len() - term.operators(text).len()
    }

    fn rest(&self, span: Span, marks: Marks) -> Node<Span> {
        // A parameter can ramp away from a rest.
        if marks.slide { marked(Token::Start(span), marks) } else { Node::Rest }
    }
}

impl Term {
    /// Its marks and operators, without the brackets of a modulator.
    pub fn operators(&self, text: &str) -> &[Op] {
        match &self.ops[..] {
            [call @ Op { kind: OpKind::Call(_), .. }, rest @ ..]
                if Shape::find(self.head.of(text)).is_some() && call.rhythm(text).is_none() =>
            {
                rest
            }
            ops => ops,
        }
    }

    /// What its operators apply to: its head, and the brackets of a modulator.
    pub fn word(&self, text: &str) -> Span {
        let own = &self.ops[..self.ops.len() - self.operators(text).len()];
        own.last().map_or(self.head, |call| self.head.to(call.span))
    }

    /// Whether it takes up steps, as a bar line does not.
    pub fn is_step(&self) -> bool {
        matches!(self.form, Form::Word | Form::Brackets(..))
    }

    /// As one of the choices in `< >`: the operators that shape it, and the turns that it takes.
    pub fn as_choice(&self, text: &str) -> (&[Op], u64) {
        let ops = self.operators(text);
        let (shaping, turning) = ops.split_at(ops.len() - steps::turn_ops(ops));
        let repeats = turning.iter().filter(|op| !op.is_mark());
        (shaping, repeats.fold(1, |turns, op| op.count(text).saturating_mul(turns)))
    }

    pub fn length(&self, text: &str) -> u32 {
        self.length_with(text, self.operators(text))
    }

    /// The steps that it would take with only these operators.
    pub fn length_with(&self, text: &str, ops: &[Op]) -> u32 {
        let bare = match &self.form {
            Form::Word if words::is_run(self.head.of(text)) => {
                self.head.of(text).chars().count() as u32
            }
            Form::Word | Form::Brackets(Bracket::Squeeze, _) => 1,
            Form::Brackets(Bracket::Group, inner) => {
                inner.iter().map(|term| term.length(text)).fold(0, u32::saturating_add)
            }
            Form::Brackets(Bracket::Choice, inner) => {
                inner.first().map_or(0, |first| first.length_with(text, first.as_choice(text).0))
            }
            _ => 0,
        };
        ops.iter().fold(bare, |length, op| {
            let count = u32::try_from(op.count(text)).unwrap_or(u32::MAX);
            match op.kind {
                OpKind::Stretch => count,
                OpKind::Repeat => length.saturating_mul(count),
                OpKind::Call(_) => op.rhythm(text).map_or(length, |rhythm| rhythm.slots),
                _ => length,
            }
        })
    }
}

impl Op {
    /// The number after its sign, or 1.
    pub fn count(&self, text: &str) -> u64 {
        words::count(self.argument().of(text)).unwrap_or(1)
    }

    pub fn rhythm(&self, text: &str) -> Option<Euclid> {
        steps::euclid(text, self).ok()
    }
}
