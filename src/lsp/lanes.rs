//! How long lanes are, and where in its lane a word falls.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use gen_lsp_types::InlayHint;

use super::meaning::LaneWord;
use super::open_song::OpenSong;
use crate::lang::lane::{self, Placing};
use crate::lang::syntax::{LaneKey, LaneLine, Term};
use crate::song::{Id, Marks};
use crate::text::{Span, count};

/// A key that the lines of one lane share, even if the lane's name is wrong.
fn identity(song: &OpenSong, line: &LaneLine) -> Result<LaneKey, Id> {
    line.key.ok_or_else(|| Id::of(song.word(line.steps.name)))
}

/// The steps that some terms take, even while one of them is half typed.
fn sum(song: &OpenSong, terms: &[Term]) -> u64 {
    let each = || terms.iter().filter(|term| term.is_step()).map(|term| estimate(song, term)).sum();
    lane::tree(&song.scope(), &song.text, terms).map_or_else(|_| each(), |tree| tree.steps.into())
}

/// A term's steps, without the operators from its first faulty one on.
fn estimate(song: &OpenSong, term: &Term) -> u64 {
    let steps = |ops: usize| {
        let term = Term { form: term.form.clone(), head: term.head, ops: term.ops[..ops].to_vec() };
        lane::tree(&song.scope(), &song.text, &[term]).ok().map(|tree| u64::from(tree.steps))
    };
    let counts: Vec<_> = (1..=term.ops.len()).collect();
    steps(counts.partition_point(|ops| steps(*ops).is_some())).unwrap_or(1)
}

/// A line's length in steps, or `None` if its brackets do not match.
fn length(song: &OpenSong, line: &LaneLine) -> Option<u64> {
    Some(sum(song, line.steps.terms.as_ref()?))
}

/// A label for each line, such as "16 steps", or "16 of 32 steps" if its lane has other lines.
pub fn lengths(song: &OpenSong, lines: &[LaneLine]) -> Vec<Option<String>> {
    let lengths: Vec<_> =
        lines.iter().map(|line| (identity(song, line), length(song, line))).collect();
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
    let patterns = song.outline.patterns.iter();
    let lines = patterns.flat_map(|own| own.lanes.iter().zip(lengths(song, &own.lanes)));
    let hints = lines.filter(|(line, _)| within.contains(&line.steps.end)).map(|(line, label)| {
        Some(InlayHint {
            position: song.position(line.steps.end),
            label: label?.into(),
            padding_left: Some(true),
            padding_right: None,
            kind: None,
            text_edits: None,
            tooltip: None,
            data: None,
        })
    });
    hints.flatten().collect()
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
    let (mut before, mut lane_steps) = (0, 0);
    for line in &step.pattern.lanes {
        if identity(song, line) == identity(song, step.line) {
            let terms = line.steps.terms.as_ref()?;
            before += sum(song, &terms[..terms.partition_point(is_before)]);
            lane_steps += sum(song, terms);
        }
    }
    let term = step.line.steps.terms().iter().find(|term| !is_before(term))?;
    let Placing { pass, starts, marks } =
        lane::placing(&song.scope(), &song.text, std::slice::from_ref(term), word)?;
    let starts = starts.into_iter().map(|start| before as f64 + start).collect();
    Some(StepPosition { pass, starts, lane_steps, marks })
}
