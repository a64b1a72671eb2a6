//! The folder of a TB-03's backup, which has a file for each pattern.

use std::path::{Path, PathBuf};

use super::{FILE_BYTES, ImportError};
use crate::file_name::has_extension;
use crate::formats::bassline::Basslines;
use crate::formats::{ReadError, tb03};
use crate::load::{self, Encoding, LoadError};
use crate::song::limits;
use crate::text::{count, shown};

/// The machine's drive keeps the files in this folder.
const ON_THE_DRIVE: &str = "BACKUP";

/// The patterns, in the order of their files' names.
pub fn read(folder: &Path) -> Result<Basslines, ImportError> {
    let refusal = |path: &Path, cause| ImportError::Read { path: path.into(), cause };
    let mut files = prm_files(folder)?;
    if files.is_empty() && folder.join(ON_THE_DRIVE).is_dir() {
        files = prm_files(&folder.join(ON_THE_DRIVE))?;
    }
    let (mut backup, mut tracks) = (Basslines::default(), 0);
    for path in &files {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        if tb03::is_track(&name) {
            tracks += 1;
            continue;
        }
        let file = shown(Path::new(path.file_name().unwrap_or_default()));
        let decoded = Encoding::decode(&load::read_bytes(path, FILE_BYTES)?);
        let Some((text, _)) = decoded.ok().filter(|(text, _)| tb03::recognises(text)) else {
            backup.warnings.push(format!("passed over {file}, which is not a TB-03 pattern"));
            continue;
        };
        let pattern = tb03::read(&text, &name).map_err(|cause| refusal(path, cause))?;
        backup.lines.extend(pattern.lines);
        backup.warnings.extend(pattern.warnings.iter().map(|words| format!("{words} in {file}")));
        if backup.lines.len() > limits::PATTERNS {
            // That is enough for the song to be refused.
            break;
        }
    }
    if backup.lines.is_empty() {
        return Err(refusal(folder, ReadError::NoBackup));
    }
    if tracks > 0 {
        let files = count(tracks, "TB03_TRACK file");
        backup.warnings.insert(0, format!("passed over {files}, so the patterns are not arranged"));
    }
    Ok(backup)
}

/// macOS leaves a hidden twin of each file on the machine's drive.
fn prm_files(folder: &Path) -> Result<Vec<PathBuf>, LoadError> {
    let unreadable = |cause| LoadError::Unreadable { path: folder.into(), cause };
    let mut files = Vec::new();
    for entry in folder.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if has_extension(&entry.path(), &["prm"]) && !load::is_hidden(&entry.file_name()) {
            files.push(entry.path());
        }
    }
    files.sort_by_cached_key(|path| path.as_os_str().to_ascii_uppercase());
    Ok(files)
}
