//! Each bar's tempo, or its `master.tempo` lane where the tempo moves.
//!
//! A song's tempo holds still within a step. Numbers are as round as they can be while every step
//! starts when it does in the file; for one of our exports, while it has the same microseconds.

use std::ops::RangeInclusive;

use super::bars::{Bar, SHORTEST};
use super::clock::{Clock, duration};
use super::step_grid::edge;
use crate::import::model::{QUARTER, rounded};
use crate::lang::lane::Step;
use crate::midi::tick_at;
use crate::song::mixer::master::{Knob, PARAMS};
use crate::song::{Marks, STEP};
use crate::text::count;

const TEMPOS: RangeInclusive<f64> = 20.0..=400.0;
/// The seconds by which a step may start sooner or later than in the file.
const DRIFT: f64 = 0.003;
/// The time that a tempo out of range gains or loses is made up afterwards, up to these seconds.
const MOST_MADE_UP: f64 = 4.0;
/// A steady tempo that would gain or lose more seconds than this is doubled or halved instead.
const LEAST_SCALED: f64 = 0.5;
const SHORTEST_RAMP: usize = 3;

fn microseconds(tempo: f64) -> f64 {
    (60e6 / tempo).round()
}

fn in_range(tempo: f64) -> f64 {
    tempo.clamp(*TEMPOS.start(), *TEMPOS.end())
}

/// A step as the file has it.
struct FileStep {
    ticks: f64,
    seconds: f64,
    /// At its first tick.
    tempo: f64,
}

/// A tempo that holds for some steps, or ramps over them to the next word's.
#[derive(Clone, Copy)]
struct Word {
    tempo: f64,
    steps: usize,
    ramps_to: Option<f64>,
}

/// Gives every bar its tempo, and returns the lane of each, which is empty if one tempo will do.
pub fn fit(
    bars: &mut [Bar],
    clock: &Clock,
    is_exact: bool,
    warnings: &mut Vec<String>,
) -> Vec<Vec<Step>> {
    let mut follower = Follower { is_exact, drift: 0.0 };
    let end = bars.last().map_or(0, Bar::end) as f64;
    let (mut scaled, mut out_of_range) = (0, 0);
    let lanes = bars.iter_mut().map(|bar| {
        let start = bar.start as f64;
        let steps = file_steps(bar, clock);
        let ([since, until], tempo) = (clock.steady_span(start), clock.tempo(start));
        let is_steady = until >= bar.end() as f64;
        let plain = round_steady(tempo, duration(until.min(end) - since, tempo), is_exact);
        let [own, held] = [tempo, in_range(tempo)].map(|own| duration(until.min(end) - since, own));
        if is_steady && (own - held).abs() > LEAST_SCALED && scale(bar, plain) {
            scaled += 1;
            return Vec::new();
        }
        out_of_range += u64::from(steps.iter().any(|step| !TEMPOS.contains(&step.tempo.round())));
        let whole = Word { tempo: in_range(plain), steps: steps.len(), ramps_to: None };
        let words = match follower.after(whole, &steps).filter(|_| is_steady) {
            Some(drift) => {
                follower.drift = drift;
                vec![whole]
            }
            None => follower.words(&steps),
        };
        bar.timing.tempo = if words.len() == 1 { words[0].tempo } else { whole.tempo };
        bar.has_tempo_lane = words.len() > 1;
        Vec::from_iter(words.iter().filter(|_| bar.has_tempo_lane).map(Word::step))
    });
    let lanes = lanes.collect();
    warnings.extend((scaled > 0).then(|| {
        format!("wrote {} in other note values, for a tempo within 20 to 400", count(scaled, "bar"))
    }));
    warnings.extend(
        (out_of_range > 0)
            .then(|| format!("held the tempo of {} within 20 to 400", count(out_of_range, "bar"))),
    );
    lanes
}

/// Doubles or halves a bar's tempo and its note values until the tempo is in range, if it can be.
fn scale(bar: &mut Bar, tempo: f64) -> bool {
    let mut factors = (1..=4).flat_map(|times| [2_f64.powi(times), 0.5_f64.powi(times)]);
    let Some(factor) = factors.find(|factor| TEMPOS.contains(&(tempo * factor))) else {
        return false;
    };
    let ticks = bar.timing.ticks as f64 * factor;
    let fits = ticks.fract() == 0.0 && ticks as u64 >= SHORTEST * bar.timing.steps;
    if fits {
        (bar.timing.tempo, bar.scaled_ticks) = (tempo * factor, Some(ticks as u64));
    }
    fits
}

fn file_steps(bar: &Bar, clock: &Clock) -> Vec<FileStep> {
    let step = |step| {
        let [from, to] = [step, step + 1].map(|at| bar.start as f64 + edge(bar.timing, at));
        let tempo = clock.tempo(tick_at(from / QUARTER as f64) as f64);
        FileStep { ticks: to - from, seconds: clock.milliseconds(from, to) / 1e3, tempo }
    };
    (0..bar.timing.steps).map(step).collect()
}

