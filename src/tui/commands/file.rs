//! Undoing, saving, leaving, and writing other kinds of file.

use std::cell::Cell;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use super::clashes;
use super::file_name::{choose_file, refusal, refuse_sources};
use super::table::commands;
use crate::atomic_file;
use crate::changes::Changes;
use crate::document::{Document, Recovered, Refusal, Reload};
use crate::formats::{Excerpt, clock_time, midi};
use crate::render;
use crate::sequencer::Quantize;
use crate::text::{count, shown};
use crate::tui::app::{App, LoopRequest, Outcome};
use crate::tui::jobs::BackgroundJob;
use crate::tui::theme::Role;

commands! { None;
    "undo" "u ctrl-z" "Undo an edit or a reload" => undo,
    "redo" "ctrl-r ctrl-y" "Redo" => |app| travel(app, Document::redo, "redo"),
    "save" "ctrl-s" "Save" => |app| save(app, |_: &mut App| Ok(())),
    "save-as" "" "Save under another name…" => |app| save_as(app, |_: &mut App| Ok(())),
    "open" "" "Open another song, on the next bar…" => super::open::ask,
    "clashes" "!" "Look at your edits that gave way to the file, and put them back" => clashes::list,
    "editor" "e" "Save, and open your text editor at this line" => editor,
    "export" "" "Write the song as a MIDI file…" => |app| write_out(app, "mid", export),
    "render" "" "Write the song as a WAV file…" => |app| write_out(app, "wav", render),
    "import" "" "Add a MIDI, TD-3, TB-03 or ABL file to the song, as patterns…" => super::import::ask,
    "cancel" "" "Call off a render or an export" => |app| {
        let name = app.job.take().ok_or("nothing is being written")?.name.clone();
        app.say(Role::Text, format!("called off {name}"));
        Ok(())
    },
    "suspend" "" "Go back to the shell until `fg`" => |app| app.request(LoopRequest::Suspend),
    "quit" "q ctrl-c" "Quit" => quit,
    "save-and-quit" "" "Save, and quit" => |app| save(app, quit),
}

/// What to do once something has been done.
pub trait Then: Fn(&mut App) -> Outcome + Clone + 'static {}

impl<F: Fn(&mut App) -> Outcome + Clone + 'static> Then for F {}

/// A track that is undone leaves the cursor on the track before it, which a copy was made from.
fn undo(app: &mut App) -> Outcome {
    let (before, part) = (app.editor.grid.parsed.song.clone(), app.sound().part);
    travel(app, Document::undo, "undo")?;
    let now = |part: usize| app.song().channel_index(before.track(part)?.name.id);
    let is_gone = before.track(part).is_some()
        && now(part).is_none()
        && app.song().tracks().count() < before.tracks().count();
    if let Some(neighbour) = (0..part).rev().find_map(now).filter(|_| is_gone) {
        app.panel.go_to_channel(&mut app.editor, neighbour);
    }
    Ok(())
}

/// The message names what changed, which may be out of view.
fn travel(app: &mut App, step: fn(&mut Document) -> bool, verb: &str) -> Outcome {
    if !step(&mut app.document) {
        return Err(Refusal(format!("nothing to {verb}")));
    }
    let changes = catch_up_now(app);
    if app.document.parsed().is_some() {
        app.say(Role::Text, format!("{verb}: {changes}"));
    }
    Ok(())
}

/// Gives what that changed, in words.
fn catch_up_now(app: &mut App) -> String {
    let before = app.editor.grid.parsed.song.clone();
    app.catch_up(Quantize::Now);
    Changes::between(&before, app.song()).list()
}

pub fn save(app: &mut App, then: impl Then) -> Outcome {
    let Some(name) = app.document.path().map(shown) else { return save_as(app, then) };
    let encoding = app.document.encoding();
    let saved = app.document.save();
    // Even a save that fails may have taken in a change to the file.
    app.catch_up(app.session.quantize());
    let reload = saved.map_err(refusal)?;
    app.messages.file_trouble = None;
    match (reload, app.document.encoding()) {
        (Reload::Unchanged, now) if now != encoding => {
            app.warn(format!(
                "saved {name} as UTF-8, since its old encoding cannot hold this text"
            ));
        }
        _ => app.say(Role::Success, format!("saved {name}")),
    }
    app.report(reload);
    // A new clash must be seen before the tracker is left.
    if reload == Reload::Conflict { Ok(()) } else { then(app) }
}

