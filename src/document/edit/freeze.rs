//! Writing what a lane plays on some passes as plain steps.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Column;
use crate::document::{ParsedSong, Refusal};
use crate::instruments::{ACCENT_VELOCITY, Family};
use crate::lang::chords;
use crate::lang::lane::from_times::{self, TimedStep};
use crate::lang::lane::{LaneKind, LaneText, Step};
use crate::lang::print;
use crate::lang::syntax::LaneKey;
use crate::param::Param;
use crate::song::mixer::track::Knob;
use crate::song::transform::{self, Transform};
use crate::song::{
    Amount, AnyLane, Lane, Marks, Piece, Pitch, Playable, Reading, STEP, Target, Tick, Token,
    Value, gcd, limits,
};
use crate::text::{Span, Splices, quoted};

const TOO_FINE: &str = "its timing is too fine to be written as steps";

/// A note or value of the frozen passes. Times are in ticks from the first of them.
struct Played<T> {
    word: T,
    piece: Piece<T>,
    /// All of it, with its ties.
    whole: Range<i128>,
    /// What plays of it in those passes.
    part: Range<i128>,
}

/// The steps of a loop, by number. The others are rests.
type Steps = BTreeMap<u64, Step>;

/// The counts of a lane that are frozen, and the loop that they become.
#[derive(Clone, Copy)]
struct Window {
    first: u64,
    steps: u64,
}

impl Window {
    fn ticks(self) -> i128 {
        (self.steps * STEP).into()
    }

    /// A loop plays its step `count % steps`, so the first frozen step may not be its top.
    fn in_loop(self, time: i128) -> Tick {
        ((time + i128::from(self.first % self.steps * STEP)) % self.ticks()) as Tick
    }

    /// In order of their places in the loop.
    fn steps_of(self, all: impl Iterator<Item = (Range<i128>, Step)>) -> Result<Steps, Refusal> {
        let timed = all.map(|(time, step)| {
            let start = self.in_loop(time.start);
            TimedStep {
                start,
                end: start + (time.end - time.start).min(self.ticks()) as Tick,
                step,
            }
        });
        let (mut timed, mut units) = (Vec::from_iter(timed), BTreeMap::new());
        for time in timed.iter().flat_map(|own| [own.start, own.end]) {
            let unit = units.entry(time / STEP % self.steps).or_insert(STEP);
            *unit = gcd(*unit, time % STEP);
        }
        if units.into_values().any(|unit| STEP / unit > limits::STEPS) {
            return Err(TOO_FINE.into());
        }
        timed.sort_by_key(|own| own.start);
        Ok(from_times::notes(&timed, Some(self.steps)))
    }

    fn rows(self, mut steps: Steps, kind: LaneKind) -> Vec<String> {
        let all = (0..self.steps).map(|at| steps.remove(&at).unwrap_or_else(Step::rest));
        LaneText::of_steps(&Vec::from_iter(all), kind).into_lines()
    }

    /// Everything that sounds, in order of start.
    fn read<T: Playable + PartialEq>(self, lane: &Lane<T>, reading: &Reading) -> Vec<Played<T>> {
        // Any transform gives each note whole, with its ties, and this one changes nothing else.
        let unchanged = transform::find("restart")
            .map(|kind| Transform::new(kind, Vec::new(), Span::default()));
        let chain = Vec::from_iter(unchanged.filter(|_| lane.root.chain().is_empty()));
        let lane = Lane { root: lane.root.clone().transformed(chain), ..*lane };
        let mut all = Vec::new();
        for at in 0..self.steps {
            lane.read_step(reading, self.first + at, &mut |piece, origin| {
                let time = |tick: i128| tick + i128::from(at * STEP) - i128::from(origin);
                let ([start, end], Token::Start(word)) = (piece.extent(), piece.token) else {
                    return;
                };
                let (whole, part) = (
                    time(start.into())..time(end.into()),
                    time(piece.start.into())..time(piece.end.into()),
                );
                all.extend((!piece.dropped).then_some(Played { word, piece, whole, part }));
            });
        }
        all.sort_by_key(|own| own.part.start);
        all
    }
}

