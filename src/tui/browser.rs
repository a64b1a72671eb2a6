//! Choosing the file of a parameter: a path that is typed, and the folder that it leads to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crossterm::event::KeyCode;

use super::cursor::wrapped;
use super::keys::Key;
use super::line_edit::LineEdit;
use super::overlay::{Reply, stride};
use crate::asset::{Asset, AssetKind};
use crate::file_name::has_extension;
use crate::formats::audio;
use crate::lang::words;
use crate::load;
use crate::sequencer::ParamId;
use crate::text::io_cause;

const BANK_EXTENSIONS: [&str; 4] = ["syx", "sysex", "dx7", "bin"];

/// In the order in which they are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EntryKind {
    /// The folder that is on show, as a choice.
    ThisFolder,
    Parent,
    Folder,
    File,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub kind: EntryKind,
    /// A folder's ends in `/`.
    pub name: String,
}

/// What came of trying a file, by its name in the song.
pub struct Preview {
    pub name: String,
    pub asset: Result<Arc<Asset>, String>,
}

pub struct Browser {
    /// The parameter that takes the file.
    pub param: ParamId,
    pub kind: AssetKind,
    /// The path as the song would have it. What follows its last `/` narrows the list.
    pub line: LineEdit,
    /// The entries that match the line.
    pub rows: Vec<Entry>,
    /// With none, Enter takes the line as it is.
    pub selected: Option<usize>,
    /// Why the folder cannot be listed, or the last choice was refused.
    pub error: Option<String>,
    pub preview: Option<Preview>,
    /// The audio files in the selected folder.
    pub files_inside: usize,
    /// Until a key is pressed, the selected file is the track's own, and need not be sounded.
    pub is_touched: bool,
    song: Option<PathBuf>,
    /// The folder on show, which is empty or ends in `/`, and all of its entries.
    folder: String,
    entries: Vec<Entry>,
}

/// A path's folder, with its `/`, and the rest.
fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind(std::path::is_separator).map_or(0, |at| at + 1))
}

impl Browser {
    /// Opens at the `present` value of a parameter of the song at `song`.
    pub fn new(param: ParamId, kind: AssetKind, song: Option<&Path>, present: &str) -> Self {
        let mut browser = Self {
            param,
            kind,
            line: LineEdit::default(),
            rows: Vec::new(),
            selected: None,
            error: None,
            preview: None,
            files_inside: 0,
            is_touched: false,
            song: song.map(Into::into),
            folder: String::new(),
            entries: Vec::new(),
        };
        match split(present) {
            ("", "") => browser.open("", |entry| entry.kind > EntryKind::Parent),
            (_, name) if browser.locate(present).is_dir() => {
                let slash = if name.is_empty() { "" } else { "/" };
                browser.open(&format!("{present}{slash}"), |_| true);
            }
            (folder, name) => {
                browser.open(folder, |_| true);
                browser.select(browser.rows.iter().position(|entry| entry.name == name));
            }
        }
        browser.line = LineEdit::new(present, true);
        browser
    }

    fn locate(&self, name: &str) -> PathBuf {
        load::locate(self.song.as_deref(), if name.is_empty() { "." } else { name })
    }

    pub fn entry(&self) -> Option<&Entry> {
        self.rows.get(self.selected?)
    }

    /// The selected file, as the song would name it.
    pub fn selected_file(&self) -> Option<String> {
        let file = self.entry().filter(|entry| entry.kind == EntryKind::File)?;
        Some(format!("{}{}", self.folder, file.name))
    }

    fn is_wanted(&self, path: &Path) -> bool {
        match self.kind {
            AssetKind::Audio => audio::has_audio_extension(path),
            AssetKind::Bank | AssetKind::Song => has_extension(path, &BANK_EXTENSIONS),
        }
    }

