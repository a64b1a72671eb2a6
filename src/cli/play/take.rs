//! `--capture`: the song that `play` leaves behind.

use std::path::Path;
use std::sync::Arc;

use anyhow::anyhow;

use super::reloader::Reloader;
use crate::atomic_file::{AtomicFile, FileError};
use crate::capture;
use crate::cli::console::{self, NAME};
use crate::document::ParsedSong;
use crate::live::unused_name;
use crate::load;
use crate::song::Song;
use crate::text::shown;

/// Before the jam, since a fault that shows only at its end would lose it.
pub fn check(wanted: &Path, song_path: &Path, song: &Song) -> Result<(), FileError> {
    load::refuse_sources(wanted, Some(song_path), song)?;
    AtomicFile::create(&unused_name(wanted)).map(drop)
}

/// An earlier take is never replaced.
pub fn write(wanted: &Path, reloader: &Reloader) -> anyhow::Result<()> {
    let (song_path, text, path) = (&reloader.args.song, reloader.text.clone(), unused_name(wanted));
    let compiled = load::resolve(Some(song_path), &text);
    let parsed = match compiled.song.map(Arc::new) {
        Some(song) => Ok(ParsedSong { text, outline: compiled.outline, song }),
        // A sample has gone since the last good save.
        None => ParsedSong::compile(text),
    };
    let performance = reloader.session.performance(Clone::clone);
    let warnings = parsed
        .and_then(|parsed| capture::write(&path, Some(song_path), &parsed, &performance, false))
        .map_err(|refusal| anyhow!("--capture: {}", refusal.0))?;
    warnings.iter().for_each(|warning| reloader.printer.complain(console::warning_line(warning)));
    reloader.tell(format_args!("{NAME}captured{NAME:#} {}", shown(&path)));
    Ok(())
}
