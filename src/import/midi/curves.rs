//! A part's bends and controllers as settings and lanes, thinned to ramps.

use super::assign::AssignedPart;
use super::step_grid::StepGrid;
use crate::capture::ramps::{self, Point};
use crate::formats::midi::{BEND_CENTRE, Control, Controls};
use crate::import::model::{commonest, rounded};
use crate::lang::lane::Step;
use crate::lang::print::{self, KeyValue};
use crate::param::{self, Param};
use crate::song::mixer::track::{Knob, PARAMS};
use crate::song::{STEP, Tick};

/// The level of a channel that is turned right down, in decibels.
const SILENT: f64 = -80.0;
/// A value that moves on the same way within this many of its curve's units is part of a sweep.
const SWEEP_GAP: f64 = 2.01;

/// One parameter of a part, over the whole song.
pub struct Curve {
    pub param: &'static Param,
    /// The value that most of the part's notes start with, which is the track's setting.
    pub usual: f32,
    /// Times are in steps. The first is at 0.
    points: Vec<Point>,
    /// The shortest time that is written, in steps.
    unit: f64,
    /// How far a lane may stray, as a share of the parameter's range.
    tolerance: f32,
}

type Reading<'a> = &'a dyn Fn(u64) -> f64;

/// The part's curves, and the controls that it moves and its instrument lacks.
pub fn of(
    sound: &AssignedPart,
    grid: &StepGrid,
    is_exact: bool,
) -> (Vec<Curve>, Vec<&'static str>) {
    let controls = &sound.controls;
    let at = |control, tick, default: u16| f64::from(controls.at(control, tick).unwrap_or(default));
    let curve = |param, sources: &[Control], read: Reading, unit, tolerance| {
        let points = points(controls, sources, read, grid, unit);
        let starts = sound.notes.iter().map(|note| (read(note.start) as f32, 1));
        Curve { param, usual: commonest(starts).unwrap_or(param.default), points, unit, tolerance }
    };
    // General MIDI's volume is 40 log₁₀ of the value, and a channel starts at 100.
    let gain = |tick| {
        let level =
            at(Control::Volume, tick, 100) / 100.0 * at(Control::Expression, tick, 127) / 127.0;
        rounded((40.0 * level.log10() + sound.trim()).max(SILENT), 0) + 0.0
    };
    let pan = |tick| rounded((at(Control::Pan, tick, 64) - 64.0) / 64.0, 1) + 0.0;
    let bend = |tick| semitones(controls, tick, is_exact);
    let mixer = |knob: Knob| &PARAMS[knob as usize];
    // A bend is kept within a tenth of a semitone, and an export's within a 14-bit step at ±2.
    let (bend_unit, bend_tolerance) = if is_exact { (1.0 / 48.0, 1e-5) } else { (0.25, 0.002) };
    let bends = [Control::Bend, Control::BendRange];
    let mut curves = vec![
        curve(mixer(Knob::Gain), &[Control::Volume, Control::Expression], &gain, 1.0, 0.008),
        curve(mixer(Knob::Pan), &[Control::Pan], &pan, 1.0, 0.05),
        Curve { usual: 0.0, ..curve(mixer(Knob::Bend), &bends, &bend, bend_unit, bend_tolerance) },
    ];
    if let [only] = curves[2].points[..] {
        curves[2].usual = only.value;
    }
    curves[2].tolerance *=
        if is_exact { range(controls, u64::MAX).max(2.0) as f32 / 2.0 } else { 1.0 };
    let mut lacking = Vec::new();
    for (control, name, moves) in [
        (Control::Cutoff, "cutoff", "moves of the cutoff"),
        (Control::Reso, "reso", "moves of the resonance"),
    ] {
        let params = sound.instrument.params;
        match param::find(params, name).map(|knob| &params[knob]) {
            _ if !controls.moves_after(control, sound.notes[0].start) => {}
            Some(param) => {
                let read = |tick| from_seven_bits(param, at(control, tick, 64));
                curves.push(curve(param, &[control], &read, 1.0, 2.0 * ramps::TOLERANCE));
            }
            None => lacking.push(moves),
        }
    }
    (curves, lacking)
}

/// The inverse of what an export sends.
fn from_seven_bits(param: &Param, value: f64) -> f64 {
    let (least, most) = param.range().unwrap_or_default();
    let value = param.between(least, param.controller_top.unwrap_or(most), value as f32 / 127.0);
    rounded(value.into(), if most > 1.0 { 0 } else { 2 })
}

