//! The files that `include` lines name. Their texts are appended to the song's, so that a span can
//! point into any of them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::diagnostic::{Diagnostics, IncludedFault};
use super::tokens::{self, Kind};
use super::words;
use crate::asset::{Asset, Content};
use crate::song::limits;
use crate::text::{self, LineIndex, Span, printable, shown};

const KEYWORD: &str = "include";
const USAGE: &str = "`include` takes one file's name, as in `include \"my/sounds.acid\"`";
/// A file counts once however many lines name it, and each line is looked up on the disk.
const MOST_LOOKUPS: usize = 8 * limits::INCLUDES;

/// Reads the file that a name stands for, in the song or in the included file at a path.
pub type FetchInclude<'a> = &'a dyn Fn(&str, Option<&Path>) -> Option<Arc<Asset>>;

#[derive(Clone, Debug, Default)]
pub struct Included {
    /// The song's text, and then each file's after a line end. Empty if there is no file.
    source: String,
    /// In the order of the source.
    pub files: Vec<IncludedFile>,
    /// The song's own `include` lines.
    pub lines: Vec<IncludeLine>,
    /// The files' indices, each before the files whose names it overrides.
    precedence: Vec<usize>,
    /// What each name came to, by the file that it is in.
    fetched: HashMap<(String, Option<PathBuf>), Arc<Asset>>,
}

#[derive(Clone, Debug)]
pub struct IncludedFile {
    pub path: PathBuf,
    pub text: Arc<str>,
    /// Its place in the source.
    pub span: Span,
    /// The name by which the song itself would find it.
    name: String,
    /// The name on the song's `include` line that leads to it.
    line: Span,
    real_path: PathBuf,
}

#[derive(Clone, Copy, Debug)]
pub struct IncludeLine {
    pub keyword: Span,
    pub name: Span,
    /// An index of [`Included::files`], if the file could be read.
    pub file: Option<usize>,
}

impl IncludedFile {
    /// A span of the source as one of the file's own text.
    pub fn local(&self, span: Span) -> Span {
        let at = |at: usize| at.clamp(self.span.start(), self.span.end()) - self.span.start();
        Span::new(at(span.start()), at(span.end()))
    }

    /// What the song must call a file that this one calls `name`.
    pub fn name_from_song(&self, name: &str) -> String {
        let folder = self.name.trim_end_matches(|letter| !std::path::is_separator(letter));
        let is_whole = name.starts_with("~/") || Path::new(name).has_root();
        format!("{}{name}", if is_whole { "" } else { folder })
    }
}

impl Included {
    /// Also gives the faults, at their places in the source.
    pub(super) fn read(text: &str, fetch: FetchInclude) -> (Self, Vec<(Span, String)>) {
        let mut reader = IncludeReader {
            text,
            fetch,
            included: Self::default(),
            open: Vec::new(),
            bytes: text.len(),
            faults: Vec::new(),
            is_full: false,
        };
        reader.included.lines = reader.follow(text, 0);
        reader.included.precedence.reverse();
        (reader.included, reader.faults)
    }

    /// The text that every span of the song is a part of. `text` is the song's own.
    pub fn source<'a>(&'a self, text: &'a str) -> &'a str {
        if self.files.is_empty() { text } else { &self.source }
    }

    /// The included file that a span is in, unless it is in the song's own text.
    pub fn file_of(&self, span: Span) -> Option<&IncludedFile> {
        self.files.iter().rfind(|file| file.span.start() <= span.start())
    }

    /// A span of the song's own text: this one, or the `include` line that leads to it.
    pub fn in_song(&self, span: Span) -> Span {
        self.file_of(span).map_or(span, |file| file.line)
    }

    /// The files' places in the source, each before the files whose names it overrides.
    pub(super) fn spans(&self) -> impl Iterator<Item = Span> {
        self.precedence.iter().map(|file| self.files[*file].span)
    }

    /// Every file that was asked for, good or bad.
    pub(super) fn assets(&self) -> Vec<Arc<Asset>> {
        let mut assets: Vec<_> = self.fetched.values().cloned().collect();
        assets.sort_by(|one, other| one.path.cmp(&other.path));
        assets
    }

    pub(super) fn fetch_again(&self, name: &str, from: Option<&Path>) -> Option<Arc<Asset>> {
        self.fetched.get(&(name.into(), from.map(Into::into))).cloned()
    }

