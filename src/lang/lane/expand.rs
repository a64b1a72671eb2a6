//! Writes out a stretched or squeezed expression as one term a step, playing just the same.

use std::ops::Range;

use super::written::Word;
use super::{LaneKind, Step};
use crate::song::{
    Form, Layer, Marks, Node, Reading, STEP, Tick, Token, Variation, gcd, lcm, limits,
};

const TOO_INTRICATE: &str = "this expression is too intricate to write out; edit it as text";

/// Choices that take longer than this to come round would be written out beyond reading.
const LONGEST_ROUND: u64 = 32;

/// A tree, the text that it was parsed from, and the kind of lane that holds it. The text names no
/// phrase among its steps.
#[derive(Clone, Copy)]
pub struct Expression<'a> {
    pub tree: &'a Node<Word>,
    pub text: &'a str,
    pub kind: LaneKind,
}

impl Expression<'_> {
    pub fn steps(self) -> Result<Vec<Step>, String> {
        let steps = |round| {
            let step = |step| choice((0..round).map(|pass| self.step(pass, step)));
            (0..self.tree.steps).map(step).collect()
        };
        round(self.tree).and_then(steps).ok_or_else(|| TOO_INTRICATE.into())
    }

    /// A looping lane as a longer one of `steps`, which from the count `top` plays what it did.
    pub fn looped(self, top: u64, steps: u32) -> Result<Vec<Step>, String> {
        let round = round(self.tree).ok_or(TOO_INTRICATE)?;
        let (length, steps) = (u64::from(self.tree.steps), u64::from(steps));
        let at = |step: u64, pass: u64| {
            let row = (step + steps - top % steps) % steps;
            let passes_on = (pass + round - (top + row) / steps % round) % round;
            let count = top + row + passes_on * steps.next_multiple_of(length);
            self.step(count / length, (count % length) as u32)
        };
        let steps = (0..steps).map(|step| choice((0..round).map(|pass| at(step, pass))));
        steps.collect::<Option<_>>().ok_or_else(|| TOO_INTRICATE.into())
    }

    fn step(self, pass: u64, step: u32) -> Option<Step> {
        let (origin, end) = (Tick::from(step) * STEP, Tick::from(step + 1) * STEP);
        let (mut parts, mut all_hold) = (Vec::new(), true);
        // The tick before is read too, as a plain tie would also hold a note that ends there.
        self.tree.read(
            &Reading::AS_WRITTEN,
            pass as i64,
            origin.saturating_sub(1)..end,
            &mut |piece| {
                let step = match piece.token {
                    // Only a parameter can slide away from a rest.
                    Token::Start(Word::SlidingRest)
                        if !matches!(self.kind, LaneKind::Values(_)) =>
                    {
                        return;
                    }
                    _ if piece.start < origin => Step::tie(),
                    Token::Tie => Step::tie().marked(Marks { accent: false, ..piece.marks }),
                    Token::Start(Word::Counted(number)) => Step::value(number).marked(piece.marks),
                    Token::Start(_) => {
                        Step::printed(piece.source.of(self.text).into()).marked(piece.marks)
                    }
                };
                all_hold &= piece.start < origin && piece.end >= end;
                let ticks = piece.start.max(origin)..piece.end.min(end);
                parts.extend((!ticks.is_empty()).then_some(Part {
                    step,
                    ticks,
                    layer: piece.layer,
                }));
            },
        );
        if all_hold && !parts.is_empty() {
            return Some(Step::tie());
        }
        parts.sort_by_key(|part| part.ticks.start);
        Some(match &shares(&parts, origin..end)?[..] {
            [only] => only.clone(),
            shares => Step::squeezed(shares),
        })
    }
}

/// One step that plays each of these in turn.
fn choice(passes: impl Iterator<Item = Option<Step>>) -> Option<Step> {
    let passes: Vec<_> = passes.collect::<Option<_>>()?;
    let repeats = |period: &usize| {
        passes.len() % period == 0 && passes[*period..] == passes[..passes.len() - period]
    };
    Some(match &passes[..(1..=passes.len()).find(repeats)?] {
        [only] => only.clone(),
        options => Step::choice(options),
    })
}

/// A number of passes after which every choice in a node has come round.
fn round<T>(node: &Node<T>) -> Option<u64> {
    let own = match &node.form {
        _ if node.is_silent() => return Some(1),
        Form::Choice(choice) => choice.round(),
        Form::Varied(varied) => match &varied.0 {
            Variation::Ratchet(count) => round(count)?,
            Variation::Euclid { hits, rotation, .. } => {
                let (hits, rotation) = (round(hits)?, round(rotation)?);
                lcm(hits, rotation)
            }
        },
        Form::Random(_) | Form::Transformed(_) => return None,
        Form::Rest
        | Form::Token(..)
        | Form::Sequence(_)
        | Form::Layers(_)
        | Form::Applied(..)
        | Form::Phrase(_) => 1,
    };
    let inner = node.children().into_iter().try_fold(1, |all, child| {
        let passes = round(child)?;
        Some(lcm(all, passes)).filter(|all| *all <= LONGEST_ROUND)
    })?;
    Some(own.saturating_mul(inner)).filter(|passes| *passes <= LONGEST_ROUND)
}

/// What one step has of a token.
#[derive(Clone)]
struct Part {
    step: Step,
    ticks: Range<Tick>,
    layer: Layer,
}

/// Parts in order of their starts, as words and chords with their shares of `window`.
fn shares(mut parts: &[Part], window: Range<Tick>) -> Option<Vec<Step>> {
    let (mut shares, mut reached) = (Vec::new(), window.start);
    while let Some(first) = parts.first() {
        let (start, mut end, mut count) = (first.ticks.start, first.ticks.end, 1);
        while let Some(next) = parts.get(count).filter(|next| next.ticks.start < end) {
            (end, count) = (end.max(next.ticks.end), count + 1);
        }
        let step = match first.layer.outermost() {
            None if count == 1 => first.step.clone(),
            _ => layers(&parts[..count], start..end)?,
        };
        shares.extend([(Step::rest(), start - reached), (step, end - start)]);
        (parts, reached) = (&parts[count..], end);
    }
    shares.push((Step::rest(), window.end - reached));
    shares.retain(|(_, ticks)| *ticks > 0);
    let unit = shares.iter().fold(0, |unit, (_, ticks)| gcd(unit, *ticks));
    ((window.end - window.start) / unit <= limits::STEPS)
        .then(|| shares.into_iter().map(|(step, ticks)| step.stretched(ticks / unit)).collect())
}

/// Each part keeps its layer, since ties and chance go by that.
fn layers(parts: &[Part], window: Range<Tick>) -> Option<Step> {
    let mut layers = vec![Vec::new(); 2];
    for part in parts {
        let (index, layer) = part.layer.outermost()?;
        layers.resize(layers.len().max(index + 1), Vec::new());
        layers[index].push(Part { layer, ..part.clone() });
    }
    let layers = layers.iter().map(|parts| shares(parts, window.clone()));
    Some(Step::layered(&layers.collect::<Option<Vec<_>>>()?))
}
