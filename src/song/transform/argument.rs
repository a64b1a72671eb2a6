//! What a transform takes in its brackets.

use super::Transform;
use crate::song::{Node, Pitch};

/// A number that is kept exact, so that `fast(3) > slow(3)` moves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ratio {
    pub over: i32,
    /// From 1.
    pub under: i32,
}

impl Ratio {
    const GREATEST_UNDER: f64 = 10_000.0;

    pub const fn whole(over: i32) -> Self {
        Self { over, under: 1 }
    }

    /// The last convergent of its continued fraction that is small enough to keep. `value` is
    /// within ±100,000.
    pub fn nearest(value: f64) -> Self {
        let (mut last, mut best, mut rest) = ((1.0, 0.0), (value.floor(), 1.0), value);
        while (best.0 / best.1 - value).abs() > 1e-12 {
            rest = 1.0 / (rest - rest.floor());
            let next = (rest.floor() * best.0 + last.0, rest.floor() * best.1 + last.1);
            if next.1 > Self::GREATEST_UNDER {
                break;
            }
            (last, best) = (best, next);
        }
        Self { over: best.0 as i32, under: best.1 as i32 }
    }

    pub fn value(self) -> f64 {
        f64::from(self.over) / f64::from(self.under)
    }

    /// Of a ratio above 0.
    pub fn inverse(self) -> Self {
        Self { over: self.under, under: self.over }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ParameterKind {
    /// From the one to the other.
    Whole(i32, i32),
    Number(f64, f64),
    /// A note's name. It is held as its MIDI key.
    Note,
    /// One of these, held as its index.
    Word(&'static [&'static str]),
    /// A lane of drum steps, which loops at its own length.
    Hits,
    /// One transform or several.
    Chain,
}

impl ParameterKind {
    /// What it takes, in words.
    pub fn show(self) -> String {
        match self {
            Self::Whole(least, most) => format!("a whole number from {least} to {most}"),
            Self::Number(least, most) if least > 0.0 => format!("1/{} to {most}", 1.0 / least),
            Self::Number(least, most) => format!("{least} to {most}"),
            Self::Note => "a note, such as `c4`".into(),
            Self::Word(words) => words.join(", "),
            Self::Hits => "drum steps, which loop at their own length".into(),
            Self::Chain => "one transform, or several with `>` between".into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: ParameterKind,
    /// Of one that may be left out.
    pub default: Option<Ratio>,
}

impl Parameter {
    pub const fn new(name: &'static str, kind: ParameterKind) -> Self {
        Self { name, kind, default: None }
    }

    pub const fn or(self, default: i32) -> Self {
        Self { default: Some(Ratio::whole(default)), ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    /// One number, or choices of them.
    Number(Node<Ratio>),
    Hits(Node<Pitch>),
    Chain(Vec<Transform>),
}

#[cfg(test)]
mod tests {
    use super::Ratio;

    #[test]
    fn fractions_and_decimals_come_out_exact() {
        for under in 1..=64 {
            for over in (-200..=200)
                .filter(|over| crate::song::gcd(i32::unsigned_abs(*over).into(), under as u64) == 1)
            {
                assert_eq!(
                    Ratio::nearest(f64::from(over) / f64::from(under)),
                    Ratio { over, under }
                );
            }
        }
    }
}