impl ParsedSong {
    /// Writes the passes on show, or so many from the first of those, as steps with no transforms,
    /// names or chance. Every pattern keeps its length.
    pub fn freeze(&self, column: Column, passes: Option<u32>) -> Result<String, Refusal> {
        let Column { pattern, key, top } = column;
        self.check_lane(pattern, key)?;
        let name = quoted(&self.lane_name(key));
        let lane = self
            .lane(pattern, key)
            .ok_or_else(|| format!("{name} has no steps in this pattern"))?;
        // The frozen steps must not go through the pattern's transforms once more.
        if !self.outline.patterns[pattern].chain.is_empty() {
            return self.recompile(self.with_chain_on_lanes(pattern)?)?.freeze(column, passes);
        }
        let (length, page) =
            (u64::from(lane.steps()), u64::from(self.song.patterns[pattern].steps));
        let window = match passes {
            None if length <= page => Window { first: top, steps: page },
            _ => {
                Window { first: top - top % length, steps: u64::from(passes.unwrap_or(1)) * length }
            }
        };
        if !(1..=limits::STEPS).contains(&window.steps) {
            let most = limits::STEPS / length;
            return Err(Refusal(format!("a lane holds from 1 to {most} passes of {name}")));
        }
        let reading = self.song.reading(pattern, key.part, lane.id(), false);
        let (kind, mut splices) = (self.lane_kind(key), Splices::new(&self.text));
        let frozen = match (lane, kind) {
            (AnyLane::Values(lane), LaneKind::Values(param)) => self
                .frozen_values(window, window.read(lane, &reading), param)
                .map(|steps| (steps, Steps::new())),
            (AnyLane::Notes(lane), _) => {
                self.frozen_notes(column, window, window.read(lane, &reading))
            }
            (AnyLane::Values(_), _) => Err("there is no such setting".into()),
        };
        let refusal = |Refusal(cause)| Refusal(format!("{name} cannot be frozen: {cause}"));
        let (steps, velocities) = frozen.map_err(refusal)?;
        self.put_plain(&mut splices, pattern, key, window.rows(steps, kind));
        if !velocities.is_empty() {
            self.add_velocities(&mut splices, column, window, velocities).map_err(refusal)?;
        }
        self.with_same_lengths(splices.finish()).map_err(refusal)
    }

    /// The notes that start in the window, and a `vel` lane if some are no longer plain or accented.
    fn frozen_notes(
        &self,
        Column { pattern, key, .. }: Column,
        window: Window,
        mut notes: Vec<Played<Pitch>>,
    ) -> Result<(Steps, Steps), Refusal> {
        let tuning = self.song.tuning(pattern, key.part);
        notes.retain(|note| note.part.start == note.whole.start);
        notes.sort_by_key(|note| (note.whole.start, tuning.key(note.word), note.piece.layer));
        // One voice plays the lowest of notes that start together, until the next cuts it.
        if self.song.track(key.part).is_some_and(|track| track.instrument.family == Family::Mono) {
            notes.dedup_by_key(|note| note.whole.start);
            let again = notes.first().map(|first| first.whole.start + window.ticks());
            let nexts: Vec<_> =
                notes.iter().skip(1).map(|note| note.whole.start).chain(again).collect();
            notes
                .iter_mut()
                .zip(nexts)
                .for_each(|(note, next)| note.whole.end = note.whole.end.min(next));
        }
        let velocity = self.velocity_of(pattern, key, &notes)?;
        let mut velocities = Vec::new();
        for together in notes.chunk_by(|a, b| a.whole.start == b.whole.start) {
            let mut plain =
                together.iter().map(&velocity).filter(|own| *own != Some(ACCENT_VELOCITY));
            let first = plain.next();
            if plain.any(|own| Some(own) != first) {
                return Err("notes that start together have different velocities, and a `vel` lane holds one".into());
            }
            velocities
                .push((window.in_loop(together[0].whole.start), first.flatten().map(f64::from)));
        }
        velocities.sort_by_key(|(start, _)| *start);

        let notation = self.notation(pattern, key, self.prefers_flats());
        if !notes.iter().all(|note| notation.can_write(note.word)) {
            return Err("it has a slice below `c0`, where notes have no names".into());
        }
        notes.sort_by_key(|note| (note.whole.start, note.whole.end));
        let chords = notes.chunk_by(|a, b| a.whole == b.whole).map(|chord| {
            let steps = chord.iter().map(|note| {
                let accent = velocity(note) == Some(ACCENT_VELOCITY);
                notation.step_of(note.word).marked(Marks { accent, keep: 1.0, ..note.piece.marks })
            });
            let mut steps = Vec::from_iter(steps);
            (
                chord[0].whole.clone(),
                if steps.len() == 1 { steps.remove(0) } else { Step::chord(steps) },
            )
        });
        Ok((window.steps_of(chords)?, from_times::settings(&velocities)))
    }

