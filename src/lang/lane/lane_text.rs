//! A lane's lines, without their name, while they are being changed.

use std::ops::Range;

use super::expand::Expression;
use super::layout::{self, BAR_LINE, STEPS_IN_A_BEAT, STEPS_ON_A_LINE};
use super::phrases::{ChangedPhrase, Phrases, names_in};
use super::walk::{Choices, Walk};
use super::written::{self, Word};
use super::{LaneKind, Step, chain_text};
use crate::lang::scope::Scope;
use crate::song::{Enclosure, Form, Node, Operator};
use crate::text::Span;

pub struct LaneText<'s> {
    kind: LaneKind,
    lines: Vec<String>,
    length: u32,
    phrases: Phrases<'s>,
}

impl<'s> LaneText<'s> {
    /// The lines of a lane that has been checked, and is `length` steps long.
    pub fn checked(scope: Scope<'s>, lines: Vec<String>, length: u32, kind: LaneKind) -> Self {
        Self { kind, lines, length, phrases: Phrases::new(scope) }
    }

    /// What a user typed as steps.
    pub fn parse(scope: Scope<'s>, text: &str, kind: LaneKind) -> Result<Self, String> {
        match written::parse(&scope, text)?.steps {
            0 => Err("a step cannot be empty; `.` is a rest".into()),
            length => Ok(Self::checked(scope, vec![text.into()], length, kind)),
        }
    }

    pub fn of_steps(steps: &[Step], kind: LaneKind) -> Self {
        let length = steps.iter().map(|step| step.tree().steps).sum();
        Self::checked(Scope::empty(), layout::lines(steps, kind), length, kind)
    }

    /// From now on a change to a step of a phrase in `own_text` changes the phrase, and not a copy.
    pub fn edit_phrases(&mut self, own_text: &str) {
        self.phrases.editable_before = own_text.len();
    }

    pub fn changed_phrases(&self) -> impl Iterator<Item = &ChangedPhrase> {
        self.phrases.changed.values()
    }

    /// The phrases that have been written out in its lines.
    pub fn detached_phrases(&self) -> impl Iterator<Item = &str> {
        self.phrases.detached.iter().map(String::as_str)
    }

    /// Whether its steps, written out one by one, would lose a name or a transform.
    pub fn has_names_or_transforms(&self) -> bool {
        self.lines.iter().any(|line| {
            let has_chain = chain_text::split(line).is_ok_and(|(_, chain)| !chain.is_empty());
            let tree = self.phrases.parse(line);
            has_chain || tree.is_ok_and(|tree| tree.has_transforms() || !names_in(&tree).is_empty())
        })
    }

    pub fn lines(&self) -> &[String] {
        &self.lines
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
            let (mut walk, mut at) =
                (Walk { phrases: &mut self.phrases, kind: self.kind, choices, steps, visit }, 0);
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
        let (text, length, kind) = (&self.lines.join(" "), u64::from(self.length), self.kind);
        let tree = self.phrases.parse(text)?;
        let is_aligned = top.is_multiple_of(length) && top.is_multiple_of(steps.into());
        let takes_turns =
            tree.descendants().any(|node| matches!(node.form, Form::Choice(_) | Form::Varied(_)));
        if is_aligned && !takes_turns && (tree.has_choice() || self.has_names_or_transforms()) {
            // Names, chance and transforms stay as they are written, in every round.
            while self.length < steps {
                self.double();
            }
            return self.cut(steps);
        }
        if is_aligned && !takes_turns {
            let more = self.steps(length..steps.into(), Choices::Whole)?;
            self.append(&more);
            return Ok(());
        }
        let text = &self.phrases.all_inlined(text)?;
        let looped =
            Expression { tree: &self.phrases.parse(text)?, text, kind }.looped(top, steps)?;
        (self.lines, self.length) = (layout::lines(&looped, kind), steps);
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
        self.open_at(steps)?;
        if let Some((index, span)) = self.spans(0..steps)?.pop() {
            self.lines.truncate(index + 1);
            self.lines[index].truncate(span.end());
            self.length = steps;
        }
        Ok(())
    }

    /// Each term, with its line and its first step.
    fn terms(&self) -> Result<Vec<(usize, u32, Node<Word>)>, String> {
        let (mut terms, mut at) = (Vec::new(), 0);
        for (index, line) in self.lines.iter().enumerate() {
            for term in self.phrases.parse(line)?.children() {
                terms.push((index, at, term.clone()));
                at += term.steps;
            }
        }
        Ok(terms)
    }

