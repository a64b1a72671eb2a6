//! Choosing the name of a file, and telling a file's kind by its name.

use std::path::{Path, PathBuf};

/// Whether it ends in one of these, in any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// `path`, or else the first of `NAME-2.EXT`, `NAME-3.EXT` and so on that nothing has.
pub fn unused_name(path: &Path) -> PathBuf {
    let numbered = (2_u64..).map(|number| {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
    });
    let mut names = [path.to_owned()].into_iter().chain(numbered);
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
