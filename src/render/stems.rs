//! The folder of a render's stems, and the names of the files in it.

use std::collections::HashSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::atomic_file::{Cause, FileError};
use crate::formats::WriteError;
use crate::song::{Id, Song};

/// Well within the 255 that disks allow, even when one of them takes the accents apart.
const MOST_NAME_BYTES: usize = 80;

/// Each track's file. A name holds no dot, slash or space, so it cannot lead out of `folder`. One
/// that a disk could take for an earlier one, or for a device, gets a space and a number.
pub fn paths(song: &Song, folder: &Path) -> Vec<PathBuf> {
    let mut taken = HashSet::new();
    let files = song.tracks().map(|track| {
        let name = &track.name.text[..track.name.text.floor_char_boundary(MOST_NAME_BYTES)];
        let (mut file, mut number) = (name.to_owned(), usize::from(!is_device(name)));
        while number == 0 || !taken.insert(as_a_disk_sees(&file)) {
            number += 1;
            file = format!("{name} {number}");
        }
        folder.join(file + ".wav")
    });
    files.collect()
}

/// Some disks see no case, no difference between the spellings of an accent, and no joiners.
fn as_a_disk_sees(name: &str) -> Id {
    let is_seen = |letter: &char| !matches!(letter, '\u{200C}' | '\u{200D}');
    Id::of(&name.nfkd().filter(is_seen).collect::<String>())
}

/// On Windows, whatever the extension.
fn is_device(name: &str) -> bool {
    let name = name.nfkd().collect::<String>().to_ascii_lowercase();
    matches!(
        name.as_bytes(),
        b"con"
            | b"prn"
            | b"aux"
            | b"nul"
            | [b'c', b'o', b'm', b'0'..=b'9']
            | [b'l', b'p', b't', b'0'..=b'9']
    )
}

/// Fails if the mix would be written over a stem. Their folder must exist.
pub fn refuse_overlap(mix: &Path, stems: &[PathBuf]) -> Result<(), WriteError> {
    let place = |path: &Path| {
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok()?;
        let name = as_a_disk_sees(&path.file_name()?.to_string_lossy());
        Some((fs::canonicalize(path.parent()?).ok()?, name))
    };
    let mix = place(mix);
    match stems.iter().find(|stem| mix.is_some() && place(stem) == mix) {
        Some(stem) => Err(WriteError::MixIsAStem { path: stem.clone() }),
        None => Ok(()),
    }
}

/// A folder that, if it had to be made, goes again unless something is left in it.
pub struct Folder<'a> {
    made: Option<&'a Path>,
}

impl<'a> Folder<'a> {
    pub fn open(path: &'a Path) -> Result<Self, FileError> {
        let cause = match fs::create_dir(path) {
            Ok(()) => return Ok(Self { made: Some(path) }),
            Err(_) if path.is_dir() => return Ok(Self { made: None }),
            Err(error) => match error.kind() {
                ErrorKind::AlreadyExists => Cause::NotAFolder,
                ErrorKind::PermissionDenied => Cause::ReadOnlyFolder,
                ErrorKind::NotFound | ErrorKind::NotADirectory => {
                    Cause::NoFolder(path.parent().unwrap_or(path).into())
                }
                _ => error.into(),
            },
        };
        Err(FileError::new(path, cause))
    }
}

impl Drop for Folder<'_> {
    fn drop(&mut self) {
        if let Some(path) = self.made {
            fs::remove_dir(path).ok();
        }
    }
}
