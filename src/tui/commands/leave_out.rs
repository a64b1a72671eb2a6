//! Leaving tracks out of a pattern, for a break or a thinner variation.

use crate::document::Refusal;
use crate::lang::syntax::LaneKey;
use crate::song::{Id, Pattern};
use crate::tui::app::{App, Outcome};
use crate::tui::grid::has_notes;
use crate::tui::overlay::Item;
use crate::tui::theme::Role;

/// No track can be called this.
const DRUMS: &str = "all drums";

/// The tracks that play nothing but hits in a pattern.
fn drums(pattern: &Pattern) -> Vec<usize> {
    let is_drum = |part: &usize| {
        let mut pitches = pattern.parts[*part].notes.iter().flat_map(|lane| lane.root.words());
        has_notes(&pattern.parts[*part]) && pitches.all(|own| own.is_hit())
    };
    (0..pattern.parts.len()).filter(is_drum).collect()
}

fn names(app: &App, parts: &[usize]) -> String {
    Vec::from_iter(parts.iter().map(|part| app.editor.grid.parsed.part_name(*part))).join(", ")
}

pub fn choose(app: &mut App) -> Outcome {
    app.editor.follows = false;
    let pattern = app.editor.grid.pattern();
    let all_drums = Some(names(app, &drums(pattern))).filter(|names| !names.is_empty());
    let playing = app.song().tracks().zip(&pattern.parts).filter(|(_, lanes)| has_notes(lanes));
    let tracks = playing.map(|(track, _)| Item::new(&track.name.text, track.instrument.name));
    let items =
        Vec::from_iter(all_drums.map(|names| Item::new(DRUMS, names)).into_iter().chain(tracks));
    if items.is_empty() {
        return Err("no track plays in this pattern".into());
    }
    app.pick(format!("Leave out of {}", pattern.name), items, |app, name| {
        let parts = match name {
            DRUMS => drums(app.editor.grid.pattern()),
            _ => vec![app.song().channel_index(Id::of(name)).ok_or("that track is gone")?],
        };
        leave_out(app, &parts)
    })
}

fn leave_out(app: &mut App, parts: &[usize]) -> Outcome {
    let pattern = app.editor.grid.index;
    app.edit(None, |parsed| parsed.leave_out(pattern, parts))?;
    let (tracks, pattern) = (names(app, parts), &app.editor.grid.pattern().name);
    app.say(Role::Text, format!("left {tracks} out of {pattern}; {} undoes", app.key_for("undo")));
    Ok(())
}

/// A silent track comes back if the pattern is a variation of one in which it plays.
pub fn toggle_track(app: &mut App) -> Outcome {
    let (parsed, pattern, part) = (app.parsed()?, app.editor.grid.index, app.sound().part);
    let plays_in = |pattern: usize| has_notes(&parsed.song.patterns[pattern].parts[part]);
    if plays_in(pattern) {
        return leave_out(app, &[part]);
    }
    if !parsed.outline.patterns[pattern].from.is_some_and(plays_in) {
        let (name, undo, grid) = (parsed.part_name(part), app.key_for("undo"), app.key_for("grid"));
        return Err(Refusal(format!(
            "{name} has no notes to bring back here; {undo} undoes, and {grid} goes to the grid"
        )));
    }
    app.edit(None, |parsed| parsed.remove_lane(pattern, LaneKey { part, target: None }))
}
