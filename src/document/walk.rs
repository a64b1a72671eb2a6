//! Finds steps in a lane's text and changes them, writing out only the expressions that it must.

use std::ops::Range;

use super::cell::{REST, TIE};
use super::{LaneKind, Refusal, Splices, expand, layout};
use crate::lang::syntax::{Bracket, Form, Op, OpKind, Term};
use crate::lang::{parse_steps, words};

pub const TOO_INTRICATE: &str = "this expression is too intricate to write out; edit it as text";

/// What the cell of a step in `< >` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choices {
    /// The choice that is on show.
    Shown,
    /// All of them, brackets included, where each is one step long.
    Whole,
}

pub struct Walk<'v> {
    pub kind: LaneKind,
    pub choices: Choices,
    pub steps: Range<u32>,
    /// Gets each of those steps with its text, and may give another text.
    pub visit: &'v mut dyn FnMut(u32, &str) -> Option<String>,
}

/// The new text, if any step in it changed.
type Changed = Result<Option<String>, Refusal>;

impl Walk<'_> {
    /// Walks a text of steps that begins at step `*at`, and moves that to its end.
    pub fn line(&mut self, text: &str, at: &mut u32, pass: u64) -> Changed {
        let mut splices = Splices::new(text);
        for term in parse_steps(text).ok_or(TOO_INTRICATE)? {
            let (start, length) = (*at, term.length(text));
            *at += length;
            if start.max(self.steps.start) < self.steps.end.min(*at)
                && let Some(new) = self.term(text, &term, start..*at, pass)?
            {
                // Brackets need no space beside them, but the word that replaces them does.
                let span = term.span();
                let apart = |letter: char| letter.is_whitespace() || letter == '|';
                let gap = |touches: bool| if touches { " " } else { "" };
                let before = gap(text[..span.start()].ends_with(|letter| !apart(letter)));
                let after = gap(text[span.end()..].starts_with(|letter| !apart(letter)));
                splices.replace(span, format!("{before}{new}{after}"));
            }
        }
        Ok((!splices.is_empty()).then(|| splices.finish()))
    }

    fn cell(&mut self, step: u32, cell: &str) -> Option<String> {
        self.steps
            .contains(&step)
            .then(|| (self.visit)(step, cell))
            .flatten()
            .filter(|new| new != cell)
    }

    fn term(&mut self, text: &str, term: &Term, steps: Range<u32>, pass: u64) -> Changed {
        let ops = term.operators(text);
        let shaping = ops.iter().rposition(|op| !op.is_mark());
        let opens = self.choices == Choices::Shown && shaping.is_none() && is_choice(term);
        if steps.len() == 1 && !opens {
            // Choices within the step are written as choices of whole steps, so that one can change.
            if self.choices == Choices::Shown
                && term.has_choice()
                && let Some([turns]) = expand::steps(text, term, self.kind).as_deref()
                && turns.starts_with('<')
            {
                return self.line(turns, &mut { steps.start }, pass);
            }
            return Ok(self.cell(steps.start, term.span().of(text)));
        }
        let written_out = match (&term.form, shaping) {
            (Form::Word, None) if ops.is_empty() => {
                return Ok(self.run(term.head.of(text), steps.start));
            }
            (Form::Brackets(bracket, _), None) => {
                let inner = self.hand_down_marks(text, term);
                let new = match bracket {
                    Bracket::Choice => self.choice(&inner, steps.start, pass)?,
                    _ => self.line(&inner, &mut { steps.start }, pass)?,
                };
                let [open, close] = bracket.signs();
                return Ok(new.map(|new| format!("{open}{new}{close}")));
            }
            (_, Some(last)) if !matches!(ops[last].kind, OpKind::Stretch | OpKind::Ratchet) => {
                copies(text, term, last)
            }
            _ => expand::steps(text, term, self.kind).ok_or(TOO_INTRICATE)?,
        };
        self.line(&layout::join(&written_out, self.kind, " "), &mut { steps.start }, pass)
    }

    fn run(&mut self, run: &str, start: u32) -> Option<String> {
        let cells = run.chars().map(String::from).zip(start..);
        let cells: Vec<_> =
            cells.map(|(cell, step)| self.cell(step, &cell).unwrap_or(cell)).collect();
        Some(layout::run_together(&cells)).filter(|new| new != run)
    }

    /// What is inside a term's brackets, with the term's marks on each note.
    fn hand_down_marks(&self, text: &str, term: &Term) -> String {
        let start = term.head.start() + 1;
        let mut splices = Splices::new(&text[start..term.head.end() - 1]);
        for inner in term.inner().iter().filter(|inner| inner.is_step()) {
            let word = inner.head.of(text);
            let takes = |op: &&Op| match (matches!(op.kind, OpKind::Slide), self.kind) {
                // A rest can ramp away, and chance can drop that ramp.
                (slides, LaneKind::Values(_)) if words::is_rest(word) => {
                    slides
                        || term
                            .ops
                            .iter()
                            .chain(&inner.ops)
                            .any(|op| matches!(op.kind, OpKind::Slide))
                }
                (slides, _) if word == TIE => slides,
                _ => !words::is_rest(word),
            };
            term.ops
                .iter()
                .filter(takes)
                .for_each(|op| splices.insert(inner.span().end() - start, op.span.of(text)));
        }
        splices.finish()
    }

    fn choice(&mut self, text: &str, start: u32, pass: u64) -> Changed {
        let terms = parse_steps(text).ok_or(TOO_INTRICATE)?;
        let round: u64 = terms.iter().map(|term| term.as_choice(text).1).sum();
        let mut turn = pass % round;
        for term in &terms {
            let (shaping, turns) = term.as_choice(text);
            if turn >= turns {
                turn -= turns;
                continue;
            }
            let once = with_ops(text, term, |at, op| at < shaping.len() || op.is_mark());
            let Some(new) = self.line(&once, &mut { start }, pass / round)? else { break };
            let is_one =
                matches!(parse_steps(&new).as_deref(), Some([only]) if only.as_choice(&new).1 == 1);
            let same = |count: u64| match count {
                0..=4 => vec![once.clone(); count as usize],
                _ => vec![format!("{once}!{count}")],
            };
            let new = vec![if is_one { new } else { format!("({new})") }];
            let mut splices = Splices::new(text);
            splices
                .replace(term.span(), [same(turn), new, same(turns - turn - 1)].concat().join(" "));
            return Ok(Some(splices.finish()));
        }
        Ok(None)
    }
}

