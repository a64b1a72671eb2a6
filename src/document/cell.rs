//! Changes to the text of one step, such as `c2^~` or `[c4,e4]?`.

use super::{Refusal, Splices};
use crate::lang::syntax::{Form, OpKind, Term};
use crate::lang::{parse_steps, words};
use crate::text::Span;

pub const REST: &str = ".";
pub const TIE: &str = "_";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Accent,
    Slide,
}

/// Calls `visit` with every term of a cell, outermost first.
fn each_term(cell: &str, mut visit: impl FnMut(&Term)) {
    fn descend(terms: &[Term], visit: &mut impl FnMut(&Term)) {
        for term in terms {
            visit(term);
            descend(term.inner(), visit);
        }
    }
    descend(&parse_steps(cell).unwrap_or_default(), &mut visit);
}

fn only_term(cell: &str) -> Option<Term> {
    let [term] = parse_steps(cell)?.try_into().ok()?;
    Some(term)
}

pub fn is_rest(cell: &str) -> bool {
    only_term(cell).is_some_and(|term| words::is_rest(term.head.of(cell)))
}

/// Another note, hit or value in the same place, which keeps its marks and its ratchet.
pub fn with_word(cell: &str, word: &str) -> String {
    let Some(term) = only_term(cell).filter(|_| !is_rest(cell)) else { return word.into() };
    let kept =
        term.operators(cell).iter().filter(|op| op.is_mark() || matches!(op.kind, OpKind::Ratchet));
    word.to_owned() + &kept.map(|op| op.span.of(cell)).collect::<String>()
}

/// A tie in its place, which still slides on if the step did.
pub fn tied(cell: &str) -> String {
    TIE.to_owned() + if marks(cell, Mark::Slide).is_empty() { "" } else { "~" }
}

/// Where a cell has a mark, and what it would be there without it.
fn marks(cell: &str, mark: Mark) -> Vec<(Span, String)> {
    let mut found = Vec::new();
    each_term(cell, |term| {
        let word = term.head.of(cell);
        if mark == Mark::Accent && words::is_run(word) && word.contains(char::is_uppercase) {
            found.push((term.head, word.to_lowercase()));
        }
        let is_mark = |kind: &OpKind| {
            matches!((kind, mark), (OpKind::Accent, Mark::Accent) | (OpKind::Slide, Mark::Slide))
        };
        found.extend(
            term.ops.iter().filter(|op| is_mark(&op.kind)).map(|op| (op.span, String::new())),
        );
    });
    found
}

pub fn has(cell: &str, mark: Mark) -> bool {
    !marks(cell, mark).is_empty()
}

pub fn without(cell: &str, mark: Mark) -> String {
    let mut splices = Splices::new(cell);
    marks(cell, mark).into_iter().for_each(|(span, plain)| splices.replace(span, plain));
    splices.finish()
}

pub fn with(cell: &str, mark: Mark) -> Result<String, Refusal> {
    let term = only_term(cell).filter(|_| !is_rest(cell)).ok_or("there is no note on this step")?;
    let (word, mut splices) = (term.head.of(cell), Splices::new(cell));
    match mark {
        _ if has(cell, mark) => {}
        Mark::Accent if word == TIE => {
            return Err("a tie has no attack; accent the note that it holds".into());
        }
        Mark::Accent if words::is_run(word) => splices.replace(term.head, word.to_uppercase()),
        Mark::Accent => splices.insert(term.word(cell).end(), "^"),
        Mark::Slide => {
            let accent =
                term.operators(cell).first().filter(|op| matches!(op.kind, OpKind::Accent));
            splices.insert(accent.map_or(term.word(cell), |op| op.span).end(), "~");
        }
    }
    Ok(splices.finish())
}

/// Each word of a cell that `change` has another for, changed.
pub fn map_words(cell: &str, mut change: impl FnMut(&str) -> Option<String>) -> String {
    let mut splices = Splices::new(cell);
    each_term(cell, |term| {
        let span = term.word(cell);
        if let (Form::Word, Some(new)) = (&term.form, change(span.of(cell))) {
            splices.replace(span, new);
        }
    });
    splices.finish()
}

/// 1 for a sharp, -1 for a flat, and 0 for any other word.
pub fn accidental(word: &str) -> i8 {
    match word.chars().nth(1).filter(|_| words::note(word).is_some()) {
        Some('#' | '♯') => 1,
        Some('b' | 'B' | '♭') => -1,
        _ => 0,
    }
}

/// A note's name in the style of another: as a number, in capitals, or in the tracker spelling.
pub fn spell_like(model: &str, key: u8, flats: bool) -> String {
    let name = words::note_name(key, accidental(model) < 0 || (flats && accidental(model) == 0));
    match name.split_at_checked(1) {
        _ if words::count(model).is_some() || key < 12 => key.to_string(),
        Some((letter, rest)) if words::note(model).is_some() => {
            let letter = if model.starts_with(char::is_uppercase) {
                letter.to_uppercase()
            } else {
                letter.into()
            };
            let dash = if model.contains(words::is_minus) && rest.len() == 1 { "-" } else { "" };
            format!("{letter}{dash}{rest}")
        }
        _ => name,
    }
}

pub fn with_note(cell: &str, key: u8, flats: bool) -> String {
    let model = only_term(cell).map_or("", |term| term.head.of(cell));
    if words::note(model) == Some(key.into()) {
        return cell.into();
    }
    with_word(cell, &spell_like(model, key, flats))
}

pub fn transposed(cell: &str, semitones: i32, flats: bool) -> Result<String, Refusal> {
    let mut in_range = true;
    let moved = map_words(cell, |word| {
        let key = words::note(word)? + i64::from(semitones);
        in_range &= (0..=127).contains(&key);
        in_range.then(|| spell_like(word, key as u8, flats))
    });
    if in_range { Ok(moved) } else { Err("that would take a note out of range".into()) }
}

/// The notes that a cell names.
pub fn keys(cell: &str) -> Vec<u8> {
    let mut keys = Vec::new();
    each_term(cell, |term| {
        keys.extend(words::note(term.head.of(cell)).and_then(|key| u8::try_from(key).ok()))
    });
    keys
}
