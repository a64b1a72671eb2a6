//! `--capture`: the song that `play` leaves behind.

use std::path::{Path, PathBuf, is_separator};

use anyhow::{anyhow, bail};

use super::reloader::Reloader;
use crate::atomic_file::{AtomicFile, FileError};
use crate::capture;
use crate::cli::console::{self, NAME};
use crate::document::ParsedSong;
use crate::file_name::{has_extension, unused_name};
use crate::formats::audio::has_audio_extension;
use crate::load;
use crate::performance::Performance;
use crate::song::Song;
use crate::text::shown;

const MIDI: [&str; 3] = ["mid", "midi", "smf"];

/// The file that `--capture` names. It gets `.acid` if it has no extension.
pub fn song_name(typed: &Path) -> anyhow::Result<PathBuf> {
    let name = shown(typed);
    if typed.is_dir() || typed.to_string_lossy().ends_with(is_separator) {
        bail!(
            "--capture: {name} is a folder; name a file, such as {}",
            shown(&typed.join("take.acid"))
        );
    }
    if typed.extension().is_none_or(|own| own.is_empty()) {
        return Ok(typed.with_extension("acid"));
    }
    let song = shown(&typed.with_extension("acid"));
    if has_audio_extension(typed) {
        bail!("--capture writes a song, and {name} is audio; name it {song}, or use --record");
    } else if has_extension(typed, &MIDI) {
        bail!(
            "--capture writes a song, and {name} is MIDI; name it {song}, and `squelch export` that"
        );
    }
    Ok(typed.into())
}

/// Before the jam, since a fault that shows only at its end would lose it.
pub fn check(wanted: &Path, song_path: &Path, song: &Song) -> Result<(), FileError> {
    load::refuse_sources(wanted, Some(song_path), song)?;
    AtomicFile::create(&unused_name(wanted)).map(drop)
}

/// An earlier take is never replaced.
pub fn write(wanted: &Path, reloader: &Reloader) -> anyhow::Result<()> {
    let (song_path, text, path) = (&reloader.args.song, reloader.text.clone(), unused_name(wanted));
    let compiled = load::resolve(Some(song_path), &text);
    // It fails to compile with its files if a sample has gone since the last good save.
    let parsed = ParsedSong::of(compiled, text.clone()).or_else(|_| ParsedSong::compile(text));
    // Leaving is a stop, though the engine has yet to hear of it.
    let performance =
        Performance { is_playing: false, ..reloader.session.performance(Clone::clone) };
    let warnings = parsed
        .and_then(|parsed| capture::write(&path, Some(song_path), &parsed, &performance, false))
        .map_err(|refusal| anyhow!("--capture: {}", refusal.0))?;
    warnings.iter().for_each(|warning| reloader.printer.complain(console::warning_line(warning)));
    reloader.tell(format_args!("{NAME}captured{NAME:#} {}", shown(&path)));
    Ok(())
}
