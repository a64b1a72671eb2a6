//! Recording the performance.

use std::path::Path;

use super::file_name::{choose_file_like, refuse_sources};
use super::table::commands;
use crate::live::unused_name;
use crate::tui::app::{App, LoopRequest, Outcome};

commands! { None;
    "record" "f9" "Stop recording, or record what is heard to a WAV file…" => record,
}

fn record(app: &mut App) -> Outcome {
    if app.session.status().recording.is_some() {
        return app.request(LoopRequest::StopRecording);
    }
    let song = app.document.path().unwrap_or(Path::new("song"));
    let mut name = song.file_stem().unwrap_or_default().to_owned();
    name.push("-live.wav");
    let offered = unused_name(&song.with_file_name(name));
    choose_file_like(app, "record to", &offered, "wav", |app, path| {
        refuse_sources(app, path)?;
        app.request(LoopRequest::Record(path.into()))
    })
}
