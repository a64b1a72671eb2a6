//! How long lanes are, and where in its lane a word falls.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use gen_lsp_types::InlayHint;

use super::meaning::LaneWord;
use super::open_song::OpenSong;
use crate::lang::syntax::{LaneKey, LaneLine, Term};
use crate::lang::{self, words};
use crate::song::{Id, Marks, STEP, Token};
use crate::text::{Span, count};

/// How many passes to look through for the turn of a choice.
const MOST_PASSES: u64 = 64;

/// A key that the lines of one lane share, even if the lane's name is wrong.
fn identity(song: &OpenSong, line: &LaneLine) -> Result<LaneKey, Id> {
    line.key.ok_or_else(|| Id::of(song.word(line.steps.name)))
}

fn sum(song: &OpenSong, terms: &[Term]) -> u64 {
    terms.iter().map(|term| u64::from(term.length(&song.text))).sum()
}

/// A line's length in steps, or `None` if its brackets do not match.
fn length(song: &OpenSong, line: &LaneLine) -> Option<u64> {
    Some(sum(song, line.steps.terms.as_ref()?))
}

/// A label for each line, such as "16 steps", or "16 of 32 steps" if its lane has other lines.
pub fn lengths(song: &OpenSong, lines: &[LaneLine]) -> Vec<Option<String>> {
    let mut totals = HashMap::new();
    for line in lines {
        let total = totals.entry(identity(song, line)).or_insert(Some(0));
        *total = total.zip(length(song, line)).map(|(total, own)| total + own);
    }
    let label = |line| match (length(song, line)?, totals[&identity(song, line)]) {
        (0, _) => None,
        (own, Some(total)) if total != own => Some(format!("{own} of {total} steps")),
        (own, _) => Some(count(own, "step")),
    };
    lines.iter().map(label).collect()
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
    // A rest or a tie leaves no trace, so a hit stands in for it.
    let mut text = song.text.clone();
    if word.range().len() == 1 && (words::is_rest(word.of(&text)) || word.of(&text) == "_") {
        text.replace_range(word.range(), "x");
    }
    let lane = lang::trace(&text, [std::slice::from_ref(term)])?;
    (0..MOST_PASSES).find_map(|pass| {
        let (mut starts, mut marks) = (Vec::new(), Marks::NONE);
        lane.read(pass, 0..lane.ticks(), &mut |piece| {
            if matches!(piece.token, Token::Start(span) if span.start() == word.start()) {
                starts.push(before as f64 + piece.start as f64 / STEP as f64);
                marks = piece.marks;
            }
        });
        (!starts.is_empty()).then_some(StepPosition { pass, starts, lane_steps, marks })
    })
}
