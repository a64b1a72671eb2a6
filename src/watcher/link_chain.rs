//! Where a path leads just now: the links on the way, and their folders.

use std::path::{Path, PathBuf};

/// Where Linux, too, takes a chain of links for a loop.
const MOST_LINKS: usize = 40;

/// The path itself and each one that it links to, all with their folders resolved.
/// The last need not exist: an editor may be about to create it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LinkChain(Vec<PathBuf>);

impl LinkChain {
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
