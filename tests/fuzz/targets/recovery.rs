//! A recovery file, found and merged into a song.
#![no_main]

use std::sync::LazyLock;

use squelch::document::{Document, Recovery, TEMPLATE};
use squelch::load::TextFile;
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Chance hardly ever gets the lengths right, so the bytes are also tried as the two texts.
    let (base, text) = bytes.split_at(bytes.len() / 2);
    let field =
        |name, own: &[u8]| [format!("{name} {}\n", own.len()).as_bytes(), own, b"\n"].concat();
    let fields = [field("song", b""), field("base", base), field("text", text)].concat();
    for body in [bytes, &fields] {
        let file = [b"squelch recovery 1\n", body].concat();
        std::fs::write(FOLDER.path().join("a.recovery"), file).unwrap();
        let Some(found) = Recovery::new(FOLDER.path(), None).found() else { continue };
        let mut document = Document::new(None, TextFile::from(TEMPLATE));
        document.restore(&found);
        while document.undo() {}
        assert_eq!(document.text(), TEMPLATE);
    }
});