/// Whether a term is a choice, or only brackets around one.
fn is_choice(term: &Term) -> bool {
    match &term.form {
        Form::Brackets(Bracket::Choice, _) => true,
        Form::Brackets(Bracket::Group, inner) => inner.iter().any(is_choice),
        _ => false,
    }
}

/// A term with only some of its operators.
fn with_ops(text: &str, term: &Term, keep: impl Fn(usize, &Op) -> bool) -> String {
    let kept = term.operators(text).iter().enumerate().filter(|(at, op)| keep(*at, op));
    term.word(text).of(text).to_owned() + &kept.map(|(_, op)| op.span.of(text)).collect::<String>()
}

/// Writes out a repeat or a Euclidean rhythm, which is the term's operator number `last`.
fn copies(text: &str, term: &Term, last: usize) -> Vec<String> {
    let ops = term.operators(text);
    let once = with_ops(text, term, |at, _| at != last);
    let Some(rhythm) = ops[last].rhythm(text) else {
        return vec![once; ops[last].count(text) as usize];
    };
    let hit = if term.length_with(text, &ops[..last]) == 1 { once } else { format!("[{once}]") };
    (0..rhythm.slots)
        .map(|slot| if rhythm.is_hit(slot) { hit.clone() } else { REST.into() })
        .collect()
}
