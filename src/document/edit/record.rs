//! Writing what was played, or a sweep, over some steps of a lane.

use std::ops::Range;

use crate::document::{Column, ParsedSong, Refusal, value};
use crate::lang;
use crate::lang::lane::{Choices, LaneKind, LaneText, Mark, Step};
use crate::lang::syntax::LaneKey;
use crate::param::Param;
use crate::song::{Moment, Value, lcm, limits};
use crate::text::Splices;

const VALUES_ON_A_LINE: usize = 8;

impl ParsedSong {
    /// The length of a lane of notes once it is recorded into. A loop that fits the pattern evenly is
    /// written out, or one note would come several times. Any other is a polymeter, and stays.
    pub fn length_for_notes(&self, pattern: usize, key: LaneKey) -> u32 {
        let steps = self.song.patterns[pattern].steps;
        self.lane_steps(pattern, key).filter(|own| !steps.is_multiple_of(*own)).unwrap_or(steps)
    }

    /// Writes steps from the lane's count `first` on, and clears the ties of the note that was there.
    pub fn record_notes(
        &self,
        pattern: usize,
        key: LaneKey,
        first: u64,
        steps: &[Step],
    ) -> Result<String, Refusal> {
        self.check_lane(pattern, key)?;
        let (mut lane, length) =
            (self.lane_text(pattern, key), self.length_for_notes(pattern, key));
        let (old, grows) = (lane.lines().to_vec(), lane.length() < length);
        if grows {
            lane.unroll(first - first % u64::from(length), length)?;
        }
        let end = first + steps.len() as u64;
        lane.walk(first..end, Choices::Shown, |at, _| steps.get(at).cloned())?;
        for count in end..first + u64::from(length) {
            if !lane.steps(count..count + 1, Choices::Shown).is_ok_and(|own| own[0].is_tie()) {
                break;
            }
            lane.walk(count..count + 1, Choices::Shown, |_, _| Some(Step::rest()))?;
        }
        let mut splices = Splices::new(&self.text);
        if lane.lines() != old {
            self.place(&mut splices, pattern, key, lane);
        }
        if grows { self.with_same_lengths(splices.finish()) } else { Ok(splices.finish()) }
    }

    /// The length of a lane of values that holds the plays with these counts, and whole passes of what
    /// it has now. It is less if that would pass the limit.
    pub fn length_for_values(&self, pattern: usize, key: LaneKey, counts: Range<u64>) -> u32 {
        let steps = u64::from(self.song.patterns[pattern].steps);
        let old = self.lane_steps(pattern, key).map_or(steps, u64::from);
        let plays = counts.end.div_ceil(steps) - counts.start / steps;
        let whole = (plays * steps).next_multiple_of(lcm(steps, old));
        if whole <= limits::STEPS {
            return whole as u32;
        }
        (plays.max(old.div_ceil(steps)).min(limits::STEPS / steps) * steps) as u32
    }

    /// Writes terms from `row` down in a lane of values. Its other steps play as they did.
    pub fn write_values(
        &self,
        column: Column,
        row: u32,
        terms: Vec<Step>,
    ) -> Result<String, Refusal> {
        let Column { pattern, key, top } = column;
        let (page, first) = (self.song.patterns[pattern].steps, top + u64::from(row));
        let steps: u32 = terms.iter().map(|term| term.tree().steps).sum();
        let length = self.lane_steps(pattern, key).unwrap_or(page);
        // A short loop that cannot hold the terms is written out.
        let fits = (first % u64::from(length)) as u32 + steps <= length;
        self.record_values(
            pattern,
            key,
            if fits { length } else { length.max(page) },
            &[(first, terms)],
        )
    }

    /// Makes a lane of values `length` steps long, with each run of terms from its count on.
    /// Its other steps play as they did.
    pub fn record_values(
        &self,
        pattern: usize,
        key: LaneKey,
        length: u32,
        runs: &[(u64, Vec<Step>)],
    ) -> Result<String, Refusal> {
        self.check_lane(pattern, key)?;
        let (kind @ LaneKind::Values(param), Some((first, _))) =
            (self.lane_kind(key), runs.first())
        else {
            return Ok(self.text.clone());
        };
        let mut lane = self.lane_text(pattern, key);
        let keeps_text = self.lane_steps(pattern, key) == Some(length);
        match lane.length() {
            old if old < length => lane.unroll(first - first % u64::from(length), length)?,
            _ => lane.pad_or_cut(length)?,
        }
        let old = lane.steps(0..length.into(), Choices::Whole)?;
        let mut recorded = vec![None; old.len()];
        for (first, terms) in runs {
            let mut own = LaneText::of_steps(terms, kind);
            for (count, step) in (*first..).zip(own.steps(0..own.length().into(), Choices::Whole)?)
            {
                recorded[(count % u64::from(length)) as usize] = Some(step);
            }
        }
        let new = OldValues { parsed: self, pattern, key, param, steps: &old }.under(recorded);
        if keeps_text {
            let Some(changed) = changed_terms(&old, &new) else { return Ok(self.text.clone()) };
            let text = terms(&new[changed.clone()]).join(" ");
            lane.replace(changed.start as u32..changed.end as u32, |_| text)?;
        } else {
            let lines = terms(&new).chunks(VALUES_ON_A_LINE).map(|own| own.join(" ")).collect();
            lane = LaneText::checked(self.scope(), lines, length, kind);
        }
        let mut splices = Splices::new(&self.text);
        self.place(&mut splices, pattern, key, lane);
        self.with_same_lengths(splices.finish())
    }
}

