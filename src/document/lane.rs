//! A column of the grid as text: its rows read from a lane's lines, and written back to them.

use std::ops::Range;

use super::cell::REST;
use super::walk::{Choices, Walk};
use super::{LaneKind, Refusal, Sheet, Splices, layout};
use crate::lang::syntax::{LaneKey, StepLine};
use crate::text::Span;

/// A lane as the grid shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    pub pattern: usize,
    pub key: LaneKey,
    /// The pattern's count of steps at its first row, which decides passes and choices.
    pub top: u64,
}

/// A lane's lines, without their name, while they are being changed.
struct Draft {
    kind: LaneKind,
    lines: Vec<String>,
    steps: u32,
}

fn body(line: &StepLine) -> Span {
    Span::new(line.terms().first().map_or(line.end, |first| first.head.start()), line.end)
}

impl Draft {
    fn of_cells(cells: &[String], kind: LaneKind) -> Self {
        Self { kind, lines: layout::lines(cells, kind), steps: cells.len() as u32 }
    }

    /// Visits the steps at these counts, numbering them from 0.
    fn walk(
        &mut self,
        counts: Range<u64>,
        choices: Choices,
        mut visit: impl FnMut(usize, &str) -> Option<String>,
    ) -> Result<(), Refusal> {
        let length = u64::from(self.steps);
        for pass in counts.start / length..counts.end.div_ceil(length) {
            let origin = pass * length;
            let steps = counts.start.saturating_sub(origin) as u32
                ..(counts.end - origin).min(length) as u32;
            let visit = &mut |step, cell: &str| {
                visit((origin + u64::from(step) - counts.start) as usize, cell)
            };
            let (mut walk, mut at) = (Walk { kind: self.kind, choices, steps, visit }, 0);
            for line in &mut self.lines {
                if let Some(new) = walk.line(line, &mut at, pass)? {
                    *line = new;
                }
            }
        }
        Ok(())
    }

    fn cells(&mut self, counts: Range<u64>, choices: Choices) -> Result<Vec<String>, Refusal> {
        let mut cells = Vec::new();
        self.walk(counts, choices, |_, cell| {
            cells.push(cell.to_owned());
            None
        })?;
        Ok(cells)
    }

    /// A longer lane goes on as its loop did, so that it sounds the same.
    fn resize(&mut self, steps: u32) -> Result<(), Refusal> {
        if steps < self.steps {
            *self = Self::of_cells(&self.cells(0..steps.into(), Choices::Whole)?, self.kind);
            return Ok(());
        }
        let more = self.cells(self.steps.into()..steps.into(), Choices::Whole)?;
        match &mut self.lines[..] {
            [only] if steps <= 16 && !more.is_empty() => {
                *only = format!("{only} {}", layout::join(&more, self.kind, " "))
            }
            _ => self.lines.extend(layout::lines(&more, self.kind)),
        }
        self.steps = steps;
        Ok(())
    }
}

impl Column {
    fn counts(self, rows: Range<u32>) -> Range<u64> {
        self.top + u64::from(rows.start)..self.top + u64::from(rows.end)
    }
}

impl Sheet {
    /// A lane that the pattern lacks is all rests.
    fn draft(&self, pattern: usize, key: LaneKey) -> Draft {
        let kind = self.lane_kind(key);
        match self.lane_lines(pattern, key).zip(self.lane_steps(pattern, key)) {
            Some(((_, lines), steps)) => Draft {
                kind,
                lines: lines.iter().map(|line| body(line).of(&self.text).into()).collect(),
                steps,
            },
            None => Draft::of_cells(
                &vec![REST.into(); self.song.patterns[pattern].steps as usize],
                kind,
            ),
        }
    }

    /// Puts a draft in its pattern, over the lines that the pattern itself has for that lane.
    fn place(&self, splices: &mut Splices, pattern: usize, key: LaneKey, draft: Draft) {
        let own = self
            .lane_lines(pattern, key)
            .filter(|(owner, _)| *owner == pattern)
            .map(|(_, lines)| lines);
        let (own, mut lines) = (own.unwrap_or_default(), draft.lines.into_iter());
        for line in &own {
            match lines.next() {
                Some(new) => splices.replace(body(line), new),
                None => splices.remove(Span::new(line.name.start(), line.end)),
            }
        }
        let (below, heading) = match own.last() {
            Some(last) => {
                let start = crate::text::line_start(&self.text, last.name.start());
                (last.end, self.text[start..body(last).start()].to_owned())
            }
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
        self.draft(column.pattern, column.key).cells(column.counts(rows), choices)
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
        let mut draft = self.draft(column.pattern, column.key);
        let before = draft.lines.clone();
        // A loop cannot hold two different texts for one step, so it is written out.
        if cells
            .iter()
            .zip(cells.iter().skip(draft.steps as usize))
            .any(|(first, again)| first != again)
        {
            draft.resize(self.song.patterns[column.pattern].steps)?;
        }
        draft.walk(column.counts(row..row + cells.len() as u32), choices, |at, _| {
            Some(cells[at].clone())
        })?;
        if draft.lines != before {
            self.place(splices, column.pattern, column.key, draft);
        }
        Ok(())
    }

    /// Makes a lane this long, adding it to the pattern if it is not there.
    pub fn resize_lane(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        steps: u32,
    ) -> Result<(), Refusal> {
        let mut draft = self.draft(pattern, key);
        draft.resize(steps)?;
        self.place(splices, pattern, key, draft);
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
        self.place(splices, pattern, key, Draft::of_cells(cells, self.lane_kind(key)));
    }
}
