//! The phrases that a lane's text names, while that text is being changed.

use std::collections::{BTreeMap, BTreeSet};

use super::expand::Expression;
use super::written::{self, Word};
use super::{LaneKind, Step, chain_text};
use crate::lang::print;
use crate::lang::scope::Scope;
use crate::lang::syntax::{self, LetBody, LetDecl, OpKind, StepLine, Term};
use crate::song::{Form, Id, Node};
use crate::text::{Span, Splices};

/// A phrase of the song's own whose steps an edit has changed.
pub struct ChangedPhrase {
    pub name: String,
    /// Its steps in the song's text.
    pub span: Span,
    pub steps: String,
}

pub struct Phrases<'s> {
    pub scope: Scope<'s>,
    /// A change to a step goes to its phrase if that is defined before this offset, and otherwise to a
    /// copy in place.
    pub editable_before: usize,
    pub changed: BTreeMap<Id, ChangedPhrase>,
    /// The names that copies have taken the place of.
    pub detached: BTreeSet<String>,
}

impl<'s> Phrases<'s> {
    pub fn new(scope: Scope<'s>) -> Self {
        Self { scope, editable_before: 0, changed: BTreeMap::new(), detached: BTreeSet::new() }
    }

    pub fn parse(&self, text: &str) -> Result<Node<Word>, String> {
        written::parse(&self.scope, text)
    }

    fn find(&self, name: &str) -> Result<(&'s LetDecl, &'s StepLine), String> {
        match self.scope.find(name).map(|decl| (decl, &decl.body)) {
            Some((decl, LetBody::Phrase(line))) => Ok((decl, line)),
            _ => Err(format!("there is no phrase {}", crate::text::quoted(name))),
        }
    }

    /// A phrase's steps as they are now, and its transforms.
    pub fn body(&self, name: &str) -> Result<(String, String), String> {
        let ((_, line), text) = (self.find(name)?, self.scope.text);
        let changed = self.changed.get(&Id::of(name)).map(|own| own.steps.as_str());
        let steps = changed.unwrap_or(line.steps_span().of(text));
        Ok((steps.into(), chain_text::on_one_line(text, &line.chain)))
    }

    /// Gives a phrase new steps. If the phrase cannot take them, gives what must replace its name.
    pub fn change(&mut self, name: &str, steps: String) -> Result<Option<String>, String> {
        let ((decl, line), (_, chain)) = (self.find(name)?, self.body(name)?);
        if decl.name.start() < self.editable_before {
            let changed = ChangedPhrase { name: name.into(), span: line.steps_span(), steps };
            self.changed.insert(Id::of(name), changed);
            return Ok(None);
        }
        self.detached.insert(name.into());
        Ok(Some(if chain.is_empty() { steps } else { print::group(&steps, &chain) }))
    }

    /// A term of `text`, with a group of its steps in place of each name of a phrase.
    pub fn inlined(&self, text: &str, term: &Node<Word>) -> Result<String, String> {
        let mut splices = Splices::new(&text[..term.source.end()]);
        for name in names_in(term) {
            let (steps, chain) = self.body(name.of(text))?;
            splices.replace(name, print::group(&self.all_inlined(&steps)?, &chain));
        }
        Ok(splices.finish().split_off(term.source.start()))
    }

    /// As [`Self::inlined`], but a phrase that stands alone needs no brackets.
    pub fn copy_of(&self, text: &str, term: &Node<Word>) -> Result<String, String> {
        match self.body(term.source.of(text)) {
            Ok((steps, chain)) if chain.is_empty() => self.all_inlined(&steps),
            _ => self.inlined(text, term),
        }
    }

    pub fn all_inlined(&self, text: &str) -> Result<String, String> {
        let mut splices = Splices::new(text);
        for term in self.parse(text)?.children() {
            splices.replace(term.source, self.copy_of(text, term)?);
        }
        Ok(splices.finish())
    }

    /// A term of `text` as one term a step.
    pub fn written_out(
        &self,
        text: &str,
        term: &Node<Word>,
        kind: LaneKind,
    ) -> Result<Vec<Step>, String> {
        let text = &self.inlined(text, term)?;
        Expression { tree: &self.parse(text)?, text, kind }.steps()
    }
}

/// The names of the phrases in a node, but not of the phrases in those.
pub fn names_in(node: &Node<Word>) -> Vec<Span> {
    match node.form {
        Form::Phrase(_) => vec![node.source],
        _ => node.children().into_iter().flat_map(names_in).collect(),
    }
}

/// Whether some terms of `text` use a name, themselves or through other names.
pub fn uses_name<'t>(scope: &Scope<'t>, text: &'t str, terms: &'t [Term], name: Id) -> bool {
    let (mut waiting, mut seen) =
        (Vec::from_iter(terms.iter().map(|term| (text, term))), BTreeSet::new());
    while let Some((text, term)) = waiting.pop() {
        waiting.extend(term.inner().iter().map(|inner| (text, inner)));
        for op in &term.ops {
            waiting.extend(op.choice.as_deref().map(|choice| (text, choice)));
            if let OpKind::Call(inner) = &op.kind {
                waiting.extend(inner.iter().map(|inner| (text, inner)));
            }
        }
        let word = term.head.of(text);
        let Some(decl) = scope.find(word).filter(|_| matches!(term.form, syntax::Form::Word))
        else {
            continue;
        };
        if Id::of(word) == name {
            return true;
        }
        let (steps, chain) = match &decl.body {
            LetBody::Phrase(line) => (line.terms(), &line.chain[..]),
            LetBody::Transforms(chain) => (&[][..], &chain[..]),
            LetBody::Sound(_) | LetBody::Effects(_) => continue,
        };
        if seen.insert(Id::of(word)) {
            waiting.extend(steps.iter().chain(chain).map(|inner| (scope.text, inner)));
        }
    }
    false
}
