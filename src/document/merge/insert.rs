//! Where our new statements, effects and lanes go in their text, and how they are laid out.

use unicode_width::UnicodeWidthStr;

use super::diff::Versions;
use super::effects;
use super::patch::{Patch, Rank};
use crate::document::blocks::{before, ends_line, heading};
use crate::lang::print::{self, Declaration};
use crate::lang::statements::{Class, Effect, NamedLane, Statement, Statements};
use crate::text::{Span, is_blank, line_above};

fn with_indent(song: &Statements, line: Span) -> String {
    before(song.text, line.start()).to_owned() + line.of(song.text)
}

fn starts_line(song: &Statements, effect: &Effect) -> bool {
    is_blank(before(song.text, effect.head.start()))
}

impl Versions<'_> {
    /// Below the statement that it follows in ours, or else above the first of its kind.
    pub fn add_statement(self, new: &Statement) -> Patch {
        let Self { ours, theirs, .. } = self;
        let mut lines: Vec<_> = new.lines.iter().map(|line| with_indent(ours, *line)).collect();
        if new.head.is_none() {
            lines.insert(0, Declaration::pattern("main").into());
        }
        let top = new.lines.first().map_or(0, |first| first.start());
        let top = heading(ours.text, top).map_or(top, Span::start);
        let is_apart = line_above(ours.text, top).is_some_and(|line| is_blank(line.of(ours.text)));
        let gap = Vec::from_iter(is_apart.then(String::new));

        let has_namesake = theirs.all.iter().any(|own| own.key.order() == new.key.order());
        let is_kin = |own: &&Statement| match new.class {
            _ if has_namesake => own.key.order() == new.key.order(),
            Class::Plain => true,
            Class::Channel | Class::Section => own.class == new.class,
        };
        let earlier = ours.all.iter().rev().skip_while(|own| own.key != new.key).filter(is_kin);
        let last = earlier.filter_map(|own| theirs.get(own.key)?.lines.last()).next();
        let first = theirs.all.iter().filter(is_kin).find_map(|own| own.head);
        match (last, first) {
            (None, Some(first)) => {
                Patch::above(theirs.text, first.start(), Rank::Statement, &[lines, gap].concat())
            }
            _ => {
                // It must not come between a declaration and its further lines, and take them over.
                let later = theirs.lines.iter().skip_while(|line| Some(&line.span) != last).skip(1);
                let further = later.take_while(|line| line.continues).last().map(|line| &line.span);
                let end = further.or(last).or(theirs.lines.last().map(|line| &line.span));
                Patch::below(
                    theirs.text,
                    end.map_or(0, |end| end.end()),
                    Rank::Statement,
                    &[gap, lines].concat(),
                )
            }
        }
    }

    /// After the effect that it follows in ours. `at` is its place there.
    pub fn add_effect(self, [was, now, there]: [&Statement; 3], at: usize) -> Patch {
        let Self { base, ours, theirs, .. } = self;
        let in_ours = effects::pairing((base, was), (ours, now));
        let in_theirs = effects::pairing((base, was), (theirs, there));
        let earlier = in_ours.into_iter().zip(in_theirs).filter_map(|(own, other)| own.zip(other));
        let last =
            earlier.filter(|(own, _)| *own < at).max().map(|(_, other)| &there.effects[other]);
        let text = ours.excerpt(now.effects[at].spans());
        let model = |song: &Statements, channel: &Statement| {
            let effect = channel.effects.iter().find(|effect| starts_line(song, effect))?;
            Some([before(song.text, effect.head.start()).to_owned() + &text])
        };
        let line = model(theirs, there).or_else(|| model(ours, now));
        let end = last.map_or(&there.settings, |effect| &effect.settings).end;
        match (line, there.effects.first().filter(|_| last.is_none())) {
            (Some(line), Some(first)) if starts_line(theirs, first) => {
                Patch::above(theirs.text, first.head.start(), Rank::Effect, &line)
            }
            (_, Some(first)) => Patch::Insert(first.head.start(), Rank::Effect, text + " "),
            (Some(line), None) if ends_line(theirs.text, end) => {
                Patch::below(theirs.text, end, Rank::Effect, &line)
            }
            (_, None) => Patch::Insert(end, Rank::Effect, print::appended(text)),
        }
    }

    /// At the end of their pattern, indented and padded like their other lanes.
    pub fn add_lane(self, there: &Statement, lane: &NamedLane) -> Patch {
        let Self { ours, theirs, .. } = self;
        let model = there.lanes.last().or_else(|| theirs.lanes().map(|(_, lane)| lane).next());
        let lines = lane.lines.iter().map(|line| {
            let row = lane.rows.iter().find(|(name, _)| name.start() == line.start());
            match row.zip(model).filter(|((_, steps), _)| !steps.is_empty()) {
                Some(((name, steps), model)) => {
                    self.lane_heading(model, name.of(ours.text))
                        + &ours.text[steps.start()..line.end()]
                }
                None => with_indent(ours, *line),
            }
        });
        let last = there.lines.last().or(theirs.lines.last().map(|line| &line.span));
        Patch::below(
            theirs.text,
            last.map_or(0, |last| last.end()),
            Rank::Lane,
            &Vec::from_iter(lines),
        )
    }

    /// What stands before the steps on a line like that of their lane `model`.
    pub fn lane_heading(self, model: &NamedLane, name: &str) -> String {
        let (text, (own, steps)) = (self.theirs.text, model.rows[0]);
        let (indent, gap) = (before(text, own.start()), &text[own.end()..steps.start()]);
        if gap == " " || gap.contains('\t') {
            return [indent, name, gap].concat();
        }
        let padding = text[own.start()..steps.start()].width().saturating_sub(name.width());
        [indent, name, &" ".repeat(padding.max(1))].concat()
    }
}
