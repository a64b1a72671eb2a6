//! A parameter's values over time as the steps of a lane, in as few ramps and holds as will do.
//!
//! The words are the cheapest path through the places where one could stand (Imai and Iri's method).
//! From each place, the slopes that still pass close to every later value narrow until none is left.

use super::curve::{Curve, DIVISIONS, Level, division_from};
use super::spelling::{self, Knot, roundest};
use crate::document::value::rounded_turn;
use crate::lang::lane::Step;
use crate::param::Param;

/// The share of a knob's travel by which a lane may stray. It is a little under 1%, since a ramp is
/// only checked where the curve has a corner.
pub const TOLERANCE: f32 = 0.0095;
/// The tolerance for a value that is to be kept as it was, but for rounding.
pub const EXACT: f32 = 2e-5;
/// The share of the tolerance that may go to making a number round.
const ROUNDING: f32 = 0.25;

/// A word on a multiple of so many divisions costs so much. A divided step costs more than many whole
/// ones, and of two lanes with as many words, the one that changes on bars and beats reads better.
const WORD_COSTS: [(u64, u64); 5] = [
    (16 * DIVISIONS, 1000),
    (4 * DIVISIONS, 1001),
    (DIVISIONS, 1002),
    (DIVISIONS / 4, 1_000_000),
    (1, 1_200_000),
];
/// What a hold costs for ending as far from the curve as it may.
const STRAY_COST: f64 = 20.0;
/// A place is not tried once a path that costs no more is this many steps past it.
const STEPS_OF_HINDSIGHT: f64 = 16.0;

/// Exactly `steps` steps, within 1% of the parameter's travel. `trace` has times in steps, in order,
/// and `None` is a rest, as is the time before it. The last word does not ramp.
pub fn fit(param: &Param, trace: &[(f64, Option<f32>)], steps: u64) -> Vec<Step> {
    fit_curve(&Curve::of_trace(param, trace), steps, TOLERANCE)
}

/// A value from a time in steps on. It holds until the next point, or glides to that.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub time: f64,
    pub value: f32,
    pub glides: bool,
}

/// As [`fit`], for a curve whose glides are known, and within a share of the parameter's range.
pub fn fit_points(param: &Param, points: &[Point], steps: u64, tolerance: f32) -> Vec<Step> {
    let mut curve = Curve::resting(param);
    for (at, point) in points.iter().enumerate() {
        let next = points.get(at + 1).filter(|_| point.glides);
        curve.push(point.time, Level::Number(point.value), next.map(|next| next.value));
    }
    fit_curve(&curve, steps, tolerance)
}

/// `tolerance` is a share of the parameter's whole range.
pub(super) fn fit_curve(curve: &Curve, steps: u64, tolerance: f32) -> Vec<Step> {
    let curve = curve.with_jumps_on_divisions();
    let (segments, mut knots, mut first) = (curve.segments(), Vec::new(), 0);
    let can_ramp =
        |at: &usize| matches!(segments[*at].level, Level::Number(own) if curve.can_ramp(own));
    let division = |at: usize| {
        segments.get(at).map_or(u64::MAX, |own| division_from(own.start)).min(steps * DIVISIONS)
    };
    while first < segments.len() {
        let run = (first..segments.len()).take_while(can_ramp).count();
        let (start, end) = (division(first), division(first + run.max(1)));
        if start < end && run == 0 {
            knots.push(Knot { start, level: segments[first].level.clone(), ramps: false });
        } else if start < end {
            let places = places(&curve, first..first + run, [start, end], tolerance);
            knots.extend(cheapest_path(curve.param, &places));
        }
        first += run.max(1);
    }
    spelling::steps(curve.param, &knots, steps)
}

/// The numbers from one to another. It may be empty.
#[derive(Clone, Copy)]
struct Interval(f64, f64);

impl Interval {
    const ALL: Self = Self(f64::NEG_INFINITY, f64::INFINITY);
    const EMPTY: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    fn has(self, number: f64) -> bool {
        (self.0..=self.1).contains(&number)
    }

    fn is_empty(self) -> bool {
        self.0 > self.1
    }

    /// Keeps the slopes that lead from `from` into `goal` in `time`.
    fn narrow(&mut self, from: f64, goal: Self, time: f64) {
        *self = Self(self.0.max((goal.0 - from) / time), self.1.min((goal.1 - from) / time));
    }
}

