//! Writes out a stretched or squeezed expression as one term a step, playing just the same.

use std::ops::Range;

use super::LaneKind;
use super::cell::{REST, TIE};
use crate::lang::syntax::Term;
use crate::lang::{parse_steps, trace, words};
use crate::param::decimal;
use crate::song::{Lane, Layer, Marks, Node, STEP, Tick, Token, gcd, limits};
use crate::text::Span;

/// Choices that take longer than this to come round would be written out beyond reading.
const LONGEST_ROUND: u64 = 32;

pub fn steps(text: &str, term: &Term, kind: LaneKind) -> Option<Vec<String>> {
    let lane = trace(text, [std::slice::from_ref(term)])?;
    let round = round(&lane.root)?;
    (0..lane.steps)
        .map(|step| choice((0..round).map(|pass| cell(text, kind, &lane, pass, step))))
        .collect()
}

/// A looping lane as a longer one of `steps`, which from the count `top` plays what it did.
pub fn looped(text: &str, kind: LaneKind, top: u64, steps: u32) -> Option<Vec<String>> {
    let lane = trace(text, [&parse_steps(text)?[..]])?;
    let (round, length, steps) = (round(&lane.root)?, u64::from(lane.steps), u64::from(steps));
    let at = |step: u64, pass: u64| {
        let row = (step + steps - top % steps) % steps;
        let passes_on = (pass + round - (top + row) / steps % round) % round;
        let count = top + row + passes_on * steps.next_multiple_of(length);
        cell(text, kind, &lane, count / length, (count % length) as u32)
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

fn cell(text: &str, kind: LaneKind, lane: &Lane<Span>, pass: u64, step: u32) -> Option<String> {
    let (origin, end) = (Tick::from(step) * STEP, Tick::from(step + 1) * STEP);
    let (mut notes, mut all_hold) = (Vec::new(), true);
    // The tick before is read too, as a plain tie would also hold a note that ends there.
    lane.read(pass, origin.saturating_sub(1)..end, &mut |piece| {
        let word = match piece.token {
            // Only a parameter can slide away from a rest.
            Token::Start(word)
                if words::is_rest(word.of(text)) && !matches!(kind, LaneKind::Values(_)) =>
            {
                return;
            }
            _ if piece.start < origin => TIE.into(),
            Token::Tie => with_marks(TIE, Marks { accent: false, ..piece.marks }),
            Token::Start(word) => with_marks(word.of(text), piece.marks),
        };
        all_hold &= piece.start < origin && piece.end >= end;
        let ticks = piece.start.max(origin)..piece.end.min(end);
        notes.extend((!ticks.is_empty()).then_some(Note { word, ticks, layer: piece.layer }));
    });
    if all_hold && !notes.is_empty() {
        return Some(TIE.into());
    }
    notes.sort_by_key(|note| note.ticks.start);
    let slots = slots(&notes, origin..end)?;
    Some(if slots.len() == 1 { slots.concat() } else { format!("[{}]", slots.join(" ")) })
}

/// What one step has of a token.
#[derive(Clone)]
struct Note {
    word: String,
    ticks: Range<Tick>,
    layer: Layer,
}

/// Notes in order of their starts, as words and chords with their shares of `window`.
fn slots(mut notes: &[Note], window: Range<Tick>) -> Option<Vec<String>> {
    let (mut slots, mut reached) = (Vec::new(), window.start);
    while let Some(first) = notes.first() {
        let (start, mut end, mut count) = (first.ticks.start, first.ticks.end, 1);
        while let Some(next) = notes.get(count).filter(|next| next.ticks.start < end) {
            (end, count) = (end.max(next.ticks.end), count + 1);
        }
        let word = match first.layer.outermost() {
            None if count == 1 => first.word.clone(),
            _ => chord(&notes[..count], start..end)?,
        };
        slots.extend([(REST.to_owned(), start - reached), (word, end - start)]);
        (notes, reached) = (&notes[count..], end);
    }
    slots.push((REST.into(), window.end - reached));
    slots.retain(|(_, ticks)| *ticks > 0);
    let unit = slots.iter().fold(0, |unit, (_, ticks)| gcd(unit, *ticks));
    let shares = |(word, ticks): (String, Tick)| {
        if ticks == unit { word } else { format!("{word}@{}", ticks / unit) }
    };
    ((window.end - window.start) / unit <= limits::STEPS)
        .then(|| slots.into_iter().map(shares).collect())
}

/// Each note keeps its layer, since ties and chance go by that.
fn chord(notes: &[Note], window: Range<Tick>) -> Option<String> {
    let mut layers = vec![Vec::new(); 2];
    for note in notes {
        let (index, layer) = note.layer.outermost()?;
        layers.resize(layers.len().max(index + 1), Vec::new());
        layers[index].push(Note { layer, ..note.clone() });
    }
    let written = layers.iter().map(|notes| Some(slots(notes, window.clone())?.join(" ")));
    Some(format!("[{}]", written.collect::<Option<Vec<_>>>()?.join(",")))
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
