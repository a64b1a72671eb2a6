//! Finding, reading and watching the files that a song names.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use super::file::{self, read_bytes};
use crate::asset::{Asset, AssetKind, Content, Stamp};
use crate::formats::{audio, dx7};
use crate::lang::{self, Compiled};
use crate::song::limits;
use crate::text::shown;

/// A change counts once two polls agree, so that a writer can finish.
const POLL_INTERVAL: Duration = Duration::from_millis(80);

/// Compiles `text` with the files that it names, as the song at `path`. A song with no path
/// finds them in the working folder.
pub fn resolve(path: Option<&Path>, text: &str) -> Compiled {
    lang::compile_with(text, Some(&|kind, name, from| fetch(kind, locate(from.or(path), name))))
}

/// The path that a name beginning with `~/` stands for.
pub fn in_home(name: &str) -> Option<PathBuf> {
    name.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)))
}

fn locate(song: Option<&Path>, name: &str) -> PathBuf {
    let linked = song.filter(|song| song.is_symlink()).and_then(|song| song.canonicalize().ok());
    let folder = linked.as_deref().or(song).and_then(Path::parent);
    in_home(name).unwrap_or_else(|| folder.unwrap_or(Path::new("")).join(name))
}

/// What the song at `song` must call `file`, if it would find nothing under `name`.
pub fn new_name(song: &Path, name: &str, file: &Path) -> Option<String> {
    let file = file.canonicalize().ok().filter(|_| !locate(Some(song), name).exists())?;
    let folder = locate(Some(song), ".").canonicalize().ok()?;
    // With only the root in common, the whole path is the clearer.
    let shared = folder.ancestors().enumerate().filter(|(_, above)| above.parent().is_some());
    let mut ways = shared.filter_map(|(ups, above)| {
        Some(Path::new(&"../".repeat(ups)).join(file.strip_prefix(above).ok()?))
    });
    ways.next().as_ref().unwrap_or(&file).to_str().map(String::from)
}

/// Every asset that a song or a watch still holds.
fn in_use() -> MutexGuard<'static, Vec<Weak<Asset>>> {
    static ASSETS: Mutex<Vec<Weak<Asset>>> = Mutex::new(Vec::new());
    let mut assets = ASSETS.lock().unwrap_or_else(PoisonError::into_inner);
    assets.retain(|asset| asset.strong_count() > 0);
    assets
}

fn fetch(kind: AssetKind, path: PathBuf) -> Arc<Asset> {
    let stamp = Stamp::of(&path);
    let is_same =
        |asset: &Arc<Asset>| (asset.kind, asset.stamp, &asset.path) == (kind, stamp, &path);
    let known = in_use().iter().filter_map(Weak::upgrade).find(is_same);
    known.unwrap_or_else(|| {
        let (content, warnings) = match read(kind, &path) {
            Ok((content, warnings)) => (Ok(content), warnings),
            Err(fault) => (Err(fault), Vec::new()),
        };
        let asset = Arc::new(Asset { kind, path, stamp, content, warnings });
        in_use().push(Arc::downgrade(&asset));
        asset
    })
}

fn read(kind: AssetKind, path: &Path) -> Result<(Content, Vec<String>), String> {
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
        if self.polled.is_some_and(|polled| now < polled + POLL_INTERVAL) {
            return false;
        }
        self.polled = Some(now);
        let stamps: Vec<_> = self.assets.iter().map(|asset| Stamp::of(&asset.path)).collect();
        let is_news = stamps == self.seen && stamps != self.reported;
        if is_news {
            self.reported.clone_from(&stamps);
        }
        self.seen = stamps;
        is_news
    }
}
