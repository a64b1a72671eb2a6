//! The same bytes as `config.toml` and as a theme.
#![no_main]

use std::sync::LazyLock;

use squelch::text::is_unprintable;
use squelch::tui::{Config, Theme};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = FOLDER.path().join("config.toml");
    std::fs::write(&path, bytes).unwrap();
    let of_theme = Theme::find(path.to_str().unwrap(), None).err().map(|why| why.to_string());
    for complaint in Config::read(FOLDER.path()).1.into_iter().chain(of_theme) {
        assert!(!complaint.contains(is_unprintable), "{complaint:?}");
    }
});
