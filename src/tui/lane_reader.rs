//! Reads the lanes of the pattern on show, as they play or as they are written.

use std::cmp::Ordering;
use std::ops::Range;

use super::grid::{Grid, GridLane};
use super::heard_lanes::HeardLanes;
use crate::lang::lane::LaneKind;
use crate::sequencer::Turn;
use crate::song::{
    AnyLane, Lane, Moment, Piece, Pitch, Playable, Reading, STEP, Tick, Token, Value,
};

#[derive(Clone, Copy)]
pub struct LaneReader<'a> {
    pub grid: &'a Grid,
    pub heard: &'a HeardLanes,
    /// Whether to pass over the transforms.
    pub as_written: bool,
}

/// A token within its step, and whether it begins there.
pub type Sounding<T> = (Piece<T>, bool);

impl LaneReader<'_> {
    pub fn notes(self, lane: &GridLane, count: u64) -> Vec<Sounding<Pitch>> {
        match self.grid.lane(lane) {
            Some(AnyLane::Notes(own)) => self.read(lane, own, count),
            Some(AnyLane::Values(_)) | None => Vec::new(),
        }
    }

    pub fn values(self, lane: &GridLane, count: u64) -> Vec<Sounding<Option<Value>>> {
        match self.grid.lane(lane) {
            Some(AnyLane::Values(own)) if lane.automation.is_some() => {
                self.automation(lane, own, count)
            }
            Some(AnyLane::Values(own)) => self.read(lane, own, count),
            Some(AnyLane::Notes(_)) | None => Vec::new(),
        }
    }

    /// A parameter's number as a step begins, and whether the lane is ramping up or down there.
    pub fn level(self, lane: &GridLane, count: u64) -> Option<(f32, Ordering)> {
        let (Some(AnyLane::Values(own)), LaneKind::Values(param)) =
            (self.grid.lane(lane), lane.kind)
        else {
            return None;
        };
        let (reading, time) = match lane.automation {
            Some(_) => (
                self.automation_reading(lane, own, count),
                self.automation_window(count)?.start.into(),
            ),
            None => (
                self.reading(lane, own, count),
                i128::from(self.lane_count(lane, count)) * i128::from(STEP),
            ),
        };
        let (ends, share) = own.ramp_at(reading, time, lane.automation.is_some());
        let resting = self.grid.own_value(lane.key.part, lane.key.target?, param);
        let number = |value: Value| value.at(param, self.grid.pattern().tempo, Moment::default());
        let [from, to] = ends.map(|end| end.map_or(resting, number));
        match ends {
            // A modulator has no one number.
            [Some(Value::Modulator(_)), _] | [_, Some(Value::Modulator(_))] | [None, None] => None,
            _ if from == to || param.is_word(from) || param.is_word(to) => {
                Some((from, Ordering::Equal))
            }
            _ => Some((param.between(from, to, share), to.total_cmp(&from))),
        }
    }

    /// The notes or values that sound in a step, without what they stand for. Ties are left out.
    pub fn words(self, lane: &GridLane, count: u64) -> Vec<Piece<()>> {
        fn plain<T>((piece, _): Sounding<T>) -> Option<Piece<()>> {
            matches!(piece.token, Token::Start(_)).then(|| piece.with_token(Token::Start(())))
        }
        let notes = self.notes(lane, count).into_iter().filter_map(plain);
        notes.chain(self.values(lane, count).into_iter().filter_map(plain)).collect()
    }

    /// The lane's own count, which `restart` and `once` take from where it was entered.
    pub fn lane_count(self, lane: &GridLane, count: u64) -> u64 {
        let restarts = match self.grid.lane(lane).filter(|_| !self.as_written) {
            Some(AnyLane::Notes(own)) => own.restarts,
            Some(AnyLane::Values(own)) => own.restarts,
            None => None,
        };
        let entry = self.heard.entry(self.grid.channel_id(lane.key.part), lane.key.target);
        entry.count(self.grid.song(), self.turn(count), restarts)
    }

    /// The part of the automation that a step covers: around the step that is heard, or else where
    /// the song first has the pattern.
    fn automation_window(self, count: u64) -> Option<Range<Tick>> {
        let (pattern, ticks) =
            (self.grid.pattern(), |quarters: f64| (quarters * 4.0 * STEP as f64).round());
        let length = ticks(pattern.rate);
        let start = match self.heard.step_in(pattern.name.id) {
            Some(step) => match step.automation? {
                [waits, end] if waits == end => return Some(waits..waits + 1),
                [start, _] => start as f64 + (count as f64 - step.turn.count as f64) * length,
            },
            None => {
                ticks(self.grid.first_entry.filter(|(_, steps)| count < *steps)?.0)
                    + count as f64 * length
            }
        };
        (start >= 0.0).then_some(start as Tick..(start + length) as Tick)
    }

    /// The top row shows the value that is in force, though it began earlier.
    fn automation(
        self,
        lane: &GridLane,
        own: &Lane<Option<Value>>,
        count: u64,
    ) -> Vec<Sounding<Option<Value>>> {
        let Some(window) = self.automation_window(count) else { return Vec::new() };
        let (is_top, mut found) =
            (count.is_multiple_of(self.grid.pattern().steps.into()), Vec::new());
        let (start, waits) = (window.start, window.end == window.start + 1);
        own.root.read(&self.automation_reading(lane, own, count), 0, window, &mut |piece| {
            found.push((piece, is_top || (piece.begins_from(start) && !waits)));
        });
        found
    }

    fn automation_reading<T>(self, lane: &GridLane, own: &Lane<T>, count: u64) -> Reading {
        let dice = self.grid.song().automation_dice(own.id);
        Reading { dice, as_written: false, ..self.reading(lane, own, count) }
    }

    fn reading<T>(self, lane: &GridLane, own: &Lane<T>, count: u64) -> Reading {
        let (song, fill) = (self.grid.song(), self.turn(count).fill);
        Reading {
            as_written: self.as_written,
            ..song.reading(self.grid.index, lane.key.part, own.id, fill)
        }
    }

    fn turn(self, count: u64) -> Turn {
        let pattern = self.grid.pattern();
        self.heard.turn((pattern.name.id, self.grid.index, pattern.steps), count)
    }

    fn read<T: Playable>(self, lane: &GridLane, own: &Lane<T>, count: u64) -> Vec<Sounding<T>> {
        let (reading, mut found) = (self.reading(lane, own, count), Vec::new());
        own.read_step(&reading, self.lane_count(lane, count), &mut |piece, origin| {
            let (start, end) = (piece.start.saturating_sub(origin), (piece.end - origin).min(STEP));
            found.push((Piece { start, end, ..piece }, piece.begins_from(origin)));
        });
        found
    }
}
