//! The folders of a render's stems, and the names of the files in them.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::atomic_file::{Cause, FileError};
use crate::formats::WriteError;
use crate::song::{Channel, Id, Song};

/// Well within the 255 that disks allow, even when one of them takes the accents apart.
const MOST_NAME_BYTES: usize = 80;

/// The channels that have a stem, which is what each gives to its `out`.
pub fn channels(song: &Song) -> impl Iterator<Item = &Channel> {
    song.channels.iter().filter(|channel| channel.id() != Id::MASTER)
}

/// The file of each of [`channels`]. What plays into a bus is in a folder named as that bus's file.
pub fn paths(song: &Song, folder: &Path) -> Vec<PathBuf> {
    let names = file_names(song);
    let out = |part: &usize| {
        let bus = song.strip(*part).route.channel().filter(|id| *id != Id::MASTER);
        song.channel_index(bus?)
    };
    let path = |part: usize| {
        let nest: Vec<_> = std::iter::successors(Some(part), out).collect();
        let inner: PathBuf = nest.into_iter().rev().map(|part| &names[part]).collect();
        folder.join(inner.with_extension("wav"))
    };
    (0..names.len()).map(path).collect()
}

/// A name holds no dot, slash or space, so it cannot lead out of its folder. One that a disk could
/// take for an earlier one, or for a device, gets a space and a number.
fn file_names(song: &Song) -> Vec<String> {
    let mut taken = HashSet::new();
    let files = channels(song).map(|channel| {
        let name = &channel.name().text;
        let name = &name[..name.floor_char_boundary(MOST_NAME_BYTES)];
        let (mut file, mut number) = (name.to_owned(), usize::from(!is_device(name)));
        while number == 0 || !taken.insert(as_a_disk_sees(&file)) {
            number += 1;
            file = format!("{name} {number}");
        }
        file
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

/// The folders that had to be made, which go again unless something is left in them.
pub struct Folders {
    /// Each comes after the folder that holds it.
    made: Vec<PathBuf>,
}

impl Folders {
    /// Makes `top`, and below it the folders of `stems`.
    pub fn open(top: &Path, stems: &[PathBuf]) -> Result<Self, FileError> {
        let above = stems.iter().flat_map(|stem| stem.ancestors().skip(1));
        let paths: BTreeSet<_> = above.filter(|path| path.starts_with(top)).chain([top]).collect();
        let mut folders = Self { made: Vec::new() };
        paths.into_iter().try_for_each(|path| folders.make(path))?;
        Ok(folders)
    }

    fn make(&mut self, path: &Path) -> Result<(), FileError> {
        let cause = match fs::create_dir(path) {
            Ok(()) => {
                self.made.push(path.into());
                return Ok(());
            }
            Err(_) if path.is_dir() => return Ok(()),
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

impl Drop for Folders {
    fn drop(&mut self) {
        for path in self.made.iter().rev() {
            fs::remove_dir(path).ok();
        }
    }
}
