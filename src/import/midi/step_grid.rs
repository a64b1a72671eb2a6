//! Where each step of the song falls in the file's ticks, swing included.

use std::ops::Range;

use super::bars::Bar;
use super::clock::Clock;
use crate::import::model::{QUARTER, Timing};
use crate::midi::tick_at;
use crate::song::{STEP, Tick};

/// The ticks from the top of a pattern to one of its steps, or to its end.
pub fn edge(timing: Timing, step: u64) -> f64 {
    let late = if step % 2 == 1 && step < timing.steps { 2.0 * timing.swing - 1.0 } else { 0.0 };
    (step as f64 + late) * timing.ticks as f64 / timing.steps as f64
}

pub struct StepGrid<'a> {
    /// The tick at which each step starts, and last the tick of the song's end.
    edges: Vec<f64>,
    /// The step at which each bar starts, and last the number of steps.
    bar_lines: Vec<u64>,
    pub clock: &'a Clock,
}

impl<'a> StepGrid<'a> {
    pub fn new(bars: &[Bar], clock: &'a Clock) -> Self {
        let (mut edges, mut bar_lines) = (Vec::new(), vec![0]);
        for bar in bars {
            edges.extend(
                (0..bar.timing.steps).map(|step| bar.start as f64 + edge(bar.timing, step)),
            );
            bar_lines.push(edges.len() as u64);
        }
        edges.extend(bars.last().map(|bar| bar.end() as f64));
        Self { edges, bar_lines, clock }
    }

    fn steps(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn end(&self) -> Tick {
        self.steps() as Tick * STEP
    }

    fn step(&self, place: Tick) -> usize {
        ((place / STEP) as usize).min(self.steps() - 1)
    }

    /// The bar of a place, held within the song.
    pub fn bar(&self, place: Tick) -> usize {
        let step = self.step(place) as u64;
        self.bar_lines.partition_point(|line| *line <= step) - 1
    }

    pub fn steps_of(&self, bar: usize) -> Range<u64> {
        self.bar_lines[bar]..self.bar_lines[bar + 1]
    }

    pub fn time(&self, place: Tick) -> f64 {
        let step = self.step(place);
        let share = (place - step as Tick * STEP) as f64 / STEP as f64;
        self.edges[step] + (self.edges[step + 1] - self.edges[step]) * share
    }

    /// The tick that `export` gives a place.
    pub fn tick(&self, place: Tick) -> u64 {
        tick_at(self.time(place) / QUARTER as f64)
    }

    /// The place of a time, held within the song.
    pub fn place(&self, time: f64) -> Tick {
        let step = self.edges.partition_point(|edge| *edge <= time).clamp(1, self.steps()) - 1;
        let share = (time - self.edges[step]) / (self.edges[step + 1] - self.edges[step]);
        step as Tick * STEP + (share.clamp(0.0, 1.0) * STEP as f64) as Tick
    }

    /// The milliseconds by which a time comes after a place.
    pub fn lateness(&self, place: Tick, time: f64) -> f64 {
        self.clock.milliseconds(self.time(place), time)
    }
}

/// The nearest place that cuts a step into `parts`, which must divide [`STEP`].
pub fn nearest(place: Tick, parts: u64) -> Tick {
    let unit = STEP / parts;
    (place + unit / 2) / unit * unit
}

/// Where a note stops sounding. Like the sequencer, this holds the gate as an `f32`.
pub fn release(start: Tick, end: Tick, gate: f64) -> Tick {
    end - ((1.0 - f64::from(gate as f32)) * (end - start).min(STEP) as f64) as Tick
}

/// The end to write for a note that is to stop sounding at `release`.
pub fn written_end(start: Tick, release: Tick, gate: f64) -> Tick {
    let (sounding, step) = (release.saturating_sub(start) as f64, STEP as f64);
    start
        + if sounding < gate * step { sounding / gate } else { sounding + (1.0 - gate) * step }
            as Tick
}

/// The gate at which a note written up to `end` stops sounding at `release`.
pub fn gate_for(start: Tick, end: Tick, release: Tick) -> f64 {
    (1.0 - end.saturating_sub(release) as f64 / (end - start).min(STEP) as f64).max(0.0)
}

/// At most `most` of the items, spread evenly.
pub fn sample<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> + Clone {
    let count = items.len().min(most);
    // A fixed stride could fall in step with the music, and so meet only one place in the bar.
    (0..count).map(move |nth| {
        let (from, to) = (nth * items.len() / count, (nth + 1) * items.len() / count);
        &items[from + (nth * nth / 7 + nth) % (to - from)]
    })
}