fn range(controls: &Controls, tick: u64) -> f64 {
    f64::from(controls.at(Control::BendRange, tick).unwrap_or(200)) / 100.0
}

/// The bend at a tick. An export's is the roundest number that exports as it did.
fn semitones(controls: &Controls, tick: u64, is_exact: bool) -> f64 {
    let (centre, range) = (f64::from(BEND_CENTRE), range(controls, tick));
    let raw = f64::from(controls.at(Control::Bend, tick).unwrap_or(BEND_CENTRE)) - centre;
    let bend = (raw / centre * range).clamp(-24.0, 24.0);
    let is_same = |own: &f64| !is_exact || (own / range * centre).round().min(centre - 1.0) == raw;
    let places = if is_exact { 0..=5 } else { 2..=2 };
    places.map(|places| rounded(bend, places)).find(is_same).unwrap_or(bend) + 0.0
}

/// The changes of a value, each on a multiple of `unit` steps.
fn points(
    controls: &Controls,
    sources: &[Control],
    read: Reading,
    grid: &StepGrid,
    unit: f64,
) -> Vec<Point> {
    let moves = sources.iter().flat_map(|source| controls.moves(*source));
    let mut ticks = Vec::from_iter(moves.map(|own| own.0).chain([0]));
    ticks.sort_unstable();
    ticks.dedup();
    let mut points: Vec<Point> = Vec::new();
    for tick in ticks {
        let time = (grid.place(tick as f64) as f64 / STEP as f64 / unit).round() * unit;
        let value = read(tick) as f32;
        points.pop_if(|last| last.time >= time);
        if points.last().is_none_or(|last| last.value != value) {
            points.push(Point { time, value, glides: false });
        }
    }
    let rises = |pair: &[Point]| {
        (pair[1].time - pair[0].time <= SWEEP_GAP * unit).then_some(pair[1].value > pair[0].value)
    };
    let slopes = Vec::from_iter(points.windows(2).map(rises));
    for (at, slope) in slopes.iter().enumerate() {
        let beside = [at.wrapping_sub(1), at + 1].map(|at| slopes.get(at));
        points[at].glides = slope.is_some() && beside.contains(&Some(slope));
    }
    points
}

impl Curve {
    pub fn setting(&self) -> Option<KeyValue> {
        let value = print::value(self.param, self.usual);
        (self.usual != self.param.default).then(|| KeyValue::new(self.param.name, value))
    }

    pub fn moves(&self) -> bool {
        self.points.iter().any(|point| point.value != self.usual)
    }

    /// The curve as a point at a time in steps.
    fn at(&self, time: f64) -> Point {
        let next = self.points.partition_point(|point| point.time <= time + 1e-6).max(1);
        let last = self.points[next - 1];
        let value = match self.points.get(next).filter(|_| last.glides) {
            Some(next) => {
                let share = ((time - last.time) / (next.time - last.time)).max(0.0) as f32;
                self.param.between(last.value, next.value, share)
            }
            None => last.value,
        };
        Point { time, value, ..last }
    }

    /// The lane for a bar, unless the track's setting will do.
    pub fn lane(&self, bar: usize, grid: &StepGrid) -> Option<Vec<Step>> {
        let steps = grid.steps_of(bar);
        // A ramp cannot reach into the next pattern, so the last unit is held.
        let (top, last) = (steps.start as f64, steps.end as f64 - self.unit);
        let from = |time: f64| self.points.partition_point(|point| point.time < time);
        let inside = from(top + self.unit / 2.0)..from(last - self.unit / 2.0);
        let mut points = vec![self.at(top)];
        points.extend(self.points.get(inside).unwrap_or_default());
        points.push(Point { glides: false, ..self.at(last) });
        if points.iter().all(|point| point.value == self.usual) {
            return None;
        }
        points.iter_mut().for_each(|point| point.time -= top);
        Some(ramps::fit_points(self.param, &points, steps.end - steps.start, self.tolerance))
    }
}

/// For each bar, whether one of some spans of steps, or the ring of its end, reaches into it.
pub fn heard_bars(spans: impl Iterator<Item = (Tick, Tick)>, grid: &StepGrid) -> Vec<bool> {
    const RING: Tick = 4 * STEP;
    let mut heard = vec![false; grid.bar(grid.end()) + 1];
    for (start, end) in spans {
        heard[grid.bar(start)..=grid.bar(end + RING)].fill(true);
    }
    heard
}
