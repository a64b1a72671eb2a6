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
        let mut letters = word.char_indices().map(|(at, letter)| {
            let start = span.start() + at;
            self.letter(letter, marks, Span::new(start, start + letter.len_utf8()))
        });
        if word.len() == 1 {
            return letters.next();
        }
        let run = Node::sequence(Enclosure::Run, letters, span);
        within_length(self.check, span, run)
    }

    /// One step of a run.
    fn letter(&self, letter: char, marks: Marks, span: Span) -> Node<V::Word> {
        let hit = self.vocabulary.hit(letter.eq_ignore_ascii_case(&'o'));
        match hit.filter(|_| letter.is_alphabetic()) {
            Some(hit) => {
                let accent = marks.accent || letter.is_uppercase();
                Node::token(Token::Start(hit), Marks { accent, ..marks }, span)
            }
            None if letter == '_' => Node::token(Token::Tie, Marks { keep: 1.0, ..marks }, span),
            None => Node::rest(span),
        }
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