/// A lane of values before a recording, with one term a step.
struct OldValues<'a> {
    parsed: &'a ParsedSong,
    pattern: usize,
    key: LaneKey,
    param: &'static Param,
    steps: &'a [Step],
}

impl OldValues<'_> {
    /// The lane with the recorded steps over it. A value or a ramp that they cut is given its own
    /// value at the cut, or it would hold a recorded one, or ramp to it.
    fn under(&self, recorded: Vec<Option<Step>>) -> Vec<Step> {
        let (mut new, length) = (self.steps.to_vec(), self.steps.len());
        for at in (0..length).filter(|at| recorded[*at].is_none()) {
            let [follows, precedes] =
                [at + length - 1, at + 1].map(|beside| recorded[beside % length].is_some());
            if !(follows || precedes) || !self.steps[at].is_tie() {
                continue;
            }
            let held = self.with_ties(at);
            let ramps = self.steps[held.clone()].iter().any(|step| step.has(Mark::Slide));
            let head = sliding(&self.steps[held.start], ramps);
            if ramps {
                new[held.start] = head.clone();
                new[at] = self.on_ramp(held, at).map_or(head, |step| sliding(&step, true));
            } else if follows {
                new[at] = head;
            }
        }
        recorded.into_iter().zip(new).map(|(recorded, old)| recorded.unwrap_or(old)).collect()
    }

    /// The steps of the value that is in force at a step.
    fn with_ties(&self, at: usize) -> Range<usize> {
        let start = self.steps[..=at].iter().rposition(|step| !step.is_tie()).unwrap_or(0);
        start..at + 1 + self.steps[at + 1..].iter().take_while(|step| step.is_tie()).count()
    }

    fn on_ramp(&self, ramp: Range<usize>, at: usize) -> Option<Step> {
        let (from, to) = (self.number(ramp.start)?, self.number(ramp.end % self.steps.len())?);
        let share = (at - ramp.start) as f32 / ramp.len() as f32;
        Some(Step::value(value::of_turn(self.param, None, self.param.between(from, to, share))))
    }

    fn number(&self, at: usize) -> Option<f32> {
        let (song, step) = (&self.parsed.song, &self.steps[at]);
        let (pattern, target) = (&song.patterns[self.pattern], self.key.target?);
        let value = match step.is_rest() {
            true => song.settings(self.key.part, target.stage)?.value(target.knob),
            false => lang::steady_value(
                &step.without(Mark::Slide).to_string(),
                self.param,
                pattern.meter,
            )?,
        };
        let number = value.at(self.param, pattern.tempo, Moment::default());
        (matches!(value, Value::Steady(_)) && !self.param.is_word(number)).then_some(number)
    }
}

fn sliding(step: &Step, slides: bool) -> Step {
    step.with(Mark::Slide).ok().filter(|_| slides).unwrap_or_else(|| step.clone())
}

/// From the first value that differs to the last, with their ties.
fn changed_terms(old: &[Step], new: &[Step]) -> Option<Range<usize>> {
    let differs = |at: &usize| old[*at] != new[*at];
    let is_edge = |at: &usize| !(old[*at].is_tie() || new[*at].is_tie());
    let (first, last) = ((0..old.len()).find(differs)?, (0..old.len()).rfind(differs)?);
    let end = (last + 1..old.len()).find(is_edge).unwrap_or(old.len());
    Some((0..=first).rfind(is_edge).unwrap_or(0)..end)
}

/// Steps in few words: a value with its ties as `a@n`, and rests as `.!n`.
fn terms(mut steps: &[Step]) -> Vec<String> {
    let mut terms = Vec::new();
    while let [first, rest @ ..] = steps {
        let (term, more) = if first.is_bare_rest() {
            let more = rest.iter().take_while(|step| step.is_bare_rest()).count();
            (first.clone().repeated(1 + more as u64), more)
        } else {
            let holds = |step: &&Step| first.plain().is_some() && **step == Step::tie();
            let more = rest.iter().take_while(holds).count();
            (first.clone().stretched(1 + more as u64), more)
        };
        terms.push(term.to_string());
        steps = &rest[more..];
    }
    terms
}
