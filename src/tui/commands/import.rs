//! Bringing another program's file into the open song.

use super::file_name::typed_path;
use crate::document::Refusal;
use crate::import::{self, Addition, Imported, Options};
use crate::song::Id;
use crate::text::count;
use crate::tui::app::{App, Outcome};
use crate::tui::line_edit::LineEdit;
use crate::tui::theme::Role;

pub fn ask(app: &mut App) -> Outcome {
    app.parsed()?;
    app.prompt(
        "import",
        "a MIDI, TD-3, TB-03 or ABL file, or a TB-03's folder",
        LineEdit::new("", false),
        bring_in,
    )
}

fn bring_in(app: &mut App, typed: &str) -> Outcome {
    let Imported { mut model, .. } = import::file(&typed_path(typed)?, Options::default())
        .map_err(|error| Refusal(error.to_string()))?;
    let warnings = std::mem::take(&mut model.warnings);
    let chosen = app.lane().ok().map(|lane| lane.key.part);
    let Addition { text, patterns, tracks } = model.add_to(&*app.parsed()?, chosen)?;
    app.edit(None, |_| Ok(text))?;
    if let Some(first) = app.song().pattern_index(Id::of(&patterns[0])) {
        app.editor.go_to_pattern(first);
    }
    let mut news = match &patterns[..] {
        [only] => format!("imported pattern {only}"),
        all => format!("imported {}", count(all.len() as u64, "pattern")),
    };
    if !tracks.is_empty() {
        news += &format!(" and {}", count(tracks.len() as u64, "track"));
    }
    match warnings.is_empty() {
        true => app.say(Role::Success, format!("{news}; {} plays it next", app.key_for("queue"))),
        false => app.warn(format!("{news}; {}", warnings.join("; "))),
    }
    Ok(())
}
