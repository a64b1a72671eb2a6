//! Parameter lanes: which value or ramp is in force, and the number that it gives.

use super::entry::LaneEntry;
use super::segments::{LaneReader, Segment, Time};
use super::step::Step;
use crate::param::Param;
use crate::song::{Moment, Reading, STEP, Song, Target, Tick, Value};

/// What a lane does for part of one step. An end of `None` is the track's own setting.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sweep {
    pub from: Option<Value>,
    pub to: Option<Value>,
    /// How far from `from` to `to` it is at its start and its end.
    pub shares: [f32; 2],
    pub seconds: [f64; 2],
    /// Whether it is a new value, and not the last one going on.
    pub jumps: bool,
}

impl Sweep {
    pub fn is_ramp(&self) -> bool {
        self.shares[1] > 0.0
    }

    /// Whether it takes the parameter away from its own setting.
    pub fn moves(&self) -> bool {
        self.from.is_some() || self.is_ramp()
    }
}

/// A parameter's own setting, whatever a lane does over it, and a hand over both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dial {
    pub own: Value,
    pub sweep: Sweep,
    pub hand: Option<Value>,
}

impl Dial {
    pub fn new(own: Value) -> Self {
        Self { own, sweep: Sweep::default(), hand: None }
    }

    /// The value that holds, or that a ramp starts from.
    pub fn base(&self) -> &Value {
        self.hand.as_ref().or(self.sweep.from.as_ref()).unwrap_or(&self.own)
    }

    pub fn is_ramping(&self) -> bool {
        self.hand.is_none() && self.sweep.is_ramp()
    }

    pub fn is_moving(&self) -> bool {
        self.is_ramping() || matches!(self.base(), Value::Modulator(_))
    }

    pub fn at(&self, param: &Param, tempo: f64, now: Moment) -> f32 {
        let from = self.base().at(param, tempo, now);
        if !self.is_ramping() {
            return from;
        }
        let to = self.sweep.to.unwrap_or(self.own).at(param, tempo, now);
        if param.is_word(from) || param.is_word(to) {
            return from;
        }
        let Sweep { shares: [first, last], seconds: [start, end], .. } = self.sweep;
        let elapsed =
            if end > start { ((now.seconds - start) / (end - start)).clamp(0.0, 1.0) } else { 0.0 };
        param
            .between(from, to, first + (last - first) * elapsed as f32)
            .clamp(from.min(to), from.max(to))
    }
}

/// A segment that is in force for some of a step.
struct InForce {
    segment: Segment,
    /// The lane's times at the start and the end of the step.
    times: [Time; 2],
    /// The offset in the step at which it gives way.
    until: Tick,
    /// Whether it is a new value, and not the last one going on.
    jumps: bool,
}

const WHOLE_STEP: Time = STEP as Time;

/// The lane's time at an offset in a step that runs between `times`.
fn time_at([start, end]: [Time; 2], offset: Tick) -> Time {
    // Spares a pattern's lanes the slow division.
    if end - start == WHOLE_STEP {
        start + Time::from(offset)
    } else {
        start + (end - start) * Time::from(offset) / WHOLE_STEP
    }
}

impl InForce {
    fn sweep(&self, step: &Step, offsets: [Tick; 2]) -> Sweep {
        let Segment { start, end, from, to, ramps, .. } = self.segment;
        let share = |offset| {
            if ramps {
                ((time_at(self.times, offset) - start) as f32 / (end - start) as f32).min(1.0)
            } else {
                0.0
            }
        };
        let seconds = offsets.map(|offset| step.moment(offset).seconds);
        Sweep { from, to, shares: offsets.map(share), seconds, jumps: self.jumps }
    }
}

/// What the lanes of the channel at `part` do to a parameter as a step begins.
pub fn first_sweep_of(song: &Song, part: usize, target: Target, step: &Step) -> Sweep {
    Cursor::new(target).first_sweep(song, part, step)
}

/// Follows one parameter through whichever lanes the patterns and the automation have for it.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    pub target: Target,
    /// The pattern that `segment` was found in.
    pattern: Option<usize>,
    segment: Segment,
    entry: LaneEntry,
    /// The segment of the automation's lane.
    automated: Segment,
    /// Whether the automation overrode the pattern in the last sweep.
    was_overridden: bool,
}

impl Cursor {
    pub fn new(target: Target) -> Self {
        let (segment, entry, automated) = Default::default();
        Self { target, pattern: None, segment, entry, automated, was_overridden: false }
    }

    /// Keeps the value that a tie would hold on, and looks everything else up again.
    pub fn take_over(&mut self, old: &Self) {
        *self = Self { pattern: None, automated: Segment::default(), ..*old };
    }

