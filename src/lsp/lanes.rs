//! How long lanes are, and where in its lane a word falls.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use gen_lsp_types::InlayHint;

use super::meaning::LaneWord;
use super::open_song::OpenSong;
use crate::lang::lane::{self, Placing};
use crate::lang::scope::Scope;
use crate::lang::syntax::{LaneKey, LaneLine, LetBody, LetDecl, StepLine, Term};
use crate::song::{Id, Marks};
use crate::text::{Span, count};

/// A key that the lines of one lane share, even if the lane's name is wrong.
fn identity(song: &OpenSong, line: &LaneLine) -> Result<LaneKey, Id> {
    line.key.ok_or_else(|| Id::of(song.word(line.steps.name)))
}

/// The steps that some terms take, even while one of them is half typed.
fn sum(scope: &Scope, terms: &[Term]) -> u64 {
    let each =
        || terms.iter().filter(|term| term.is_step()).map(|term| estimate(scope, term)).sum();
    lane::length(scope, terms).map_or_else(each, u64::from)
}

/// A term's steps, without the operators from its first faulty one on.
fn estimate(scope: &Scope, term: &Term) -> u64 {
    let steps = |ops: usize| {
        let term = Term { form: term.form.clone(), head: term.head, ops: term.ops[..ops].to_vec() };
        lane::length(scope, &[term]).map(u64::from)
    };
    let counts: Vec<_> = (1..=term.ops.len()).collect();
    steps(counts.partition_point(|ops| steps(*ops).is_some())).unwrap_or(1)
}

/// A line's length in steps, or `None` if its brackets do not match.
fn length(scope: &Scope, line: &StepLine) -> Option<u64> {
    Some(sum(scope, line.terms.as_ref()?))
}

/// A label such as "4 steps", if the name is that of a phrase.
pub fn phrase_length(scope: &Scope, decl: &LetDecl) -> Option<String> {
    let LetBody::Phrase(line) = &decl.body else { return None };
    length(scope, line).filter(|steps| *steps > 0).map(|steps| count(steps, "step"))
}

/// A label for each line, such as "16 steps", or "16 of 32 steps" if its lane has other lines.
pub fn lengths(song: &OpenSong, scope: &Scope, lines: &[LaneLine]) -> Vec<Option<String>> {
    let lengths: Vec<_> =
        lines.iter().map(|line| (identity(song, line), length(scope, &line.steps))).collect();
    let mut totals = HashMap::new();
    for (lane, own) in &lengths {
        let total = totals.entry(lane).or_insert(Some(0));
        *total = total.zip(*own).map(|(total, own)| total + own);
    }
    let labels = lengths.iter().map(|(lane, own)| match ((*own)?, totals[&lane]) {
        (0, _) => None,
        (own, Some(total)) if total != own => Some(format!("{own} of {total} steps")),
        (own, _) => Some(count(own, "step")),
    });
    labels.collect()
}

pub fn hints(song: &OpenSong, within: RangeInclusive<usize>) -> Vec<InlayHint> {
    let (outline, scope) = (&song.outline, song.scope());
    let lanes = outline.lane_blocks().flat_map(|own| {
        own.lanes.iter().map(|line| line.steps.end).zip(lengths(song, &scope, &own.lanes))
    });
    let phrases = outline.lets.iter().filter_map(|decl| match &decl.body {
        LetBody::Phrase(line) => Some((line.end, phrase_length(&scope, decl))),
        LetBody::Transforms(_) | LetBody::Sound(_) | LetBody::Effects(_) => None,
    });
    let hints = lanes.chain(phrases).filter(|(end, _)| within.contains(end)).map(|(end, label)| {
        Some(InlayHint {
            position: song.position(end),
            label: label?.into(),
            padding_left: Some(true),
            padding_right: None,
            kind: None,
            text_edits: None,
            tooltip: None,
            data: None,
        })
    });
    let mut hints = Vec::from_iter(hints.flatten());
    hints.sort_by_key(|hint| hint.position.line);
    hints
}

/// Where a word falls, on the first pass that plays it.
pub struct StepPosition {
    /// The pass, from 0.
    pub pass: u64,
    /// Each place where the word starts, in steps from 0.
    pub starts: Vec<f64>,
    pub lane_steps: u64,
    pub marks: Marks,
}

pub fn place(song: &OpenSong, word: Span, step: LaneWord) -> Option<StepPosition> {
    let is_before = |term: &Term| term.span().end() <= word.start();
    let ((pattern, own), scope) = (step.lane?, song.scope());
    let (mut before, mut lane_steps) = (0, 0);
    for line in &pattern.lanes {
        if identity(song, line) == identity(song, own) {
            let terms = line.steps.terms.as_ref()?;
            before += sum(&scope, &terms[..terms.partition_point(is_before)]);
            lane_steps += sum(&scope, terms);
        }
    }
    let term = own.steps.terms().iter().find(|term| !is_before(term))?;
    let Placing { pass, starts, marks } =
        lane::placing(&scope, &song.text, std::slice::from_ref(term), word)?;
    let starts = starts.into_iter().map(|start| before as f64 + start).collect();
    Some(StepPosition { pass, starts, lane_steps, marks })
}
