//! What a file keeps when it is replaced: its owner, permissions, attributes and other names.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

/// Copies as much as is allowed: only root can give a file away, and FAT has no permissions.
#[cfg(unix)]
pub fn attributes(new: &File, old_path: &Path, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    /// These vouch for the old content, or give it rights.
    const NOT_COPIED: [&str; 3] = ["security.capability", "security.evm", "security.ima"];

    fchown(new, Some(old.uid()), None).ok();
    fchown(new, None, Some(old.gid())).ok();
    new.set_permissions(old.permissions()).ok();
    for name in xattr::list(old_path).into_iter().flatten() {
        if NOT_COPIED.iter().all(|own| name != *own)
            && let Ok(Some(value)) = xattr::get(old_path, &name)
        {
            new.set_xattr(&name, &value).ok();
        }
    }
}

#[cfg(not(unix))]
pub fn attributes(new: &File, _old_path: &Path, old: &Metadata) {
    new.set_permissions(old.permissions()).ok();
}

/// Whether a rename would part the file from hard links to it.
#[cfg(unix)]
pub fn has_other_names(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.nlink() > 1)
}

#[cfg(not(unix))]
pub fn has_other_names(_path: &Path) -> bool {
    false
}

/// Writes over a file where it lies. After a failure it puts back the old content.
pub fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (old, mut file) = (fs::read(path)?, File::options().write(true).open(path)?);
    let mut put = |bytes: &[u8]| {
        // The new end goes first, so that a full disk is found while the old content is whole.
        let shared = bytes.len().min(old.len());
        file.seek(SeekFrom::Start(shared as u64))?;
        file.write_all(&bytes[shared..])?;
        file.rewind()?;
        file.write_all(&bytes[..shared])?;
        file.set_len(bytes.len() as u64)?;
        super::sync(&file)
    };
    put(bytes).inspect_err(|_| _ = put(&old))
}
