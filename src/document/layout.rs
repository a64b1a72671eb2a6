//! How steps and lanes are laid out when the program writes them.

use unicode_width::UnicodeWidthStr;

use super::{LaneKind, Sheet};
use crate::lang::words;
use crate::text;

const STEPS_IN_A_GROUP: usize = 4;
const STEPS_ON_A_LINE: usize = 16;

fn is_hit(cell: &str) -> bool {
    cell.chars().count() == 1 && words::is_run(cell)
}

/// The steps in order, with single hits run together.
pub fn run_together<S: AsRef<str>>(cells: &[S]) -> String {
    let (mut out, mut after_hit) = (String::new(), false);
    for cell in cells.iter().map(S::as_ref) {
        if !(out.is_empty() || after_hit && is_hit(cell)) {
            out.push(' ');
        }
        out.push_str(cell);
        after_hit = is_hit(cell);
    }
    out
}

/// The steps in fours, with `gap` between the fours of a lane that is not of hits.
pub fn join(cells: &[String], kind: LaneKind, gap: &str) -> String {
    let groups = cells.chunks(STEPS_IN_A_GROUP);
    match kind {
        LaneKind::Hits => groups.map(run_together).collect::<Vec<_>>().join(" "),
        _ => groups.map(|group| group.join(" ")).collect::<Vec<_>>().join(gap),
    }
}

/// A whole lane, as what follows its name on each line.
pub fn lines(cells: &[String], kind: LaneKind) -> Vec<String> {
    cells.chunks(STEPS_ON_A_LINE).map(|line| join(line, kind, " | ")).collect()
}

impl Sheet {
    /// The start of a new line for a lane, indented and padded like the pattern's last.
    pub(super) fn lane_heading(&self, pattern: usize, name: &str) -> String {
        let decl = &self.outline.patterns[pattern];
        let Some(model) = decl.lanes.last().map(|line| &line.steps) else {
            return format!("{}{name}  ", if decl.is_implied() { "" } else { "  " });
        };
        let indent =
            &self.text[text::line_start(&self.text, model.name.start())..model.name.start()];
        let steps_start = model.terms().first().map_or(model.end, |term| term.head.start());
        let width = self.text[model.name.start()..steps_start].width();
        format!("{indent}{name}{}", " ".repeat(width.saturating_sub(name.width()).max(1)))
    }

    /// A place on the line below which a pattern's new lanes go.
    pub(super) fn pattern_end(&self, pattern: usize) -> usize {
        match self.outline.patterns[pattern].end() {
            0 => self.text.trim_end().len(),
            end => end,
        }
    }
}
