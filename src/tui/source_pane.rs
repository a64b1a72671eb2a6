//! The state of the pane that shows the song's text.

use std::cell::Cell;

use crate::document::{Document, Refusal};
use crate::text::{self, LineIndex, Span};

#[derive(Debug, Default)]
pub struct SourcePane {
    /// The selected line, from 0.
    pub line: usize,
    /// The top line on show, which drawing scrolls.
    pub first_line: Cell<usize>,
}

impl SourcePane {
    pub fn select_line(&mut self, text: &str, by: isize) {
        let last = text::lines(text).count() - 1;
        self.line = self.line.min(last).saturating_add_signed(by).min(last);
    }

    /// Selects the next line with an error or a warning, round the end of the text.
    pub fn select_fault(&mut self, document: &Document) -> Result<(), Refusal> {
        let index = LineIndex::new(document.text());
        let faults = document.diagnostics().list.iter();
        let lines = faults.map(|fault| index.line_of(fault.span.start()));
        let next = lines.min_by_key(|line| (*line <= self.line, *line));
        self.line = next.ok_or("there is no error or warning")?;
        Ok(())
    }

    pub fn selected(&self, text: &str) -> Span {
        text::lines(text).take(self.line + 1).last().unwrap_or_default()
    }
}
