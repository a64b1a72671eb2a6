//! The text of a value after its knob is turned or dragged.
//!
//! A knob has fixed stops at round numbers, so turning it back returns to the same values.

use super::Refusal;
use crate::lang::lane::{parse_terms, spell_like};
use crate::lang::print::{self, NumberStyle, as_written};
use crate::lang::syntax::OpKind;
use crate::lang::words::{self, Number, Suffix};
use crate::param::{Kind, Param, Unit, decimal};
use crate::song::{Amount, Meter, Value};
use crate::text::{Splices, quoted};

/// About this many stops lie across a continuous range.
const STOPS: f64 = 100.0;
/// The share of its range by which a knob's value may be rounded.
const ROUNDING: f32 = 0.0005;
/// A value in cents is being fine-tuned, so a click moves it by one.
const CENT: f64 = 0.01;
/// A level that can be `off` turns on at this, since the foot of its range is not heard.
const QUIETEST_DB: f32 = -40.0;
const MUSICAL_TIMES: [&str; 20] = [
    "1/128", "1/64", "1/48", "1/32", "1/24", "1/16", "1/12", "1/8", "3/16", "1/4", "3/8", "1/2",
    "3/4", "1bar", "2bar", "4bar", "8bar", "16bar", "32bar", "64bar",
];

/// The value after `clicks` clicks, in the style of `written`, or from `current` if there is none.
/// A rate rises with the clicks even where it is written as its period.
pub fn nudged(
    param: &Param,
    written: Option<&str>,
    current: f64,
    clicks: i32,
    tempo: f64,
) -> Result<String, Refusal> {
    let shown = match (written, param.kind) {
        (_, Kind::Text { default, .. }) if let Some((_, all)) = param.text_words => {
            let written = written.map(words::unquoted);
            return Ok(next_text(all, written.as_deref().unwrap_or(default), clicks));
        }
        (_, Kind::Text { .. } | Kind::Channel { .. } | Kind::Preset) => {
            return Err(Refusal(format!("`{}` is a text, so type it", param.name)));
        }
        (Some(written), _) if clicks == 0 => return Ok(written.into()),
        (Some(written), _) => words::unquoted(written),
        (None, _) => print::value(param, current as f32),
    };
    let turned = match param.kind {
        Kind::Choice(choices) => next_word(choices, &shown, clicks),
        Kind::Note => words::note(&shown)
            .map(|key| spell_like(&shown, (key + i64::from(clicks)).clamp(0, 127) as u8, false)),
        _ if let Some(call) = call(&shown) => modulator(param, &shown, &call, clicks, tempo),
        _ => number_or_word(param, &shown, clicks, tempo),
    };
    turned.ok_or_else(|| Refusal(format!("{} is not a value to turn", quoted(&shown))))
}

/// The value at a share of the range, from 0 to 1, on the scale of [`Param::share`].
/// `None` for a parameter that has no range.
pub fn at_share(param: &Param, share: f64) -> Option<String> {
    let share = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
    let (min, max) = param.range()?;
    let wanted = f64::from(param.between(min, max, share as f32));
    let nearest = |a: &f64, b: &f64| (a - wanted).abs().total_cmp(&(b - wanted).abs());
    stops(param, Suffix::None)
        .into_iter()
        .min_by(nearest)
        .map(|stop| print::value(param, stop as f32))
}

/// The value of a knob that a hand has set, in few digits, and in the style of `written` where that
/// can spell it.
pub fn of_turn(param: &'static Param, written: Option<&str>, number: f32) -> String {
    let number = rounded_turn(param, number);
    let spells_it = |text: &String| {
        crate::lang::steady_value(text, param, Meter::COMMON) == Some(Value::fixed(number))
    };
    let written = written.filter(|own| words::number(own).is_some() && !param.is_word(number));
    let styled = written.map(|own| NumberStyle::of(own).print(as_written(number)));
    styled.filter(spells_it).unwrap_or_else(|| print::value(param, number))
}

