//! Asking for the name of a file.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::document::Refusal;
use crate::file_name::has_extension;
use crate::load;
use crate::text::shown;
use crate::tui::app::{App, Outcome};
use crate::tui::line_edit::LineEdit;

pub fn refusal(error: impl ToString) -> Refusal {
    Refusal(error.to_string())
}

/// A typed name, in which `~` is the home folder.
pub fn typed_path(typed: &str) -> Result<PathBuf, Refusal> {
    let typed = Some(typed.trim()).filter(|name| !name.is_empty()).ok_or("give it a name")?;
    Ok(load::in_home(typed).unwrap_or_else(|| typed.into()))
}

/// A typed name, ending in `extension`.
fn path_of(typed: &str, extension: &str) -> Result<PathBuf, Refusal> {
    let mut path = typed_path(typed)?;
    if !has_extension(&path, &[extension]) {
        path.add_extension(extension);
    }
    Ok(path)
}

/// A prompt shows bytes that are not UTF-8 as `�`. This puts back those that came from the song's
/// folders and name.
fn respelled(typed: &Path, song: Option<&Path>) -> PathBuf {
    let known = song.into_iter().flat_map(|song| song.iter().chain(song.file_stem()));
    let known: Vec<&OsStr> = known.filter(|name| name.to_str().is_none()).collect();
    let respell = |part: &OsStr| {
        let found = known.iter().filter_map(|name| {
            Some((*name, part.to_str()?.strip_prefix(&*name.to_string_lossy())?))
        });
        match found.min_by_key(|(_, rest)| rest.len()) {
            Some((name, rest)) => OsString::from_iter([name, rest.as_ref()]),
            None => part.into(),
        }
    };
    if known.is_empty() { typed.into() } else { typed.iter().map(respell).collect() }
}

/// Asks for a name, and asks again before writing over a file that `check` does not refuse.
pub fn choose_file(
    app: &mut App,
    label: &str,
    extension: &'static str,
    check: fn(&App, &Path) -> Outcome,
    write: impl Fn(&mut App, &Path) -> Outcome + Clone + 'static,
) -> Outcome {
    let offered = app.document.path().unwrap_or(Path::new("song")).with_extension(extension);
    choose_file_like(app, label, &offered, extension, check, write)
}

pub fn choose_file_like(
    app: &mut App,
    label: &str,
    offered: &Path,
    extension: &'static str,
    check: fn(&App, &Path) -> Outcome,
    write: impl Fn(&mut App, &Path) -> Outcome + Clone + 'static,
) -> Outcome {
    let line = LineEdit::new(&offered.to_string_lossy(), true);
    let offered = offered.to_owned();
    app.prompt(label, "the file's name", line, move |app, typed| {
        let path = if typed == offered.to_string_lossy() {
            offered.clone()
        } else {
            respelled(&path_of(typed, extension)?, app.document.path())
        };
        check(app, &path)?;
        if path.is_dir() {
            return Err(Refusal(format!("cannot write {}: it is a folder", shown(&path))));
        }
        if !path.exists() {
            return write(app, &path);
        }
        let write = write.clone();
        let question = format!("{} is there already.", shown(&path));
        app.ask(question, &[('y', "replace it"), ('n', "keep it")], move |app, answer| {
            // A reload may have come while the question was open.
            if answer == "y" { check(app, &path).and_then(|()| write(app, &path)) } else { Ok(()) }
        })
    })
}

/// Nothing is written over what the song is made of.
pub fn refuse_sources(app: &App, path: &Path) -> Outcome {
    load::refuse_sources(path, app.document.path(), app.song()).map_err(refusal)
}
