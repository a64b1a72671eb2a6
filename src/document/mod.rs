//! The text of the open song: minimal edits, undo, merging with the file, and saving.
//!
//! An edit is worked out on a [`Sheet`] and gives a new text. The [`Document`] takes that text
//! only if it is a valid song, so no edit from the grid can break one.

pub mod cell;
mod expand;
mod history;
mod lane;
mod layout;
mod merge;
mod origin;
mod sheet;
mod splice;
mod walk;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use history::Gesture;
use history::History;
pub use lane::Column;
pub use origin::Origin;
pub use sheet::{LaneKind, Sheet};
pub use splice::Splices;
pub use walk::Choices;

use crate::lang::{self, Diagnostics, Outline};
use crate::load::{self, Encoding, LoadError, Source};
use crate::output::{self, OutputError};

pub const TEMPLATE: &str = include_str!("../../songs/template.acid");

/// Why an edit was not made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

impl From<&str> for Refusal {
    fn from(reason: &str) -> Self {
        Self(reason.into())
    }
}

/// What came of looking at the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reload {
    Unchanged,
    Replaced,
    /// There were unsaved edits, and all are kept.
    Merged,
    /// Some unsaved edits gave way to the file's. Undo brings them back.
    Conflict,
}

#[derive(Clone, Debug)]
enum State {
    Valid(Arc<Sheet>),
    Broken { text: String, outline: Outline, last_good: Option<Arc<Sheet>> },
}

#[derive(Clone, Debug)]
pub struct Document {
    path: Option<PathBuf>,
    encoding: Encoding,
    state: State,
    diagnostics: Diagnostics,
    /// The file as it was last read or written; the first text, while there is no file.
    saved: String,
    /// The saved text and the edits to it, from before the file became invalid. A half-written
    /// file must not cost any edits, so its next version is merged with these.
    waiting: Option<(String, String)>,
    history: History,
    revision: u64,
}

impl Document {
    pub fn new(path: Option<PathBuf>, Source { text, encoding }: Source) -> Self {
        let mut document = Self {
            path,
            encoding,
            state: State::Broken {
                text: String::new(),
                outline: Outline::default(),
                last_good: None,
            },
            diagnostics: Diagnostics::default(),
            saved: text.clone(),
            waiting: None,
            history: History::default(),
            revision: 0,
        };
        document.show(lang::compile(&text), text);
        document
    }

    /// A file that does not exist yet starts from the template.
    pub fn open(path: &Path) -> Result<Self, LoadError> {
        let source = match load::read(path) {
            Err(error) if error.is_missing() => {
                Source { text: TEMPLATE.into(), ..Source::default() }
            }
            read => read?,
        };
        Ok(Self::new(Some(path.into()), source))
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn text(&self) -> &str {
        match &self.state {
            State::Valid(sheet) => &sheet.text,
            State::Broken { text, .. } => text,
        }
    }

    pub fn outline(&self) -> &Outline {
        match &self.state {
            State::Valid(sheet) => &sheet.outline,
            State::Broken { outline, .. } => outline,
        }
    }

    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The song to play and show: the present one, or the last that was valid.
    pub fn last_good(&self) -> Option<&Arc<Sheet>> {
        match &self.state {
            State::Valid(sheet) => Some(sheet),
            State::Broken { last_good, .. } => last_good.as_ref(),
        }
    }

    /// The song to edit, if the text is one.
    pub fn sheet(&self) -> Option<&Arc<Sheet>> {
        self.last_good().filter(|_| matches!(self.state, State::Valid(_)))
    }

    /// Changes whenever the text does.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_modified(&self) -> bool {
        self.text() != self.saved || self.waiting.is_some()
    }

    fn show(&mut self, compiled: lang::Compiled, text: String) {
        let lang::Compiled { song, outline, diagnostics } = compiled;
        self.state = match song {
            Some(song) => State::Valid(Arc::new(Sheet { text, outline, song: Arc::new(song) })),
            None => State::Broken { text, outline, last_good: self.last_good().cloned() },
        };
        self.diagnostics = diagnostics;
        self.waiting = None;
        self.revision += 1;
    }

    fn commit(&mut self, compiled: lang::Compiled, text: String, gesture: Option<Gesture>) {
        let mut history = std::mem::take(&mut self.history);
        history.record(self.text(), &text, gesture);
        self.history = history;
        self.show(compiled, text);
    }

    /// Takes an edited text, unless that would break a valid song. Edits of one `gesture` in a
    /// row are undone together.
    pub fn edit(&mut self, text: String, gesture: Option<Gesture>) -> Result<(), Refusal> {
        if text == self.text() {
            return Ok(());
        }
        let compiled = lang::compile(&text);
        if let Some(error) = compiled.diagnostics.first_error().filter(|_| self.sheet().is_some()) {
            return Err(Refusal(error.message.clone()));
        }
        self.commit(compiled, text, gesture);
        Ok(())
    }

    pub fn end_gesture(&mut self) {
        self.history.end_gesture();
    }

    /// Whether there was anything to undo.
    pub fn undo(&mut self) -> bool {
        self.travel(History::undo)
    }

    pub fn redo(&mut self) -> bool {
        self.travel(History::redo)
    }

    fn travel(&mut self, step: fn(&mut History, String) -> Option<String>) -> bool {
        let text = self.text().to_owned();
        step(&mut self.history, text).map(|text| self.show(lang::compile(&text), text)).is_some()
    }

    /// Reads the file again, and takes in whatever has changed there.
    pub fn refresh(&mut self) -> Result<Reload, LoadError> {
        let Some(path) = &self.path else { return Ok(Reload::Unchanged) };
        Ok(self.take_file(load::read(path)?))
    }

    pub fn take_file(&mut self, Source { text: theirs, encoding }: Source) -> Reload {
        self.encoding = encoding;
        if theirs == self.saved {
            return Reload::Unchanged;
        }
        let base = std::mem::replace(&mut self.saved, theirs.clone());
        let (base, ours) = self.waiting.take().unwrap_or_else(|| (base, self.text().to_owned()));
        let file = lang::compile(&theirs);
        if ours == base || ours == theirs {
            self.commit(file, theirs, None);
            return Reload::Replaced;
        }
        let merged = merge::merge(&base, &ours, &theirs);
        let (file_is_valid, both) = (file.song.is_some(), lang::compile(&merged.text));
        // Edits that do not touch can still clash, as a new lane does with a renamed track.
        if file_is_valid && both.song.is_none() {
            self.commit(file, theirs, None);
            return Reload::Conflict;
        }
        self.commit(both, merged.text, None);
        if !file_is_valid && merged.lost_edits {
            self.waiting = Some((base, ours));
        }
        if merged.lost_edits && file_is_valid { Reload::Conflict } else { Reload::Merged }
    }

    /// Writes the text to `path`, which becomes the document's file.
    pub fn save_as(&mut self, path: &Path) -> Result<(), OutputError> {
        output::write(path, &self.encoding.encode(self.text()))?;
        (self.path, self.saved, self.waiting) = (Some(path.into()), self.text().into(), None);
        self.end_gesture();
        Ok(())
    }
}
