//! What the words of a note lane and of a parameter lane mean.

use super::check::Check;
use super::steps::{Steps, Vocabulary, marked, sequence, too_long};
use super::syntax::{OpKind, Term};
use super::{explain, values, words};
use crate::instruments::{Family, InstrumentKind};
use crate::param::Param;
use crate::song::{Id, Marks, Node, Pitch, Token, Value};
use crate::text::{Span, quoted};

pub struct Notes(pub &'static InstrumentKind);

impl Notes {
    fn hit(&self, letter: char, marks: Marks) -> Steps<Pitch> {
        let opens = self.0.family.has_open_hit();
        let struck = Marks { accent: marks.accent || letter.is_uppercase(), ..marks };
        let node = match letter {
            'o' | 'O' if opens => marked(Token::Start(Pitch::OpenHit), struck),
            'x' | 'X' | 'o' | 'O' => marked(Token::Start(Pitch::Hit), struck),
            '_' => marked(Token::Tie, Marks { keep: 1.0, ..marks }),
            _ => Node::Rest,
        };
        Steps { node, length: 1 }
    }

    fn fault(&self, word: &str) -> String {
        let (name, written) = (self.0.name, quoted(word));
        let english = word.strip_prefix(['h', 'H']).map(|rest| format!("b{rest}"));
        match (explain::foreign_notation(word), english) {
            (Some(message), _) => message.into(),
            (_, Some(english)) if words::note(&english).is_some() => {
                format!(
                    "{written} is the German name of a note; write `{english}` (and `bb` for the German b)"
                )
            }
            _ if let Some(signed) = with_sign(word) => {
                format!("{written} is not a note; write `{signed}`")
            }
            _ if ["maj", "min", "dim", "sus"].iter().any(|chord| word.contains(chord)) => {
                format!("{written} is not a note; a chord is written out, as in `[c4,e4,g4]`")
            }
            _ if self.0.family.takes_hits() => {
                format!(
                    "{written} is not a hit or a note; write `x`, `X` for an accent, `o` for open, `.` for a rest"
                )
            }
            _ if words::is_run(word) && word.contains(char::is_alphabetic) => {
                format!("hits are for drums, and {name} plays notes; write a note such as `c2`")
            }
            _ if words::is_run(word) => format!(
                "steps run together only in a drum lane; put spaces in {written}, or write `.!4`"
            ),
            _ => format!(
                "{written} is not a note; write it as in `c2`, `f#2` or `eb2`, or `.` for a rest"
            ),
        }
    }
}

/// A note such as `cs2` or `ef2`, as it is spelled here.
fn with_sign(word: &str) -> Option<String> {
    let (letter, rest) = word.split_at_checked(1)?;
    let sharp = rest.strip_prefix('s').map(|octave| format!("{letter}#{octave}"));
    let flat = rest.strip_prefix('f').map(|octave| format!("{letter}b{octave}"));
    sharp.or(flat).filter(|note| words::note(note).is_some())
}

impl Vocabulary for Notes {
    type Step = Pitch;

    fn word(&self, check: &mut Check, term: &Term, marks: Marks) -> Option<Steps<Pitch>> {
        let word = check.word(term.head);
        // A drum has no gate to hold open, and must strike each hit.
        let marks =
            Marks { slide: marks.slide && !matches!(self.0.family, Family::Drum { .. }), ..marks };
        match words::note(word) {
            Some(key @ 0..=127) => {
                Some(Steps { node: marked(Token::Start(Pitch::Note(key as u8)), marks), length: 1 })
            }
            Some(_) => check.fail(
                term.head,
                format!("{} is out of range; notes run from 0 to 127, which is `g9`", quoted(word)),
            ),
            None if self.0.family.takes_hits() && words::is_run(word) => {
                sequence(word.chars().map(|letter| self.hit(letter, marks)))
                    .or_else(|| check.fail(term.head, too_long()))
            }
            None => check.fail(term.head, self.fault(word)),
        }
    }

    fn refuses_layers(&self) -> Option<String> {
        let name = self.0.name;
        (self.0.family == Family::Mono)
            .then(|| format!("{name} has one voice, so it cannot play notes together; `[a b]` plays one after the other"))
    }
}

pub struct Values {
    pub param: &'static Param,
    pub lane: Id,
}

impl Vocabulary for Values {
    type Step = Option<Value>;

    fn word(&self, check: &mut Check, term: &Term, marks: Marks) -> Option<Steps<Option<Value>>> {
        let value = values::value(check, term, self.param, self.lane)?;
        Some(Steps { node: marked(Token::Start(Some(value)), marks), length: 1 })
    }

    fn own_ops(&self, text: &str, term: &Term) -> usize {
        values::is_modulator(text, term, self.param).into()
    }

    fn rest(&self, _: Span, marks: Marks) -> Node<Option<Value>> {
        if marks.slide { marked(Token::Start(None), marks) } else { Node::Rest }
    }

    fn refuses_mark(&self, mark: &OpKind) -> Option<String> {
        match mark {
            OpKind::Accent => Some("a value cannot be accented; `^` belongs in a note lane".into()),
            OpKind::Slide if !self.param.is_continuous() => Some(format!(
                "`{}` moves in jumps, so it cannot ramp; remove the `~`",
                self.param.name
            )),
            _ => None,
        }
    }

    fn refuses_layers(&self) -> Option<String> {
        Some("a parameter has one value at a time; if this is a decimal comma, write a point, as in `0.5`".into())
    }
}
