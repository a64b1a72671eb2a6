//! What a parameter can be set to, and the number that this means at a given time.

use crate::dsp::noise::scramble;
use crate::param::{Param, Unit};

/// A point in the time played, by both clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    pub seconds: f64,
    pub quarters: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Steady(Amount),
    Modulator(Modulator),
}

impl Value {
    pub const fn fixed(number: f32) -> Self {
        Self::Steady(Amount::Number(number))
    }

    /// Its number, unless it is a musical time or a modulator.
    pub fn as_fixed(self) -> Option<f32> {
        match self {
            Self::Steady(Amount::Number(number)) => Some(number),
            Self::Steady(Amount::Quarters(_)) | Self::Modulator(_) => None,
        }
    }

    pub fn at(&self, param: &Param, tempo: f64, now: Moment) -> f32 {
        match self {
            Self::Steady(amount) => amount.number(param, tempo),
            Self::Modulator(modulator) => {
                let (low, high) =
                    (modulator.low.number(param, tempo), modulator.high.number(param, tempo));
                param.between(low, high, modulator.share(now)).clamp(low.min(high), low.max(high))
            }
        }
    }

    /// A number that changes whenever the value jumps, as a square wave does.
    pub fn jumps(&self, now: Moment) -> u64 {
        let Self::Modulator(modulator) = self else { return 0 };
        match modulator.shape {
            Shape::Sine | Shape::Tri => 0,
            Shape::Saw | Shape::Random => modulator.cycles(now) as u64,
            Shape::Square => (modulator.cycles(now) * 2.0) as u64,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    /// In the parameter's own unit.
    Number(f32),
    /// A time, or a rate's period, that follows the tempo.
    Quarters(f64),
}

impl Amount {
    pub fn unclamped(self, param: &Param, tempo: f64) -> f32 {
        match self {
            Self::Number(number) => number,
            Self::Quarters(quarters) if param.unit() == Unit::Rate => {
                (tempo / 60.0 / quarters) as f32
            }
            Self::Quarters(quarters) => (quarters * 60_000.0 / tempo) as f32,
        }
    }

    pub fn number(self, param: &Param, tempo: f64) -> f32 {
        let number = self.unclamped(param, tempo);
        match (self, param.range()) {
            (Self::Quarters(_), Some((min, max))) => number.clamp(min, max),
            _ => number,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Modulator {
    pub shape: Shape,
    pub low: Amount,
    pub high: Amount,
    pub period: Period,
    /// For `random`; it differs from parameter to parameter.
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Period {
    Seconds(f64),
    Quarters(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Sine,
    Tri,
    Saw,
    Square,
    Random,
}

impl Shape {
    pub const NAMED: [(&str, Self); 5] = [
        ("sine", Self::Sine),
        ("tri", Self::Tri),
        ("saw", Self::Saw),
        ("square", Self::Square),
        ("random", Self::Random),
    ];

    pub fn find(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|named| named.1)
    }
}

impl Modulator {
    fn cycles(&self, now: Moment) -> f64 {
        let cycles = match self.period {
            Period::Seconds(seconds) => now.seconds / seconds,
            Period::Quarters(quarters) => now.quarters / quarters,
        };
        // A period that ends on a step must have ended when that step begins, rounding aside.
        cycles.max(0.0) + 1e-9
    }

    /// From 0 at `low` to 1 at `high`.
    fn share(&self, now: Moment) -> f32 {
        let cycles = self.cycles(now);
        let phase = cycles.fract() as f32;
        match self.shape {
            Shape::Sine => 0.5 - 0.5 * (std::f32::consts::TAU * phase).cos(),
            Shape::Tri => 1.0 - (2.0 * phase - 1.0).abs(),
            Shape::Saw => phase,
            Shape::Square => f32::from(phase >= 0.5),
            Shape::Random => {
                (scramble(self.seed ^ scramble(cycles as u64)) >> 40) as f32 / (1 << 24) as f32
            }
        }
    }
}
