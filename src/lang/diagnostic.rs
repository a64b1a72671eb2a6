//! What is wrong with a song, and where.

use std::path::PathBuf;
use std::sync::Arc;

use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Always of the song's own text: a fault in an included file is at its `include` line.
    pub span: Span,
    /// The cause, then a likely fix after a semicolon. One printable line.
    pub message: String,
    pub included: Option<Box<IncludedFault>>,
}

/// The true place of a diagnostic that is in an included file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IncludedFault {
    pub path: PathBuf,
    pub text: Arc<str>,
    /// Of that text.
    pub span: Span,
    /// Without the place, which the diagnostic's own message begins with.
    pub message: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics {
    /// Errors and then warnings, each in the order of the text. Past a limit they are only counted.
    pub list: Vec<Diagnostic>,
    pub errors: usize,
    pub warnings: usize,
    /// Whether there were so many errors that the rest of the text was not checked.
    pub is_partial: bool,
}

impl Diagnostics {
    /// Of each severity.
    const MOST_KEPT: usize = 500;

    pub fn add(&mut self, severity: Severity, span: Span, message: String) {
        let count = match severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count <= Self::MOST_KEPT {
            self.list.push(Diagnostic { severity, span, message, included: None });
        }
    }

    pub fn sort(&mut self) {
        self.list.sort_by_key(|found| (found.severity, found.span));
    }

    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.list.iter().find(|found| found.severity == Severity::Error)
    }
}
