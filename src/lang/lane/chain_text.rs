//! Chains of transforms as text, to be copied from one line to another.

use super::chain::span_of;
use super::written::parse_terms;
use crate::lang::print;
use crate::lang::scope::Scope;
use crate::lang::syntax::{LetBody, OpKind, Term};
use crate::song::transform::{self, ParameterKind, TransformKind};

type Applies<'a> = &'a dyn Fn(&TransformKind) -> bool;

/// A checked chain with its arrows, without the comments and line ends in it.
pub fn on_one_line<'t>(text: &str, terms: impl IntoIterator<Item = &'t Term>) -> String {
    let links = terms.into_iter().filter(|term| !term.is_arrow());
    print::chain(links.map(|term| term.span().of(text)))
}

/// What a user typed as transforms, with an arrow before the first too.
pub fn typed(text: &str) -> Result<String, String> {
    match &parse_terms(text)?[..] {
        [] => Ok(String::new()),
        terms @ [first, ..] if first.is_arrow() => Ok(span_of(terms).of(text).into()),
        terms => Ok(print::chain([span_of(terms).of(text)])),
    }
}

/// What a user typed, as its steps and the transforms after them.
pub fn split(text: &str) -> Result<(&str, &str), String> {
    let arrow = parse_terms(text)?.into_iter().find(Term::is_arrow);
    let (steps, chain) = text.split_at(arrow.map_or(text.len(), |arrow| arrow.head.start()));
    Ok((steps.trim(), chain.trim()))
}

/// The part of a checked chain that `applies` picks. A name stays if all that it stands for does.
pub fn applicable(scope: &Scope, text: &str, terms: &[Term], applies: Applies) -> String {
    print::chain(links(scope, text, terms, applies).0)
}

/// The links that are left, and whether that is all of them as they are written.
fn links(scope: &Scope, text: &str, terms: &[Term], applies: Applies) -> (Vec<String>, bool) {
    let (mut left, mut is_whole) = (Vec::new(), true);
    for term in terms.iter().filter(|term| !term.is_arrow()) {
        match rewritten(scope, text, term, applies) {
            Some(own) => {
                left.extend(own);
                is_whole = false;
            }
            None => left.push(term.span().of(text).into()),
        }
    }
    (left, is_whole)
}

/// What is left of one link, or `None` if that is all of it.
fn rewritten(scope: &Scope, text: &str, term: &Term, applies: Applies) -> Option<Vec<String>> {
    let word = term.head.of(text);
    let Some(kind) = transform::find(word) else {
        let decl = scope.find(word)?;
        let LetBody::Transforms(terms) = &decl.body else { return None };
        let (left, is_whole) = links(scope, scope.text, terms, applies);
        return (!is_whole).then_some(left);
    };
    if !applies(kind) {
        return Some(Vec::new());
    }
    let at = kind.parameters.iter().position(|own| own.kind == ParameterKind::Chain)?;
    let OpKind::Call(arguments) = &term.ops.first()?.kind else { return None };
    let inner = arguments.split(Term::is_comma).nth(at)?;
    let ((left, is_whole), (whole, inner)) =
        (links(scope, text, inner, applies), (term.span(), span_of(inner)));
    let (before, after) = (&text[whole.start()..inner.start()], &text[inner.end()..whole.end()]);
    let link = (!left.is_empty()).then(|| [before, &left.join(" > "), after].concat());
    (!is_whole).then(|| Vec::from_iter(link))
}