    /// Gives a note's velocity, or `None` if that is the track's own.
    fn velocity_of(
        &self,
        pattern: usize,
        key: LaneKey,
        notes: &[Played<Pitch>],
    ) -> Result<impl Fn(&Played<Pitch>) -> Option<u8> + use<>, Refusal> {
        let is_scaled =
            |note: &Played<Pitch>| note.piece.loudness != 1.0 && !note.piece.is_accented();
        let mut automated = self.outline.automation.iter().flat_map(|block| &block.lanes);
        let has_lane = self.lane(pattern, velocity_lane(key)).is_some()
            || automated.any(|line| line.key == Some(velocity_lane(key)));
        let plain = match self.song.strip(key.part).mixer.value(Knob::Vel) {
            Value::Steady(Amount::Number(plain)) if !has_lane => plain.round() as u8,
            _ if notes.iter().any(is_scaled) => {
                return Err(
                    "its transforms change velocities that a lane or a modulator also moves".into(),
                );
            }
            _ => 1,
        };
        Ok(move |note: &Played<Pitch>| {
            Some(note.piece.velocity(plain)).filter(|own| *own != plain || note.piece.is_accented())
        })
    }

    /// The patterns that inherit this lane but have notes of their own keep their velocities.
    fn add_velocities(
        &self,
        splices: &mut Splices,
        Column { pattern, key, .. }: Column,
        window: Window,
        steps: Steps,
    ) -> Result<(), Refusal> {
        let lane = velocity_lane(key);
        self.check_lane(pattern, lane)?;
        self.add_rows(splices, pattern, lane, window.rows(steps, self.lane_kind(lane)), "");
        for (heir, decl) in self.outline.patterns.iter().enumerate() {
            let owner = |pattern| self.step_lines(pattern, key).map(|(owner, _)| owner);
            let is_heir = |base: &usize| {
                self.ancestry(*base).any(|at| at == pattern) && owner(*base) == owner(pattern)
            };
            if decl.from.filter(is_heir).is_some()
                && owner(heir) == Some(heir)
                && self.lane(heir, lane).is_none()
            {
                self.add_rows(splices, heir, lane, vec![Step::rest().to_string()], "");
            }
        }
        Ok(())
    }

    fn frozen_values(
        &self,
        window: Window,
        parts: Vec<Played<Option<Value>>>,
        param: &Param,
    ) -> Result<Steps, Refusal> {
        let mut values: Vec<Played<_>> = Vec::new();
        for own in parts {
            match values.last_mut().filter(|last| {
                (&last.whole, last.part.end) == (&own.whole, own.part.start)
                    && last.word == own.word
            }) {
                Some(last) => last.part.end = own.part.end,
                None => values.push(own),
            }
        }
        // A value that the window's end cuts goes on at its top, if that is what the lane does.
        if let [first, .., last] = &mut values[..]
            && (first.word, first.part.start, last.part.end) == (last.word, 0, window.ticks())
            && first.whole == (last.whole.start - window.ticks()..last.whole.end - window.ticks())
        {
            last.part.end += first.part.end;
            values.remove(0);
        }
        if values.iter().any(|own| own.piece.marks.slide && own.part != own.whole) {
            return Err("only part of a ramp plays in these passes; ask for more of them".into());
        }
        window.steps_of(values.into_iter().map(|own| {
            let word = own.piece.source.of(self.source());
            let step = match own.word {
                None => Step::rest(),
                Some(Value::Steady(Amount::Number(number))) if chords::range(word).is_some() => {
                    Step::value(print::value(param, number))
                }
                Some(_) => Step::value(word),
            };
            (own.part, step.marked(Marks { slide: own.piece.marks.slide, ..Marks::NONE }))
        }))
    }
}

fn velocity_lane(notes: LaneKey) -> LaneKey {
    LaneKey { target: Some(Target::mixer(Knob::Vel)), ..notes }
}
