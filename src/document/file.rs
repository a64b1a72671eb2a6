//! The document and its file: taking in changes from outside, and saving.

use std::path::Path;
use std::time::Instant;

use super::merge::Merge;
use super::{Document, Recovered};
use crate::atomic_file::{self, Cause, FileError, SaveLock};
use crate::load::{self, Encoding, LoadError, Source};
use crate::song::limits;

/// How often a save starts again because another program has just written the file.
const SAVE_RETRIES: usize = 4;

/// What came of looking at the file, from the mildest to the gravest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reload {
    Unchanged,
    Replaced,
    /// There were unsaved edits, and all are kept.
    Merged,
    /// Some unsaved edits gave way to the file's. Undo brings them back.
    Conflict,
}

/// Whichever it is, the file is as it was and the edits are kept.
#[derive(Debug, thiserror::Error)]
pub enum SaveError {
    #[error("the song has no file yet; save it under a name")]
    NoPath,
    #[error("not saved over a file that may have changed: {0}")]
    Unreadable(#[from] LoadError),
    #[error("not saved: the file has changed and has errors; fix it, or undo to get your version")]
    Unsettled,
    #[error(transparent)]
    Unwritable(#[from] FileError),
}

/// Unsaved edits as they were before the file's last version was merged with them. That version
/// may be half-written, which must not cost or misplace any, so the next can be merged afresh.
#[derive(Clone, Debug)]
pub struct Waiting {
    base: String,
    ours: String,
    /// Whether some are missing from the text on show.
    hidden: bool,
    /// A valid version stands, unless the next turns out to be the same with more after it.
    file_is_valid: bool,
}

impl Document {
    pub fn is_modified(&self) -> bool {
        self.unsaved().is_some()
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    fn unsettled(&self) -> Option<&Waiting> {
        self.waiting.as_ref().filter(|waiting| !waiting.file_is_valid)
    }

    /// The text that unsaved edits began from, and what they made of it.
    pub(super) fn unsaved(&self) -> Option<(&str, &str)> {
        match self.unsettled() {
            Some(Waiting { base, ours, .. }) => Some((base, ours)),
            None => Some((&*self.saved, self.text())).filter(|(saved, text)| saved != text),
        }
    }

    /// Reads the file again, and takes in whatever has changed there.
    pub fn refresh(&mut self) -> Result<Reload, LoadError> {
        let Some(path) = &self.path else { return Ok(Reload::Unchanged) };
        Ok(self.take_file(load::read(path)?))
    }

    /// Takes in the files that the song names, if any has changed. Says whether one has.
    pub fn refresh_assets(&mut self, now: Instant) -> bool {
        let has_news = self.assets.has_news(now);
        if has_news {
            self.recompile();
        }
        has_news
    }

    fn recompile(&mut self) {
        let (text, waiting) = (self.text().to_owned(), self.waiting.take());
        self.show(self.compile(&text), text);
        self.waiting = waiting;
    }

    pub fn take_file(&mut self, Source { text: theirs, encoding }: Source) -> Reload {
        (self.encoding, self.has_file) = (encoding, true);
        if theirs == self.saved {
            return Reload::Unchanged;
        }
        let earlier = self.waiting.as_ref().filter(|_| theirs.starts_with(&self.saved));
        let edits = earlier.map(|Waiting { base, ours, .. }| (&**base, &**ours)).or(self.unsaved());
        let edits = edits
            .filter(|(_, ours)| *ours != theirs)
            .map(|(base, ours)| (base.to_owned(), ours.to_owned()));
        self.saved = theirs.clone();
        match edits {
            Some((base, ours)) => self.join(base, ours, theirs),
            None => {
                self.commit(self.compile(&theirs), theirs, None);
                Reload::Replaced
            }
        }
    }

    /// Merges recovered edits into the text. After a conflict, the first undo gives their version.
    pub fn restore(&mut self, recovered: &Recovered) -> Reload {
        let (base, ours) = recovered.edits();
        if ours == self.text() {
            return Reload::Unchanged;
        }
        // With no file, the text is only the template, which has nothing to add.
        if base == self.text() || !(self.has_file || self.is_modified()) {
            self.commit(self.compile(ours), ours.into(), None);
            return Reload::Merged;
        }
        let had_edits = self.is_modified();
        let outcome = self.join(base.into(), ours.into(), self.text().into());
        // Merging afresh from the recovered edits alone would drop the others.
        self.waiting.take_if(|_| had_edits);
        outcome
    }

    fn join(&mut self, base: String, ours: String, theirs: String) -> Reload {
        let merge = Merge::new(&base, &ours, &theirs);
        let (merged, file) = (merge.whole(), self.compile(&theirs));
        let both = self.compile(&merged.text);
        let (file_is_valid, hidden) = (file.song.is_some(), merged.lost_edits);
        // Edits that do not touch can still clash, as a new lane does with a renamed track.
        let clashes = file_is_valid && both.song.is_none();
        let is_conflict = clashes || (file_is_valid && hidden);
        // Our version goes into the history, to be one undo away.
        if is_conflict && ours != self.text() {
            self.commit(self.compile(&ours), ours.clone(), None);
        }
        let (compiled, text) = if clashes {
            let text = merge.as_far_as(|text| self.compile(text).song.is_some());
            (self.compile(&text), text)
        } else {
            (both, merged.text)
        };
        self.commit(compiled, text, None);
        self.waiting = Some(Waiting { base, ours, hidden, file_is_valid });
        if is_conflict { Reload::Conflict } else { Reload::Merged }
    }

    /// Takes in any change to the file that has not been seen yet, and then writes it.
    pub fn save(&mut self) -> Result<Reload, SaveError> {
        let path = self.path.clone().ok_or(SaveError::NoPath)?;
        let _turn = SaveLock::take(&path);
        let mut reload = Reload::Unchanged;
        for _ in 0..SAVE_RETRIES {
            match self.merge_and_write(&path, &mut reload) {
                Err(SaveError::Unwritable(FileError { cause: Cause::Changed, .. })) => {}
                outcome => return outcome.map(|()| reload),
            }
        }
        self.merge_and_write(&path, &mut reload).map(|()| reload)
    }

    /// Raises `reload` to what came of reading the file, if that is graver.
    fn merge_and_write(&mut self, path: &Path, reload: &mut Reload) -> Result<(), SaveError> {
        let seen = match self.refresh() {
            Err(error) if error.is_missing() => None,
            read => Some(read?),
        };
        *reload = seen.unwrap_or(Reload::Unchanged).max(*reload);
        if seen.is_some() && !self.is_modified() {
            self.end_gesture();
            return Ok(());
        }
        // A file that has only just broken may still be being written.
        let is_new = seen.is_some_and(|reload| reload != Reload::Unchanged);
        if self.unsettled().is_some_and(|waiting| waiting.hidden || is_new) {
            return Err(SaveError::Unsettled);
        }
        // A text editor takes no lock, and may have saved since the file was read.
        let read = self.saved.clone();
        let is_unchanged =
            || load::read(path).map_or_else(|error| error.is_missing(), |now| now.text == read);
        Ok(self.write(path, is_unchanged)?)
    }

    /// Writes the text to `path`, which becomes the document's file.
    pub fn save_as(&mut self, path: &Path) -> Result<(), FileError> {
        self.write(path, || true)
    }

    fn write(&mut self, path: &Path, is_unchanged: impl FnOnce() -> bool) -> Result<(), FileError> {
        let has_moved = self.path() != Some(path) && !self.assets.is_empty();
        let moved = self.parsed().filter(|_| has_moved).map(|parsed| parsed.moved_to(path));
        let text = moved.unwrap_or_else(|| self.text().into());
        let (bytes, encoding) = encoded(&text, self.encoding);
        atomic_file::save(path, &bytes, is_unchanged)?;
        (self.path, self.encoding, self.has_file) = (Some(path.into()), encoding, true);
        if text != self.text() {
            self.commit(self.compile(&text), text.clone(), None);
        } else if has_moved {
            self.recompile();
        }
        (self.saved, self.waiting) = (text, None);
        self.end_gesture();
        Ok(())
    }
}

/// In the file's encoding if the text would be read back from that, and else in UTF-8.
fn encoded(text: &str, encoding: Encoding) -> (Vec<u8>, Encoding) {
    let bytes = encoding.encode(text);
    match Encoding::decode(&bytes) {
        Ok((read, found)) if read == text && bytes.len() <= limits::FILE_BYTES => (bytes, found),
        _ => (text.into(), Encoding::Utf8),
    }
}
