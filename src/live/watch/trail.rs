//! Where a path leads just now: the links on the way, their folders, and the file's state.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// Where Linux, too, takes a chain of links for a loop.
const MOST_LINKS: usize = 40;
/// FAT keeps times to 2 s, so a file this young can change and keep its stamp.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// The path itself and each one that it links to, all with their folders resolved.
/// The last need not exist: an editor may be about to create it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trail(Vec<PathBuf>);

impl Trail {
    pub fn of(path: &Path) -> Self {
        let resolve = |path: &Path| {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            Some(folder.unwrap_or(Path::new(".")).canonicalize().ok()?.join(path.file_name()?))
        };
        let next = |link: &PathBuf| resolve(&link.parent()?.join(link.read_link().ok()?));
        let mut paths: Vec<_> =
            std::iter::successors(resolve(path), next).take(MOST_LINKS).collect();
        // Events carry the name as the disk spells it, which may be in another letter case.
        paths.extend(path.canonicalize());
        Self(paths)
    }

    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().filter_map(|path| path.parent())
    }

    pub fn has_file(&self, path: &Path) -> bool {
        self.0.iter().any(|known| known == path)
    }

    pub fn has_folder(&self, path: &Path) -> bool {
        self.folders().any(|folder| folder == path)
    }
}

/// What can be learnt of a file without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The inode and its change time, which tell of a swap that kept the length and the date.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        Some(Self {
            bytes: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            inode: {
                use std::os::unix::fs::MetadataExt;
                (file.ino(), file.ctime(), file.ctime_nsec())
            },
        })
    }

    pub fn is_empty(self) -> bool {
        self.bytes == 0
    }

    pub fn is_young(self) -> bool {
        self.modified.and_then(|time| time.elapsed().ok()).is_some_and(|age| age < CLOCK_GRAIN)
    }
}
