//! Notes and values that have times, written as steps with their ties, divisions and layers.

use std::collections::BTreeMap;

use super::Step;
use crate::song::{STEP, Tick, gcd};

/// A note, a chord or a value, with its marks.
pub struct TimedStep {
    pub start: Tick,
    pub end: Tick,
    pub step: Step,
}

/// A word, and the part of its step that it takes.
type StepPart = (Tick, Tick, Step);

#[derive(Default)]
struct LayeredStep {
    layers: Vec<Vec<StepPart>>,
    /// Whether a note is tied into it from the step before.
    is_tied: bool,
}

/// The steps that are not rests, by number. `notes` are in order of start. In a loop of `round`
/// steps, a note that passes the end is tied on at the top.
pub fn notes(notes: &[TimedStep], round: Option<u64>) -> BTreeMap<u64, Step> {
    let length = round.map_or(Tick::MAX, |steps| steps * STEP);
    let (wrapping, plain): (Vec<_>, Vec<_>) = notes.iter().partition(|note| note.end > length);
    // The time in which each layer is free.
    let mut free: Vec<_> = wrapping.iter().map(|note| note.end - length..note.start).collect();
    let layered = plain.into_iter().map(|note| {
        let fits = free.iter().position(|free| free.start <= note.start && note.end <= free.end);
        let layer = fits.unwrap_or(free.len());
        free.resize(free.len().max(layer + 1), 0..length);
        free[layer].start = note.end;
        (layer, note)
    });
    let mut steps = BTreeMap::<u64, LayeredStep>::new();
    for (layer, TimedStep { start, end, step }) in layered.chain(wrapping.into_iter().enumerate()) {
        for at in start / STEP..end.div_ceil(STEP) {
            let (top, own) =
                (at * STEP, steps.entry(round.map_or(at, |steps| at % steps)).or_default());
            let word = if *start >= top { step.clone() } else { Step::tie() };
            own.is_tied |= *start < top;
            own.layers.resize(own.layers.len().max(layer + 1), Vec::new());
            own.layers[layer].push((start.saturating_sub(top), (end - top).min(STEP), word));
        }
    }
    // A tie finds its note by its layer, so steps that are tied together all have layers or none.
    let steps = Vec::from_iter(steps);
    let runs: Vec<_> = steps.chunk_by(|_, (_, next)| next.is_tied).collect();
    let has_layers = |run: &&[(u64, LayeredStep)]| run.iter().any(|(_, own)| own.layers.len() > 1);
    let mut layered: Vec<_> = runs.iter().map(has_layers).collect();
    if steps.first().is_some_and(|(_, first)| first.is_tied) {
        let last = layered.len() - 1;
        layered[0] |= layered[last];
        layered[last] = layered[0];
    }
    let cells = runs.into_iter().zip(layered).flat_map(|(run, is_layered)| {
        run.iter().map(move |(at, own)| {
            let mut layers = own.layers.clone();
            layers.resize(layers.len().max(1 + usize::from(is_layered)), Vec::new());
            (*at, cell(&Vec::from_iter(layers.into_iter().map(words))))
        })
    });
    cells.collect()
}

/// The steps of a lane that sets a key for each note, from the notes' starts in order. `None` is the
/// track's own setting.
pub fn settings(values: &[(Tick, Option<f64>)]) -> BTreeMap<u64, Step> {
    let steps = values.chunk_by(|a, b| a.0 / STEP == b.0 / STEP);
    let steps = steps.filter(|values| values.iter().any(|(_, value)| value.is_some()));
    let cells = steps.map(|values| {
        let mut parts: Vec<StepPart> = Vec::new();
        for (start, value) in values {
            let word = value.map_or_else(Step::rest, Step::value);
            match parts.last_mut() {
                Some(last) if last.2 == word => {}
                Some(last) => {
                    last.1 = start % STEP;
                    parts.push((start % STEP, STEP, word));
                }
                None => parts.push((0, STEP, word)),
            }
        }
        (values[0].0 / STEP, cell(&[words(parts)]))
    });
    cells.collect()
}

/// The words of one layer of a step, with rests between its pieces.
fn words(mut pieces: Vec<StepPart>) -> Vec<Step> {
    pieces.sort_by_key(|(from, ..)| *from);
    let unit = pieces.iter().fold(STEP, |unit, (from, to, _)| gcd(gcd(unit, *from), *to));
    let (mut words, mut done) = (Vec::new(), 0);
    let mut add = |word: Step, length: Tick| match length / unit {
        0 => {}
        2 if word.is_bare_rest() => words.extend([word.clone(), word]),
        parts => words.push(word.stretched(parts)),
    };
    for (from, to, word) in pieces {
        add(Step::rest(), from - done);
        add(word, to - from);
        done = to;
    }
    add(Step::rest(), STEP - done);
    words
}

fn cell(layers: &[Vec<Step>]) -> Step {
    match layers {
        [words] if words.len() == 1 => words[0].clone(),
        [words] if words.len() > 2 && words.iter().all(|word| *word == words[0]) => {
            words[0].clone().ratcheted(words.len() as u64)
        }
        _ => Step::layered(layers),
    }
}