/// The values that are near enough to one of the curve's.
#[derive(Clone, Copy)]
struct Window {
    value: f32,
    even: Interval,
    /// The logarithms of their sizes, for a ramp that moves by ratio.
    by_ratio: Interval,
}

impl Window {
    fn around(param: &Param, value: f32, tolerance: f32) -> Self {
        let [low, high] = near(param, value, tolerance).map(f64::from);
        let [least, most] = if value < 0.0 { [-high, -low] } else { [low, high] };
        Self {
            value,
            even: Interval(low, high),
            by_ratio: Interval(least.max(0.0).ln(), most.ln()),
        }
    }
}

fn near(param: &Param, value: f32, tolerance: f32) -> [f32; 2] {
    let ((min, max), share) = (param.range().unwrap_or((value, value)), param.share(value));
    let [low, high] = [-tolerance, tolerance].map(|off| param.between(min, max, share + off));
    [low.min(value), high.max(value)]
}

/// A time at which the lane is checked against the curve.
struct Place {
    /// In divisions. A word can stand here only if it is whole.
    time: f64,
    /// Just before that time, and from it on.
    before: Window,
    after: Window,
    /// The number that a word here would be, and the logarithm of its size.
    word: f32,
    logarithm: f64,
}

impl Place {
    fn word_cost(&self) -> Option<u64> {
        let time = Some(self.time as u64).filter(|whole| *whole as f64 == self.time)?;
        WORD_COSTS.iter().find(|(every, _)| time % every == 0).map(|(_, cost)| *cost)
    }
}

/// The corners of some segments, and the lines of every kind on either side of each.
fn places(
    curve: &Curve,
    run: std::ops::Range<usize>,
    [start, end]: [u64; 2],
    tolerance: f32,
) -> Vec<Place> {
    let (param, segments) = (curve.param, &curve.segments()[run.clone()]);
    let in_divisions = |steps: f64| (steps * DIVISIONS as f64 * 1024.0).round() / 1024.0;
    let corners =
        segments.iter().map(|own| in_divisions(own.start)).chain([start as f64, end as f64]);
    let rests = Vec::from_iter(run.clone().map(|at| {
        let rest = curve.rest_at(at, end as f64 / DIVISIONS as f64)?;
        Some(in_divisions(rest.start)..in_divisions(rest.end))
    }));
    let mut times = Vec::from_iter(rests.iter().flatten().flat_map(|rest| [rest.start, rest.end]));
    for corner in corners {
        let lines = WORD_COSTS.iter().flat_map(|(every, _)| {
            let next = (corner / *every as f64).ceil();
            [next - 1.0, next].map(|line| line * *every as f64)
        });
        times.extend(
            lines.chain([corner]).filter(|time| (start as f64..=end as f64).contains(time)),
        );
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    let (min, max) = param.range().unwrap_or_default();
    let place = |time: f64| {
        let before = segments.partition_point(|own| in_divisions(own.start) < time);
        let after = segments.partition_point(|own| in_divisions(own.start) <= time);
        let [(before, rest_before), (after, rest_after)] = [before, after].map(|begun| {
            let at = begun.max(1) - 1;
            let value = curve.number(run.start + at, time / DIVISIONS as f64);
            (value.unwrap_or(min).clamp(min, max), rests[at].as_ref())
        });
        let word_for = |value: f32, rests: bool| {
            let [low, high] = near(param, value, ROUNDING * tolerance);
            let printed = rests.then(|| rounded_turn(param, value));
            let printed = printed.filter(|own| (low..=high).contains(own));
            printed.unwrap_or_else(|| roundest(value, [low.max(min), high.min(max)]))
        };
        // While the knob rests, only its own value will do.
        let window = |value: f32, rests: bool| match rests {
            true => Window::around(param, word_for(value, true), 0.0),
            false => Window::around(param, value, tolerance),
        };
        let word = word_for(after, rest_after.is_some());
        let before =
            window(before, rest_before.is_some_and(|own| own.start < time && time <= own.end));
        let after = window(after, rest_after.is_some_and(|own| own.contains(&time)));
        Place { time, before, after, word, logarithm: f64::from(word).abs().ln() }
    };
    times.into_iter().map(place).collect()
}

/// What a word at one place can still do, having passed some later places.
struct Options<'p> {
    from: &'p Place,
    holds: bool,
    even_slopes: Interval,
    ratio_slopes: Interval,
}