    /// Writes out whatever goes through the start of a step, so that a term begins there.
    fn open_at(&mut self, step: u32) -> Result<(), String> {
        let crosses = |(_, at, term): &(_, u32, Node<Word>)| *at < step && step < at + term.steps;
        while let Some((index, at, term)) = self.terms()?.into_iter().find(crosses) {
            let (line, kind) = (&self.lines[index], self.kind);
            let new = match self.phrases.written_out(line, &term, kind) {
                Ok(steps) => {
                    let halves = <[_; 2]>::from(steps.split_at((step - at) as usize));
                    let halves = halves.map(|half| layout::join(half, kind, " "));
                    halves.map(|half| layout::with_ties_counted(&half, kind)).join(" ")
                }
                Err(fault) => self.unfolded(line, &term).ok_or(fault)?,
            };
            let (before, after) = (&line[..term.source.start()], &line[term.source.end()..]);
            let gap = |touches: bool| if touches { " " } else { "" };
            let apart = |letter: char| !letter.is_whitespace();
            self.lines[index] =
                [before, gap(before.ends_with(apart)), &new, gap(after.starts_with(apart)), after]
                    .concat();
        }
        Ok(())
    }

    /// A phrase, a group or a repeat as the terms that it is made of.
    fn unfolded(&self, line: &str, term: &Node<Word>) -> Option<String> {
        let text = term.source.of(line);
        match &term.form {
            Form::Phrase(_) => {
                self.phrases.body(text).ok().filter(|own| own.1.is_empty()).map(|own| own.0)
            }
            Form::Sequence(group) if group.enclosure == Enclosure::Group => {
                Some(text[1..text.len() - 1].into())
            }
            Form::Applied(Operator::Repeat(count), inner) => {
                Some(vec![inner.source.of(line); *count as usize].join(" "))
            }
            Form::Rest
            | Form::Token(..)
            | Form::Sequence(_)
            | Form::Layers(_)
            | Form::Choice(_)
            | Form::Random(_)
            | Form::Applied(..)
            | Form::Varied(_)
            | Form::Transformed(_) => None,
        }
    }

    /// On each line, the terms that begin in some steps.
    fn spans(&self, steps: Range<u32>) -> Result<Vec<(usize, Span)>, String> {
        let mut terms = self.terms()?;
        terms.retain(|(_, at, _)| steps.contains(at));
        let lines = terms.chunk_by(|a, b| a.0 == b.0);
        Ok(lines.map(|own| (own[0].0, own[0].2.source.to(own[own.len() - 1].2.source))).collect())
    }

    /// Puts a text that is just as long in the place of some steps. `new` is given theirs.
    pub fn replace(
        &mut self,
        steps: Range<u32>,
        new: impl FnOnce(String) -> String,
    ) -> Result<(), String> {
        self.open_at(steps.start)?;
        self.open_at(steps.end)?;
        let spans = self.spans(steps)?;
        let old: Vec<_> = spans.iter().map(|(index, span)| span.of(&self.lines[*index])).collect();
        let mut new =
            Some(new(old.join(if matches!(self.kind, LaneKind::Hits) { " " } else { BAR_LINE })));
        for (index, span) in spans {
            let (before, after) =
                (&self.lines[index][..span.start()], &self.lines[index][span.end()..]);
            self.lines[index] = match new.take() {
                Some(new) => [before.trim_end(), &new, after.trim_start()].join(" ").trim().into(),
                None => {
                    after.trim_start_matches(|own: char| own == '|' || own.is_whitespace()).into()
                }
            };
        }
        self.lines.retain(|line| !line.is_empty());
        Ok(())
    }

    /// Writes out the phrases that play in some steps.
    pub fn detach(&mut self, steps: Range<u32>) -> Result<(), String> {
        let within =
            |(_, at, term): &(_, u32, Node<Word>)| *at < steps.end && steps.start < at + term.steps;
        for (index, _, term) in self.terms()?.into_iter().filter(within).rev() {
            let line = &self.lines[index];
            self.phrases
                .detached
                .extend(names_in(&term).into_iter().map(|name| name.of(line).into()));
            let new = self.phrases.copy_of(line, &term)?;
            self.lines[index].replace_range(term.source.range(), &new);
        }
        Ok(())
    }
}
