//! The words of a written lane, and the steps that they make.

use super::curve::{DIVISIONS, Level};
use crate::lang::lane::Step;
use crate::lang::print;
use crate::param::{Param, Unit, decimal};
use crate::song::{Amount, Marks, Period, Ratio, Value, gcd};

/// One word of a lane, which lasts until the next.
#[derive(Clone, Debug)]
pub struct Knot {
    /// In [`DIVISIONS`] of a step.
    pub start: u64,
    pub level: Level,
    pub ramps: bool,
}

/// Frequencies go without their unit, as people write them.
fn number(param: &Param, value: f32) -> String {
    let written = print::value(param, value);
    written
        .strip_suffix(Unit::Hz.suffix())
        .filter(|_| param.unit() == Unit::Hz)
        .unwrap_or(&written)
        .into()
}

fn musical_time(quarters: f64) -> String {
    let Ratio { over, under } = Ratio::nearest(quarters.abs() / 4.0);
    let sign = if quarters < 0.0 { "-" } else { "" };
    format!("{sign}{}", print::fraction(over as u64, under as u64))
}

pub fn level_of(param: &Param, value: Value) -> Level {
    let amount = |amount| match amount {
        Amount::Number(value) => number(param, value),
        Amount::Quarters(quarters) => musical_time(quarters),
    };
    match value {
        Value::Steady(Amount::Number(value)) => Level::Number(value),
        Value::Steady(time) => Level::Word(amount(time)),
        Value::Modulator(wave) => {
            let period = match wave.period {
                Period::Quarters(quarters) => musical_time(quarters),
                Period::Seconds(seconds) => format!("{}s", decimal(seconds, 9)),
            };
            Level::Word(print::modulator(wave.shape, amount(wave.low), amount(wave.high), &period))
        }
    }
}

/// The number with the fewest digits that is from `low` to `high`, and near `value`.
pub fn roundest(value: f32, [low, high]: [f32; 2]) -> f32 {
    let rounded = (-4..=6).flat_map(|places| [1.0, 2.0].map(|halves| halves * 10_f64.powi(places)));
    let mut rounded = rounded.map(|scale| ((f64::from(value) * scale).round() / scale) as f32);
    rounded.find(|rounded| (low..=high).contains(rounded)).unwrap_or(value)
}

impl Knot {
    /// Its word, or what carries it on if it has begun already.
    fn word(&self, param: &Param, has_begun: bool) -> Step {
        let word = match &self.level {
            Level::Rest => return Step::rest(),
            _ if has_begun => return Step::tie(),
            Level::Number(value) => Step::value(number(param, *value)),
            Level::Word(word) => Step::value(word),
        };
        word.marked(Marks { slide: self.ramps, ..Marks::NONE })
    }
}

/// `knots` are in order, from 0 to before the end of `steps` steps.
pub fn steps(param: &Param, knots: &[Knot], steps: u64) -> Vec<Step> {
    let (mut written, mut divided) = (Vec::new(), Vec::<(Step, u64)>::new());
    for (at, knot) in knots.iter().enumerate() {
        let end = knots.get(at + 1).map_or(steps * DIVISIONS, |next| next.start);
        let mut now = knot.start;
        while now < end {
            let word = knot.word(param, now > knot.start);
            if now % DIVISIONS == 0 && end - now >= DIVISIONS {
                let whole = (end - now) / DIVISIONS;
                written.push(word.stretched(whole));
                now += whole * DIVISIONS;
                continue;
            }
            let length = (DIVISIONS - now % DIVISIONS).min(end - now);
            divided.push((word, length));
            now += length;
            if now % DIVISIONS == 0 {
                let unit = divided.iter().fold(DIVISIONS, |unit, (_, length)| gcd(unit, *length));
                let parts = divided.drain(..).map(|(word, length)| word.stretched(length / unit));
                written.push(Step::squeezed(&Vec::from_iter(parts)));
            }
        }
    }
    written
}
