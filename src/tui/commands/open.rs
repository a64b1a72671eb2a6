//! Going on to another song without stopping the music.

use std::path::{MAIN_SEPARATOR, Path};

use super::file::save;
use super::file_name::{refusal, typed_path};
use crate::atomic_file;
use crate::document::{Document, Refusal};
use crate::load;
use crate::sequencer::Quantize;
use crate::text::{count, line_of, shown};
use crate::tui::app::{App, LoopRequest, Outcome};
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::theme::Role;

pub fn ask(app: &mut App) -> Outcome {
    let folder = app.document.path().and_then(Path::parent).filter(|own| *own != Path::new(""));
    let offered =
        folder.map(|own| format!("{}{MAIN_SEPARATOR}", own.display())).unwrap_or_default();
    app.prompt("open", "a song's file", LineEdit::new(&offered, false), |app, typed| {
        let typed = typed_path(typed)?;
        let with_extension = Some(typed.with_added_extension("acid")).filter(|own| own.exists());
        let path = with_extension.filter(|_| !typed.is_file()).unwrap_or(typed);
        read(&path)?;
        settle_edits(app, &path)
    })
}

/// A valid song, or why the file is none.
fn read(path: &Path) -> Result<Document, Refusal> {
    // Opening a pipe would wait for its writer.
    if atomic_file::is_stream(path) {
        return Err(Refusal(format!("cannot open {}: a song needs a plain file", shown(path))));
    }
    let document = Document::new(Some(path.into()), load::read(path).map_err(refusal)?);
    match document.diagnostics().first_error() {
        Some(error) => {
            let (name, line) = (shown(path), line_of(document.text(), error.span.start()) + 1);
            Err(Refusal(format!("{name} has an error on line {line}: {}", error.message)))
        }
        None => Ok(document),
    }
}

fn settle_edits(app: &mut App, path: &Path) -> Outcome {
    // What is being recorded belongs to this song, and counts among its edits.
    app.set_armed(false);
    app.finish_take();
    let path = path.to_owned();
    let open = move |app: &mut App| change_to(app, &path);
    let (question, answers): (_, &[_]) = match app.document.clashes().len() as u64 {
        0 if !app.document.is_modified() => return open(app),
        0 => ("Save your edits?".into(), &[('y', "save and open"), ('n', "open without saving")]),
        clashes => (
            format!("This would lose {} that gave way to the file.", count(clashes, "edit")),
            &[('l', "look first"), ('y', "save the rest, and open"), ('n', "open without saving")],
        ),
    };
    app.ask(question, answers, move |app, answer| match answer {
        "l" => super::clashes::list(app),
        "y" => save(app, open.clone()),
        _ => open(app),
    })
}

/// The file is read afresh, since it may be the one that has just been saved.
fn change_to(app: &mut App, path: &Path) -> Outcome {
    let document = read(path)?;
    let parsed = document.parsed().cloned().ok_or("there is no song in that file")?;
    app.set_armed(false);
    app.finish_take();
    app.document = document;
    if app.has_song() {
        app.session.open(parsed.song.clone());
        let PatternEditor { octave, edit_step, .. } = app.editor;
        app.editor = PatternEditor::new(parsed);
        (app.editor.octave, app.editor.edit_step) = (octave, edit_step);
    }
    app.catch_up(Quantize::Now);
    (app.panel, app.arrangement, app.source, app.messages) = Default::default();
    app.focus = if app.focus == Focus::Mixer { Focus::Mixer } else { Focus::Grid };
    let when = if app.session.awaits_reload() { ", from the next bar" } else { "" };
    app.say(Role::Success, format!("opened {}{when}", shown(path)));
    app.request(LoopRequest::WatchFile)
}
