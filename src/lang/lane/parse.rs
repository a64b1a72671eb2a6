//! A lane's terms to its tree.

use super::chain;
use super::operators::{self, JOINED_TILDE};
use crate::lang::check::Check;
use crate::lang::explain;
use crate::lang::scope::Scope;
use crate::lang::syntax::{Bracket, Form, Op, OpKind, Term};
use crate::song::transform::{self, Trait, Transform};
use crate::song::{Enclosure, Marks, Node, Playable, limits};
use crate::text::Span;

/// What tells a lane of notes from a lane of values.
pub trait Vocabulary {
    type Word: Playable;

    /// Reads a term's word, other than a rest, a tie or a run.
    fn word(&self, check: &mut Check, term: &Term) -> Option<Self::Word>;

    /// The notes of a word that names a chord, or else nothing. `None` if it is wrong.
    fn chord(&self, _check: &mut Check, _word: Span) -> Option<Vec<Self::Word>> {
        Some(Vec::new())
    }

    /// What a number of the range at `span` is.
    fn counted(&self, check: &mut Check, span: Span, _number: i64) -> Option<Self::Word> {
        check.fail(span, "a range such as `0..7` cannot go here")
    }

    /// What `x` or `o` is, in a lane that takes runs of them.
    fn hit(&self, _open: bool) -> Option<Self::Word> {
        None
    }

    /// What a hit is with an index after it, as in `x:3`.
    fn indexed(&self, check: &mut Check, span: Span, _index: u64) -> Option<Self::Word> {
        check.fail(span, "an index cannot go here; write `x` alone")
    }

    /// How many of a term's operators belong to its word.
    fn own_ops(&self, _text: &str, _term: &Term) -> usize {
        0
    }

    /// What a rest with a `~` is, in a lane that can ramp away from one.
    fn sliding_rest(&self) -> Option<Self::Word> {
        None
    }

    fn takes_phrases(&self) -> bool {
        true
    }

    /// Whether its words are values, which only some transforms apply to.
    fn is_of_values(&self) -> bool {
        false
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
    longer_than(limits::STEPS)
}

pub fn longer_than(limit: u64) -> String {
    format!("this is longer than the limit of {limit} steps in a lane")
}

/// The node, if it could be made and is no longer than the lane that is being read may be.
pub fn within_length<T>(check: &mut Check, span: Span, node: Option<Node<T>>) -> Option<Node<T>> {
    let limit = check.most_steps;
    let length = |node: &Node<T>| match &node.form {
        crate::song::Form::Sequence(sequence) => sequence.length,
        _ => node.steps,
    };
    node.filter(|node| u64::from(length(node)) <= limit)
        .or_else(|| check.fail(span, longer_than(limit)))
}

pub fn too_dense() -> String {
    format!("this is more than the limit of {} events in one step", limits::EVENTS_PER_STEP)
}

pub struct Parser<'c, 'a, V> {
    pub check: &'c mut Check<'a>,
    pub scope: &'c Scope<'a>,
    pub vocabulary: &'c V,
}

impl<V: Vocabulary> Parser<'_, '_, V> {
    /// Each term of one line of a lane, or `None` if any is wrong.
    pub fn line(&mut self, terms: &[Term]) -> Option<Vec<Node<V::Word>>> {
        self.terms(terms, None, Marks::NONE)
    }

