//! A lane of values as segments: each value with its ties, and what it ramps to.

use crate::song::{Lane, Reading, STEP, Tick, Token, Value, limits};

/// Ticks since the lane's pass 0 began.
pub type Time = i128;

/// A value with its ties.
#[derive(Clone, Copy, Debug, Default)]
pub struct Segment {
    pub start: Time,
    pub end: Time,
    /// When it gives way, which a transform can make sooner than its end.
    pub until: Time,
    pub from: Option<Value>,
    pub to: Option<Value>,
    pub ramps: bool,
}

impl Segment {
    /// Whether it gives the parameter anything but its own setting.
    pub fn has_value(&self) -> bool {
        self.from.is_some() || self.ramps
    }

    /// Becomes the segment of `reader` at `time`, and says whether that is a new one. It is
    /// `stale` if it was found in another lane.
    pub fn follow(&mut self, reader: &LaneReader, time: Time, stale: bool) -> bool {
        let held = *self;
        let is_over = stale || !(held.start..held.end).contains(&time);
        // A fill or the next pass can change what a transform gives in the middle of a value.
        if is_over || reader.lane.is_transformed {
            *self = reader.segment(time, if held.ramps { held.to } else { held.from });
        }
        is_over || (self.start, self.from) != (held.start, held.from)
    }
}

impl Lane<Option<Value>> {
    /// The two ends of what is in force at a time, and how far it has got from one to the other.
    /// They are the same unless it ramps. An end of `None` is the track's own setting.
    pub fn ramp_at(
        &self,
        reading: Reading,
        time: Time,
        runs_once: bool,
    ) -> ([Option<Value>; 2], f32) {
        let latest = if runs_once { self.root.ticks().into() } else { Time::MAX };
        let reader = LaneReader { lane: self, reading, earliest: 0, latest };
        let Segment { start, end, from, to, ramps, .. } = reader.segment(time, None);
        let share = (time - start) as f32 / (end - start).max(1) as f32;
        ([from, if ramps { to } else { from }], share.min(1.0))
    }
}

pub struct LaneReader<'a> {
    pub lane: &'a Lane<Option<Value>>,
    pub reading: Reading,
    /// A tie cannot look back past this: what came before was another pattern's.
    pub earliest: Time,
    /// A ramp cannot look on to this: a lane that runs once has nothing there.
    pub latest: Time,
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
            if end >= self.latest {
                break;
            }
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
