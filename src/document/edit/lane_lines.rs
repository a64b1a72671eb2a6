//! A lane's lines in the text: which pattern has its steps, and putting new steps on them.

use crate::document::ParsedSong;
use crate::document::blocks::{self, before};
use crate::lang::lane::{self, LaneText, chain_text};
use crate::lang::print;
use crate::lang::syntax::{LaneKey, StepLine};
use crate::text::{Span, Splices, line_end};

impl ParsedSong {
    /// The lines that a pattern itself has for a lane.
    pub(in crate::document) fn own_lines(&self, pattern: usize, key: LaneKey) -> Vec<&StepLine> {
        let own = self.outline.patterns[pattern].lanes.iter().filter(|line| line.key == Some(key));
        own.map(|line| &line.steps).collect()
    }

    /// The lines with the steps that a pattern plays for a lane, and the pattern that has them.
    pub fn step_lines(&self, pattern: usize, key: LaneKey) -> Option<(usize, Vec<&StepLine>)> {
        self.ancestry(pattern).find_map(|at| {
            let mut lines = self.own_lines(at, key);
            lines.retain(|line| !line.terms().is_empty());
            (!lines.is_empty()).then_some((at, lines))
        })
    }

    /// The transforms that a pattern's own lines give a lane, with their arrows.
    pub fn transforms_text(&self, pattern: usize, key: LaneKey) -> String {
        let lines = self.own_lines(pattern, key);
        chain_text::on_one_line(&self.text, lines.into_iter().flat_map(|line| &line.chain))
    }

    /// The transforms of a `pattern` line that go to one of its lanes.
    pub(super) fn shared_transforms(&self, pattern: usize, key: LaneKey) -> String {
        let chain = &self.outline.patterns[pattern].chain;
        let Some(own) = self.lane(pattern, key).filter(|_| !chain.is_empty()) else {
            return String::new();
        };
        let applies =
            lane::takes_from_pattern(own, self.song.track(key.part).map(|own| own.instrument));
        chain_text::applicable(&self.scope(), &self.text, chain, &applies)
    }

    /// All that a pattern does to a lane's steps, or to the lane that it inherits.
    pub(super) fn all_transforms(&self, pattern: usize, key: LaneKey) -> String {
        print::with_chain(
            &self.transforms_text(pattern, key),
            &self.shared_transforms(pattern, key),
        )
    }

    /// Puts a lane's steps in its pattern. A copy of inherited steps keeps the inherited transforms.
    pub(in crate::document) fn place(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        lane: LaneText,
    ) {
        match self.step_lines(pattern, key) {
            Some((owner, lines)) if owner == pattern => {
                self.replace_rows(splices, &lines, lane.into_lines())
            }
            found => {
                let (mut chain, owner) = (String::new(), found.map_or(pattern, |(owner, _)| owner));
                let heirs = self.ancestry(pattern).take_while(|at| *at != owner);
                for base in heirs.filter_map(|heir| self.outline.patterns[heir].from) {
                    chain = print::with_chain(&self.all_transforms(base, key), &chain);
                }
                self.add_rows(splices, pattern, key, lane.into_lines(), &chain);
            }
        }
    }

    /// The lines keep their transforms.
    fn replace_rows(&self, splices: &mut Splices, lines: &[&StepLine], rows: Vec<String>) {
        let (text, mut rows) = (&self.text, rows.into_iter());
        for line in lines {
            match rows.next() {
                Some(new) if new == line.steps_span().of(text) => {}
                Some(new) => blocks::replace_body(splices, line, &new),
                None if line.chain.is_empty() => splices.remove(line.span()),
                None => splices.remove(line.steps_span()),
            }
        }
        let (last, mut more) = (lines[lines.len() - 1], Vec::from_iter(rows));
        // Transforms apply to the whole lane, and read best at its end.
        let chain = Span::new(last.end, last.chain_end());
        if let Some(row) = more.last_mut().filter(|_| chain.end() <= line_end(text, last.end)) {
            *row += chain.of(text);
            splices.replace(chain, "");
        }
        let heading = before(text, last.steps_span().start());
        let gap = if last.steps_span().start() == last.name.end() { " " } else { "" };
        splices
            .add_lines(last.chain_end(), more.into_iter().map(|row| [heading, gap, &row].concat()));
    }

    /// Gives a pattern steps and transforms for a lane, before any transforms that it has for it.
    pub(super) fn add_rows(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        mut rows: Vec<String>,
        chain: &str,
    ) {
        let last = print::with_chain(&rows.pop().unwrap_or_default(), chain);
        let heading = self.lane_heading(pattern, &self.lane_name(key));
        let lines = rows.into_iter().map(|row| heading.clone() + &row);
        match self.own_lines(pattern, key).first() {
            _ if last.is_empty() => {}
            None => {
                splices.add_lines(self.pattern_end(pattern), lines.chain([heading.clone() + &last]))
            }
            Some(first) => {
                lines.for_each(|line| splices.add_line_above(first.name.start(), line));
                match first
                    .chain
                    .first()
                    .filter(|arrow| arrow.head.start() < line_end(&self.text, first.end))
                {
                    Some(arrow) if arrow.head.start() > first.end => {
                        splices.insert(arrow.head.start(), last + " ")
                    }
                    _ => splices.insert(first.end, print::appended(last)),
                }
            }
        }
    }

    /// Makes a pattern's lane these steps, with no transforms of its own or of a base.
    pub(super) fn put_plain(
        &self,
        splices: &mut Splices,
        pattern: usize,
        key: LaneKey,
        rows: Vec<String>,
    ) {
        let (text, lines) = (&self.text, self.own_lines(pattern, key));
        let Some((first, others)) = lines.split_first() else {
            return self.add_rows(splices, pattern, key, rows, "");
        };
        let (inline, below): (Vec<_>, Vec<_>) = blocks::chain_words(&first.chain)
            .partition(|span| span.start() < line_end(text, first.end));
        let words = first.terms().iter().map(|term| term.span()).chain(inline);
        let old = words.reduce(Span::to).unwrap_or(Span::empty(first.end));
        let gap = if old.start() == first.name.end() { " " } else { "" };
        let (heading, mut rows) = (before(text, old.start()), rows.into_iter());
        splices.replace(old, gap.to_owned() + &rows.next().unwrap_or_default());
        splices.add_lines(first.end, rows.map(|row| [heading, gap, &row].concat()));
        below.into_iter().for_each(|span| splices.remove(span));
        others.iter().for_each(|line| blocks::remove_line(splices, line));
    }
}