    /// Marks are handed down, to sit on the notes.
    pub(super) fn terms(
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
                Form::Bar | Form::Comma | Form::Arrow | Form::Text | Form::Stray => {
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
        if self.check.expansion.innermost().is_some() {
            self.check.copy(term.head, 1 + term.ops.len())?;
        }
        let is_name = self.vocabulary.takes_phrases() && matches!(term.form, Form::Word);
        let named = is_name.then(|| self.scope.find(self.check.word(term.head))).flatten();
        let own_ops =
            if named.is_some() { 0 } else { self.vocabulary.own_ops(self.check.text, term) };
        let (own_ops, ops) = term.ops.split_at(own_ops);
        if let Some(extra) = ops.get(limits::NESTING) {
            return self.check.fail(
                extra.span,
                format!("operators are nested deeper than the limit of {}", limits::NESTING),
            );
        }
        let own = operators::marks(self.check, ops, |mark| self.vocabulary.refuses_marks(mark))?;
        let marks = outer.and(own);
        let mut node = match &term.form {
            _ if let Some(decl) = named => self.phrase(term.head, decl, marks)?,
            Form::Brackets(bracket, inner) => {
                let Self { scope, vocabulary, .. } = *self;
                self.check.nested(term.head, |check| {
                    Parser { check, scope, vocabulary }.brackets(term.head, *bracket, inner, marks)
                })?
            }
            Form::Word | Form::Text | Form::Bar | Form::Comma | Form::Arrow | Form::Stray => {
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
            let applied = match operators::variation(self.check, self.scope, op)? {
                Some(variation) => node.varied(variation, op.span),
                None => {
                    let operator =
                        operators::read(self.check, op, &node, at >= first_turn, term.span())?;
                    node.applied(operator, op.span)
                }
            };
            node = within_length(self.check, op.span, applied)?;
        }
        Some(node)
    }

    /// Steps end to end, through any transforms that follow them. `span` is that of the brackets.
    pub(super) fn enclosed(
        &mut self,
        span: Span,
        terms: &[Term],
        enclosure: Enclosure,
        marks: Marks,
    ) -> Option<Node<V::Word>> {
        let (steps, chain) =
            terms.split_at(terms.iter().position(Term::is_arrow).unwrap_or(terms.len()));
        let within =
            if enclosure == Enclosure::Squeeze { Bracket::Squeeze } else { Bracket::Group };
        let parts = self.terms(steps, Some(within), marks)?;
        let (Some(first), Some(last)) = (parts.first(), parts.last()) else {
            return self.check.fail(span, "there is nothing here; write `.` for a rest");
        };
        let source = if enclosure == Enclosure::Bare { first.source.to(last.source) } else { span };
        let node = within_length(self.check, span, Node::sequence(enclosure, parts, source))?;
        self.through(node, chain)
    }

    /// A node through the transforms that some terms spell, if there are any.
    pub(super) fn through(&mut self, node: Node<V::Word>, terms: &[Term]) -> Option<Node<V::Word>> {
        if terms.is_empty() {
            return Some(node);
        }
        let (chain, span) = (chain::read(self.check, self.scope, terms)?, chain::span_of(terms));
        let is_for_notes = |own: &&Transform| !own.kind.has(Trait::TakesValues);
        if self.vocabulary.is_of_values()
            && let Some(refused) = transform::flattened(&chain).find(is_for_notes)
        {
            let help = "a lane of values takes the transforms of time, `every`, `last`, `maybe` and `fill`";
            return self.check.fail(span, format!("`{}` is for notes; {help}", refused.kind.name));
        }
        chain::apply(self.check, node, chain, span)
    }

    fn brackets(
        &mut self,
        span: Span,
        bracket: Bracket,
        inner: &[Term],
        marks: Marks,
    ) -> Option<Node<V::Word>> {
        let is_bar = |term: &Term| matches!(term.form, Form::Bar);
        match bracket {
            Bracket::Group => self.enclosed(span, inner, Enclosure::Group, marks),
            Bracket::Choice if !inner.is_empty() => self.choice(span, inner, marks),
            Bracket::Squeeze if inner.iter().any(is_bar) => {
                let options =
                    inner.split(is_bar).map(|own| self.layers(span, own, Enclosure::Bare, marks));
                Some(Node::random(options.collect::<Option<_>>()?, span))
            }
            Bracket::Choice | Bracket::Squeeze => {
                self.layers(span, inner, Enclosure::Squeeze, marks)
            }
        }
    }

    /// Layers with commas between them, or else one sequence.
    fn layers(
        &mut self,
        span: Span,
        terms: &[Term],
        enclosure: Enclosure,
        marks: Marks,
    ) -> Option<Node<V::Word>> {
        let Some(comma) = terms.iter().find(|term| term.is_comma()) else {
            return self.enclosed(span, terms, enclosure, marks);
        };
        if let Some(message) = self.vocabulary.refuses_layers() {
            return self.check.fail(comma.head, message);
        }
        let layers =
            terms.split(Term::is_comma).map(|own| self.enclosed(span, own, Enclosure::Bare, marks));
        let source = if enclosure == Enclosure::Bare { chain::span_of(terms) } else { span };
        Some(Node::layers(layers.collect::<Option<_>>()?, source))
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
