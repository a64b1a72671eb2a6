//! A [`Performance`] to a song: the present text, with a `song` line for the patterns as they were
//! played, and an `automation` block for whatever else was heard that the text would not play.

mod curve;
pub mod jumps;
mod knobs;
mod lanes;
mod master;
mod mutes;
pub mod ramps;
mod spelling;
mod timeline;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use self::timeline::Timeline;
use crate::atomic_file::{self, Cause, FileError};
use crate::document::{ParsedSong, Refusal};
use crate::lang::Compiled;
use crate::load;
use crate::performance::Performance;
use crate::song::{Id, limits};
use crate::text::shown;

/// What the tolerances are multiplied by, in turn, until the song fits in a file.
const SLACKS: [f32; 4] = [1.0, 2.0, 4.0, 8.0];
const STOP_COMMENT: &str =
    "# The take stopped in mid-pattern, so tracks are muted from there to the end.";

#[derive(Clone, Debug)]
pub struct Captured {
    pub text: String,
    /// What could not be kept as it was heard, each as one line.
    pub warnings: Vec<String>,
}

pub fn check_played(performance: &Performance) -> Result<(), Refusal> {
    if performance.plays.is_empty() {
        return Err("nothing has been played, so there is nothing to capture".into());
    }
    Ok(())
}

pub fn song_text(parsed: &ParsedSong, performance: &Performance) -> Result<Captured, Refusal> {
    check_played(performance)?;
    let mut warnings = Vec::new();
    let timeline = Timeline::new(&parsed.song, performance, &mut warnings);
    if timeline.length == 0.0 {
        return Err(
            "nothing to capture: every pattern that was played has been removed or renamed".into(),
        );
    }
    let arranged = parsed.with_song_lines(timeline.song_lines(&parsed.song))?;
    let lanes = lanes::all(&arranged.song, &timeline, &performance.moves, &mut warnings);
    if !lanes.is_empty()
        && arranged.song.tracks().any(|track| track.name.id == Id::of("automation"))
    {
        let lost = "left out the knobs, mutes, fills and tempo, since a track is called `automation`; rename it";
        warnings.push(lost.into());
        return Ok(Captured { text: arranged.text, warnings });
    }
    let included = arranged.source().len() - arranged.text.len();
    let comment = Some(STOP_COMMENT)
        .filter(|own| lanes.iter().any(|lane| lane.has_stop) && !arranged.text.contains(own));
    for slack in SLACKS {
        let text = arranged.with_automation(
            comment,
            &Vec::from_iter(lanes.iter().map(|lane| (lane.key, lane.steps(slack)))),
        );
        if text.len() + included <= limits::FILE_BYTES {
            let coarse = format!(
                "the knobs follow within {slack}% and not 1%, so that the song fits in a file"
            );
            warnings.extend((slack > 1.0).then_some(coarse));
            return Ok(Captured { text: arranged.recompile(text)?.text, warnings });
        }
    }
    warnings
        .push("left out the knobs, mutes, fills and tempo, which would not fit in a file".into());
    Ok(Captured { text: arranged.text, warnings })
}

/// Writes the captured song to `path`, and gives the warnings. It is never written over the song at
/// `song_path` or a file that the song names, and over any other file only if it `replaces` that.
pub fn write(
    path: &Path,
    song_path: Option<&Path>,
    parsed: &ParsedSong,
    performance: &Performance,
    replaces: bool,
) -> Result<Vec<String>, Refusal> {
    let refusal = |error: FileError| match error.cause {
        Cause::Exists => Refusal(format!("{} already exists; choose another name", shown(path))),
        _ => Refusal(error.to_string()),
    };
    load::refuse_sources(path, song_path, &parsed.song).map_err(refusal)?;
    let Captured { text, mut warnings } = song_text(parsed, performance)?;
    let text = moved(text, song_path, path, &mut warnings);
    let write = if replaces { atomic_file::write } else { atomic_file::write_new };
    write(path, text.as_bytes()).map_err(refusal)?;
    Ok(warnings)
}

/// The text of a song at `from`, with the names by which it finds its files from `to`.
fn moved(text: String, from: Option<&Path>, to: &Path, warnings: &mut Vec<String>) -> String {
    let files = |compiled: &Compiled| -> BTreeSet<PathBuf> {
        let paths = compiled.assets.iter().map(|asset| &asset.path);
        paths.map(|path| path.canonicalize().unwrap_or_else(|_| path.clone())).collect()
    };
    let compiled = load::resolve(from, &text);
    let wanted = files(&compiled);
    if wanted.is_empty() {
        return text;
    }
    let text = ParsedSong::of(compiled, text.clone()).map_or(text, |parsed| parsed.moved_to(to));
    let found = files(&load::resolve(Some(to), &text));
    let lost = wanted.iter().filter(|path| !found.contains(*path) || !path.exists());
    warnings.extend(
        lost.map(|path| format!("the new song does not find {}; mend its name there", shown(path))),
    );
    text
}
