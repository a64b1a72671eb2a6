//! Changes to a text, gathered against one version of it and made together.

use crate::text::{self, Span};

/// The line end that a text uses.
pub fn newline(text: &str) -> &'static str {
    match &text[text::line_end(text, 0)..] {
        rest if rest.starts_with("\r\n") => "\r\n",
        rest if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

pub struct Splices<'a> {
    text: &'a str,
    changes: Vec<(Span, String)>,
}

impl<'a> Splices<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, changes: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn replace(&mut self, span: Span, new: impl Into<String>) {
        self.changes.push((span, new.into()));
    }

    pub fn insert(&mut self, at: usize, new: impl Into<String>) {
        self.replace(Span::empty(at), new);
    }

    /// Adds lines below the one that holds `at`.
    pub fn add_lines(&mut self, at: usize, lines: impl IntoIterator<Item = String>) {
        let (end, newline) = (text::line_end(self.text, at), newline(self.text));
        let below = text::next_line(self.text, end);
        for line in lines {
            self.insert(
                below,
                if below > end { line + newline } else { newline.to_owned() + &line },
            );
        }
    }

    /// Takes out words with the space before them, and their line if that leaves it blank.
    /// A comment after them stays.
    pub fn remove(&mut self, span: Span) {
        let (start, end) =
            (text::line_start(self.text, span.start()), text::line_end(self.text, span.end()));
        let (before, after) =
            (self.text[start..span.start()].trim_end(), self.text[span.end()..end].trim_start());
        let span = match (before.is_empty(), after.is_empty()) {
            (true, true) => Span::new(start, text::next_line(self.text, end)),
            (true, false) => Span::new(span.start(), end - after.len()),
            (false, _) => Span::new(start + before.len(), span.end()),
        };
        self.replace(span, "");
    }

    /// Insertions at one place keep their order. Where changes overlap, the later one is trimmed.
    pub fn finish(mut self) -> String {
        self.changes.sort_by_key(|(span, _)| *span);
        let (mut out, mut done) = (String::with_capacity(self.text.len()), 0);
        for (span, new) in self.changes {
            out.push_str(&self.text[done..span.start().max(done)]);
            out.push_str(&new);
            done = done.max(span.end());
        }
        out + &self.text[done..]
    }
}
