//! Checks on what a user types, so that it can only ever be the one thing that was asked for.

use super::Refusal;
use crate::lang::lane::parse_terms;
use crate::lang::syntax::{Form, OpKind, Term};
use crate::lang::words;
use crate::song::Name;
use crate::text::quoted;

/// One word, text or modulator.
pub fn value(typed: &str) -> Result<&str, Refusal> {
    let typed = typed.trim();
    match &parse_terms(typed)?[..] {
        [] => Err("type a value".into()),
        [term @ Term { form: Form::Word | Form::Text, ops, .. }]
            if ops.iter().all(|op| matches!(op.kind, OpKind::Call(_))) =>
        {
            Ok(term.span().of(typed))
        }
        [_, Term { form: Form::Comma, .. }, _] => {
            Err("write a decimal point, as in `0.5`, and not a comma".into())
        }
        _ => Err(Refusal(format!(
            "{} is not one value; write it with no spaces, as in `250ms`",
            quoted(typed)
        ))),
    }
}

/// A name for a track or a pattern, that none of `others` has.
pub fn name<'t, 'n>(
    typed: &'t str,
    what: &str,
    others: impl Iterator<Item = &'n Name>,
) -> Result<&'t str, Refusal> {
    let name = typed.trim();
    if name.is_empty() {
        return Err(Refusal(format!("the {what} needs a name")));
    }
    let fault = words::name_fault(what, name, others.map(|other| other.text.as_str()));
    fault.map_or(Ok(name), |fault| Err(Refusal(fault)))
}

/// The refusal of a word that is not one of `known`.
pub fn unknown<'k>(what: &str, typed: &str, known: impl IntoIterator<Item = &'k str>) -> Refusal {
    let known: Vec<_> = known.into_iter().collect();
    Refusal(format!("no {what} {}; there are {}", quoted(typed), known.join(", ")))
}