    /// Moves each diagnostic of an included file to its `include` line, and keeps its true place.
    pub(super) fn relocate(&self, diagnostics: &mut Diagnostics) {
        let mut indices = HashMap::new();
        for found in &mut diagnostics.list {
            let Some(file) = self.file_of(found.span) else { continue };
            let (path, text, span) = (file.path.clone(), file.text.clone(), file.local(found.span));
            let index = indices.entry(file.span).or_insert_with(|| LineIndex::new(&text));
            let (line, column) = index.position(&text, span.start());
            let placed = format!("{}:{line}:{column}: {}", printable(&file.name), found.message);
            let message = std::mem::replace(&mut found.message, placed);
            found.included = Some(Box::new(IncludedFault { path, text, span, message }));
            found.span = file.line;
        }
        diagnostics.sort();
    }
}

struct IncludeReader<'a> {
    text: &'a str,
    fetch: FetchInclude<'a>,
    included: Included,
    /// The files whose lines are being followed, outermost first.
    open: Vec<usize>,
    bytes: usize,
    faults: Vec<(Span, String)>,
    /// Past a limit, no more files are read.
    is_full: bool,
}

impl IncludeReader<'_> {
    /// Reads the files that a text includes. The text begins at `offset` of the source.
    fn follow(&mut self, text: &str, offset: usize) -> Vec<IncludeLine> {
        let placed = |span: Span| Span::new(offset + span.start(), offset + span.end());
        let (mut lines, mut tokens) = (Vec::new(), Vec::new());
        for line in text::lines(text) {
            let start = line.of(text).trim_start_matches(tokens::is_space).get(..KEYWORD.len());
            if self.is_full || !start.is_some_and(|start| start.eq_ignore_ascii_case(KEYWORD)) {
                continue;
            }
            tokens.clear();
            tokens::split(text, line, &mut tokens);
            let (keyword, rest) = (placed(tokens[0].span), &tokens[1..]);
            match rest {
                _ if keyword.range().len() > KEYWORD.len() => {}
                [next, ..] if next.kind == Kind::Sign('=') => {}
                [name] if matches!(name.kind, Kind::Text | Kind::Word) => {
                    let (word, name) = (name.span.of(text), placed(name.span));
                    let found = self.file(&words::unquoted(word), name);
                    let file = found.map_err(|fault| self.faults.push((name, fault))).ok();
                    lines.push(IncludeLine { keyword, name, file });
                }
                _ => self.faults.push((placed(tokens[tokens.len() - 1].span), USAGE.into())),
            }
        }
        lines
    }

    /// The index of the file that is named at `span`, which is read unless it has been.
    fn file(&mut self, name: &str, span: Span) -> Result<usize, String> {
        let asset = self.look_up(name)?;
        let Content::Song { text, real_path } =
            asset.content.as_ref().map_err(|why| printable(why))?
        else {
            return Err(USAGE.into());
        };
        let files = &self.included.files;
        if let Some(known) = files.iter().position(|file| file.real_path == *real_path) {
            let Some(first) = self.open.iter().position(|open| *open == known) else {
                return Ok(known);
            };
            let circle =
                self.open[first..].iter().chain([&known]).map(|file| shown(&files[*file].path));
            return Err(format!(
                "these files include each other in a circle: {}",
                Vec::from_iter(circle).join(" → ")
            ));
        }
        let index = files.len();
        self.bytes += text.len();
        if index == limits::INCLUDES {
            return self.overflow(format!("more included files than the limit of {index}"));
        } else if self.bytes > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            return self.overflow(format!(
                "with its included files, the song is larger than the limit of {limit} MiB"
            ));
        }
        let Included { source, files, .. } = &mut self.included;
        let from = self.open.last().map(|file| &files[*file]);
        let (name, line) =
            from.map_or((name.into(), span), |from| (from.name_from_song(name), from.line));
        source.extend([if index == 0 { self.text } else { "" }, "\n", text]);
        let span = Span::new(source.len() - text.len(), source.len());
        let (path, real_path) = (asset.path.clone(), real_path.clone());
        files.push(IncludedFile { path, text: text.clone(), span, name, line, real_path });
        self.open.push(index);
        self.follow(text, span.start());
        self.open.pop();
        self.included.precedence.push(index);
        Ok(index)
    }

    fn look_up(&mut self, name: &str) -> Result<Arc<Asset>, String> {
        let from = self.open.last().map(|file| self.included.files[*file].path.clone());
        if name.is_empty() {
            return Err(USAGE.into());
        } else if let Some(asset) = self.included.fetch_again(name, from.as_deref()) {
            return Ok(asset);
        } else if self.included.fetched.len() == MOST_LOOKUPS {
            return self.overflow(format!("more `include` lines than the limit of {MOST_LOOKUPS}"));
        }
        let asset = (self.fetch)(name, from.as_deref())
            .ok_or("this text is not a file, so it cannot include one")?;
        self.included.fetched.insert((name.into(), from), asset.clone());
        Ok(asset)
    }

    fn overflow<T>(&mut self, message: String) -> Result<T, String> {
        self.is_full = true;
        Err(message)
    }
}
