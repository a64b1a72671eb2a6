//! One word of a lane to its node: a rest, a tie, a run, a range, a chord or a phrase.

use super::parse::{Parser, Vocabulary, too_long, within_length};
use crate::lang::syntax::{LetBody, LetDecl, Term};
use crate::lang::{chords, explain, words};
use crate::song::{Enclosure, Marks, Node, Token, limits};
use crate::text::Span;

impl<V: Vocabulary> Parser<'_, '_, V> {
    pub(super) fn word(
        &mut self,
        term: &Term,
        span: Span,
        marks: Marks,
        keep: f64,
    ) -> Option<Node<V::Word>> {
        let word = self.check.word(term.head);
        if words::is_rest(word) {
            let ramp = self.vocabulary.sliding_rest().filter(|_| marks.slide);
            return Some(
                ramp.map_or(Node::rest(span), |own| Node::token(Token::Start(own), marks, span)),
            );
        }
        if word == "_" {
            // Chance on a group is drawn for its notes, which take their ties with them.
            return Some(Node::token(Token::Tie, Marks { keep, ..marks }, span));
        }
        let marks = Marks { slide: marks.slide && self.vocabulary.slides(), ..marks };
        if !words::is_run(word) || self.vocabulary.hit(false).is_none() {
            return self.named_word(term, span, marks);
        }
        if self.check.expansion.innermost().is_some() {
            self.check.copy(span, word.len())?;
        }
        let steps = words::run_steps(word).map(|(at, step)| {
            let start = span.start() + at;
            self.run_step(step, marks, Span::new(start, start + step.len()))
        });
        let mut steps = steps.collect::<Option<Vec<_>>>()?;
        if steps.len() == 1 {
            return steps.pop();
        }
        within_length(self.check, span, Node::sequence(Enclosure::Run, steps, span))
    }

    fn run_step(&mut self, step: &str, marks: Marks, span: Span) -> Option<Node<V::Word>> {
        let hit = match words::indexed(step) {
            Some((_, index)) => self.vocabulary.indexed(self.check, span, index)?,
            None if step.starts_with(char::is_alphabetic) => {
                self.vocabulary.hit(step.eq_ignore_ascii_case("o"))?
            }
            None if words::is_tie(step) => {
                return Some(Node::token(Token::Tie, Marks { keep: 1.0, ..marks }, span));
            }
            None => return Some(Node::rest(span)),
        };
        let accent = marks.accent || step.starts_with(char::is_uppercase);
        Some(Node::token(Token::Start(hit), Marks { accent, ..marks }, span))
    }

    /// A word that is no rest, tie or run.
    fn named_word(&mut self, term: &Term, span: Span, marks: Marks) -> Option<Node<V::Word>> {
        let token = |word| Node::token(Token::Start(word), marks, span);
        // Most words are notes, which need no search for two dots.
        let word = Some(self.check.word(span))
            .filter(|word| !word.starts_with(|first: char| first.is_ascii_alphabetic()));
        if let Some((first, last)) = word.and_then(chords::range) {
            let count = first.abs_diff(last) + 1;
            if count > limits::STEPS {
                return self.check.fail(span, too_long());
            }
            self.check.copy(span, count as usize)?;
            let numbers = (0..count as i64).map(|nth| first + nth * (last - first).signum());
            let steps =
                numbers.map(|number| self.vocabulary.counted(self.check, span, number).map(token));
            return Node::sequence(Enclosure::Range, steps.collect::<Option<Vec<_>>>()?, span);
        }
        match self.vocabulary.chord(self.check, term.head)? {
            notes if notes.is_empty() => self.vocabulary.word(self.check, term).map(token),
            notes => Some(Node::layers(notes.into_iter().map(token).collect(), span)),
        }
    }

    /// The steps of the `let` that the word at `span` names.
    pub(super) fn phrase(
        &mut self,
        span: Span,
        decl: &LetDecl,
        marks: Marks,
    ) -> Option<Node<V::Word>> {
        let LetBody::Phrase(line) = &decl.body else {
            return self.check.fail(span, explain::not_a_phrase(self.check.word(span), &decl.body));
        };
        let Self { scope, vocabulary, .. } = *self;
        let steps = self.check.expand(scope, span, decl, |check| {
            let mut parser = Parser { check, scope, vocabulary };
            let steps =
                parser.enclosed(line.steps_span(), line.terms.as_ref()?, Enclosure::Bare, marks)?;
            parser.through(steps, &line.chain)
        });
        Some(steps?.named(span))
    }
}
