//! Parameter lanes: which value or ramp is in force, and the number that it gives.

use super::entry::LaneEntry;
use super::transport::{Step, Turn};
use crate::param::Param;
use crate::song::{Lane, Moment, Reading, STEP, Song, Target, Tick, Token, Value, limits};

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

/// A parameter's own setting, and whatever a lane does over it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dial {
    pub own: Value,
    pub sweep: Sweep,
}

impl Dial {
    pub fn new(own: Value) -> Self {
        Self { own, sweep: Sweep::default() }
    }

    /// The value that holds, or that a ramp starts from.
    pub fn base(&self) -> &Value {
        self.sweep.from.as_ref().unwrap_or(&self.own)
    }

    pub fn is_ramping(&self) -> bool {
        self.sweep.shares[1] > 0.0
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

/// Ticks since the lane's pass 0 began.
type Time = i128;

/// A value with its ties.
#[derive(Clone, Copy, Debug, Default)]
struct Segment {
    start: Time,
    end: Time,
    /// When it gives way, which a transform can make sooner than its end.
    until: Time,
    from: Option<Value>,
    to: Option<Value>,
    ramps: bool,
}

/// Follows one parameter through whichever lanes the patterns have for it.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    pub target: Target,
    /// The pattern that `segment` was found in.
    pattern: Option<usize>,
    segment: Segment,
    entry: LaneEntry,
}

impl Cursor {
    pub fn new(target: Target) -> Self {
        Self { target, pattern: None, segment: Segment::default(), entry: LaneEntry::default() }
    }

    /// Keeps the value that a tie would hold on, and looks everything else up again.
    pub fn take_over(&mut self, old: &Self) {
        (self.pattern, self.segment, self.entry) = (None, old.segment, old.entry);
    }

    /// Calls `emit` with each sweep of this step and its offset.
    pub fn play(
        &mut self,
        song: &Song,
        part: usize,
        step: &Step,
        mut emit: impl FnMut(Tick, Sweep),
    ) {
        let Turn { pattern, fill, .. } = step.turn;
        let lane = song.patterns[pattern].parts[part].control(self.target);
        self.entry.follow(song, step, lane.and_then(|lane| lane.restarts));
        let Some(lane) = lane else {
            let jumps = self.segment.from.is_some() || self.segment.ramps;
            *self = Self { entry: self.entry, ..Self::new(self.target) };
            return emit(0, Sweep { jumps, ..Sweep::default() });
        };
        let count = self.entry.count(song, step.turn, lane.restarts);
        let took_over = if lane.restarts.is_some() { 0 } else { step.took_over };
        let reader = LaneReader {
            lane,
            reading: song.reading(pattern, part, lane.id, fill),
            earliest: Time::from(took_over - took_over % u64::from(lane.steps()))
                * Time::from(STEP),
        };
        let step_start = Time::from(count) * Time::from(STEP);
        let step_end = step_start + Time::from(STEP);
        let mut now = step_start;
        while now < step_end {
            let held = self.segment;
            let is_over = self.pattern != Some(pattern) || !(held.start..held.end).contains(&now);
            // A fill or the next pass can change what a transform gives in the middle of a value.
            if is_over || lane.is_transformed {
                self.segment = reader.segment(now, if held.ramps { held.to } else { held.from });
                self.pattern = Some(pattern);
            }
            let Segment { start, end, until, from, to, ramps } = self.segment;
            let jumps = is_over || (start, from) != (held.start, held.from);
            let until = until.min(step_end);
            let share =
                |time: Time| if ramps { (time - start) as f32 / (end - start) as f32 } else { 0.0 };
            let offset = |time: Time| (time - step_start) as Tick;
            let seconds = [now, until].map(|time| step.moment(offset(time)).seconds);
            emit(
                offset(now),
                Sweep { from, to, shares: [share(now), share(until)], seconds, jumps },
            );
            now = until;
        }
    }
}

struct LaneReader<'a> {
    lane: &'a Lane<Option<Value>>,
    reading: Reading,
    /// A tie cannot look back past this: what came before was another pattern's.
    earliest: Time,
}

/// One token, or a gap between tokens.
struct Cell {
    start: Time,
    end: Time,
    /// As of a [`Segment`].
    until: Time,
    token: Token<Option<Value>>,
    slide: bool,
}

impl LaneReader<'_> {
    fn cell(&self, time: Time) -> Cell {
        let length = Time::from(self.lane.root.ticks());
        let (pass, tick) = (time.div_euclid(length), time.rem_euclid(length) as Tick);
        // Looking at the whole step gives a gap its ends, or at least the step's.
        let step = tick - tick % STEP;
        let (mut gap, mut covering) = (step..step + STEP, None);
        self.lane.root.read(&self.reading, pass as i64, gap.clone(), &mut |piece| match piece {
            _ if piece.end <= tick => gap.start = gap.start.max(piece.end),
            _ if piece.start > tick => gap.end = gap.end.min(piece.start),
            _ => covering = Some(piece),
        });
        let (extent, until) = covering
            .map_or(([gap.start, gap.end].map(|at| at as i64), gap.end), |piece| {
                (piece.extent(), piece.end)
            });
        let [start, end] = extent.map(|tick| pass * length + Time::from(tick));
        let (token, slide) = match covering.filter(|piece| !piece.dropped) {
            Some(piece) => (piece.token, piece.marks.slide),
            None => (Token::Start(None), false),
        };
        Cell { start, end, until: pass * length + Time::from(until), token, slide }
    }

    /// The segment around `time`. `held` is what a tie with nothing before it keeps.
    fn segment(&self, time: Time, held: Option<Value>) -> Segment {
        let mut first = self.cell(time);
        let (mut end, mut ramps, until) = (first.end, first.slide, first.until);
        // A lane of nothing but ties must not be followed for ever, nor a dense one for long.
        let reach = (2 * u64::from(self.lane.steps() * self.lane.density.max(1)))
            .min(limits::STEPS / u64::from(self.lane.density.max(1)));
        for _ in 0..reach {
            if first.token != Token::Tie || first.start <= self.earliest {
                break;
            }
            first = self.cell(first.start - 1);
            ramps |= first.slide;
        }
        let from = if let Token::Start(value) = first.token { value } else { held };
        let mut to = from;
        for _ in 0..reach {
            let next = self.cell(end);
            if let Token::Start(value) = next.token {
                to = value;
                break;
            }
            (end, ramps) = (next.end, ramps || next.slide);
        }
        let until = if self.lane.is_transformed { until } else { end };
        Segment { start: first.start, end, until, from, to, ramps }
    }
}
