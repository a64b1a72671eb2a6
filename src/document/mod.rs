//! The text of the open song: minimal edits, undo, merging with the file, and saving.
//!
//! An edit is worked out on a [`ParsedSong`] and gives a new text. The [`Document`] takes that text
//! only if it is a valid song, so no edit from the grid can break one.

mod beginning;
mod blocks;
mod edit;
mod file;
mod history;
mod layout;
mod merge;
mod parsed_song;
mod recovery;
mod recovery_format;
mod reload;
mod sounds;
mod text_change;
mod validate;
pub mod value;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use edit::Column;
pub use file::SaveError;
pub use history::Gesture;
use history::History;
pub use merge::Clash;
pub use parsed_song::ParsedSong;
pub use recovery::{Recovered, Recovery};
pub use reload::Reload;
use reload::Replay;
pub use sounds::NamedEdit;

use crate::lang::{self, Diagnostics, Outline};
use crate::load::{self, AssetWatch, Encoding, LoadError, TextFile};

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

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self(reason)
    }
}

#[derive(Clone, Debug)]
enum State {
    Valid(Arc<ParsedSong>),
    Broken { text: String, outline: Box<Outline>, last_good: Option<Arc<ParsedSong>> },
}

#[derive(Clone, Debug)]
pub struct Document {
    path: Option<PathBuf>,
    encoding: Encoding,
    state: State,
    diagnostics: Diagnostics,
    assets: AssetWatch,
    /// The file as it was last read or written; the first text, while there is no file.
    saved: String,
    has_file: bool,
    replay: Option<Replay>,
    clashes: Vec<Clash>,
    history: History,
    revision: u64,
}

impl Document {
    pub fn new(path: Option<PathBuf>, TextFile { text, encoding }: TextFile) -> Self {
        let mut document = Self {
            has_file: path.is_some(),
            path,
            encoding,
            state: State::Broken { text: String::new(), outline: Box::default(), last_good: None },
            diagnostics: Diagnostics::default(),
            assets: AssetWatch::default(),
            saved: text.clone(),
            replay: None,
            clashes: Vec::new(),
            history: History::default(),
            revision: 0,
        };
        document.show(document.compile(&text), text);
        document
    }

    /// A file that does not exist yet starts from the template.
    pub fn open(path: &Path) -> Result<Self, LoadError> {
        let document = |source| Self::new(Some(path.into()), source);
        match load::read(path) {
            Err(error) if error.is_missing() => {
                Ok(Self { has_file: false, ..document(TEMPLATE.into()) })
            }
            read => read.map(document),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn text(&self) -> &str {
        match &self.state {
            State::Valid(parsed) => &parsed.text,
            State::Broken { text, .. } => text,
        }
    }

    pub fn outline(&self) -> &Outline {
        match &self.state {
            State::Valid(parsed) => &parsed.outline,
            State::Broken { outline, .. } => outline,
        }
    }

    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The song to play and show: the present one, or the last that was valid.
    pub fn last_good(&self) -> Option<&Arc<ParsedSong>> {
        match &self.state {
            State::Valid(parsed) => Some(parsed),
            State::Broken { last_good, .. } => last_good.as_ref(),
        }
    }

    /// The song to edit, if the text is one.
    pub fn parsed(&self) -> Option<&Arc<ParsedSong>> {
        self.last_good().filter(|_| matches!(self.state, State::Valid(_)))
    }

    /// Changes whenever the text, the clashes or what is saved does.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    fn compile(&self, text: &str) -> lang::Compiled {
        load::resolve(self.path(), text)
    }

    fn show(&mut self, compiled: lang::Compiled, text: String) {
        let lang::Compiled { song, outline, diagnostics, assets } = compiled;
        self.state = match song {
            Some(song) => {
                State::Valid(Arc::new(ParsedSong { text, outline, song: Arc::new(song) }))
            }
            None => State::Broken {
                text,
                outline: outline.into(),
                last_good: self.last_good().cloned(),
            },
        };
        self.diagnostics = diagnostics;
        self.assets = AssetWatch::new(assets);
        self.revision += 1;
    }

    fn commit(&mut self, compiled: lang::Compiled, text: String, gesture: Option<Gesture>) {
        self.commit_with(compiled, text, self.clashes.clone(), gesture);
    }

    /// One undo step, which may change the clashes too.
    fn commit_with(
        &mut self,
        compiled: lang::Compiled,
        text: String,
        clashes: Vec<Clash>,
        gesture: Option<Gesture>,
    ) {
        let old = (clashes != self.clashes).then(|| std::mem::replace(&mut self.clashes, clashes));
        let mut history = std::mem::take(&mut self.history);
        history.record(self.text(), &text, old, gesture);
        self.history = history;
        self.show(compiled, text);
    }

    /// Takes an edited text, unless that would break a valid song. Edits of one `gesture` in a
    /// row are undone together.
    pub fn edit(&mut self, text: String, gesture: Option<Gesture>) -> Result<(), Refusal> {
        if text == self.text() {
            return Ok(());
        }
        let compiled = self.compile(&text);
        if let Some(error) = compiled.diagnostics.first_error().filter(|_| self.parsed().is_some())
        {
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

    fn travel(
        &mut self,
        step: fn(&mut History, String, &mut Vec<Clash>) -> Option<String>,
    ) -> bool {
        let text = self.text().to_owned();
        let text = step(&mut self.history, text, &mut self.clashes);
        text.map(|text| self.show(self.compile(&text), text)).is_some()
    }
}
