//! What a parameter does over time, as holds, ramps and rests, before it is fitted to steps.

use std::ops::Range;

use crate::param::Param;

/// The finest parts of a step that are written: enough for halves, thirds and sixteenths of it.
pub const DIVISIONS: u64 = 48;
/// Values that are no further apart than this many steps are one turn of a knob, and not two jumps.
/// It is 20 ms at 300 BPM.
const TURN_STEPS: f64 = 0.4;
/// A knob rests on a value that it holds for this many steps, and this many times as long as a value
/// beside it. The values of a slow turn all last about as long.
const REST_STEPS: f64 = 3.0;
const REST_RATIO: f64 = 3.0;
/// Keeps a time that is on a division, but for rounding, from moving to the next.
const MARGIN: f64 = 1e-4;

/// The first division at or after a time in steps.
pub fn division_from(time: f64) -> u64 {
    (time * DIVISIONS as f64 - MARGIN).ceil() as u64
}

/// The time of the last division at or before `time`, at which a change is in force for `time`.
pub fn no_later_than(time: f64) -> f64 {
    (time * DIVISIONS as f64 + MARGIN).floor() / DIVISIONS as f64
}

#[derive(Clone, Debug, PartialEq)]
pub enum Level {
    Rest,
    Number(f32),
    /// A musical time or a modulator, as it is written.
    Word(String),
}

/// It lasts until the next one starts.
#[derive(Clone, Debug)]
pub struct Segment {
    /// In steps.
    pub start: f64,
    pub level: Level,
    pub ramps_to: Option<f32>,
}

#[derive(Clone, Debug)]
pub struct Curve<'p> {
    pub param: &'p Param,
    /// In order of time. The first starts at 0.
    segments: Vec<Segment>,
}

impl<'p> Curve<'p> {
    pub fn resting(param: &'p Param) -> Self {
        Self { param, segments: vec![Segment { start: 0.0, level: Level::Rest, ramps_to: None }] }
    }

    /// Each value holds until the next, or glides to it if that follows closely.
    pub fn of_trace(param: &'p Param, trace: &[(f64, Option<f32>)]) -> Self {
        let mut curve = Self::resting(param);
        for (at, &(time, value)) in trace.iter().enumerate() {
            let next = trace.get(at + 1).filter(|(next, _)| next - time <= TURN_STEPS);
            curve.push(
                time,
                value.map_or(Level::Rest, Level::Number),
                next.and_then(|next| next.1),
            );
        }
        curve
    }

    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Whether a ramp can begin or end at this value.
    pub fn can_ramp(&self, value: f32) -> bool {
        self.param.is_continuous() && !self.param.is_word(value)
    }

    /// Takes the place of the last segment, if it starts no later.
    pub fn push(&mut self, start: f64, level: Level, ramps_to: Option<f32>) {
        let ramps_to = ramps_to.filter(|&to| {
            matches!(level, Level::Number(from) if from != to && self.can_ramp(from) && self.can_ramp(to))
        });
        let start =
            self.segments.pop_if(|last| last.start >= start).map_or(start, |last| last.start);
        let goes_on = |last: &Segment| last.level == level && last.ramps_to.or(ramps_to).is_none();
        if !self.segments.last().is_some_and(goes_on) {
            self.segments.push(Segment { start, level, ramps_to });
        }
    }

    pub fn hold(&mut self, start: f64, value: Option<f32>) {
        self.push(start, value.map_or(Level::Rest, Level::Number), None);
    }

    /// The value of the segment at `index`, at a time from its start to its end.
    pub fn number(&self, index: usize, time: f64) -> Option<f32> {
        let Segment { start, level: Level::Number(from), ramps_to } = self.segments[index] else {
            return None;
        };
        Some(match ramps_to.zip(self.segments.get(index + 1)) {
            Some((to, next)) if time >= next.start => to,
            Some((to, next)) => self.param.between(
                from,
                to,
                ((time - start) / (next.start - start)).max(0.0) as f32,
            ),
            None => from,
        })
    }

    /// Whether the segment at `index` begins anywhere but where the last one ended.
    fn jumps_at(&self, index: usize) -> bool {
        let start = self.segments[index].start;
        let before = index.checked_sub(1).and_then(|before| self.number(before, start));
        before.is_none() || before != self.number(index, start)
    }

    /// The whole steps during which the knob rests on the segment at `index`, if it does. They leave
    /// room for a ramp to end and to begin on a whole step. `end` is where the lane ends.
    pub fn rest_at(&self, index: usize, end: f64) -> Option<Range<f64>> {
        let until = |at: usize| self.segments.get(at + 1).map_or(end, |next| next.start.min(end));
        let held = |at: usize| match self.segments.get(at) {
            Some(Segment { start, level: Level::Number(_), ramps_to: None }) => until(at) - start,
            _ => 0.0,
        };
        // A glide may lie between it and the value beside it.
        let before = (index.saturating_sub(2)..index).map(held).fold(0.0, f64::max);
        let beside = before.min(held(index + 1).max(held(index + 2)));
        let is_last = until(index) >= end;
        let rests =
            held(index) >= REST_STEPS.max(REST_RATIO * beside) || is_last && held(index) > 0.0;
        let last = if is_last { end } else { (until(index) - 0.5).floor() };
        Some((self.segments[index].start + 0.5).ceil()..last).filter(|own| rests && !own.is_empty())
    }

    /// This curve, wherever `above` rests.
    pub fn under(&self, above: &Self) -> Self {
        let mut starts: Vec<_> =
            self.segments.iter().chain(&above.segments).map(|own| own.start).collect();
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let mut both = Self::resting(self.param);
        for (at, &start) in starts.iter().enumerate() {
            let index = |curve: &Self| curve.segments.partition_point(|own| own.start <= start) - 1;
            let curve =
                if above.segments[index(above)].level == Level::Rest { self } else { above };
            let (index, end) = (index(curve), starts.get(at + 1).copied().unwrap_or(start));
            match curve.number(index, start) {
                Some(from) => both.push(start, Level::Number(from), curve.number(index, end)),
                None => both.push(start, curve.segments[index].level.clone(), None),
            }
        }
        both
    }

    /// With each jump on the division at or after it, so that a note before the jump stays before it.
    pub fn with_jumps_on_divisions(&self) -> Self {
        let mut moved = Self::resting(self.param);
        for (index, Segment { start, level, ramps_to }) in self.segments.iter().enumerate() {
            let on_division = division_from(*start) as f64 / DIVISIONS as f64;
            moved.push(
                if self.jumps_at(index) { on_division } else { *start },
                level.clone(),
                *ramps_to,
            );
        }
        moved
    }

    /// When it comes to rest for good, if it does.
    pub fn end(&self) -> Option<f64> {
        self.segments.last().filter(|last| last.level == Level::Rest).map(|last| last.start)
    }
}