    /// Has each cursor take over from the old one with its target. Both are in order of target.
    pub fn take_over_all(cursors: &mut [Self], old: &[Self]) {
        for cursor in cursors {
            if let Ok(found) = old.binary_search_by_key(&cursor.target, |old| old.target) {
                cursor.take_over(&old[found]);
            }
        }
    }

    /// Calls `emit` with each sweep of this step and its offset.
    pub fn play(
        &mut self,
        song: &Song,
        part: usize,
        step: &Step,
        mut emit: impl FnMut(Tick, Sweep),
    ) {
        let in_pattern = self.pattern_lane(song, part, step);
        let in_automation = self.automation_lane(song, part, step);
        let mut now = 0;
        while now < STEP {
            let below = self.follow_pattern(in_pattern.as_ref(), step.turn.pattern, now);
            let above = in_automation.as_ref().and_then(|lane| self.follow_automation(lane, now));
            let until = above.as_ref().map_or(STEP, |above| above.until).min(below.until);
            let above = above.filter(|above| above.segment.has_value());
            let switches =
                std::mem::replace(&mut self.was_overridden, above.is_some()) != above.is_some();
            let sweep = above.unwrap_or(below).sweep(step, [now, until]);
            emit(now, Sweep { jumps: sweep.jumps || switches, ..sweep });
            now = until;
        }
    }

    /// Plays a step, for a parameter that holds still within it.
    pub fn first_sweep(&mut self, song: &Song, part: usize, step: &Step) -> Sweep {
        let mut first = None;
        self.play(song, part, step, |_, sweep| _ = first.get_or_insert(sweep));
        first.unwrap_or_default()
    }

    /// The pattern's lane, and its times at the start and the end of the step.
    fn pattern_lane<'s>(
        &mut self,
        song: &'s Song,
        part: usize,
        step: &Step,
    ) -> Option<(LaneReader<'s>, [Time; 2])> {
        let lane = song.patterns[step.turn.pattern].parts[part].control(self.target);
        self.entry.follow(song, step, lane.and_then(|lane| lane.restarts));
        let lane = lane?;
        let took_over = if lane.restarts.is_some() { 0 } else { step.took_over };
        let reader = LaneReader {
            lane,
            reading: song.reading(step.turn.pattern, part, lane.id, step.turn.fill),
            earliest: Time::from(took_over - took_over % u64::from(lane.steps())) * WHOLE_STEP,
            latest: Time::MAX,
        };
        let start = Time::from(self.entry.count(song, step.turn, lane.restarts)) * WHOLE_STEP;
        Some((reader, [start, start + WHOLE_STEP]))
    }

    /// The same for the automation's lane, which has only its first pass.
    fn automation_lane<'s>(
        &self,
        song: &'s Song,
        part: usize,
        step: &Step,
    ) -> Option<(LaneReader<'s>, [Time; 2])> {
        let lane = song.automation[part].control(self.target)?;
        let [start, end] = step.automation?.map(Time::from);
        let dice = song.automation_dice(lane.id);
        let reading =
            Reading { dice, fill: step.turn.fill, as_written: false, ..Reading::AS_WRITTEN };
        let reader = LaneReader { lane, reading, earliest: 0, latest: lane.root.ticks().into() };
        // While it waits, it stays on the last tick that it played.
        Some((reader, if start == end { [end - 1; 2] } else { [start, end] }))
    }

    fn follow_pattern(
        &mut self,
        lane: Option<&(LaneReader, [Time; 2])>,
        pattern: usize,
        now: Tick,
    ) -> InForce {
        let Some(&(ref reader, times)) = lane else {
            let jumps = std::mem::take(&mut self.segment).has_value();
            self.pattern = None;
            return InForce { segment: self.segment, times: [0; 2], until: STEP, jumps };
        };
        let stale = self.pattern.replace(pattern) != Some(pattern);
        let jumps = self.segment.follow(reader, time_at(times, now), stale);
        let until = (self.segment.until.min(times[1]) - times[0]) as Tick;
        InForce { segment: self.segment, times, until, jumps }
    }

    /// `None` after the lane's end.
    fn follow_automation(
        &mut self,
        &(ref reader, times): &(LaneReader, [Time; 2]),
        now: Tick,
    ) -> Option<InForce> {
        let time = Some(time_at(times, now)).filter(|time| *time < reader.latest)?;
        // A tie at the top has nothing to hold, even when the song has come round.
        if time < self.automated.start {
            self.automated = Segment::default();
        }
        let jumps = self.automated.follow(reader, time, false);
        let (left, length) =
            (self.automated.until.min(reader.latest) - times[0], times[1] - times[0]);
        let until =
            if left >= length { STEP } else { ((left * WHOLE_STEP + length - 1) / length) as Tick };
        Some(InForce { segment: self.automated, times, until: until.max(now + 1), jumps })
    }
}
