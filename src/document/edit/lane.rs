//! A column of the grid as text: its rows read from a lane's lines, and written back to them.

use std::ops::Range;

use super::length;
use crate::document::{ParsedSong, Refusal};
use crate::lang::lane::{ChangedPhrase, Choices, LaneText, Step, chain_text};
use crate::lang::syntax::LaneKey;
use crate::text::Splices;

/// A lane as the grid shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    pub pattern: usize,
    pub key: LaneKey,
    /// The pattern's count of steps at its first row, which decides passes and choices.
    pub top: u64,
}

impl Column {
    fn counts(self, rows: Range<u32>) -> Range<u64> {
        self.top + u64::from(rows.start)..self.top + u64::from(rows.end)
    }
}

impl ParsedSong {
    /// The steps that a pattern plays for a lane, before any transforms. A lane that it lacks is all
    /// rests.
    pub(in crate::document) fn lane_text(&self, pattern: usize, key: LaneKey) -> LaneText<'_> {
        let kind = self.lane_kind(key);
        let (lines, steps) = match self.step_lines(pattern, key).zip(self.lane_steps(pattern, key))
        {
            Some(((_, lines), steps)) => {
                (lines.iter().map(|line| line.steps_span().of(&self.text).into()).collect(), steps)
            }
            None => {
                let steps = self.song.patterns[pattern].steps;
                (LaneText::of_steps(&vec![Step::rest(); steps as usize], kind).into_lines(), steps)
            }
        };
        LaneText::checked(self.scope(), lines, steps, kind)
    }

    /// What a user typed as steps for a lane.
    pub fn typed_steps(&self, key: LaneKey, typed: &str) -> Result<LaneText<'_>, Refusal> {
        Ok(LaneText::parse(self.scope(), typed, self.lane_kind(key))?)
    }

    /// The step of each row, as it would be if it were written out.
    pub fn steps(
        &self,
        column: Column,
        rows: Range<u32>,
        choices: Choices,
    ) -> Result<Vec<Step>, Refusal> {
        Ok(self.lane_text(column.pattern, column.key).steps(column.counts(rows), choices)?)
    }

    /// Writes `steps` from `row` down. A lane is added, or copied from its base, only if it changes.
    /// Gives what the user should know if a phrase was changed or copied.
    pub fn write_steps(
        &self,
        splices: &mut Splices,
        column: Column,
        row: u32,
        steps: &[Step],
        choices: Choices,
    ) -> Result<Option<String>, Refusal> {
        let Column { pattern, key, top } = column;
        self.check_lane(pattern, key)?;
        let (mut old, counts) =
            (self.lane_text(pattern, key), column.counts(row..row + steps.len() as u32));
        if old.steps(counts.clone(), choices)? == steps {
            return Ok(None);
        }
        let written = |edits_phrases: bool| -> Result<LaneText, String> {
            let mut lane = self.lane_text(pattern, key);
            if edits_phrases {
                lane.edit_phrases(&self.text);
            }
            // A loop cannot hold two different texts for one step, so it is written out.
            let (length, again) = (self.song.patterns[pattern].steps, lane.length() as usize);
            if lane.length() < length && steps.iter().skip(again).zip(steps).any(|(a, b)| a != b) {
                lane.unroll(top, length)?;
            }
            lane.walk(counts.clone(), choices, |at, _| steps.get(at).cloned())?;
            Ok(lane)
        };
        // Nor can a phrase, whether it plays twice in these rows or in another lane of this edit too.
        let mut lane = written(true)?;
        let is_taken =
            |own: &ChangedPhrase| splices.replacement(own.span).is_some_and(|new| new != own.steps);
        if lane.changed_phrases().next().is_some()
            && (lane.changed_phrases().any(is_taken)
                || lane.steps(counts.clone(), choices)? != steps)
        {
            lane = written(false)?;
        }
        for phrase in lane.changed_phrases() {
            if splices.replacement(phrase.span).is_none() {
                splices.replace(phrase.span, &phrase.steps);
            }
        }
        let news = self.news_of_phrases(column, &lane);
        if lane.lines() != old.lines() {
            self.place(splices, pattern, key, lane);
        }
        Ok(news)
    }

    /// Writes steps from `row` down just as they were typed, with their names and groups. Transforms
    /// after them go to the lane. It grows if need be, and every pattern keeps its length.
    pub fn write_as_typed(&self, column: Column, row: u32, typed: &str) -> Result<String, Refusal> {
        let Column { pattern, key, top } = column;
        self.check_lane(pattern, key)?;
        let (typed, chain) = chain_text::split(typed)?;
        let (mut lane, length) =
            (self.lane_text(pattern, key), self.typed_steps(key, typed)?.length());
        let start = |lane: &LaneText| ((top + u64::from(row)) % u64::from(lane.length())) as u32;
        let page = self.song.patterns[pattern].steps;
        if start(&lane) + length > lane.length()
            && lane.length() < page
            && (start(&lane), length) != (0, page)
        {
            lane.unroll(top, page)?;
        }
        let steps = start(&lane)..start(&lane) + length;
        length::check_steps(steps.end)?;
        lane.pad_or_cut(steps.end.max(lane.length()))?;
        lane.replace(steps, |_| typed.into())?;
        let mut splices = Splices::new(&self.text);
        self.place(&mut splices, pattern, key, lane);
        match (self.with_same_lengths(splices.finish())?, chain) {
            (text, "") => Ok(text),
            (text, chain) => self.recompile(text)?.add_transform(pattern, key, chain),
        }
    }

    /// A lane, and its steps that are in some rows.
    pub(in crate::document) fn selection(
        &self,
        column: Column,
        rows: Range<u32>,
    ) -> Result<(LaneText<'_>, Range<u32>), Refusal> {
        self.check_lane(column.pattern, column.key)?;
        let lane = self.lane_text(column.pattern, column.key);
        let (length, count) = (lane.length(), rows.len() as u32);
        match (column.counts(rows).start % u64::from(length)) as u32 {
            _ if count == 0 => Err("select some steps first".into()),
            _ if count >= length => Ok((lane, 0..length)),
            start if start + count <= length => Ok((lane, start..start + count)),
            _ => {
                Err("the selection goes round the end of this lane's loop; select within it".into())
            }
        }
    }

    /// Makes a lane `length` steps long, with `typed` from its step `start` on. Text that fills the
    /// lane stays as it was typed. Every pattern keeps its length.
    pub fn write_and_lengthen(
        &self,
        Column { pattern, key, .. }: Column,
        start: u32,
        mut typed: LaneText<'_>,
        length: u32,
    ) -> Result<String, Refusal> {
        self.check_lane(pattern, key)?;
        length::check_steps(length)?;
        let (mut lane, mut splices) = (self.lane_text(pattern, key), Splices::new(&self.text));
        if typed.length() == length {
            lane = typed;
        } else {
            let steps = typed.steps(0..typed.length().into(), Choices::Whole)?;
            lane.unroll(0, length)?;
            let counts = start.into()..u64::from(start) + steps.len() as u64;
            lane.walk(counts, Choices::Whole, |at, _| steps.get(at).cloned())?;
        }
        self.place(&mut splices, pattern, key, lane);
        self.with_same_lengths(splices.finish())
    }

    /// Makes a lane this long, adding it to the pattern if it is not there. A longer lane goes on
    /// as its loop did.
    pub fn resize_lane(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        steps: u32,
    ) -> Result<(), Refusal> {
        self.check_lane(pattern, key)?;
        length::check_steps(steps)?;
        let mut lane = self.lane_text(pattern, key);
        if steps > lane.length() { lane.unroll(0, steps) } else { lane.cut(steps) }?;
        self.place(splices, pattern, key, lane);
        Ok(())
    }

    /// Makes a lane these steps and no others.
    pub fn replace_lane(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        steps: &[Step],
    ) {
        self.place(splices, pattern, key, LaneText::of_steps(steps, self.lane_kind(key)));
    }
}