    /// A name that is not UTF-8 is left out, since no song can spell it.
    fn list(&mut self, folder: &str) {
        let listing = self.locate(folder).read_dir();
        self.error = listing
            .as_ref()
            .err()
            .map(|cause| format!("cannot list {folder}: {}", io_cause(cause)));
        let parent = listing.is_ok().then(|| Entry { kind: EntryKind::Parent, name: "../".into() });
        let found = listing.into_iter().flatten().flatten().filter_map(|entry| {
            let name = Some(entry.file_name()).filter(|name| !load::is_hidden(name))?;
            let name = name.into_string().ok()?;
            if !entry.file_type().ok()?.is_file() && entry.path().is_dir() {
                return Some(Entry { kind: EntryKind::Folder, name: name + "/" });
            }
            self.is_wanted(name.as_ref()).then_some(Entry { kind: EntryKind::File, name })
        });
        let mut entries = Vec::from_iter(found.chain(parent));
        if self.kind == AssetKind::Audio && entries.iter().any(|own| own.kind == EntryKind::File) {
            entries.push(Entry { kind: EntryKind::ThisFolder, name: "./".into() });
        }
        entries.sort_by_cached_key(|entry| (entry.kind, load::natural_key(entry.name.as_ref())));
        (self.folder, self.entries) = (folder.into(), entries);
    }

    /// Shows all of a folder, with the first entry selected that passes a test.
    fn open(&mut self, folder: &str, is_chosen: impl Fn(&Entry) -> bool) {
        self.list(folder);
        (self.line, self.rows) = (LineEdit::new(folder, false), self.entries.clone());
        let first = (!self.rows.is_empty()).then_some(0);
        self.select(self.rows.iter().position(is_chosen).or(first));
    }

    fn open_parent(&mut self) {
        let folder = self.folder.clone();
        let (above, own) = split(folder.trim_end_matches(std::path::is_separator));
        match own {
            "" if !folder.is_empty() => {}
            "" | "." | ".." | "~" => self.open(&format!("{folder}../"), |_| true),
            _ => self.open(above, |entry| entry.name.strip_suffix('/') == Some(own)),
        }
    }

    /// Opens the selected row, if it is another folder.
    fn enter_folder(&mut self) {
        match self.entry() {
            Some(Entry { kind: EntryKind::Parent, .. }) => self.open_parent(),
            Some(Entry { kind: EntryKind::Folder, name }) => self
                .open(&format!("{}{name}", self.folder), |entry| entry.kind != EntryKind::Parent),
            _ => {}
        }
    }

    pub fn select(&mut self, row: Option<usize>) {
        self.selected = row;
        let folder = match self.entry().filter(|_| self.kind == AssetKind::Audio) {
            Some(Entry { kind: EntryKind::ThisFolder, .. }) => Some(self.folder.clone()),
            Some(Entry { kind: EntryKind::Folder, name }) => Some(format!("{}{name}", self.folder)),
            _ => None,
        };
        let files = folder.and_then(|folder| load::audio_files(&self.locate(&folder)).ok());
        self.files_inside = files.map_or(0, |files| files.len());
    }

    /// Selects a row by hand, after which typing narrows the list and does not replace the path.
    pub fn move_to(&mut self, row: usize) {
        if self.line.offered {
            self.line = LineEdit::new(&self.folder, false);
        }
        self.is_touched = true;
        self.select(Some(row).filter(|row| *row < self.rows.len()));
    }

    /// The line, without any quotes that were typed round it.
    fn typed(&self) -> String {
        words::unquote(self.line.text.trim()).unwrap_or_else(|| self.line.text.clone())
    }

    /// Lists the names that begin as the line ends, and then those that have its words in them.
    fn follow_line(&mut self) {
        let typed = self.typed();
        let (folder, name) = split(&typed);
        if folder != self.folder || self.entries.is_empty() {
            self.list(folder);
        }
        let wanted = name.to_lowercase();
        let rank = |entry: &Entry| {
            let own = entry.name.to_lowercase();
            let is_special = entry.kind <= EntryKind::Parent;
            let tests = [
                name.is_empty() || entry.name.trim_end_matches('/') == name,
                !is_special && own.starts_with(&wanted),
                !is_special && wanted.split_whitespace().all(|word| own.contains(word)),
            ];
            tests.iter().position(|passed| *passed)
        };
        self.rows = self.entries.iter().filter(|entry| rank(entry).is_some()).cloned().collect();
        self.rows.sort_by_cached_key(rank);
        // A file with any name can be chosen by typing all of it.
        if self.rows.first().is_none_or(|first| first.name != name) && self.locate(&typed).is_file()
        {
            self.rows.insert(0, Entry { kind: EntryKind::File, name: name.into() });
        }
        let is_choice = |entry: &Entry| entry.kind != EntryKind::Parent || !name.is_empty();
        self.select(self.rows.iter().position(is_choice).filter(|_| !typed.is_empty()));
    }