/// The number that is written for a knob that rests on this one.
pub fn rounded_turn(param: &Param, number: f32) -> f32 {
    let is_near = |own: &f32| {
        (param.share(*own) - param.share(number)).abs() <= ROUNDING
            && param.range().is_some_and(|(min, max)| (min..=max).contains(own))
    };
    let mut rounded = (0..6).filter_map(|places| decimal(number.into(), places).parse().ok());
    rounded.find(is_near).filter(|_| !param.is_word(number)).unwrap_or(number)
}

/// The word that is `clicks` on in `all`. An unknown word counts as lying before the first.
fn next_word(all: &[&str], word: &str, clicks: i32) -> Option<String> {
    let at = all.iter().position(|known| known.eq_ignore_ascii_case(word));
    let next = at.map_or(-1, |at| at as i64) + i64::from(clicks);
    Some(all[(next.max(0) as usize).min(all.len().checked_sub(1)?)].into())
}

/// The same, where a number that is not in `all` lies between its neighbours there.
fn next_text(all: &[&str], word: &str, clicks: i32) -> String {
    let below = words::count(word).and_then(|number| {
        all.iter().rfind(|known| words::count(known).is_some_and(|known| known <= number))
    });
    let turned = match below.filter(|below| **below != word) {
        Some(_) if clicks == 0 => None,
        Some(below) => next_word(all, below, clicks + i32::from(clicks < 0)),
        None => next_word(all, word, clicks),
    };
    turned.unwrap_or_else(|| word.into())
}

/// The brackets after a modulator's name, if the value is a modulator.
fn call(written: &str) -> Option<OpKind> {
    let op = parse_terms(written).ok()?.into_iter().next()?.ops.into_iter().next()?;
    matches!(op.kind, OpKind::Call(_)).then_some(op.kind)
}

/// Turns both ends of a modulator.
fn modulator(
    param: &Param,
    written: &str,
    call: &OpKind,
    clicks: i32,
    tempo: f64,
) -> Option<String> {
    let mut splices = Splices::new(written);
    for end in call.arguments()?.get(..2)? {
        splices.replace(*end, amount(param, end.of(written), clicks, tempo)?);
    }
    Some(splices.finish())
}

/// A word such as `off` lies one click past an end of the range, and a turn stops at that end
/// first.
fn number_or_word(param: &Param, written: &str, clicks: i32, tempo: f64) -> Option<String> {
    let (Some((word, value)), Some((min, max))) = (param.word, param.range()) else {
        return amount(param, written, clicks, tempo);
    };
    // A low-pass filter that is off is wide open.
    let (end, outwards) = if value > max || param.name == "tone" { (max, 1) } else { (min, -1) };
    let first = if param.unit() == Unit::Db && outwards < 0 { end.max(QUIETEST_DB) } else { end };
    let is_word = word.eq_ignore_ascii_case(written);
    let at_end = || {
        words::number(written).is_some_and(|number| [first, end].contains(&(number.value as f32)))
    };
    match clicks.signum() {
        inwards if is_word && inwards == -outwards => {
            amount(param, &print::value(param, first), clicks + outwards, tempo)
        }
        way if is_word || (way == outwards && at_end()) => Some(word.into()),
        _ => amount(param, written, clicks, tempo),
    }
}

fn amount(param: &Param, written: &str, clicks: i32, tempo: f64) -> Option<String> {
    let (number, style) = (words::number(written)?, NumberStyle::of(written));
    let is_time = matches!(param.unit(), Unit::Ms | Unit::Rate);
    let (quarters, is_rate) = (quarters(number).filter(|_| is_time), param.unit() == Unit::Rate);
    let is_period = is_rate && (quarters.is_some() || number.suffix == Suffix::Ms);
    let clicks = if is_period { clicks.saturating_neg() } else { clicks };
    let turned = match quarters {
        Some(quarters) => musical(param, quarters, clicks, tempo).map(String::from),
        None if style.is_in_cents() => param.range().map(|(min, max)| {
            let cents = (number.value / CENT).round() + f64::from(clicks);
            style.print((cents * CENT).clamp(min.into(), max.into()))
        }),
        None => {
            let stops = stops(param, number.suffix);
            turn(&stops, number.value, clicks).map(|at| style.print(stops[at]))
        }
    };
    Some(turned.unwrap_or_else(|| written.into()))
}

