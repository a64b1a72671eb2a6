//! An open song, and places in it as the protocol counts them: in lines and UTF-16 units.

use std::path::Path;
use std::time::Instant;

use gen_lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, Position,
    PublishDiagnosticsParams, Range, Uri,
};

use super::uri::{path_of, uri_of};
use crate::lang::scope::Scope;
use crate::lang::{self, Diagnostics, Outline, Severity};
use crate::load::{self, AssetWatch};
use crate::song::Song;
use crate::text::{LineIndex, Span};

pub struct OpenSong {
    pub uri: Uri,
    version: Option<i32>,
    pub text: String,
    pub lines: LineIndex,
    pub outline: Outline,
    /// `None` while the text has errors.
    pub song: Option<Song>,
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
            song: compiled.song,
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

    /// The song's text and then its included files, which any span is a part of.
    pub fn source(&self) -> &str {
        self.outline.source(&self.text)
    }

    /// Lengths and meanings do not wait for a missing `scale` line.
    pub fn scope(&self) -> Scope<'_> {
        self.outline.scope(&self.text, true)
    }

    pub fn word(&self, span: Span) -> &str {
        span.of(self.source())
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
        position_in(&self.text, &self.lines, at)
    }

    /// The range of a span of the song's own text.
    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start()), end: self.position(span.end()) }
    }

    /// The place of a span of the song, or of a file that it includes.
    pub fn location(&self, span: Span) -> Location {
        match self.outline.included.file_of(span) {
            Some(file) => location_in(&file.path, &file.text, file.local(span)),
            None => Location { uri: self.uri.clone(), range: self.range(span) },
        }
    }

    pub fn diagnostics(&self) -> PublishDiagnosticsParams {
        // A file of names is there to be included, so it needs no track.
        let is_only_names = self.outline.tracks.is_empty() && !self.outline.lets.is_empty();
        let all = self
            .diagnostics
            .list
            .iter()
            .filter(|own| !is_only_names || own.message != lang::NO_TRACKS);
        let diagnostics = all.map(|found| Diagnostic {
            range: self.range(found.span),
            severity: Some(match found.severity {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
            }),
            source: Some("squelch".into()),
            message: found.message.clone().into(),
            related_information: found.included.as_ref().map(|fault| {
                let location = location_in(&fault.path, &fault.text, fault.span);
                vec![DiagnosticRelatedInformation { location, message: fault.message.clone() }]
            }),
            ..Default::default()
        });
        let (uri, version) = (self.uri.clone(), self.version);
        PublishDiagnosticsParams { uri, version, diagnostics: diagnostics.collect() }
    }
}

fn position_in(text: &str, lines: &LineIndex, at: usize) -> Position {
    let line = lines.line_of(at);
    let character = text[lines.lines()[line].start()..at].encode_utf16().count();
    Position { line: line as u32, character: character as u32 }
}

fn location_in(path: &Path, text: &str, span: Span) -> Location {
    let lines = LineIndex::new(text);
    let [start, end] = [span.start(), span.end()].map(|at| position_in(text, &lines, at));
    Location { uri: uri_of(path).into(), range: Range { start, end } }
}
