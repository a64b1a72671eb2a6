//! Parameter lanes: which value or ramp is in force, and the number that it gives.

use super::chance::Dice;
use super::transport::Step;
use crate::param::Param;
use crate::song::{Lane, Moment, STEP, Song, Target, Tick, Token, Value, limits};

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

/// Ticks since the pattern's first step, over all its plays.
type Time = u128;

/// A value with its ties.
#[derive(Clone, Copy, Debug, Default)]
struct Segment {
    start: Time,
    end: Time,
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
}

impl Cursor {
    pub fn new(target: Target) -> Self {
        Self { target, pattern: None, segment: Segment::default() }
    }

    /// Keeps the value that a tie would hold on, and looks everything else up again.
    pub fn take_over(&mut self, old: &Self) {
        (self.pattern, self.segment) = (None, old.segment);
    }

    /// Calls `emit` with each sweep of this step and its offset.
    pub fn play(
        &mut self,
        song: &Song,
        part: usize,
        step: &Step,
        mut emit: impl FnMut(Tick, Sweep),
    ) {
        let pattern = &song.patterns[step.turn.pattern];
        let Some(lane) = pattern.parts[part].control(self.target) else {
            let jumps = self.segment.from.is_some() || self.segment.ramps;
            *self = Self::new(self.target);
            return emit(0, Sweep { jumps, ..Sweep::default() });
        };
        let reader = Reader {
            lane,
            dice: Dice::new(song.seed, pattern.name.id, lane.id),
            earliest: Time::from(step.entered - step.entered % u64::from(lane.steps()))
                * Time::from(STEP),
        };
        let step_start = Time::from(step.turn.count) * Time::from(STEP);
        let step_end = step_start + Time::from(STEP);
        let mut now = step_start;
        while now < step_end {
            let held = self.segment;
            let jumps =
                self.pattern != Some(step.turn.pattern) || !(held.start..held.end).contains(&now);
            if jumps {
                self.segment = reader.segment(now, if held.ramps { held.to } else { held.from });
                self.pattern = Some(step.turn.pattern);
            }
            let Segment { start, end, from, to, ramps } = self.segment;
            let until = end.min(step_end);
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

struct Reader<'a> {
    lane: &'a Lane<Option<Value>>,
    dice: Dice,
    /// A tie cannot look back past this: what came before was another pattern's.
    earliest: Time,
}

/// One token, or a gap between tokens.
struct Cell {
    start: Time,
    end: Time,
    token: Token<Option<Value>>,
    slide: bool,
}

impl Reader<'_> {
    fn cell(&self, time: Time) -> Cell {
        let length = Time::from(self.lane.ticks());
        let (pass, tick) = ((time / length) as u64, (time % length) as Tick);
        // Looking at the whole step gives a gap its ends, or at least the step's.
        let step = tick - tick % STEP;
        let (mut start, mut end) = (step, step + STEP);
        let (mut token, mut slide) = (Token::Start(None), false);
        let mut covering = None;
        self.lane.read(pass, step..step + STEP, &mut |piece| match piece {
            _ if piece.end <= tick => start = start.max(piece.end),
            _ if piece.start > tick => end = end.min(piece.start),
            _ => covering = Some(piece),
        });
        if let Some(piece) = covering {
            (start, end) = (piece.start, piece.end);
            if self.dice.keeps(pass * u64::from(self.lane.steps()), &piece) {
                (token, slide) = (piece.token, piece.marks.slide);
            }
        }
        let origin = Time::from(pass) * length;
        Cell { start: origin + Time::from(start), end: origin + Time::from(end), token, slide }
    }

    /// The segment around `time`. `held` is what a tie with nothing before it keeps.
    fn segment(&self, time: Time, held: Option<Value>) -> Segment {
        let mut first = self.cell(time);
        let (mut end, mut ramps) = (first.end, first.slide);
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
        Segment { start: first.start, end, from, to, ramps }
    }
}
