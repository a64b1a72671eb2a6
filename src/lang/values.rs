//! A written value, checked against its parameter.

use std::collections::HashSet;

use super::check::{Check, MusicalTime};
use super::explain;
use super::lane::parse_terms;
use super::syntax::{Form, Op, OpKind, Setting, Term};
use super::words::{self, Number, Suffix};
use crate::dsp::noise::scramble;
use crate::param::{Kind, Param, Unit};
use crate::song::{Amount, Id, Meter, Modulator, Period, Shape, Value};
use crate::text::Span;

/// Faster than this, a modulator would only alias against the control rate.
const SHORTEST_PERIOD_MS: f64 = 1.0;

pub fn warn_of_repeats<'s>(check: &mut Check, settings: impl IntoIterator<Item = &'s Setting>) {
    let mut seen = HashSet::new();
    for setting in settings {
        if !seen.insert(Id::of(check.word(setting.key))) {
            check.warning(
                setting.key,
                format!("{} is set twice; the later one counts", check.quote(setting.key)),
            );
        }
    }
}

pub fn given<'s>(check: &mut Check, setting: &'s Setting) -> Option<&'s Term> {
    let missing = |check: &mut Check| {
        check.fail(setting.key, format!("{} has no value after its `=`", check.quote(setting.key)))
    };
    setting.value.as_ref().or_else(|| missing(check))
}

/// A text, whose quotes may be left off if it is one word.
pub fn text(check: &Check, term: &Term) -> String {
    let word = check.word(term.span());
    words::unquoted(word)
}

/// Whether a term's first operator is a modulator's brackets, and not a Euclidean rhythm's.
pub fn is_modulator(text: &str, term: &Term, param: &Param) -> bool {
    let word = term.head.of(text);
    let is_a_value = match param.kind {
        Kind::Choice(words) => words.iter().any(|known| known.eq_ignore_ascii_case(word)),
        Kind::Note => words::note(word).is_some(),
        _ => param.word.is_some_and(|(known, _)| known.eq_ignore_ascii_case(word)),
    };
    matches!((&term.form, term.ops.first()), (Form::Word, Some(Op { kind: OpKind::Call(_), .. })))
        && word.starts_with(char::is_alphabetic)
        && !is_a_value
}

/// The value of a term's word, with its first operator if that makes it a modulator.
/// `owner` is the parameter's full name, which seeds `random`.
pub fn value(check: &mut Check, term: &Term, param: &'static Param, owner: Id) -> Option<Value> {
    if is_modulator(check.text, term, param) {
        return modulator(check, term, param, owner).map(Value::Modulator);
    }
    let word = check.word(term.head);
    let unquoted = words::unquote(word);
    let word = unquoted.as_deref().unwrap_or(word);
    match (param.kind, param.word) {
        (_, Some((known, value))) if known.eq_ignore_ascii_case(word) => Some(Value::fixed(value)),
        (Kind::Choice(known), _) => {
            match known.iter().position(|known| known.eq_ignore_ascii_case(word)) {
                Some(index) => Some(Value::fixed(index as f32)),
                None => {
                    let takes = format!("it takes {}", param.show_range());
                    let near = check.suggest(word, known.iter().copied(), "");
                    let help = if near.is_empty() { takes } else { format!("{takes}; {near}") };
                    check.fail(
                        term.head,
                        format!("`{}` cannot be {}; {help}", param.name, check.quote(term.head)),
                    )
                }
            }
        }
        (Kind::Note, _) => match words::note(word) {
            Some(key @ 0..=127) => Some(Value::fixed(key as f32)),
            _ => {
                let (name, written) = (param.name, check.quote(term.head));
                let help = "it takes a note up to `g9`, as in `c3` or `f#2`";
                check.fail(term.head, format!("`{name}` cannot be {written}; {help}"))
            }
        },
        _ => amount(check, term.head, param).map(Value::Steady),
    }
}

/// The value of one word, read apart from any song. `None` if it is faulty, a text or a modulator.
pub fn steady_value(word: &str, param: &'static Param, meter: Meter) -> Option<Value> {
    let has_numbers = param.range().is_some() || matches!(param.kind, Kind::Choice(_) | Kind::Note);
    let terms = parse_terms(word).ok().filter(|_| has_numbers)?;
    let [term] = &terms[..] else { return None };
    let mut check = Check::new(word);
    check.meter = meter;
    term.ops.is_empty().then(|| value(&mut check, term, param, Id::of(word)))?
}

/// A fraction of a whole note or a number of bars, in quarter notes.
pub fn quarters(check: &Check, number: Number) -> Option<f64> {
    match number.suffix {
        Suffix::None if number.is_fraction => Some(number.value * 4.0),
        Suffix::Bars => Some(number.value * check.meter.bar_quarters()),
        _ => None,
    }
}