fn save_as(app: &mut App, then: impl Then) -> Outcome {
    // Opening a pipe would wait for its reader.
    let refuse_streams = |_: &App, path: &Path| match atomic_file::is_stream(path) {
        true => Err(Refusal(format!("cannot write {}: a song needs a plain file", shown(path)))),
        false => Ok(()),
    };
    choose_file(app, "save as", "acid", refuse_streams, move |app, path| {
        app.document.save_as(path).map_err(refusal)?;
        // The files that it names are found from its folder.
        app.catch_up(Quantize::Now);
        app.messages.file_trouble = None;
        app.say(Role::Success, format!("saved {}", shown(path)));
        then(app)
    })
}

fn editor(app: &mut App) -> Outcome {
    let open = |app: &mut App| app.request(LoopRequest::Editor(app.marked_line() + 1));
    let is_saved = !app.document.is_modified() && app.document.path().is_some_and(Path::exists);
    // A file with errors is mended first, and the edits are merged with it then.
    let is_broken = app.document.parsed().is_none() && app.has_song();
    if is_saved || (is_broken && app.document.path().is_some()) {
        open(app)
    } else {
        save(app, open)
    }
}

fn quit(app: &mut App) -> Outcome {
    app.finish_take();
    clashes::confirm_leaving(app, save_or_leave)
}

fn save_or_leave(app: &mut App) -> Outcome {
    if app.document.is_modified() {
        let answers = &[('y', "save and quit"), ('n', "quit without saving")];
        return app.ask("Save your edits?", answers, move |app, answer| {
            if answer == "y" { save(app, leave) } else { leave(app) }
        });
    }
    leave(app)
}

fn leave(app: &mut App) -> Outcome {
    match &app.job {
        Some(job) => {
            let question = format!("{} is still being written.", job.name);
            app.ask(question, &[('y', "quit anyway"), ('n', "wait")], move |app, answer| {
                if answer == "y" { app.request(LoopRequest::Quit) } else { Ok(()) }
            })
        }
        None => app.request(LoopRequest::Quit),
    }
}

/// With no answer, the edits are offered again the next time.
pub fn offer_recovery(app: &mut App, found: Recovered) {
    let age = match found.time.elapsed().unwrap_or_default().as_secs() / 60 {
        0 => "less than a minute".into(),
        minutes @ ..120 => count(minutes, "minute"),
        minutes @ ..2880 => count(minutes / 60, "hour"),
        minutes => count(minutes / 1440, "day"),
    };
    let question = format!("Unsaved edits were recovered, from {age} ago.");
    let (found, answers) =
        (Cell::new(Some(found)), &[('y', "restore them"), ('n', "discard them")]);
    let asked = app.ask(question, answers, move |app, answer| {
        let Some(found) = found.take() else { return Ok(()) };
        if answer == "y" {
            let reload = app.document.restore(&found);
            let changes = catch_up_now(app);
            match reload {
                Reload::Conflict => app.report(reload),
                _ => app.say(Role::Success, format!("restored: {changes}")),
            }
        }
        app.requests.push(LoopRequest::Discard(found));
        Ok(())
    });
    app.conclude(asked);
}

fn write_out(
    app: &mut App,
    extension: &'static str,
    start: fn(&App, PathBuf) -> BackgroundJob,
) -> Outcome {
    app.parsed()?;
    if let Some(job) = &app.job {
        return Err(Refusal(format!("{} is still being written", job.name)));
    }
    choose_file(app, "write", extension, refuse_sources, move |app, path| {
        app.job = Some(start(app, path.into()));
        Ok(())
    })
}

fn export(app: &App, path: PathBuf) -> BackgroundJob {
    let song = app.editor.grid.parsed.song.clone();
    BackgroundJob::start(path, move |path, progress| {
        let done = midi::export(&song, Excerpt::default(), path, progress)?;
        Ok((format!("{}, {}", clock_time(done.seconds), count(done.notes, "note")), done.warnings))
    })
}

fn render(app: &App, path: PathBuf) -> BackgroundJob {
    let song = app.editor.grid.parsed.song.clone();
    BackgroundJob::start(path, move |path, progress| {
        // The other cores are left to the music.
        let options =
            render::Options { threads: Some(NonZero::<usize>::MIN), ..Default::default() };
        let done = render::to_file(&song, options, path, progress)?;
        Ok((clock_time(done.seconds), done.warnings))
    })
}
