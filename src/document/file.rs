//! The document and its file: reading it again, and saving.

use std::path::Path;
use std::time::Instant;

use super::Document;
use super::reload::Reload;
use crate::atomic_file::{self, Cause, FileError, SaveLock};
use crate::load::{self, Encoding, LoadError};
use crate::song::limits;

/// How often a save starts again because another program has just written the file.
const SAVE_RETRIES: usize = 4;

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

impl Document {
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Reads the file again, and takes in whatever has changed there.
    pub fn refresh(&mut self) -> Result<Reload, LoadError> {
        let Some(path) = &self.path else { return Ok(Reload::Unchanged) };
        Ok(self.take_file(load::read(path)?))
    }

    /// Takes in the files that the song names, if any has changed. Says whether one has.
    pub fn refresh_assets(&mut self, now: Instant) -> bool {
        let has_changed = self.assets.has_changed(now);
        if has_changed {
            self.recompile();
        }
        has_changed
    }

    fn recompile(&mut self) {
        let text = self.text().to_owned();
        self.show(self.compile(&text), text);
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
        if self.unsettled().is_some_and(|replay| replay.hides_edits || is_new) {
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
        (self.saved, self.replay) = (text, None);
        self.revision += 1;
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
