//! What the words of a parameter lane mean, and those in the brackets of a transform.

use super::Vocabulary;
use crate::lang::check::Check;
use crate::lang::syntax::Term;
use crate::lang::values;
use crate::lang::words::{self, Number, Suffix};
use crate::param::{Kind, Param};
use crate::song::transform::ParameterKind;
use crate::song::{Id, Marks, Pitch, Ratio, Value};
use crate::text::{Span, quoted};

pub struct Values {
    pub param: &'static Param,
    pub lane: Id,
}

impl Vocabulary for Values {
    /// `None` is the track's own setting.
    type Word = Option<Value>;

    fn word(&self, check: &mut Check, term: &Term) -> Option<Option<Value>> {
        values::value(check, term, self.param, self.lane).map(Some)
    }

    fn counted(&self, check: &mut Check, span: Span, number: i64) -> Option<Option<Value>> {
        let fits = match self.param.kind {
            Kind::Continuous { min, max, .. } => (min..=max).contains(&(number as f32)),
            Kind::Whole { min, max, step } => {
                (min.into()..=max.into()).contains(&number) && (number as i32 - min) % step == 0
            }
            Kind::Note => (0..=127).contains(&number),
            Kind::Choice(_) | Kind::Text { .. } | Kind::Channel { .. } | Kind::Preset => false,
        };
        fits.then_some(Some(Value::fixed(number as f32))).or_else(|| {
            let (name, range) = (self.param.name, self.param.show_range());
            check.fail(span, format!("`{name}` cannot be {number}; it takes {range}"))
        })
    }

    fn is_of_values(&self) -> bool {
        true
    }

    fn own_ops(&self, text: &str, term: &Term) -> usize {
        values::is_modulator(text, term, self.param).into()
    }

    fn sliding_rest(&self) -> Option<Option<Value>> {
        Some(None)
    }

    fn refuses_marks(&self, marks: Marks) -> Option<String> {
        if marks.accent {
            return Some("a value cannot be accented; `^` belongs in a note lane".into());
        }
        (marks.slide && !self.param.sweeps()).then(|| {
            format!("`{}` moves in jumps, so it cannot ramp; remove the `~`", self.param.name)
        })
    }

    fn refuses_layers(&self) -> Option<String> {
        Some("a parameter has one value at a time; if this is a decimal comma, write a point, as in `0.5`".into())
    }
}

/// The drum steps that `struct`, `mask`, `accent` and `slide` take.
pub struct Hits {
    pub transform: &'static str,
}

impl Vocabulary for Hits {
    type Word = Pitch;

    fn word(&self, check: &mut Check, term: &Term) -> Option<Pitch> {
        let (written, name) = (check.quote(term.head), self.transform);
        let help = "takes drum steps, such as `x..x.` or `x(3,8)`";
        check.fail(term.head, format!("{written} is not a hit; `{name}` {help}"))
    }

    fn hit(&self, _: bool) -> Option<Pitch> {
        Some(Pitch::Hit)
    }
}

/// What a transform or an operator takes where a choice may stand for one number.
pub struct Numbers {
    /// As a message names it.
    pub owner: String,
    pub kind: ParameterKind,
}

impl Vocabulary for Numbers {
    type Word = Ratio;

    fn word(&self, check: &mut Check, term: &Term) -> Option<Ratio> {
        let word = check.word(term.head);
        let plain = |number: &Number| matches!(number.suffix, Suffix::None | Suffix::Percent);
        let number = words::number(word).filter(plain).map(|number| number.value);
        let value = match self.kind {
            ParameterKind::Whole(least, most) => number
                .filter(|own| own.fract() == 0.0 && (least.into()..=most.into()).contains(own)),
            ParameterKind::Number(least, most) => number.filter(|own| (least..=most).contains(own)),
            ParameterKind::Note => {
                words::note(word).filter(|key| (0..=127).contains(key)).map(|key| key as f64)
            }
            ParameterKind::Word(known) => {
                known.iter().position(|own| own.eq_ignore_ascii_case(word)).map(|at| at as f64)
            }
            ParameterKind::Hits | ParameterKind::Chain => None,
        };
        value.map(Ratio::nearest).or_else(|| {
            let (owner, range) = (&self.owner, self.kind.show());
            check.fail(term.head, format!("{owner} cannot be {}; it takes {range}", quoted(word)))
        })
    }

    fn takes_phrases(&self) -> bool {
        !matches!(self.kind, ParameterKind::Word(_))
    }
}
