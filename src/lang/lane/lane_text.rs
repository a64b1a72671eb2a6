//! A lane's lines, without their name, while they are being changed.

use std::ops::Range;

use super::expand::Expression;
use super::layout::{self, BAR_LINE, STEPS_IN_A_BEAT, STEPS_ON_A_LINE};
use super::walk::{Choices, Walk};
use super::{LaneKind, Step, written};

pub struct LaneText {
    kind: LaneKind,
    lines: Vec<String>,
    length: u32,
}

impl LaneText {
    /// The lines of a lane that has been checked, and is `length` steps long.
    pub fn checked(lines: Vec<String>, length: u32, kind: LaneKind) -> Self {
        Self { kind, lines, length }
    }

    /// What a user typed as steps.
    pub fn parse(text: &str, kind: LaneKind) -> Result<Self, String> {
        match written::parse(text)?.steps {
            0 => Err("a step cannot be empty; `.` is a rest".into()),
            length => Ok(Self { kind, lines: vec![text.into()], length }),
        }
    }

    pub fn of_steps(steps: &[Step], kind: LaneKind) -> Self {
        let length = steps.iter().map(|step| step.tree().steps).sum();
        Self { kind, lines: layout::lines(steps, kind), length }
    }

    pub fn length(&self) -> u32 {
        self.length
    }

    pub fn into_lines(self) -> Vec<String> {
        self.lines
    }

    /// Visits the steps at these counts, numbering them from 0.
    pub fn walk(
        &mut self,
        counts: Range<u64>,
        choices: Choices,
        mut visit: impl FnMut(usize, &Step) -> Option<Step>,
    ) -> Result<(), String> {
        let length = u64::from(self.length);
        for pass in counts.start / length..counts.end.div_ceil(length) {
            let origin = pass * length;
            let steps = counts.start.saturating_sub(origin) as u32
                ..(counts.end - origin).min(length) as u32;
            let visit = &mut |at, step: &Step| {
                visit((origin + u64::from(at) - counts.start) as usize, step)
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

    /// The steps at these counts, each as it would be if it were written out.
    pub fn steps(&mut self, counts: Range<u64>, choices: Choices) -> Result<Vec<Step>, String> {
        let mut steps = Vec::new();
        self.walk(counts, choices, |_, step| {
            steps.push(step.clone());
            None
        })?;
        Ok(steps)
    }

    /// Writes a loop out to more steps, so that those from the count `top` on sound the same.
    pub fn unroll(&mut self, top: u64, steps: u32) -> Result<(), String> {
        let (text, length) = (&self.lines.join(" "), u64::from(self.length));
        let (tree, kind) = (&written::parse(text)?, self.kind);
        if top.is_multiple_of(length) && top.is_multiple_of(steps.into()) && !tree.has_choice() {
            let more = self.steps(length..steps.into(), Choices::Whole)?;
            self.append(&more);
        } else {
            *self = Self::of_steps(&Expression { tree, text, kind }.looped(top, steps)?, kind);
        }
        Ok(())
    }

    pub fn pad_or_cut(&mut self, steps: u32) -> Result<(), String> {
        let Some(more) = steps.checked_sub(self.length) else { return self.cut(steps) };
        self.append(&vec![Step::rest(); more as usize]);
        Ok(())
    }

    pub fn double(&mut self) {
        match &self.lines[..] {
            [only] if 2 * self.length as usize <= STEPS_ON_A_LINE => {
                self.lines[0] = format!("{only}{}{only}", self.gap());
            }
            _ => self.lines.extend_from_within(..),
        }
        self.length *= 2;
    }

    /// What goes between the last line and more steps on it.
    fn gap(&self) -> &'static str {
        let has_bars =
            self.lines.last().is_some_and(|last| last.contains('|') && !last.ends_with('|'));
        if has_bars && self.length.is_multiple_of(STEPS_IN_A_BEAT as u32) { BAR_LINE } else { " " }
    }

    /// Fills the last line up to a multiple of a line's length, and then adds lines.
    fn append(&mut self, steps: &[Step]) {
        let had = self.length as usize;
        let room = had.next_multiple_of(STEPS_ON_A_LINE) - had;
        let ((filling, rest), gap) = (steps.split_at(room.min(steps.len())), self.gap());
        if let Some(last) = self.lines.last_mut().filter(|_| !filling.is_empty()) {
            *last = format!("{last}{gap}{}", layout::join(filling, self.kind, gap));
        }
        self.lines.extend(layout::lines(rest, self.kind));
        self.length += steps.len() as u32;
    }

    /// Only an expression that the cut goes through is written out.
    pub fn cut(&mut self, steps: u32) -> Result<(), String> {
        let mut left = steps;
        for (index, line) in self.lines.iter().enumerate() {
            for term in written::parse(line)?.children() {
                if term.steps < left {
                    left -= term.steps;
                    continue;
                }
                let kept = if term.steps == left {
                    line[..term.source.end()].to_owned()
                } else {
                    let steps = Expression { tree: term, text: line, kind: self.kind }.steps()?;
                    let before = &line[..term.source.start()];
                    let gap =
                        if before.ends_with(|last: char| !last.is_whitespace()) { " " } else { "" };
                    format!(
                        "{before}{gap}{}",
                        layout::join(&steps[..left as usize], self.kind, " ")
                    )
                };
                self.lines.truncate(index);
                self.lines.push(kept);
                self.length = steps;
                return Ok(());
            }
        }
        Ok(())
    }
}
