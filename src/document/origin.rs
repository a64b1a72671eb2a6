//! Where a lane's steps come from, so that the grid can show them for what they are.

use super::ParsedSong;
use crate::lang::syntax::{Bracket, Form, LaneKey, Op, OpKind, Term};
use crate::text::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The term that it is written in.
    pub span: Span,
    /// Made by an operator, with no word of its own.
    pub generated: bool,
    /// One of several in `< >`.
    pub chosen: bool,
}

impl ParsedSong {
    /// One for each step of the lane.
    pub fn origins(&self, pattern: usize, key: LaneKey) -> Vec<Origin> {
        let mut origins = Vec::new();
        let lines = self.lane_lines(pattern, key).map(|(_, lines)| lines).unwrap_or_default();
        for term in lines.iter().flat_map(|line| line.terms()) {
            describe(&self.text, term, term.operators(&self.text), &mut origins);
        }
        origins
    }
}

fn describe(text: &str, term: &Term, ops: &[Op], origins: &mut Vec<Origin>) {
    let (start, length) = (origins.len(), term.length_with(text, ops) as usize);
    let whole = Origin { span: term.span(), generated: false, chosen: term.has_choice() };
    let last = ops.iter().rposition(|op| !op.is_mark()).filter(|_| length > 1);
    match (last.map(|at| (&ops[at].kind, &ops[..at])), &term.form) {
        (Some((OpKind::Repeat, earlier)), _) => describe(text, term, earlier, origins),
        (Some((OpKind::Call(_), _)), _) => {}
        (Some(_), _) => origins.push(whole),
        (None, Form::Brackets(Bracket::Group, inner)) if length > 1 => {
            inner.iter().for_each(|term| describe(text, term, term.operators(text), origins));
        }
        (None, _) => origins.resize(start + length, whole),
    }
    origins.resize(start + length, Origin { generated: true, ..whole });
}
