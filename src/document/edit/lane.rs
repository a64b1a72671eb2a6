//! A column of the grid as text: its rows read from a lane's lines, and written back to them.

use std::ops::Range;

use super::length;
use crate::document::blocks::{self, body};
use crate::document::cell::REST;
use crate::document::lane_text::LaneText;
use crate::document::walk::Choices;
use crate::document::{ParsedSong, Refusal, Splices, validate};
use crate::lang::syntax::{LaneKey, Term};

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
            Some(((_, lines), steps)) => LaneText {
                kind,
                lines: lines.iter().map(|line| body(line).of(&self.text).into()).collect(),
                steps,
            },
            None => LaneText::of_cells(
                &vec![REST.into(); self.song.patterns[pattern].steps as usize],
                kind,
            ),
        }
    }

    /// Puts a lane in its pattern, over the lines that the pattern itself has for that lane.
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
        let (own, mut lines) = (own.unwrap_or_default(), lane.lines.into_iter());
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

    /// The text of each row, as it would be if it were written out.
    pub fn cells(
        &self,
        column: Column,
        rows: Range<u32>,
        choices: Choices,
    ) -> Result<Vec<String>, Refusal> {
        self.lane_text(column.pattern, column.key).cells(column.counts(rows), choices)
    }

    /// Writes `cells` from `row` down. A lane is added, or copied from its base, only if it changes.
    pub fn write_cells(
        &self,
        splices: &mut Splices,
        column: Column,
        row: u32,
        cells: &[String],
        choices: Choices,
    ) -> Result<(), Refusal> {
        self.check_lane(column.pattern, column.key)?;
        for cell in cells {
            if !validate::terms(cell)?.iter().any(Term::is_step) {
                return Err("a step cannot be empty; `.` is a rest".into());
            }
        }
        let mut lane = self.lane_text(column.pattern, column.key);
        let counts = column.counts(row..row + cells.len() as u32);
        if lane.cells(counts.clone(), choices)? == cells {
            return Ok(());
        }
        // A loop cannot hold two different texts for one step, so it is written out.
        let (steps, again) = (self.song.patterns[column.pattern].steps, lane.steps as usize);
        if lane.steps < steps && cells.iter().skip(again).zip(cells).any(|(a, b)| a != b) {
            lane.unroll(column.top, steps)?;
        }
        lane.walk(counts, choices, |at, _| cells.get(at).map(|cell| cell.trim().into()))?;
        self.place(splices, column.pattern, column.key, lane);
        Ok(())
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
        if steps > lane.steps { lane.unroll(0, steps) } else { lane.cut(steps) }?;
        self.place(splices, pattern, key, lane);
        Ok(())
    }

    /// Makes a lane these steps and no others.
    pub fn replace_lane(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        cells: &[String],
    ) {
        self.place(splices, pattern, key, LaneText::of_cells(cells, self.lane_kind(key)));
    }
}