fn amount(check: &mut Check, span: Span, param: &'static Param) -> Option<Amount> {
    let refuse = |check: &mut Check, fault: &str| {
        let message =
            format!("{} {fault}; `{}` takes {}", check.quote(span), param.name, param.show_range());
        check.fail(span, message)
    };
    let Some(number) = words::number(check.word(span)) else {
        return refuse(
            check,
            if Shape::find(check.word(span)).is_some() {
                "needs `(LOW,HIGH,PERIOD)`"
            } else if param.unit() == Unit::Hz && check.word(span).ends_with(['k', 'K']) {
                "needs its whole unit, `kHz`"
            } else {
                "is not a number"
            },
        );
    };
    let value = match (param.unit(), number.suffix, quarters(check, number)) {
        (unit @ (Unit::Ms | Unit::Rate), _, Some(quarters)) => {
            let is_signed = param.range().is_some_and(|(min, _)| min < 0.0);
            if !quarters.is_finite()
                || (quarters < 0.0 && !is_signed)
                || (quarters == 0.0 && unit == Unit::Rate)
            {
                return refuse(check, "is out of range");
            }
            let amount = Amount::Quarters(quarters);
            check.musical_times.push(MusicalTime { span, param, amount });
            return Some(amount);
        }
        (Unit::None, Suffix::None | Suffix::Percent, _) => number.value,
        (_, _, Some(_)) => return refuse(check, "is a musical time"),
        (Unit::Rate, Suffix::Ms, _) => 1000.0 / number.value,
        (_, Suffix::None, _)
        | (Unit::Hz | Unit::Rate, Suffix::Hz, _)
        | (Unit::Ms, Suffix::Ms, _)
        | (Unit::Db, Suffix::Db, _)
        | (Unit::Bpm, Suffix::Bpm, _)
        | (Unit::Semitones, Suffix::Semitones, _) => number.value,
        _ => return refuse(check, "is in the wrong unit"),
    } as f32;
    match (param.kind, param.range()) {
        (_, Some((min, _)))
            if (param.unit(), number.suffix) == (Unit::Ms, Suffix::None)
                && 0.0 < value
                && value < min =>
        {
            refuse(check, "is out of range, as a bare time is in ms and seconds need an `s`")
        }
        (_, Some((min, max))) if !(min..=max).contains(&value) => refuse(check, "is out of range"),
        (Kind::Whole { .. }, _) if value.fract() != 0.0 => refuse(check, "is not a whole number"),
        (Kind::Whole { min, step, .. }, _) if (value as i32 - min) % step != 0 => {
            refuse(check, "is odd")
        }
        _ => Some(Amount::Number(value)),
    }
}

fn modulator(
    check: &mut Check,
    term: &Term,
    param: &'static Param,
    owner: Id,
) -> Option<Modulator> {
    let (name, call) = (check.word(term.head), &term.ops[0]);
    let Some(shape) = Shape::find(name) else {
        let help = check.suggest(
            name,
            Shape::NAMED.map(|(name, _)| name),
            "there are sine, tri, saw, square and random",
        );
        return check.fail(term.head, format!("no modulator {}; {help}", check.quote(term.head)));
    };
    if !param.sweeps() {
        let message = format!(
            "`{}` moves in jumps, so it takes no modulator; it takes {}",
            param.name,
            param.show_range()
        );
        return check.fail(term.head, message);
    }
    let arguments = call.kind.arguments().unwrap_or_default();
    let [low, high, period_span] = arguments[..] else {
        let hint = if arguments.len() > 3 {
            format!("; {}", explain::DECIMAL_COMMA)
        } else {
            String::new()
        };
        let message =
            format!("a modulator takes LOW, HIGH and PERIOD, as in `sine(300,1200,4bar)`{hint}");
        return check.fail(call.span, message);
    };
    let (low, high, period) =
        (amount(check, low, param), amount(check, high, param), period(check, period_span));
    Some(Modulator {
        shape,
        low: low?,
        high: high?,
        period: period?,
        seed: scramble(scramble(check.seed) ^ owner.0),
    })
}

fn period(check: &mut Check, span: Span) -> Option<Period> {
    let number = words::number(check.word(span));
    let (period, ms) = match number.map(|number| (number, quarters(check, number))) {
        // 150 ms is a quarter note at the fastest tempo.
        Some((_, Some(quarters))) => (Period::Quarters(quarters), quarters * 150.0),
        Some((Number { value, suffix: Suffix::Ms, .. }, _)) => {
            (Period::Seconds(value / 1000.0), value)
        }
        Some((Number { value, suffix: Suffix::Hz, .. }, _)) => {
            (Period::Seconds(1.0 / value), 1000.0 / value)
        }
        _ => {
            return check.fail(
                span,
                format!(
                    "the period {} needs a unit of time, as in `4bar`, `1/8` or `2s`",
                    check.quote(span)
                ),
            );
        }
    };
    if !ms.is_finite() || ms < SHORTEST_PERIOD_MS {
        return check.fail(
            span,
            format!(
                "the period {} is out of range; it must be at least {SHORTEST_PERIOD_MS}ms",
                check.quote(span)
            ),
        );
    }
    Some(period)
}
