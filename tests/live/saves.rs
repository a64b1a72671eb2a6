//! The ways in which editors save.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

pub fn in_place(file: &Path, text: &str) {
    fs::write(file, text).unwrap();
}

pub fn by_rename(file: &Path, text: &str) {
    let draft = file.with_extension("tmp");
    fs::write(&draft, text).unwrap();
    fs::rename(draft, file).unwrap();
}

pub fn by_delete_and_create(file: &Path, text: &str) {
    fs::remove_file(file).unwrap();
    fs::write(file, text).unwrap();
}

/// Replaces the file that `link` leads to.
pub fn behind_a_link(link: &Path, text: &str) {
    by_rename(&link.canonicalize().unwrap(), text);
}

/// Moves the file into a folder of this name beside it, and leaves a link in its place.
pub fn link_away(file: &Path, folder: &str) {
    let target = Path::new(folder).join("real.acid");
    fs::create_dir(file.with_file_name(folder)).unwrap();
    fs::write(file.with_file_name(&target), fs::read(file).unwrap()).unwrap();
    let link = file.with_extension("link");
    symlink(target, &link).unwrap();
    fs::rename(link, file).unwrap();
}
