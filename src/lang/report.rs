//! Diagnostics as people and editors read them: `file:line:column`, then the line, marked.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, Fmt, Label, ReportKind, Source};

use super::{Diagnostics, Severity};
use crate::text::{LineIndex, printable, shown};

const MOST_SHOWN: usize = 50;
/// Characters of a long line to show on each side of the place.
const CONTEXT: usize = 60;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    file: String,
    entries: Vec<Entry>,
    pub errors: usize,
    pub warnings: usize,
    is_partial: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    file: String,
    severity: Severity,
    line: usize,
    column: usize,
    message: String,
    excerpt: String,
    /// In characters of the excerpt.
    marked: Range<usize>,
}

impl Report {
    /// `file` must be printable.
    pub fn new(file: &str, text: &str, diagnostics: &Diagnostics) -> Self {
        let mut indices = HashMap::new();
        let entries = diagnostics.list.iter().take(MOST_SHOWN).map(|found| {
            let (file, text, span, message) = match &found.included {
                Some(fault) => (shown(&fault.path), &*fault.text, fault.span, &fault.message),
                None => (file.into(), text, found.span, &found.message),
            };
            let index = indices.entry(text.as_ptr()).or_insert_with(|| LineIndex::new(text));
            let (line, column) = index.position(text, span.start());
            let whole = index.lines()[line - 1].of(text);
            let skipped = (column - 1).saturating_sub(CONTEXT);
            let start = column - 1 - skipped;
            let width = span.of(text).chars().take(CONTEXT).count().max(1);
            let mut excerpt: String =
                whole.chars().skip(skipped).take(start + width + CONTEXT).collect();
            // So that there is something to point at when what is missing belongs at the end.
            if excerpt.chars().count() <= start {
                excerpt.push(' ');
            }
            let marked = start..(start + width).min(excerpt.chars().count());
            let (severity, message) = (found.severity, message.clone());
            Entry {
                file,
                severity,
                line,
                column,
                message,
                excerpt: printable(&excerpt).into(),
                marked,
            }
        });
        let Diagnostics { errors, warnings, is_partial, .. } = *diagnostics;
        Self { file: file.into(), entries: entries.collect(), errors, warnings, is_partial }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Each diagnostic with its line of the song. Empty, or ends with a newline.
    pub fn render(&self, colour: bool) -> String {
        self.write(|entry| format!("{}\n{}", self.heading(entry, colour), snippet(entry, colour)))
    }

    /// Each diagnostic as one line.
    pub fn render_brief(&self, colour: bool) -> String {
        self.write(|entry| self.heading(entry, colour) + "\n")
    }

    fn write(&self, show: impl Fn(&Entry) -> String) -> String {
        let mut out: String = self.entries.iter().map(show).collect();
        let unshown = self.errors + self.warnings - self.entries.len();
        if self.is_partial {
            let _ = writeln!(out, "{}: and more, too many to count", self.file);
        } else if unshown > 0 {
            let _ = writeln!(out, "{}: and {unshown} more", self.file);
        }
        out
    }

    fn heading(&self, entry: &Entry, colour: bool) -> String {
        let severity = entry.severity.name().fg(colour.then_some(tint(entry.severity)));
        format!("{}:{}:{}: {severity}: {}", entry.file, entry.line, entry.column, entry.message)
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.render(false).trim_end())
    }
}

fn tint(severity: Severity) -> Color {
    match severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
    }
}

fn snippet(entry: &Entry, colour: bool) -> String {
    let mut label = Label::new(entry.marked.clone()).with_message("here");
    if colour {
        label = label.with_color(tint(entry.severity));
    }
    let report = ariadne::Report::build(ReportKind::Error, entry.marked.clone())
        .with_config(Config::new().with_color(colour))
        .with_label(label)
        .finish();
    let source = Source::from(entry.excerpt.as_str());
    let mut drawn = Vec::new();
    // Writing to memory cannot fail.
    let _ = report.write(source, &mut drawn);
    // The first three lines are ariadne's heading, which editors cannot jump to.
    let drawn = String::from_utf8_lossy(&drawn);
    // It saw only the one line, and its own offset does not reach the number in the margin.
    let number = entry.line.to_string();
    let renumber = |(row, line): (usize, &str)| match row {
        0 => format!("{}\n", line.replacen("1 │", &format!("{number} │"), 1)),
        _ => format!("{}{line}\n", " ".repeat(number.len() - 1)),
    };
    drawn.lines().skip(3).take(3).map(str::trim_end).enumerate().map(renumber).collect()
}
