//! A lane's lines, without their name, while they are being changed.

use std::ops::Range;

use super::cell::REST;
use super::walk::{Choices, TOO_INTRICATE, Walk};
use super::{LaneKind, Refusal, expand, layout};
use crate::lang::parse_steps;

pub struct LaneText {
    pub kind: LaneKind,
    pub lines: Vec<String>,
    pub steps: u32,
}

impl LaneText {
    pub fn of_cells(cells: &[String], kind: LaneKind) -> Self {
        Self { kind, lines: layout::lines(cells, kind), steps: cells.len() as u32 }
    }

    /// Visits the steps at these counts, numbering them from 0.
    pub fn walk(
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

    pub fn cells(&mut self, counts: Range<u64>, choices: Choices) -> Result<Vec<String>, Refusal> {
        let mut cells = Vec::new();
        self.walk(counts, choices, |_, cell| {
            cells.push(cell.to_owned());
            None
        })?;
        Ok(cells)
    }

    /// Writes a loop out to more steps, so that those from the count `top` on sound the same.
    pub fn unroll(&mut self, top: u64, steps: u32) -> Result<(), Refusal> {
        let (all, length) = (self.lines.join(" "), u64::from(self.steps));
        if top.is_multiple_of(length) && top.is_multiple_of(steps.into()) && !all.contains('<') {
            let more = self.cells(length..steps.into(), Choices::Whole)?;
            self.append(&more);
        } else {
            *self = Self::of_cells(
                &expand::looped(&all, self.kind, top, steps).ok_or(TOO_INTRICATE)?,
                self.kind,
            );
        }
        Ok(())
    }

    pub fn pad_or_cut(&mut self, steps: u32) -> Result<(), Refusal> {
        let Some(more) = steps.checked_sub(self.steps) else { return self.cut(steps) };
        self.append(&vec![REST.into(); more as usize]);
        Ok(())
    }

    pub fn double(&mut self) {
        match &self.lines[..] {
            [only] if 2 * self.steps as usize <= layout::STEPS_ON_A_LINE => {
                self.lines[0] = format!("{only}{}{only}", self.gap());
            }
            _ => self.lines.extend_from_within(..),
        }
        self.steps *= 2;
    }

    /// What goes between the last line and more steps on it.
    fn gap(&self) -> &'static str {
        let has_bars =
            self.lines.last().is_some_and(|last| last.contains('|') && !last.ends_with('|'));
        if has_bars && self.steps.is_multiple_of(layout::STEPS_IN_A_GROUP as u32) {
            " | "
        } else {
            " "
        }
    }

    /// Fills the last line up to a multiple of a line's length, and then adds lines.
    fn append(&mut self, cells: &[String]) {
        let had = self.steps as usize;
        let room = had.next_multiple_of(layout::STEPS_ON_A_LINE) - had;
        let ((filling, rest), gap) = (cells.split_at(room.min(cells.len())), self.gap());
        if let Some(last) = self.lines.last_mut().filter(|_| !filling.is_empty()) {
            *last = format!("{last}{gap}{}", layout::join(filling, self.kind, gap));
        }
        self.lines.extend(layout::lines(rest, self.kind));
        self.steps += cells.len() as u32;
    }

    /// Only an expression that the cut goes through is written out.
    pub fn cut(&mut self, steps: u32) -> Result<(), Refusal> {
        let mut left = steps;
        for (index, line) in self.lines.iter().enumerate() {
            for term in parse_steps(line).ok_or(TOO_INTRICATE)? {
                let length = term.length(line);
                if length < left {
                    left -= length;
                    continue;
                }
                let kept = if length == left {
                    line[..term.span().end()].to_owned()
                } else {
                    let cells = expand::steps(line, &term, self.kind).ok_or(TOO_INTRICATE)?;
                    let before = &line[..term.head.start()];
                    let gap =
                        if before.ends_with(|last: char| !last.is_whitespace()) { " " } else { "" };
                    format!(
                        "{before}{gap}{}",
                        layout::join(&cells[..left as usize], self.kind, " ")
                    )
                };
                self.lines.truncate(index);
                self.lines.push(kept);
                self.steps = steps;
                return Ok(());
            }
        }
        Ok(())
    }
}
