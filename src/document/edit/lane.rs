//! A column of the grid as text: its rows read from a lane's lines, and written back to them.

use std::ops::Range;

use super::length;
use crate::document::blocks::{self, body};
use crate::document::{ParsedSong, Refusal};
use crate::lang::lane::{Choices, LaneText, Step};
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
    /// A lane that the pattern lacks is all rests.
    pub(in crate::document) fn lane_text(&self, pattern: usize, key: LaneKey) -> LaneText {
        let kind = self.lane_kind(key);
        match self.lane_lines(pattern, key).zip(self.lane_steps(pattern, key)) {
            Some(((_, lines), steps)) => {
                let lines = lines.iter().map(|line| body(line).of(&self.text).into());
                LaneText::checked(lines.collect(), steps, kind)
            }
            None => {
                let steps = self.song.patterns[pattern].steps as usize;
                LaneText::of_steps(&vec![Step::rest(); steps], kind)
            }
        }
    }

    /// Puts a lane's text in its pattern, over the lines that the pattern itself has for that lane.
    pub(in crate::document) fn place(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        lane: LaneText,
    ) {
        let own = self
            .lane_lines(pattern, key)
            .filter(|(owner, _)| *owner == pattern)
            .map(|(_, lines)| lines);
        let (own, mut lines) = (own.unwrap_or_default(), lane.into_lines().into_iter());
        for line in &own {
            match lines.next() {
                Some(new) if new == body(line).of(&self.text) => {}
                Some(new) => blocks::replace_body(splices, line, &new),
                None => splices.remove(blocks::whole(line)),
            }
        }
        let (below, heading) = match own.last().filter(|last| body(last).start() > last.name.end())
        {
            Some(last) => (last.end, blocks::before(&self.text, body(last).start()).to_owned()),
            None => (self.pattern_end(pattern), self.lane_heading(pattern, &self.lane_name(key))),
        };
        splices.add_lines(below, lines.map(|line| format!("{heading}{line}")));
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
    pub fn write_steps(
        &self,
        splices: &mut Splices,
        column: Column,
        row: u32,
        steps: &[Step],
        choices: Choices,
    ) -> Result<(), Refusal> {
        self.check_lane(column.pattern, column.key)?;
        let mut lane = self.lane_text(column.pattern, column.key);
        let counts = column.counts(row..row + steps.len() as u32);
        if lane.steps(counts.clone(), choices)? == steps {
            return Ok(());
        }
        // A loop cannot hold two different texts for one step, so it is written out.
        let (length, again) = (self.song.patterns[column.pattern].steps, lane.length() as usize);
        if lane.length() < length && steps.iter().skip(again).zip(steps).any(|(a, b)| a != b) {
            lane.unroll(column.top, length)?;
        }
        lane.walk(counts, choices, |at, _| steps.get(at).cloned())?;
        self.place(splices, column.pattern, column.key, lane);
        Ok(())
    }

    /// Makes a lane `length` steps long, with `typed` from its step `start` on. Text that fills the
    /// lane stays as it was typed. Every pattern keeps its length.
    pub fn write_and_lengthen(
        &self,
        Column { pattern, key, .. }: Column,
        start: u32,
        mut typed: LaneText,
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