/// The roundest number for a tempo that holds for so many seconds.
fn round_steady(tempo: f64, seconds: f64, is_exact: bool) -> f64 {
    let is_near = |own: &f64| match (microseconds(*own) - microseconds(tempo)).abs() {
        off if is_exact => off == 0.0,
        // Some programs round the microseconds down.
        off => off <= 1.0 || (own / tempo - 1.0).abs() * seconds <= DRIFT / 8.0,
    };
    (0..=6).map(|places| rounded(tempo, places)).find(is_near).unwrap_or(tempo)
}

impl Word {
    /// The tempo of one of its steps, worked out as the sequencer does.
    fn tempo_at(self, step: usize) -> f64 {
        let share = (step as u64 * STEP) as f32 / (self.steps as u64 * STEP) as f32;
        let [from, to] = [self.tempo, self.ramps_to.unwrap_or(self.tempo)].map(|own| own as f32);
        PARAMS[Knob::Tempo as usize].between(from, to, share).into()
    }

    fn step(&self) -> Step {
        let marks = Marks { slide: self.ramps_to.is_some(), ..Marks::NONE };
        Step::value(self.tempo).marked(marks).stretched(self.steps as u64)
    }
}

struct Follower {
    is_exact: bool,
    /// The seconds by which the song has fallen behind the file.
    drift: f64,
}

impl Follower {
    /// The drift after a word at the first of `steps`, if it keeps with the file throughout.
    fn after(&self, word: Word, steps: &[FileStep]) -> Option<f64> {
        steps[..word.steps].iter().enumerate().try_fold(self.drift, |drift, (at, step)| {
            let tempo = word.tempo_at(at);
            if self.is_exact {
                return (microseconds(tempo) == microseconds(in_range(step.tempo))).then_some(0.0);
            }
            Some(drift + duration(step.ticks, tempo) - step.seconds)
                .filter(|own| own.abs() <= DRIFT)
        })
    }

    /// The numbers to try for a tempo, from the roundest.
    fn roundings(&self, tempo: f64) -> impl Iterator<Item = f64> + Clone + use<> {
        (0..=if self.is_exact { 6 } else { 2 }).map(move |places| rounded(in_range(tempo), places))
    }

    /// The tempo at which some steps take as long as in the file, less `sooner` seconds.
    fn mean(&self, steps: &[FileStep], sooner: f64) -> f64 {
        if self.is_exact {
            return steps[0].tempo;
        }
        let seconds = steps.iter().map(|step| step.seconds).sum::<f64>() - sooner;
        duration(steps.iter().map(|step| step.ticks).sum(), 1.0) / seconds.max(1e-9)
    }

    /// The longest word that keeps with the file. A ramp before it has `given` its tempo.
    fn longest(&self, steps: &[FileStep], given: Option<f64>) -> Option<(Word, f64)> {
        let starts = |length: usize| {
            let aims = [0.0, self.drift].map(|sooner| self.mean(&steps[..length], sooner));
            let free = aims.into_iter().flat_map(|aim| self.roundings(aim));
            given.into_iter().chain(free.filter(move |_| given.is_none()))
        };
        (1..=steps.len()).rev().find_map(|length| {
            let holds = starts(length).map(|tempo| Word { tempo, steps: length, ramps_to: None });
            let goal = steps.get(length..=length).filter(|_| length >= SHORTEST_RAMP);
            let ramps = goal.into_iter().flat_map(|goal| {
                let ends = self.roundings(self.mean(goal, 0.0)).filter(|to| {
                    !self.is_exact || microseconds(*to as f32 as f64) == microseconds(goal[0].tempo)
                });
                let ends = ends.flat_map(|to| starts(1).map(move |tempo| (tempo, to)));
                ends.map(|(tempo, to)| Word { tempo, steps: length, ramps_to: Some(to) })
            });
            holds.chain(ramps).find_map(|word| Some((word, self.after(word, steps)?)))
        })
    }

    fn words(&mut self, mut steps: &[FileStep]) -> Vec<Word> {
        let mut words: Vec<Word> = Vec::new();
        while let Some(first) = steps.first() {
            let given = words.last().and_then(|last| last.ramps_to);
            let (word, drift) = self.longest(steps, given).unwrap_or_else(|| {
                // No tempo in range brings this step's end to its time.
                let nearest = rounded(in_range(self.mean(&steps[..1], self.drift)), 2);
                let tempo = given.unwrap_or(nearest);
                let drift = self.drift + duration(first.ticks, tempo) - first.seconds;
                (Word { tempo, steps: 1, ramps_to: None }, drift)
            });
            self.drift = if drift.abs() <= MOST_MADE_UP { drift } else { 0.0 };
            steps = &steps[word.steps..];
            match words.last_mut() {
                Some(last)
                    if last.tempo == word.tempo && last.ramps_to.or(word.ramps_to).is_none() =>
                {
                    last.steps += word.steps;
                }
                _ => words.push(word),
            }
        }
        words
    }
}
