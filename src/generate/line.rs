//! A fresh line.
//!
//! Each step draws a leaning for every choice, and a short motif lends its leanings to the steps
//! after it. A knob then takes its share of the steps that lean furthest. So the line repeats
//! itself, the shares are met to the nearest step, and a knob turned on one seed reshapes the same
//! line.

use super::Style;
use super::acid_step::{AcidStep, accent_appeal, slide_appeal};
use super::rng::Rng;
use super::style::colours;
use crate::lang::lane::Step;

const BAR: usize = 16;
/// The share of sounding steps that hold the note before them.
const TIES: f32 = 0.1;
/// The share of notes that leave the root.
const COLOURS: f32 = 0.42;

#[derive(Clone, Copy)]
struct Leaning {
    sound: f32,
    tie: f32,
    colour: f32,
    jump: f32,
    accent: f32,
    slide: f32,
    interval: u8,
    under: bool,
}

impl Leaning {
    fn draw(rng: &mut Rng, colours: &[(u8, f32)]) -> Self {
        Self {
            sound: rng.share(),
            tie: rng.share(),
            colour: rng.share(),
            jump: rng.share(),
            accent: rng.share(),
            slide: rng.share(),
            interval: rng.weighted(colours).unwrap_or_default(),
            under: rng.share() < 0.5,
        }
    }
}

/// The first step is always a root.
pub fn line(style: &Style, steps: usize, seed: u64) -> Vec<Step> {
    let leanings = leanings(style, steps, &mut Rng::new(seed));
    let mut line = notes(style, &leanings, rhythm(style, &leanings));
    add_slides(style, &leanings, &mut line);
    line.into_iter().map(|step| step.write(style, &Step::rest())).collect()
}

/// The motif fills the first bar, and that bar the rest. A bar strays most in its last beat.
fn leanings(style: &Style, steps: usize, rng: &mut Rng) -> Vec<Leaning> {
    let (motif, colours) = (rng.pick([3, 5, 6, 6, 8, 8, 8]), colours(style.scale));
    let mut leanings: Vec<Leaning> = Vec::with_capacity(steps);
    for step in 0..steps {
        let model = if step < BAR { step.checked_sub(motif) } else { Some(step % BAR) };
        let strays = match (step < BAR, step % BAR) {
            (_, 12..) => 0.6,
            (true, _) => 0.2,
            (false, _) => 0.05,
        };
        leanings.push(match model {
            Some(model) if rng.share() >= strays => leanings[model],
            _ => Leaning::draw(rng, &colours),
        });
    }
    leanings
}

/// Which of `steps` steps are chosen: the `count` of `candidates` with the highest scores.
fn best(
    steps: usize,
    count: usize,
    candidates: impl Iterator<Item = usize>,
    score: impl Fn(usize) -> f32,
) -> Vec<bool> {
    let mut ranked: Vec<usize> = candidates.collect();
    ranked.sort_by(|&a, &b| score(b).total_cmp(&score(a)));
    let mut chosen = vec![false; steps];
    ranked.into_iter().take(count).for_each(|step| chosen[step] = true);
    chosen
}

fn portion(share: f32, whole: usize) -> usize {
    (share * whole as f32).round() as usize
}

/// Outweighs any leaning on the first step of a bar, and most of all on the line's first.
fn anchor(step: usize) -> f32 {
    match step {
        0 => 20.0,
        _ if step.is_multiple_of(BAR) => 10.0,
        _ => 0.0,
    }
}

/// Rests, ties, and plain roots.
fn rhythm(style: &Style, leanings: &[Leaning]) -> Vec<AcidStep> {
    let steps = leanings.len();
    let sounding = portion(style.density, steps).clamp(1, steps.max(1));
    let sounds = best(steps, sounding, 0..steps, |step| {
        leanings[step].sound + 0.35 * accent_appeal(step) + anchor(step)
    });
    let can_tie = (1..steps).filter(|&step| step % BAR != 0 && sounds[step] && sounds[step - 1]);
    let ties = best(steps, portion(TIES, sounding), can_tie, |step| leanings[step].tie);
    let step = |step: usize| match (sounds[step], ties[step]) {
        (false, _) => AcidStep::Rest,
        (true, true) => AcidStep::Tie { slide: false },
        (true, false) => AcidStep::Note { key: style.root, accent: false, slide: false },
    };
    (0..steps).map(step).collect()
}

/// Gives each note of `line` its pitch and its accent.
fn notes(style: &Style, leanings: &[Leaning], mut line: Vec<AcidStep>) -> Vec<AcidStep> {
    let steps = line.len();
    let notes: Vec<usize> = (0..steps).filter(|&step| line[step].key().is_some()).collect();
    let choose = |share: f32, score: &dyn Fn(usize) -> f32| {
        best(steps, portion(share, notes.len()), notes.iter().copied(), score)
    };
    // A bar starts at home and wanders towards its end.
    let lateness = |step: usize| (step % BAR) as f32 / BAR as f32;
    let colours =
        choose(COLOURS, &|step| leanings[step].colour + 0.3 * lateness(step) - anchor(step));
    let jumps = choose(style.jumps, &|step| {
        leanings[step].jump - 0.25 * f32::from(colours[step]) - anchor(step)
    });
    let accents = choose(style.accents, &|step| leanings[step].accent + accent_appeal(step));
    for &step in &notes {
        let Leaning { interval, under, .. } = leanings[step];
        let key = style.key(if colours[step] { interval } else { 0 }, jumps[step], under);
        line[step] = AcidStep::Note { key, accent: accents[step], slide: false };
    }
    line
}

fn add_slides(style: &Style, leanings: &[Leaning], line: &mut [AcidStep]) {
    let (steps, mut held) = (line.len(), style.root);
    let appeal = |step: usize| {
        held = line[step].key().unwrap_or(held);
        let next = line[(step + 1) % steps].key().filter(|_| line[step] != AcidStep::Rest)?;
        Some(slide_appeal(held, next))
    };
    let appeals: Vec<Option<f32>> = (0..steps).map(appeal).collect();
    let count = portion(style.slides, line.iter().filter_map(|step| step.key()).count());
    let candidates = (0..steps).filter(|&step| appeals[step].is_some());
    let slides = best(steps, count, candidates, |step| {
        leanings[step].slide + 2.0 * appeals[step].unwrap_or_default()
    });
    line.iter_mut().zip(slides).for_each(|(step, slide)| *step = step.sliding(slide));
}
