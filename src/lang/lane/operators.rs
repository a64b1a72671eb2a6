//! The marks and operators after a step, checked.

use super::chain;
use super::parse::{too_dense, too_long};
use super::vocabulary::Numbers;
use crate::lang::check::Check;
use crate::lang::explain;
use crate::lang::scope::Scope;
use crate::lang::syntax::{Form, Op, OpKind, Term};
use crate::lang::words::{self, Number, Suffix};
use crate::song::transform::ParameterKind;
use crate::song::{Euclid, Marks, Node, Operator, Ratio, Variation, limits};
use crate::text::Span;

pub const JOINED_TILDE: &str = "a `~` that touches a step is a slide, so write `.` for a rest";
const CHANGES_LENGTH: &str = "a choice here would change the lane's length; choose between whole steps of one length, as in `<(a a) a@2>`";
const EUCLID_USAGE: &str = "a Euclidean rhythm takes whole numbers, as in `x(3,8)` or `x(3,8,2)`; a group needs a space before it";

/// The marks among a term's operators, unless `refuses` has a message for one.
pub fn marks(
    check: &mut Check,
    ops: &[Op],
    refuses: impl Fn(Marks) -> Option<String>,
) -> Option<Marks> {
    if let Some(second) = ops.iter().filter(|op| matches!(op.kind, OpKind::Slide)).nth(1) {
        check.warning(second.span, format!("a second `~` does nothing; {JOINED_TILDE}"));
    }
    let mut marks = Marks::NONE;
    for op in ops {
        let mark = match op.kind {
            OpKind::Accent => Marks { accent: true, ..Marks::NONE },
            OpKind::Slide => Marks { slide: true, ..Marks::NONE },
            OpKind::Chance => Marks { keep: 1.0 - chance(check, op)?, ..Marks::NONE },
            OpKind::Stretch | OpKind::Repeat | OpKind::Ratchet | OpKind::Call(_) => continue,
        };
        if let Some(message) = refuses(mark) {
            return check.fail(op.span, message);
        }
        marks = marks.and(mark);
    }
    Some(marks)
}

fn chance(check: &mut Check, op: &Op) -> Option<f64> {
    match words::number(check.word(op.argument())) {
        _ if op.argument().is_empty() => Some(0.5),
        Some(Number {
            value: chance @ 0.0..=1.0, suffix: Suffix::None | Suffix::Percent, ..
        }) => Some(chance),
        _ => {
            let written = check.quote(op.argument());
            check.fail(
                op.span,
                format!("{written} is not a chance; `?` takes 0 to 1, as in `x?0.2`"),
            )
        }
    }
}

/// The operator that `op` applies to `inner`, in the term at `term`. With `is_turn`, a repeat
/// counts the turns of a choice.
pub fn read<T>(
    check: &mut Check,
    op: &Op,
    inner: &Node<T>,
    is_turn: bool,
    term: Span,
) -> Option<Operator> {
    let bounded = |count: u64| u32::try_from(count).unwrap_or(u32::MAX);
    Some(match op.kind {
        OpKind::Accent => Operator::Accent,
        OpKind::Slide => Operator::Slide,
        OpKind::Chance => Operator::Chance,
        OpKind::Stretch => Operator::Stretch(bounded(count(check, op)?)),
        OpKind::Repeat if is_turn => {
            let turns = count(check, op)?;
            if turns.saturating_mul(inner.turns()) > u32::MAX.into() {
                return check.fail(term, format!("a choice can repeat at most {} times", u32::MAX));
            }
            Operator::Turns(bounded(turns))
        }
        OpKind::Repeat => Operator::Repeat(bounded(count(check, op)?)),
        OpKind::Ratchet => match count(check, op)? {
            count if inner.is_silent() || count <= limits::STEPS => {
                Operator::Ratchet(bounded(count))
            }
            count if count > limits::EVENTS_PER_STEP * u64::from(inner.steps) => {
                return check.fail(op.span, too_dense());
            }
            _ => return check.fail(op.span, format!("`*` is over its limit of {}", limits::STEPS)),
        },
        OpKind::Call(_) => {
            Operator::Euclid(euclid(check.text, op).map_err(|why| check.error(op.span, why)).ok()?)
        }
    })
}

/// What an operator is if any of its numbers is a choice. `None` if it is wrong.
pub fn variation<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    op: &Op,
) -> Option<Option<Variation>> {
    let most = limits::STEPS as i32;
    let number = |check: &mut Check<'a>, owner: &str, least, most, terms: &[Term]| {
        let vocabulary = Numbers { owner: owner.into(), kind: ParameterKind::Whole(least, most) };
        chain::number(check, scope, &vocabulary, terms)
    };
    let is_choice = |term: &Term| {
        matches!(term.form, Form::Brackets(..)) || scope.find(check.word(term.head)).is_some()
    };
    let variation = match (&op.kind, &op.choice) {
        (OpKind::Ratchet, Some(choice)) => {
            Variation::Ratchet(number(check, "`*`", 1, most, std::slice::from_ref(choice))?)
        }
        (_, Some(_)) => return check.fail(op.span, CHANGES_LENGTH),
        (OpKind::Call(terms), None) if terms.iter().any(is_choice) => {
            let (hits, slots, rotation) = match terms.split(Term::is_comma).collect::<Vec<_>>()[..]
            {
                [hits @ [_], [slots]] => (hits, slots, None),
                [hits @ [_], [slots], rotation @ [_]] => (hits, slots, Some(rotation)),
                _ => return check.fail(op.span, EUCLID_USAGE),
            };
            let slots = match words::count(check.word(slots.span())) {
                Some(slots @ 1..=limits::STEPS) => slots as u32,
                Some(0) => return check.fail(slots.span(), EUCLID_USAGE),
                Some(_) => return check.fail(slots.span(), too_long()),
                None => return check.fail(slots.span(), CHANGES_LENGTH),
            };
            let hits = number(check, "the number of hits", 0, slots as i32, hits)?;
            let rotation = match rotation {
                Some(terms) => number(check, "the rotation", -most, most, terms)?,
                None => chain::constant(Ratio::whole(0), op.span),
            };
            Variation::Euclid { hits, slots, rotation }
        }
        (_, None) => return Some(None),
    };
    Some(Some(variation))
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
        _ => return Err(EUCLID_USAGE.into()),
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
