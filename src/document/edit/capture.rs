//! Writing a whole arrangement, and whole lanes of the automation, in place of the song's own.

use unicode_width::UnicodeWidthStr;

use crate::document::{ParsedSong, Refusal, blocks};
use crate::lang::lane::{Step, layout};
use crate::lang::print;
use crate::lang::syntax::{LaneKey, LaneLine};
use crate::text::{Splices, newline};

impl ParsedSong {
    pub(crate) fn with_song_lines(&self, lines: Vec<String>) -> Result<Self, Refusal> {
        let mut splices = Splices::new(&self.text);
        match self.outline.song.split_first() {
            Some((first, others)) => {
                splices.replace(first.span(), lines.join(newline(&self.text)));
                others.iter().for_each(|line| splices.remove(line.span()));
            }
            None => self.add_last_paragraph(&mut splices, lines),
        }
        self.recompile(splices.finish())
    }

    /// A lane with no steps only takes the old one away. `comment` goes above the new lanes.
    /// The text is not checked.
    pub(crate) fn with_automation(
        &self,
        comment: Option<&str>,
        lanes: &[(LaneKey, Vec<Step>)],
    ) -> String {
        let written = lanes.iter().filter(|(_, steps)| !steps.is_empty());
        let named: Vec<_> = written.map(|(key, steps)| (self.lane_name(*key), steps)).collect();
        let is_replaced = |line: &LaneLine| lanes.iter().any(|(key, _)| line.key == Some(*key));
        let (mut splices, old) = (Splices::new(&self.text), &self.outline.automation);
        let mut lines = old.iter().flat_map(|block| &block.lanes);
        lines
            .clone()
            .filter(|line| is_replaced(line))
            .for_each(|line| blocks::remove_line(&mut splices, &line.steps));

        // The steps stand in one column, which is that of the lanes that stay if it has room.
        let kept = lines.find(|line| !is_replaced(line));
        let column = kept
            .map_or(0, |line| blocks::before(&self.text, line.steps.steps_span().start()).width());
        let indent =
            kept.map_or(print::INDENT, |line| blocks::before(&self.text, line.steps.name.start()));
        let longest = named.iter().map(|(name, _)| indent.width() + name.width() + 2).max();
        let column = column.max(longest.unwrap_or(0));
        let new = named.iter().flat_map(|(name, steps)| {
            let heading = format!("{indent}{name}");
            let heading = format!("{heading}{:1$}", "", column - heading.width());
            layout::wrapped(steps, column).into_iter().map(move |row| format!("{heading}{row}"))
        });
        let new = comment.map(|comment| format!("{indent}{comment}")).into_iter().chain(new);
        let taker = old.last().filter(|_| !named.is_empty());
        for block in &old[..old.len() - usize::from(taker.is_some())] {
            if !block.lanes.is_empty() && block.lanes.iter().all(is_replaced) {
                splices.remove(block.block.keyword);
            }
        }
        match taker {
            Some(block) => splices.add_lines(block.end(), new),
            None if named.is_empty() => {}
            None => {
                self.add_last_paragraph(&mut splices, ["automation".into()].into_iter().chain(new))
            }
        }
        splices.finish()
    }

    pub(super) fn add_last_paragraph(
        &self,
        splices: &mut Splices,
        lines: impl IntoIterator<Item = String>,
    ) {
        splices.add_lines(self.text.trim_end().len(), [String::new()].into_iter().chain(lines));
    }
}