    /// Types as much as the names that begin like the line have in common, or else the selected name.
    fn complete(&mut self) {
        let typed = if self.line.offered { self.folder.clone() } else { self.typed() };
        let begun = split(&typed).1.to_lowercase();
        let mut names = self.rows.iter().map(|entry| &*entry.name).filter(|name| {
            !begun.is_empty() && self.selected == Some(0) && name.to_lowercase().starts_with(&begun)
        });
        let first = names.next().unwrap_or_default();
        let shared = names.fold(first, |shared, name| {
            let pairs = shared.chars().zip(name.chars());
            let same = pairs.take_while(|(one, other)| one.eq_ignore_ascii_case(other));
            &shared[..same.map(|(letter, _)| letter.len_utf8()).sum()]
        });
        let name = match self.entry() {
            _ if shared.chars().count() > begun.chars().count() => shared,
            Some(Entry { kind: EntryKind::File, name }) => name,
            _ => return self.enter_folder(),
        };
        self.line = LineEdit::new(&format!("{}{name}", self.folder), false);
        self.follow_line();
    }

    /// What Enter chooses, unless it opens a folder. A folder whose whole name is typed is chosen.
    pub fn choice(&self) -> Option<String> {
        let typed = self.typed();
        let name = match self.entry() {
            None => return Some(self.line.text.clone()),
            Some(Entry { kind: EntryKind::File, .. }) => self.selected_file()?,
            Some(Entry { kind: EntryKind::ThisFolder, .. }) if self.line.offered => typed,
            Some(Entry { kind: EntryKind::ThisFolder, .. }) => {
                self.folder.strip_suffix('/').filter(|own| !matches!(*own, "" | "~")).map_or_else(
                    || if self.folder.is_empty() { ".".into() } else { self.folder.clone() },
                    String::from,
                )
            }
            Some(Entry { name, .. })
                if self.files_inside > 0 && name.strip_suffix('/') == Some(split(&typed).1) =>
            {
                typed
            }
            Some(_) => return None,
        };
        Some(words::quote(&name))
    }

    pub fn paste(&mut self, text: &str) {
        self.line.insert(text);
        self.is_touched = true;
        self.follow_line();
    }

    pub fn press(&mut self, key: Key) -> Reply {
        self.is_touched = true;
        self.error.take_if(|_| !self.entries.is_empty());
        // The arrows move the caret while it is inside the line, or a name is being typed.
        let is_at_end = self.line.caret == self.line.text.len() && key.modifiers.is_empty();
        let has_no_name = self.line.offered || split(&self.line.text).1.is_empty();
        match (key.code, stride(key)) {
            (KeyCode::Enter, _) => match self.choice() {
                Some(value) => return Reply::Answer { value, next: None },
                None => self.enter_folder(),
            },
            (KeyCode::Tab, Some(1)) => self.complete(),
            (KeyCode::Right, _) if is_at_end => self.enter_folder(),
            (KeyCode::Left, _) if is_at_end && has_no_name => self.open_parent(),
            (_, Some(by)) => {
                let last = self.rows.len().saturating_sub(1);
                self.move_to(match self.selected {
                    None => 0,
                    Some(row) if by.abs() == 1 => wrapped(row, by, self.rows.len()),
                    Some(row) => row.saturating_add_signed(by).min(last),
                });
            }
            _ => {
                let before = self.line.text.clone();
                self.line.press(key);
                if self.line.text != before {
                    self.follow_line();
                }
            }
        }
        Reply::Pending
    }
}
