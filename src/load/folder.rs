//! A folder of audio files as one asset.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::{LoadError, read_bytes};
use crate::asset::{Asset, AssetKind, Content, Recording, Samples, Stamp};
use crate::formats::audio;
use crate::song::limits::{ASSET_BYTES, FOLDER_FILES};
use crate::text::{count, shown};

/// A whole folder of doubtful files must not bury the song's other warnings.
const MOST_WARNINGS: usize = 8;

/// Whether a name is kept out of sight, as are the `._` files that macOS leaves beside others.
pub fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// Sorts names without regard to case, and numbers by their value. A name comes before any longer
/// name that begins with it, whatever their extensions.
pub fn natural_key(path: &Path) -> impl Ord + use<> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let letters = Vec::from_iter(stem.chars());
    let runs = letters.chunk_by(|one, next| one.is_ascii_digit() && next.is_ascii_digit());
    let keys = runs.map(|run| {
        let digits = run.iter().filter(|own| own.is_ascii_digit()).skip_while(|own| **own == '0');
        let digits = String::from_iter(digits);
        (if run[0].is_ascii_digit() { '0' } else { run[0] }, digits.len(), digits)
    });
    (Vec::from_iter(keys), path.to_owned())
}

/// In no order. It stops at one more than a folder may have. A broken link is among them.
pub fn audio_files(folder: &Path) -> io::Result<Vec<(PathBuf, Option<Stamp>)>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let (name, path) = (entry.file_name(), entry.path());
        let is_folder = || entry.file_type().is_ok_and(|kind| !kind.is_file()) && path.is_dir();
        if !is_hidden(&name) && audio::has_audio_extension(&path) && !is_folder() {
            let stamp = Stamp::of(&path);
            files.push((path, stamp));
        }
        if files.len() > FOLDER_FILES {
            break;
        }
    }
    Ok(files)
}

/// It changes when an audio file of the folder does, and at no other time.
pub fn stamp(folder: &Path) -> Option<Stamp> {
    let mut files = audio_files(folder).ok()?;
    if files.len() > FOLDER_FILES {
        return Some(Stamp::of_folder(&FOLDER_FILES));
    }
    files.sort_by(|one, other| one.0.as_os_str().cmp(other.0.as_os_str()));
    Some(Stamp::of_folder(&files))
}

/// The files of `earlier` versions that have not changed are not read again.
pub fn read(folder: &Path, earlier: &[Arc<Asset>]) -> Result<(Content, Vec<String>), String> {
    let mut files = audio_files(folder)
        .map_err(|cause| LoadError::Unreadable { path: folder.into(), cause }.to_string())?;
    let refusal = |cause: &str| format!("the folder {} {cause}", shown(folder));
    if files.is_empty() {
        return Err(refusal("has no audio files; those in folders inside it do not count"));
    }
    if files.len() > FOLDER_FILES {
        return Err(refusal(&format!("has more than the limit of {FOLDER_FILES} audio files")));
    }
    files.sort_by_cached_key(|(path, _)| natural_key(path));
    let too_large = || {
        refusal(&format!(
            "would take more than the limit of {} MiB; split it up",
            ASSET_BYTES >> 20
        ))
    };
    let known = Vec::from_iter(files.iter().map(|(path, stamp)| {
        let mut members = earlier.iter().flat_map(|asset| asset.members());
        members.find(|member| member.stamp == *stamp && member.path == *path)
    }));

    let on_disk = files.iter().filter_map(|(_, stamp)| stamp.map(Stamp::bytes));
    if on_disk.fold(0, u64::saturating_add) > ASSET_BYTES as u64 {
        return Err(too_large());
    }
    let mut room = ASSET_BYTES;
    for ((path, _), known) in files.iter().zip(&known) {
        let bytes = known.map_or_else(|| expected_bytes(path), |member| decoded_bytes(member));
        room = room.checked_sub(bytes).ok_or_else(too_large)?;
    }

    // A header may not tell the length, so the sum is checked again as the files are decoded.
    let (mut members, mut room) = (Vec::new(), ASSET_BYTES);
    for ((path, stamp), known) in files.into_iter().zip(known) {
        let member = known.cloned().unwrap_or_else(|| {
            let outcome = super::assets::read_file(AssetKind::Audio, &path);
            Arc::new(Asset::new(AssetKind::Audio, path, stamp, outcome))
        });
        room = room.checked_sub(decoded_bytes(&member)).ok_or_else(too_large)?;
        members.push(member);
    }
    let recordings = Vec::from_iter(members.iter().flat_map(|member| recordings(member)).cloned());
    if let ([], Err(fault)) = (&recordings[..], &members[0].content) {
        return Err(refusal(&format!("has no file that plays: {fault}")));
    }
    let warnings = warnings(folder, &members);
    Ok((Content::Audio(Arc::new(Samples { recordings, folder: Some(members) })), warnings))
}

fn recordings(member: &Asset) -> &[Arc<Recording>] {
    member.samples().map_or(&[], |samples| &samples.recordings)
}

fn decoded_bytes(member: &Asset) -> usize {
    let channels = recordings(member).iter().flat_map(|recording| &recording.channels);
    channels.map(|channel| size_of_val(&channel[..])).sum()
}

/// A file that will not play takes no room.
fn expected_bytes(path: &Path) -> usize {
    let bytes = read_bytes(path, ASSET_BYTES).ok();
    bytes.and_then(|bytes| audio::decoded_bytes(&bytes).ok()).unwrap_or(0)
}

/// The files that are left out come first.
fn warnings(folder: &Path, members: &[Arc<Asset>]) -> Vec<String> {
    let faults = members.iter().filter_map(|member| member.content.as_ref().err());
    let faults = faults.map(|fault| format!("{fault}; the folder plays without it"));
    let mut all = Vec::from_iter(faults.chain(members.iter().flat_map(|own| own.warnings.clone())));
    if all.len() > MOST_WARNINGS {
        let more = count(all.drain(MOST_WARNINGS - 1..).count() as u64, "more warning");
        all.push(format!("the folder {} has {more} about its files", shown(folder)));
    }
    all
}