/// Bars are taken to be of 4/4, which only decides where they stand among the fractions.
fn quarters(number: Number) -> Option<f64> {
    let is_musical =
        number.suffix == Suffix::Bars || (number.is_fraction && number.suffix == Suffix::None);
    is_musical.then_some(number.value * 4.0)
}

fn musical(param: &Param, from: f64, clicks: i32, tempo: f64) -> Option<&'static str> {
    let in_range = |word| {
        let quarters = quarters(words::number(word)?)?;
        let amount = Amount::Quarters(quarters);
        (amount.unclamped(param, tempo) == amount.number(param, tempo)).then_some((word, quarters))
    };
    let (names, stops): (Vec<_>, Vec<_>) = MUSICAL_TIMES.into_iter().filter_map(in_range).unzip();
    turn(&stops, from, clicks).map(|at| names[at])
}

/// The stop that is `clicks` on from a value, or the last on the way. `None` if there is none.
fn turn(stops: &[f64], from: f64, clicks: i32) -> Option<usize> {
    let (margin, count) = (from.abs() * 1e-6, clicks.unsigned_abs() as usize);
    if clicks > 0 {
        (stops.partition_point(|stop| *stop <= from + margin)..stops.len()).take(count).next_back()
    } else {
        (0..stops.partition_point(|stop| *stop < from - margin)).rev().take(count).next_back()
    }
}

/// The nearest of 1, 2, 5, 10, 20 and so on.
fn round_step(step: f64) -> f64 {
    let decade = 10_f64.powf(step.log10().floor());
    let nearest = |a: &f64, b: &f64| (a / step).ln().abs().total_cmp(&(b / step).ln().abs());
    [1.0, 2.0, 5.0, 10.0].map(|digit| digit * decade).into_iter().min_by(nearest).unwrap_or(step)
}

/// Every stop from the least up, for a value that is written with this suffix.
fn stops(param: &Param, suffix: Suffix) -> Vec<f64> {
    let (min, max) = param.range().map_or((0.0, 0.0), |(a, b)| (as_written(a), as_written(b)));
    let is_period = (param.unit(), suffix) == (Unit::Rate, Suffix::Ms);
    let (min, max) = if is_period { (1000.0 / max, 1000.0 / min) } else { (min, max) };
    let step_at = |size: f64| match (param.kind, param.unit()) {
        (Kind::Whole { step, .. }, _) => step.into(),
        (Kind::Choice(_) | Kind::Note, _) | (_, Unit::Bpm) => 1.0,
        (_, Unit::Db) if max - min > STOPS / 2.0 => 1.0,
        (_, Unit::Hz | Unit::Rate | Unit::Ms) if min > 0.0 => {
            round_step(size * (max / min).ln() / STOPS)
        }
        // Even steps across twenty seconds would skip every useful attack time.
        (_, Unit::Hz | Unit::Rate | Unit::Ms) => {
            let finest = (max / 10_000.0).clamp(0.1, 1.0);
            let stops_from_zero = STOPS * max / (max - min);
            round_step(finest.max(size * (max / finest).ln() / stops_from_zero))
        }
        _ => round_step((max - min) / STOPS),
    };
    let mut sizes = vec![min.max(0.0)];
    while let Some(size) = sizes.last().filter(|size| **size < max.max(-min) * (1.0 - 1e-9)) {
        let step = step_at(*size);
        sizes.push(((size / step + 1e-6).floor() + 1.0) * step);
    }
    let all = sizes[1..].iter().rev().map(|size| -size).chain(sizes.iter().copied());
    let inside = all.filter(|stop| min + 1e-9 < *stop && *stop < max - 1e-9);
    [min].into_iter().chain(inside).chain([max]).collect()
}
