//! A lane's terms to its tree.

use super::operators::{self, JOINED_TILDE};
use crate::lang::check::Check;
use crate::lang::syntax::{Bracket, Form, Op, OpKind, Term};
use crate::lang::{explain, words};
use crate::song::{Enclosure, Marks, Node, Token, limits};
use crate::text::Span;

/// What tells a lane of notes from a lane of values.
pub trait Vocabulary {
    type Word: Copy;

    /// Reads a term's word, other than a rest, a tie or a run.
    fn word(&self, check: &mut Check, term: &Term) -> Option<Self::Word>;

    /// What `x` or `o` is, in a lane that takes runs of them.
    fn hit(&self, _open: bool) -> Option<Self::Word> {
        None
    }

    /// How many of a term's operators belong to its word.
    fn own_ops(&self, _text: &str, _term: &Term) -> usize {
        0
    }

    /// What a rest with a `~` is, in a lane that can ramp away from one.
    fn sliding_rest(&self) -> Option<Self::Word> {
        None
    }

    fn slides(&self) -> bool {
        true
    }

    fn refuses_marks(&self, _marks: Marks) -> Option<String> {
        None
    }

    fn refuses_layers(&self) -> Option<String> {
        None
    }
}

pub fn too_long() -> String {
    format!("this is longer than the limit of {} steps in a lane", limits::STEPS)
}

pub fn too_dense() -> String {
    format!("this is more than the limit of {} events in one step", limits::EVENTS_PER_STEP)
}

pub struct Parser<'c, 'a, V> {
    pub check: &'c mut Check<'a>,
    pub vocabulary: &'c V,
}

impl<V: Vocabulary> Parser<'_, '_, V> {
    /// Each term of one line of a lane, or `None` if any is wrong.
    pub fn line(&mut self, terms: &[Term]) -> Option<Vec<Node<V::Word>>> {
        self.terms(terms, None, Marks::NONE)
    }

    /// Marks are handed down, to sit on the notes.
    fn terms(
        &mut self,
        terms: &[Term],
        within: Option<Bracket>,
        marks: Marks,
    ) -> Option<Vec<Node<V::Word>>> {
        let (mut nodes, mut faults, mut last_end) = (Vec::with_capacity(terms.len()), 0, None);
        for term in terms {
            let node = match term.form {
                Form::Bar if matches!(within, None | Some(Bracket::Group)) => continue,
                Form::Word if last_end == Some(term.head.start()) => self.run_on(term),
                Form::Word | Form::Brackets(..) => self.term(term, within, marks),
                Form::Bar | Form::Comma | Form::Text | Form::Stray => {
                    // After a stray, the steps around it cannot be told apart.
                    let message = explain::stray_step(self.check, term, within);
                    return self.check.fail(term.head, message);
                }
            };
            faults += usize::from(node.is_none());
            if faults > 16 {
                return None;
            }
            nodes.extend(node);
            last_end = Some(term.span().end());
        }
        (faults == 0).then_some(nodes)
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

    fn term(
        &mut self,
        term: &Term,
        within: Option<Bracket>,
        outer: Marks,
    ) -> Option<Node<V::Word>> {
        let (own_ops, ops) = term.ops.split_at(self.vocabulary.own_ops(self.check.text, term));
        if let Some(extra) = ops.get(limits::NESTING) {
            return self.check.fail(
                extra.span,
                format!("operators are nested deeper than the limit of {}", limits::NESTING),
            );
        }
        let own = operators::marks(self.check, ops, |mark| self.vocabulary.refuses_marks(mark))?;
        let marks = outer.and(own);
        let mut node = match &term.form {
            Form::Brackets(bracket, inner) => self.brackets(term.head, *bracket, inner, marks)?,
            Form::Word | Form::Text | Form::Bar | Form::Comma | Form::Stray => {
                let span = own_ops.last().map_or(term.head, |call| term.head.to(call.span));
                self.word(term, span, marks, own.keep)?
            }
        };
        // The repeats that end one of the choices in `< >` are its turns.
        let may_end_choice = |op: &&Op| op.is_mark() || matches!(op.kind, OpKind::Repeat);
        let first_turn = match within {
            Some(Bracket::Choice) => {
                ops.len() - ops.iter().rev().take_while(may_end_choice).count()
            }
            Some(Bracket::Group | Bracket::Squeeze) | None => ops.len(),
        };
        for (at, op) in ops.iter().enumerate() {
            let operator = operators::read(self.check, op, &node, at >= first_turn, term.span())?;
            node =
                node.applied(operator, op.span).or_else(|| self.check.fail(op.span, too_long()))?;
        }
        Some(node)
    }

    fn word(&mut self, term: &Term, span: Span, marks: Marks, keep: f64) -> Option<Node<V::Word>> {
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
            let word = self.vocabulary.word(self.check, term)?;
            return Some(Node::token(Token::Start(word), marks, span));
        }
        let mut letters = word.char_indices().map(|(at, letter)| {
            let start = span.start() + at;
            self.letter(letter, marks, Span::new(start, start + letter.len_utf8()))
        });
        if word.len() == 1 {
            return letters.next();
        }
        Node::sequence(Enclosure::Run, letters, span).or_else(|| self.check.fail(span, too_long()))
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

    /// `span` is that of the brackets.
    fn sequence(
        &mut self,
        span: Span,
        terms: &[Term],
        enclosure: Enclosure,
        marks: Marks,
    ) -> Option<Node<V::Word>> {
        let within = if enclosure == Enclosure::Group { Bracket::Group } else { Bracket::Squeeze };
        let parts = self.terms(terms, Some(within), marks)?;
        let (Some(first), Some(last)) = (parts.first(), parts.last()) else {
            return self.check.fail(span, "there is nothing here; write `.` for a rest");
        };
        let source = if enclosure == Enclosure::Bare { first.source.to(last.source) } else { span };
        Node::sequence(enclosure, parts, source).or_else(|| self.check.fail(span, too_long()))
    }

    fn brackets(
        &mut self,
        span: Span,
        bracket: Bracket,
        inner: &[Term],
        marks: Marks,
    ) -> Option<Node<V::Word>> {
        let is_comma = |term: &Term| matches!(term.form, Form::Comma);
        match (bracket, inner.iter().find(|term| is_comma(term))) {
            (Bracket::Group, _) => self.sequence(span, inner, Enclosure::Group, marks),
            (Bracket::Choice, _) if !inner.is_empty() => self.choice(span, inner, marks),
            (Bracket::Choice, _) | (Bracket::Squeeze, None) => {
                self.sequence(span, inner, Enclosure::Squeeze, marks)
            }
            (Bracket::Squeeze, Some(comma)) => {
                if let Some(message) = self.vocabulary.refuses_layers() {
                    return self.check.fail(comma.head, message);
                }
                let layers = inner.split(is_comma);
                let layers = layers.map(|layer| self.sequence(span, layer, Enclosure::Bare, marks));
                Some(Node::layers(layers.collect::<Option<_>>()?, span))
            }
        }
    }

    fn choice(&mut self, span: Span, inner: &[Term], marks: Marks) -> Option<Node<V::Word>> {
        let options = self.terms(inner, Some(Bracket::Choice), marks)?;
        let steps = options[0].steps;
        if let Some(other) = options.iter().find(|other| other.steps != steps) {
            let message = format!(
                "the choices in `< >` must be of one length, here {steps} and {} steps; `[ ]` \
                 squeezes and `@` stretches",
                other.steps
            );
            return self.check.fail(span, message);
        }
        Some(Node::choice(options, span))
    }
}
