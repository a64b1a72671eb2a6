//! Finding, reading and watching the files that a song names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::file::{self, read_bytes};
use super::folder;
use crate::asset::{Asset, AssetKind, Content, Stamp};
use crate::formats::{audio, dx7};
use crate::lang::{self, Compiled};
use crate::song::limits;
use crate::text::shown;

/// A change counts once two polls agree, so that a writer can finish.
const POLL_INTERVAL: Duration = Duration::from_millis(80);
/// Each file of a folder lengthens the interval by this, so that polling stays a small load.
const INTERVAL_PER_MEMBER: Duration = Duration::from_micros(400);

/// Compiles `text` with the files that it names, as the song at `path`. A song with no path
/// finds them in the working folder.
pub fn resolve(path: Option<&Path>, text: &str) -> Compiled {
    lang::compile_with(text, Some(&|kind, name, from| fetch(kind, locate(from.or(path), name))))
}

/// The path that a name beginning with `~/` stands for.
pub fn in_home(name: &str) -> Option<PathBuf> {
    name.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)))
}

/// The path that a name in the song at `song` stands for.
pub fn locate(song: Option<&Path>, name: &str) -> PathBuf {
    let linked = song.filter(|song| song.is_symlink()).and_then(|song| song.canonicalize().ok());
    let folder = linked.as_deref().or(song).and_then(Path::parent);
    in_home(name).unwrap_or_else(|| folder.unwrap_or(Path::new("")).join(name))
}

/// What the song at `song` must call `file`, if it would find nothing under `name`.
pub fn new_name(song: &Path, name: &str, file: &Path) -> Option<String> {
    let file =
        file.canonicalize().ok().filter(|file| !stands_for(&locate(Some(song), name), file))?;
    let folder = locate(Some(song), ".").canonicalize().ok()?;
    // With only the root in common, the whole path is the clearer.
    let shared = folder.ancestors().enumerate().filter(|(_, above)| above.parent().is_some());
    let mut ways = shared.filter_map(|(ups, above)| {
        Some(Path::new(&"../".repeat(ups)).join(file.strip_prefix(above).ok()?))
    });
    let way = ways.next().unwrap_or_else(|| file.clone());
    way.to_str().map(|way| if way.is_empty() { "." } else { way }.into())
}

/// Whether `found` is taken for `wanted`, or for a copy of it. Any song has a `.`, and many have a
/// `samples`, so a folder must have audio files of the same names.
fn stands_for(found: &Path, wanted: &Path) -> bool {
    let names = |folder| {
        let files = folder::audio_files(folder).unwrap_or_default().into_iter();
        BTreeSet::from_iter(files.filter_map(|(path, _)| Some(path.file_name()?.to_owned())))
    };
    if wanted.is_dir() { names(found) == names(wanted) } else { found.exists() }
}

/// Every asset that a song or a watch still holds.
fn in_use() -> MutexGuard<'static, Vec<Weak<Asset>>> {
    static ASSETS: Mutex<Vec<Weak<Asset>>> = Mutex::new(Vec::new());
    let mut assets = ASSETS.lock().unwrap_or_else(PoisonError::into_inner);
    assets.retain(|asset| asset.strong_count() > 0);
    assets
}

fn is_folder(kind: AssetKind, path: &Path) -> bool {
    kind == AssetKind::Audio && path.is_dir()
}

fn stamp(kind: AssetKind, path: &Path) -> Option<Stamp> {
    if is_folder(kind, path) { folder::stamp(path) } else { Stamp::of(path) }
}

fn fetch(kind: AssetKind, path: PathBuf) -> Arc<Asset> {
    let stamp = stamp(kind, &path);
    let is_version = |asset: &Arc<Asset>| (asset.kind, &asset.path) == (kind, &path);
    let versions = Vec::from_iter(in_use().iter().filter_map(Weak::upgrade).filter(is_version));
    versions.iter().find(|asset| asset.stamp == stamp).cloned().unwrap_or_else(|| {
        let outcome = match is_folder(kind, &path) {
            true => folder::read(&path, &versions),
            false => read_file(kind, &path),
        };
        let asset = Arc::new(Asset::new(kind, path, stamp, outcome));
        in_use().push(Arc::downgrade(&asset));
        asset
    })
}

pub fn read_file(kind: AssetKind, path: &Path) -> Result<(Content, Vec<String>), String> {
    let bytes = |limit| read_bytes(path, limit).map_err(|error| error.to_string());
    let with_path = |words: String| format!("{} {words}", shown(path));
    let (content, warnings) = match kind {
        AssetKind::Audio => audio::decode(bytes(limits::ASSET_BYTES)?)
            .map(|(recording, warnings)| (Content::Audio(Arc::new(recording.into())), warnings))
            .map_err(|error| with_path(error.to_string()))?,
        AssetKind::Bank => dx7::read(&bytes(dx7::MOST_BYTES)?)
            .map(|(bank, warnings)| (Content::Bank(bank), warnings))
            .map_err(|error| with_path(error.to_string()))?,
        AssetKind::Song => {
            let text = file::read(path).map_err(|error| error.to_string())?.text;
            let real_path = path.canonicalize().unwrap_or(path.into());
            (Content::Song { text: shared(text), real_path }, Vec::new())
        }
    };
    Ok((content, warnings.into_iter().map(with_path).collect()))
}

/// A text that is in use already is not held twice, however many names its file has.
fn shared(text: String) -> Arc<str> {
    let known = in_use().iter().filter_map(Weak::upgrade).find_map(|asset| match &asset.content {
        Ok(Content::Song { text: known, .. }) if **known == text => Some(known.clone()),
        _ => None,
    });
    known.unwrap_or_else(|| text.into())
}

/// Tells when the files of one version of a song change, come or go. It polls, which works on
/// any disk and for a folder that does not exist yet.
#[derive(Clone, Debug, Default)]
pub struct AssetWatch {
    assets: Vec<Arc<Asset>>,
    /// The stamps that were last reported, and the stamps that the last poll saw.
    reported: Vec<Option<Stamp>>,
    seen: Vec<Option<Stamp>>,
    polled: Option<Instant>,
}

impl AssetWatch {
    pub fn new(assets: Vec<Arc<Asset>>) -> Self {
        let reported: Vec<_> = assets.iter().map(|asset| asset.stamp).collect();
        Self { assets, seen: reported.clone(), reported, polled: None }
    }

    pub fn is_empty(&self) -> bool {
        self.assets.is_empty()
    }

    /// Returns true once for each change. Call it as often as is convenient.
    pub fn has_changed(&mut self, now: Instant) -> bool {
        let members: usize = self.assets.iter().map(|asset| asset.members().len()).sum();
        let interval = POLL_INTERVAL + INTERVAL_PER_MEMBER * members as u32;
        if self.polled.is_some_and(|polled| now < polled + interval) {
            return false;
        }
        self.polled = Some(now);
        let stamps: Vec<_> =
            self.assets.iter().map(|asset| stamp(asset.kind, &asset.path)).collect();
        let is_news = stamps == self.seen && stamps != self.reported;
        if is_news {
            self.reported.clone_from(&stamps);
        }
        self.seen = stamps;
        is_news
    }
}
