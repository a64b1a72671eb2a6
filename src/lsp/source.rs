//! An open song, and places in it as the protocol counts them: in lines and UTF-16 units.

use std::path::PathBuf;
use std::time::Instant;

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::lang::{self, Diagnostics, Outline, Severity};
use crate::load::{self, AssetWatch};
use crate::text::{LineIndex, Span};

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Position {
    line: usize,
    character: usize,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

pub struct Source {
    pub uri: String,
    version: Option<i64>,
    pub text: String,
    pub lines: LineIndex,
    pub outline: Outline,
    diagnostics: Diagnostics,
    files: AssetWatch,
}

impl Source {
    pub fn new(uri: String, version: Option<i64>, text: String) -> Self {
        let compiled = match path_of(&uri) {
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

    /// Compiles again, and says so, if a file that the song names has changed.
    pub fn follow_files(&mut self) -> bool {
        let has_news = self.files.has_news(Instant::now());
        if has_news {
            *self = Self::new(self.uri.clone(), self.version, self.text.clone());
        }
        has_news
    }

    pub fn word(&self, span: Span) -> &str {
        span.of(&self.text)
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&line) = self.lines.lines().get(position.line) else { return self.text.len() };
        let mut passed = 0;
        let found = self.word(line).char_indices().find(|(_, letter)| {
            passed += letter.len_utf16();
            passed > position.character
        });
        found.map_or(line.end(), |(at, _)| line.start() + at)
    }

    pub fn units(&self, span: Span) -> usize {
        self.word(span).encode_utf16().count()
    }

    pub fn position(&self, at: usize) -> Position {
        let line = self.lines.line_of(at);
        Position { line, character: self.units(Span::new(self.lines.lines()[line].start(), at)) }
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start()), end: self.position(span.end()) }
    }

    pub fn diagnostics(&self) -> Value {
        let list = self.diagnostics.list.iter().map(|found| {
            json!({
                "range": self.range(found.span),
                "severity": if found.severity == Severity::Error { 1 } else { 2 },
                "source": "squelch",
                "message": found.message,
            })
        });
        json!({ "uri": self.uri, "version": self.version, "diagnostics": Value::from_iter(list) })
    }
}

/// `None` for a buffer that is no file on this machine.
fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let path = percent_decode_str(path).decode_utf8().ok()?;
    let from_root = path.strip_prefix('/')?;
    // There the drive's letter comes first.
    Some(if cfg!(windows) { from_root.into() } else { path.as_ref().into() })
}
