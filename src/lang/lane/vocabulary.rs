//! What the words of a note lane and of a parameter lane mean.

use super::Vocabulary;
use crate::instruments::{Family, InstrumentKind};
use crate::lang::check::Check;
use crate::lang::syntax::Term;
use crate::lang::{explain, values, words};
use crate::param::Param;
use crate::song::{Id, Marks, Pitch, Value};
use crate::text::quoted;

pub struct Notes(pub &'static InstrumentKind);

impl Notes {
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
    type Word = Pitch;

    fn word(&self, check: &mut Check, term: &Term) -> Option<Pitch> {
        let word = check.word(term.head);
        match words::note(word) {
            Some(key @ 0..=127) => Some(Pitch::Note(key as u8)),
            Some(_) => check.fail(
                term.head,
                format!("{} is out of range; notes run from 0 to 127, which is `g9`", quoted(word)),
            ),
            None => check.fail(term.head, self.fault(word)),
        }
    }

    fn hit(&self, open: bool) -> Option<Pitch> {
        let hit = if open && self.0.family.has_open_hit() { Pitch::OpenHit } else { Pitch::Hit };
        self.0.family.takes_hits().then_some(hit)
    }

    /// A drum has no gate to hold open, and must strike each hit.
    fn slides(&self) -> bool {
        !matches!(self.0.family, Family::Drum { .. })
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
    /// `None` is the track's own setting.
    type Word = Option<Value>;

    fn word(&self, check: &mut Check, term: &Term) -> Option<Option<Value>> {
        values::value(check, term, self.param, self.lane).map(Some)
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
        (marks.slide && !self.param.is_continuous()).then(|| {
            format!("`{}` moves in jumps, so it cannot ramp; remove the `~`", self.param.name)
        })
    }

    fn refuses_layers(&self) -> Option<String> {
        Some("a parameter has one value at a time; if this is a decimal comma, write a point, as in `0.5`".into())
    }
}
