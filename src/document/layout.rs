//! How new lines are laid out when the program writes them.

use unicode_width::UnicodeWidthStr;

use super::ParsedSong;
use super::blocks::{self, before, is_comment};
use crate::lang::print::{Declaration, KeyValue};
use crate::lang::syntax::{StepLine, StripDecl};
use crate::text::{is_blank, line_above, line_below};

/// A new lane is laid out like this many of its pattern's first.
const MODEL_LINES: usize = 64;

/// A name with the space that takes what follows it to `width`.
fn padded(name: &str, width: usize) -> String {
    format!("{name}{}", " ".repeat(width.saturating_sub(name.width()).max(1)))
}

impl ParsedSong {
    /// The start of a new line for a lane, indented and padded like most of the pattern's, or of
    /// the nearest pattern that has lanes.
    pub(super) fn lane_heading(&self, pattern: usize, name: &str) -> String {
        let (text, all) = (&self.text, &self.outline.patterns);
        let nearest = all[..=pattern].iter().rev().chain(&all[pattern..]);
        let lanes = nearest.map(|decl| &decl.lanes[..]).find(|lanes| !lanes.is_empty());
        let lines = lanes.unwrap_or_default().iter().take(MODEL_LINES).map(|line| &line.steps);
        let heading = |line: &StepLine| &text[line.name.start()..line.steps_span().start()];
        let alike = |line: &&StepLine| {
            lines.clone().filter(|other| heading(other).width() == heading(line).width()).count()
        };
        let Some(model) = lines.clone().rev().max_by_key(alike) else {
            return format!("{}{name}  ", if all[pattern].is_implied() { "" } else { "  " });
        };
        let indent = before(text, model.name.start());
        match &text[model.name.end()..model.steps_span().start()] {
            tabs if tabs.contains('\t') => format!("{indent}{name}{tabs}"),
            " " if alike(&model) == 1 => format!("{indent}{name} "),
            _ => format!("{indent}{}", padded(name, heading(model).width())),
        }
    }

    /// A place on the line below which a pattern's new lanes go.
    pub(super) fn pattern_end(&self, pattern: usize) -> usize {
        match self.outline.patterns[pattern].end() {
            0 => {
                let end = self.outline.strips().map(StripDecl::end).max().unwrap_or(0);
                // A lane below `automation` would belong to that.
                let first = self.outline.automation.first().map(|own| own.block.keyword.start());
                let above = first.and_then(|at| line_above(&self.text, at));
                above.map_or(end, |line| line.end().min(end))
            }
            end => end,
        }
    }

    /// A place on the line below which the next pattern can begin.
    pub(super) fn below_pattern(&self, pattern: usize) -> usize {
        let (text, end) = (&self.text, self.pattern_end(pattern));
        // It must not come between a track and its further settings, which it would take over.
        let mut blocks =
            self.outline.strips().flat_map(|strip| strip.effects.iter().chain([&strip.block]));
        let end = blocks.find(|block| block.span().range().contains(&end)).map_or(end, |at| at.end);
        // Comments below it are its own, unless they head what follows.
        let below = |at| line_below(text, at).filter(|line| is_comment(line.of(text)));
        let last = std::iter::successors(below(end), |line| below(line.end())).last();
        let is_own = |at: &usize| line_below(text, *at).is_none_or(|next| is_blank(next.of(text)));
        last.map(|line| line.end()).filter(is_own).unwrap_or(end)
    }

    /// A `pattern` line to follow a pattern, after a blank line unless patterns have none between.
    pub(super) fn pattern_lines(&self, after: usize, pattern: Declaration) -> Vec<String> {
        let (text, all) = (&self.text, &self.outline.patterns);
        let model = all.get(after.max(1)).unwrap_or(&all[after]);
        let start = model.block.keyword.start();
        let top = blocks::heading(text, start).map_or(start, |line| line.start());
        let is_apart = line_above(text, top).is_none_or(|line| is_blank(line.of(text)));
        let line = format!("{}{pattern}", before(text, start));
        is_apart.then(String::new).into_iter().chain([line]).collect()
    }

    /// A place on the line below which a new track, or the master, goes.
    pub(super) fn rack_end(&self) -> usize {
        self.outline.tracks.last().map_or(0, StripDecl::end)
    }

    fn track_indent(&self) -> &str {
        self.outline.tracks.last().map_or("", |last| before(&self.text, last.block.keyword.start()))
    }

    pub(super) fn master_line(&self, settings: Option<KeyValue>) -> String {
        format!("{}{}", self.track_indent(), Declaration::master().set_all(settings))
    }

    /// With its instrument below the others', if they are in a column.
    pub(super) fn track_line(&self, name: &str, instrument: &str) -> String {
        let width = |strip: &StripDecl| {
            Some(self.text[strip.block.name?.start()..strip.instrument?.start()].width())
        };
        let widths: Vec<_> = self.outline.tracks.iter().filter_map(width).collect();
        let column = widths.get(1).filter(|second| widths.iter().all(|width| width == *second));
        // The column counts the space after the name.
        let name_width = column.map_or(0, |column| column.saturating_sub(1));
        format!(
            "{}{}",
            self.track_indent(),
            Declaration::aligned_track(name, name_width, instrument)
        )
    }
}
