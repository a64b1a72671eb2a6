//! An open song, and places in it as the protocol counts them: in lines and UTF-16 units.

use std::time::Instant;

use gen_lsp_types::{
    Diagnostic, DiagnosticSeverity, Position, PublishDiagnosticsParams, Range, Uri,
};

use super::uri::path_of;
use crate::lang::scope::Scope;
use crate::lang::{self, Diagnostics, Outline, Severity};
use crate::load::{self, AssetWatch};
use crate::text::{LineIndex, Span};

pub struct OpenSong {
    pub uri: Uri,
    version: Option<i32>,
    pub text: String,
    pub lines: LineIndex,
    pub outline: Outline,
    diagnostics: Diagnostics,
    files: AssetWatch,
}

impl OpenSong {
    pub fn new(uri: Uri, version: Option<i32>, text: String) -> Self {
        let compiled = match path_of(uri.as_ref()) {
            Some(path) => load::resolve(Some(&path), &text),
            None => lang::compile(&text),
        };
        Self {
            uri,
            version,
            lines: LineIndex::new(&text),
            text,
            outline: compiled.outline,
            diagnostics: compiled.diagnostics,
            files: AssetWatch::new(compiled.assets),
        }
    }

    /// Compiles again and returns true if a file that the song names has changed.
    pub fn follow_files(&mut self) -> bool {
        let has_changed = self.files.has_changed(Instant::now());
        if has_changed {
            *self = Self::new(self.uri.clone(), self.version, self.text.clone());
        }
        has_changed
    }

    pub fn scope(&self) -> Scope<'_> {
        self.outline.scope(&self.text, !self.outline.scales.is_empty())
    }

    pub fn word(&self, span: Span) -> &str {
        span.of(&self.text)
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&line) = self.lines.lines().get(position.line as usize) else {
            return self.text.len();
        };
        let mut passed = 0;
        let found = self.word(line).char_indices().find(|(_, letter)| {
            passed += letter.len_utf16();
            passed > position.character as usize
        });
        found.map_or(line.end(), |(at, _)| line.start() + at)
    }

    pub fn utf16_length(&self, span: Span) -> u32 {
        self.word(span).encode_utf16().count() as u32
    }

    pub fn position(&self, at: usize) -> Position {
        let line = self.lines.line_of(at);
        let character = self.utf16_length(Span::new(self.lines.lines()[line].start(), at));
        Position { line: line as u32, character }
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start()), end: self.position(span.end()) }
    }

    pub fn diagnostics(&self) -> PublishDiagnosticsParams {
        let diagnostics = self.diagnostics.list.iter().map(|found| Diagnostic {
            range: self.range(found.span),
            severity: Some(match found.severity {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
            }),
            source: Some("squelch".into()),
            message: found.message.clone().into(),
            ..Default::default()
        });
        let (uri, version) = (self.uri.clone(), self.version);
        PublishDiagnosticsParams { uri, version, diagnostics: diagnostics.collect() }
    }
}