impl<'p> Options<'p> {
    fn new(param: &Param, from: &'p Place) -> Self {
        let by_ratio = param.moves_by_ratio(from.word, from.word);
        let ratio_slopes = if by_ratio { Interval::ALL } else { Interval::EMPTY };
        // Between two values of one sign such a ramp is never even, so it needs a zero to end on.
        let has_zero = param.range().is_some_and(|(min, _)| min <= 0.0);
        let even_slopes = if by_ratio && !has_zero { Interval::EMPTY } else { Interval::ALL };
        Self { from, holds: true, even_slopes, ratio_slopes }
    }

    fn pass(&mut self, time: f64, window: Window) {
        let (from, time) = (self.from, time - self.from.time);
        self.holds &= window.even.has(from.word.into());
        self.even_slopes.narrow(from.word.into(), window.even, time);
        let has_its_sign = window.value * from.word > 0.0;
        let goal = if has_its_sign { window.by_ratio } else { Interval::EMPTY };
        self.ratio_slopes.narrow(from.logarithm, goal, time);
    }

    fn can_ramp_to(&self, param: &Param, to: &Place) -> bool {
        let (from, time) = (self.from, to.time - self.from.time);
        match param.moves_by_ratio(from.word, to.word) {
            true => self.ratio_slopes.has((to.logarithm - from.logarithm) / time),
            false => self.even_slopes.has(f64::from(to.word - from.word) / time),
        }
    }

    fn are_spent(&self) -> bool {
        !self.holds && self.even_slopes.is_empty() && self.ratio_slopes.is_empty()
    }
}

/// The cheapest way that is known to a place.
#[derive(Clone, Copy)]
struct Arrival {
    cost: u64,
    from: usize,
    ramps: bool,
}

/// The words from the first place to the last, where none stands.
fn cheapest_path(param: &Param, places: &[Place]) -> Vec<Knot> {
    let last = places.len() - 1;
    let mut arrivals = vec![Arrival { cost: u64::MAX, from: 0, ramps: false }; places.len()];
    arrivals[0].cost = 0;
    // The furthest whole step that has been reached.
    let mut lead = 0;
    for (from, origin) in places[..last].iter().enumerate() {
        let cost = arrivals[from].cost;
        let is_whole = origin.time % DIVISIONS as f64 == 0.0;
        let hindsight = if is_whole { STEPS_OF_HINDSIGHT } else { 1.0 } * DIVISIONS as f64;
        let is_outrun = places[lead].time > origin.time + hindsight
            && arrivals[lead].cost <= cost.saturating_add(WORD_COSTS[0].1 / 2);
        if cost == u64::MAX || is_outrun {
            continue;
        }
        let (mut options, mut is_next) = (Options::new(param, origin), true);
        for (to, place) in places.iter().enumerate().skip(from + 1) {
            options.pass(place.time, place.before);
            if let Some(word_cost) = place.word_cost() {
                let ramps = !options.holds && to < last;
                // Nothing finer can be written, so the next word is always in reach.
                if std::mem::take(&mut is_next)
                    || options.holds
                    || (ramps && options.can_ramp_to(param, place))
                {
                    let Window { value, even: Interval(low, high), .. } = place.before;
                    let stray =
                        f64::from(if ramps { place.word } else { origin.word } - value).abs();
                    let stray_cost =
                        (2.0 * stray / (high - low).max(f64::EPSILON)).min(1.0) * STRAY_COST;
                    let cost = cost + stray_cost as u64 + if to < last { word_cost } else { 0 };
                    if cost < arrivals[to].cost {
                        arrivals[to] = Arrival { cost, from, ramps };
                    }
                    if to == last || place.time % DIVISIONS as f64 == 0.0 {
                        lead = lead.max(to);
                    }
                }
            }
            options.pass(place.time, place.after);
            if !is_next && options.are_spent() {
                break;
            }
        }
    }
    let (mut knots, mut to) = (Vec::new(), last);
    while to > 0 {
        let Arrival { from, ramps, .. } = arrivals[to];
        knots.push(Knot {
            start: places[from].time as u64,
            level: Level::Number(places[from].word),
            ramps,
        });
        to = from;
    }
    knots.reverse();
    knots
}
