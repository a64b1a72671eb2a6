//! The moves of each knob, from the first touch until the hand lets go.

use std::ops::Range;

use crate::capture::jumps::plain_times;
use crate::param::Param;
use crate::song::{Id, Target};

/// In steps: the error of a time that was rounded to a frame.
const ON_A_LINE: f64 = 0.005;

/// What one hand did with one knob.
#[derive(Clone, Debug)]
pub struct Trace {
    pub channel: Id,
    pub target: Target,
    /// Each time with the value that holds from then on. Never empty.
    points: Vec<(f64, f32)>,
    /// When the hand let go.
    end: Option<f64>,
}

#[derive(Debug, Default)]
pub struct Knobs {
    traces: Vec<Trace>,
}

impl Knobs {
    pub fn is_empty(&self) -> bool {
        self.traces.is_empty()
    }

    /// A `value` of `None` lets go.
    pub fn hear(&mut self, channel: Id, target: Target, value: Option<f32>, time: f64) {
        let is_held =
            |own: &&mut Trace| (own.channel, own.target, own.end) == (channel, target, None);
        match (self.traces.iter_mut().find(is_held), value) {
            (Some(trace), Some(value)) => trace.points.push((time, value)),
            (Some(trace), None) => trace.end = Some(time),
            (None, Some(value)) => {
                self.traces.push(Trace { channel, target, points: vec![(time, value)], end: None })
            }
            (None, None) => {}
        }
    }

    pub fn release_all(&mut self, time: f64) {
        self.traces.iter_mut().for_each(|trace| _ = trace.end.get_or_insert(time.ceil()));
    }

    /// The traces whose hands have let go.
    pub fn take_finished(&mut self) -> impl Iterator<Item = Trace> {
        self.traces.extract_if(.., |trace| trace.end.is_some())
    }
}

impl Trace {
    /// It may be of a parameter that another instrument had in the same place.
    pub fn fits(&self, param: &Param) -> bool {
        self.points.iter().all(|(_, value)| param.takes(*value))
    }

    /// The steps that it covers. A switch goes to the nearest step, as a note does.
    pub fn times(&self, is_switch: bool) -> Range<u64> {
        let first = self.points[0].0;
        let start = if is_switch { first.round() } else { first } as u64;
        start..(self.end.unwrap_or(first).round() as u64).max(start + 1)
    }

    /// The time of its last move, if it then only waited for a line. A pad comes up between lines.
    pub fn came_to_rest(&self) -> Option<f64> {
        self.end.filter(|end| (end - end.round()).abs() < ON_A_LINE)?;
        self.points.last().map(|(time, _)| *time)
    }

    /// With each lone jump on a plain part of a step.
    pub fn with_plain_jumps(&self, step_seconds: f64) -> Self {
        let moves = Vec::from_iter(self.points.iter().map(|(time, value)| (*time, Some(*value))));
        let times = plain_times(&moves, |_| step_seconds).into_iter();
        Self { points: times.zip(self.points.iter().map(|own| own.1)).collect(), ..*self }
    }

    /// Its points in some steps, timed from the first of them, where there is always one.
    pub fn within(&self, times: Range<u64>) -> Vec<(f64, Option<f32>)> {
        let [start, end] = [times.start, times.end].map(|time| time as f64);
        let before = self.points.partition_point(|(time, _)| *time <= start);
        let inside = self.points[before..].iter().take_while(|(time, _)| *time < end);
        let first = (0.0, Some(self.points[before.saturating_sub(1)].1));
        [first]
            .into_iter()
            .chain(inside.map(|(time, value)| (time - start, Some(*value))))
            .collect()
    }
}
