//! Writes out a stretched or squeezed expression as one term a step, playing just the same.

use std::collections::BTreeSet;

use super::cell::{REST, TIE};
use crate::lang::syntax::Term;
use crate::lang::{parse_steps, trace, words};
use crate::param::decimal;
use crate::song::{Lane, Marks, Node, Piece, STEP, Tick, Token, limits};
use crate::text::Span;

/// Choices that take longer than this to come round would be written out beyond reading.
const LONGEST_ROUND: u64 = 32;

pub fn steps(text: &str, term: &Term) -> Option<Vec<String>> {
    let lane = trace(text, [std::slice::from_ref(term)])?;
    let round = round(&lane.root)?;
    (0..lane.steps)
        .map(|step| choice((0..round).map(|pass| cell(text, &lane, pass, step))))
        .collect()
}

/// A looping lane as a longer one of `steps`, which from the count `top` plays what it did.
pub fn looped(text: &str, top: u64, steps: u32) -> Option<Vec<String>> {
    let lane = trace(text, [&parse_steps(text)?[..]])?;
    let (round, length, steps) = (round(&lane.root)?, u64::from(lane.steps), u64::from(steps));
    let at = |step: u64, pass: u64| {
        let row = (step + steps - top % steps) % steps;
        let passes_on = (pass + round - (top + row) / steps % round) % round;
        let count = top + row + passes_on * steps.next_multiple_of(length);
        cell(text, &lane, count / length, (count % length) as u32)
    };
    (0..steps).map(|step| choice((0..round).map(|pass| at(step, pass)))).collect()
}

/// One step that plays each of these in turn.
fn choice(passes: impl Iterator<Item = Option<String>>) -> Option<String> {
    let passes: Vec<_> = passes.collect::<Option<_>>()?;
    let repeats = |period: &usize| {
        passes.len() % period == 0 && passes[*period..] == passes[..passes.len() - period]
    };
    Some(match &passes[..(1..=passes.len()).find(repeats)?] {
        [only] => only.clone(),
        choices => format!("<{}>", choices.join(" ")),
    })
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// A number of passes after which every choice in a node has come round.
fn round(node: &Node<Span>) -> Option<u64> {
    fn common<'n>(mut nodes: impl Iterator<Item = &'n Node<Span>>) -> Option<u64> {
        nodes.try_fold(1, |all, node| {
            let own = round(node)?;
            Some(all / gcd(all, own) * own).filter(|all| *all <= LONGEST_ROUND)
        })
    }
    let passes = match node {
        Node::Rest | Node::Token(_) => 1,
        Node::Sequence { children, .. } => common(children.iter().map(|(_, child)| child))?,
        Node::Together(layers) => common(layers.iter())?,
        Node::Choice(choices) => {
            choices.last()?.0.end * common(choices.iter().map(|(_, choice)| choice))?
        }
        Node::Copies { child, .. } | Node::Euclid(_, child) | Node::Marked(_, child) => {
            round(child)?
        }
    };
    (passes <= LONGEST_ROUND).then_some(passes)
}

fn cell(text: &str, lane: &Lane<Span>, pass: u64, step: u32) -> Option<String> {
    let origin = Tick::from(step) * STEP;
    let mut pieces = Vec::new();
    lane.read(pass, origin..origin + STEP, &mut |piece| pieces.push(piece));
    if pieces.iter().all(|piece| piece.layer.0 == 0) {
        let slots = slots(text, pieces.iter(), origin)?;
        return Some(if slots.len() == 1 {
            slots.concat()
        } else {
            format!("[{}]", slots.join(" "))
        });
    }
    // A tie holds the note of its own layer, so each layer keeps its place from step to step.
    let mut layers = BTreeSet::new();
    lane.read(pass, 0..lane.ticks(), &mut |piece| layers.extend([piece.layer]));
    let layer = |layer| {
        Some(slots(text, pieces.iter().filter(|piece| piece.layer == layer), origin)?.join(" "))
    };
    let layers: Vec<_> = layers.into_iter().map(layer).collect::<Option<_>>()?;
    Some(if layers.iter().all(|layer| layer == TIE) {
        TIE.into()
    } else {
        format!("[{}]", layers.join(","))
    })
}

/// One layer of one step, as words with their shares of it.
fn slots<'p>(
    text: &str,
    pieces: impl Iterator<Item = &'p Piece<Span>>,
    origin: Tick,
) -> Option<Vec<String>> {
    let (mut slots, mut reached) = (Vec::new(), origin);
    for piece in pieces {
        let (start, end) = (piece.start.max(origin), piece.end.min(origin + STEP));
        slots.push((REST.to_owned(), start - reached));
        let word = match piece.token {
            _ if piece.start < origin => TIE.into(),
            Token::Tie => with_marks(TIE, Marks { accent: false, ..piece.marks }),
            Token::Start(word) => with_marks(word.of(text), piece.marks),
        };
        slots.push((word, end - start));
        reached = end;
    }
    slots.push((REST.into(), origin + STEP - reached));
    slots.retain(|(_, ticks)| *ticks > 0);
    let unit = slots.iter().fold(0, |unit, (_, ticks)| gcd(unit, *ticks));
    let shares = |(word, ticks): (String, Tick)| {
        if ticks == unit { word } else { format!("{word}@{}", ticks / unit) }
    };
    (STEP / unit <= limits::STEPS).then(|| slots.into_iter().map(shares).collect())
}

fn with_marks(word: &str, marks: Marks) -> String {
    let mut out = match marks.accent {
        true if words::is_run(word) => word.to_uppercase(),
        true => format!("{word}^"),
        false => word.into(),
    };
    if marks.slide {
        out.push('~');
    }
    match marks.keep {
        1.0 => out,
        0.5 => out + "?",
        keep => format!("{out}?{}", decimal(1.0 - keep, 12)),
    }
}
