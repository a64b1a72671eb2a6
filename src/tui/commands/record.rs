//! Recording the performance: into the song, as another song, or as sound.

use std::path::{Path, PathBuf};

use super::file_name::{choose_file_like, refuse_sources};
use super::table::commands;
use crate::capture;
use crate::file_name::unused_name;
use crate::text::shown;
use crate::tui::app::{App, LoopRequest, Outcome};
use crate::tui::theme::Role;

commands! { None;
    "record" "f9" "Stop recording, or record what is heard to a WAV file…" => record,
    "arm" "r f7" "Write the notes and knobs that you play into the song, or stop" => toggle_armed,
    "metronome" "" "Turn the metronome on or off" => |app| {
        app.session.set_metronome(!app.session.has_metronome());
        say_switch(app, "metronome", app.session.has_metronome())
    },
    "count-in" "" "Turn a bar of clicks before each start on or off" => |app| {
        app.session.set_count_in(!app.session.counts_in());
        say_switch(app, "count-in", app.session.counts_in())
    },
    "capture" "" "Write what has been played since the start as a new song…" => capture,
    "learn" "" "Map the next MIDI control that moves to the selected knob" => super::controller::learn,
}

fn say_switch(app: &mut App, name: &str, is_on: bool) {
    app.say(Role::Text, format!("{name} {}", if is_on { "on" } else { "off" }));
}

pub fn toggle_armed(app: &mut App) -> Outcome {
    let is_armed = !app.recording.is_armed();
    if is_armed {
        app.parsed()?;
    }
    let text = match (is_armed, app.session.status().playing) {
        (true, true) => "armed: the notes and knobs that you play go into the song".into(),
        (true, false) => format!("armed: {} starts the take", app.key_for("play")),
        (false, _) => "disarmed".into(),
    };
    app.say(Role::Text, text);
    app.set_armed(is_armed);
    Ok(())
}

/// A free name beside the song, with this ending.
fn name_beside(app: &App, ending: &str) -> PathBuf {
    let song = app.document.path().unwrap_or(Path::new("song"));
    let mut name = song.file_stem().unwrap_or_default().to_owned();
    name.push(ending);
    unused_name(&song.with_file_name(name))
}

fn record(app: &mut App) -> Outcome {
    if app.session.status().recording.is_some() {
        return app.request(LoopRequest::StopRecording);
    }
    choose_file_like(
        app,
        "record to",
        &name_beside(app, "-live.wav"),
        "wav",
        refuse_sources,
        |app, path| app.request(LoopRequest::Record(path.into())),
    )
}

fn capture(app: &mut App) -> Outcome {
    let check = |app: &App, path: &Path| {
        refuse_sources(app, path)?;
        app.session.performance(capture::check_played)
    };
    choose_file_like(
        app,
        "capture to",
        &name_beside(app, "-take.acid"),
        "acid",
        check,
        |app, path| {
            // A copy, since controllers wait while the performance is read.
            let performance = app.session.performance(Clone::clone);
            let (song, parsed) = (app.document.path(), &app.editor.grid.parsed);
            match &capture::write(path, song, parsed, &performance, true)?[..] {
                [] => app.say(Role::Success, format!("captured {}", shown(path))),
                warnings => app.warn(format!("captured {}; {}", shown(path), warnings.join("; "))),
            }
            Ok(())
        },
    )
}
