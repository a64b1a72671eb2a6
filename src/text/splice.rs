//! Changes to a text, gathered against one version of it and made together.

use unicode_width::UnicodeWidthStr;

use crate::text::{self, Span};

/// The line end that a text uses.
pub fn newline(text: &str) -> &'static str {
    match &text[text::line_end(text, 0)..] {
        rest if rest.starts_with("\r\n") => "\r\n",
        rest if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The whole line that holds `at`, without its end.
pub fn line_at(text: &str, at: usize) -> Span {
    Span::new(text::line_start(text, at), text::line_end(text, at))
}

pub fn line_above(text: &str, at: usize) -> Option<Span> {
    let start = text::line_start(text, at);
    let end = start.checked_sub(if text[..start].ends_with("\r\n") { 2 } else { 1 })?;
    Some(line_at(text, end))
}

pub fn line_below(text: &str, at: usize) -> Option<Span> {
    Some(text::next_line(text, at)).filter(|next| *next < text.len()).map(|at| line_at(text, at))
}

pub fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

pub struct Splices<'a> {
    text: &'a str,
    changes: Vec<(Span, String)>,
    /// How much space goes with each depends on its neighbours, so they wait for the finish.
    removals: Vec<Span>,
}

impl<'a> Splices<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, changes: Vec::new(), removals: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.removals.is_empty()
    }

    /// What is to replace exactly this span, if anything.
    pub fn replacement(&self, span: Span) -> Option<&str> {
        self.changes.iter().find(|(own, _)| *own == span).map(|(_, new)| new.as_str())
    }

    pub fn replace(&mut self, span: Span, new: impl Into<String>) {
        self.changes.push((span, new.into()));
    }

    /// Replaces a word. Where padding follows it, what comes after stays in its column.
    pub fn rename(&mut self, span: Span, new: &str) {
        let after = &self.text[span.end()..text::line_end(self.text, span.end())];
        let gap = after.len() - after.trim_start_matches(' ').len();
        if gap < 2 || gap == after.len() {
            return self.replace(span, new);
        }
        let padding = (span.of(self.text).width() + gap).saturating_sub(new.width()).max(1);
        self.replace(Span::new(span.start(), span.end() + gap), format!("{new}{:padding$}", ""));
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

    /// Adds a line above the one that holds `at`.
    pub fn add_line_above(&mut self, at: usize, line: String) {
        self.insert(text::line_start(self.text, at), line + newline(self.text));
    }

    /// Takes out words with the space before them, and their line if that leaves it blank.
    /// A comment after them stays.
    pub fn remove(&mut self, span: Span) {
        self.removals.push(span);
    }

    fn with_spacing(&self, span: Span) -> Span {
        let (start, end) =
            (text::line_start(self.text, span.start()), text::line_end(self.text, span.end()));
        let (before, after) = (&self.text[start..span.start()], &self.text[span.end()..end]);
        if is_blank(before) && is_blank(after) {
            Span::new(start, text::next_line(self.text, end))
        } else if is_blank(before) || before.ends_with('(') {
            Span::new(span.start(), end - after.trim_start().len())
        } else if after.starts_with(|next: char| !next.is_whitespace() && next != ')') {
            span
        } else {
            Span::new(start + before.trim_end().len(), span.end())
        }
    }

    /// A paragraph that goes takes one of the blank lines around it along.
    fn with_blank_line(&self, span: Span) -> Span {
        let text = self.text;
        let starts_line = |at| text::line_start(text, at) == at;
        let above = line_above(text, span.start());
        if !starts_line(span.start()) || above.is_some_and(|line| !is_blank(line.of(text))) {
            span
        } else if span.end() == text.len() {
            above.unwrap_or(span).to(span)
        } else if starts_line(span.end()) && is_blank(line_at(text, span.end()).of(text)) {
            Span::new(span.start(), text::next_line(text, span.end()))
        } else {
            span
        }
    }

    /// Insertions at one place keep their order. Where changes overlap, the later one is trimmed.
    pub fn finish(mut self) -> String {
        self.removals.sort();
        let text = self.text;
        let on_one_line = |gap: &str| is_blank(gap) && !gap.contains(['\n', '\r']);
        let words = joined(text, self.removals.iter().copied(), on_one_line);
        let lines = joined(text, words.into_iter().map(|span| self.with_spacing(span)), is_nothing);
        let paragraphs =
            joined(text, lines.into_iter().map(|at| self.with_blank_line(at)), is_nothing);
        for span in paragraphs {
            // Two that were joined by the blank line between them may now reach the end.
            let last = span.end() == text.len() && !is_blank(line_at(text, span.start()).of(text));
            self.replace(if last { self.with_blank_line(span) } else { span }, "");
        }

        self.changes.sort_by_key(|(span, _)| *span);
        let (mut out, mut done) = (String::with_capacity(text.len()), 0);
        for (span, new) in self.changes {
            out.push_str(&text[done..span.start().max(done)]);
            out.push_str(&new);
            done = done.max(span.end());
        }
        out + &text[done..]
    }
}

fn is_nothing(gap: &str) -> bool {
    gap.is_empty()
}

/// Spans in order, with neighbours made one where `bridges` accepts the text between them.
pub fn joined(
    text: &str,
    spans: impl IntoIterator<Item = Span>,
    bridges: impl Fn(&str) -> bool,
) -> Vec<Span> {
    let mut all: Vec<Span> = Vec::new();
    for span in spans {
        match all.last_mut() {
            Some(last) if bridges(&text[last.end()..span.start().max(last.end())]) => {
                *last = Span::new(last.start(), last.end().max(span.end()));
            }
            _ => all.push(span),
        }
    }
    all
}
