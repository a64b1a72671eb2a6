//! The values of settings: numbers with their units, times and modulators.

use std::fmt::Display;

use crate::lang::words;
use crate::param::{Kind, Param, Unit, decimal};
use crate::song::Shape;

/// More decimals than a single-precision value holds.
const PLACES: usize = 8;

/// A number with its unit, such as `420Hz`.
pub fn quantity(number: impl Display, unit: Unit) -> String {
    format!("{number}{}", unit.suffix())
}

/// A share of 1, such as `54%`, to a hundredth of a percent.
pub fn percent(share: f64) -> String {
    format!("{}%", (100.0 * share * 100.0).round() / 100.0)
}

/// A musical time or a meter, such as `3/16`.
pub fn fraction(over: u64, under: u64) -> String {
    format!("{over}/{under}")
}

pub fn bars(count: u64) -> String {
    format!("{count}bar")
}

pub fn modulator(shape: Shape, low: impl Display, high: impl Display, period: &str) -> String {
    let named = Shape::NAMED.into_iter().find(|(_, own)| *own == shape);
    format!("{}({low},{high},{period})", named.expect("every shape has a name").0)
}

/// A parameter's value in its plain unit, with every digit that it has.
pub fn value(param: &Param, value: f32) -> String {
    match (param.kind, param.word) {
        (_, Some((word, _))) if param.is_word(value) => word.into(),
        (Kind::Note, _) => param.show(value),
        (Kind::Choice(choices), _) => choices[(value as usize).min(choices.len() - 1)].into(),
        _ => quantity(decimal(as_written(value), PLACES), param.unit()),
    }
}

/// The decimal number that a single-precision one was written as.
pub fn as_written(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

/// How a person spelled a number, so that the number which replaces it can look the same.
#[derive(Clone, Copy, Debug)]
pub struct NumberStyle<'t> {
    sign: &'t str,
    /// As in `.85`.
    omits_zero: bool,
    unit: &'t str,
}

impl<'t> NumberStyle<'t> {
    pub fn of(written: &'t str) -> Self {
        let unsigned = written.trim_start_matches(|first| words::is_minus(first) || first == '+');
        Self {
            sign: &written[..written.len() - unsigned.len()],
            omits_zero: unsigned.starts_with('.'),
            unit: unsigned.trim_start_matches(|at: char| at.is_ascii_digit() || "./".contains(at)),
        }
    }

    pub fn is_in_cents(self) -> bool {
        self.unit.eq_ignore_ascii_case("ct")
    }

    /// `value` is in hertz, milliseconds or semitones, whichever of their units the style has.
    pub fn print(self, value: f64) -> String {
        let scale = words::number(&format!("1{}", self.unit)).map_or(1.0, |one| one.value);
        let digits = decimal(value.abs() / scale, PLACES);
        let drops_zero = self.omits_zero && digits.starts_with("0.");
        let sign = match self.sign {
            "+" if value > 0.0 => "+",
            _ if value >= 0.0 => "",
            "" | "+" => "-",
            minus => minus,
        };
        format!("{sign}{}{}", &digits[usize::from(drops_zero)..], self.unit)
    }
}
