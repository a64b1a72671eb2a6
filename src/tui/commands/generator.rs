//! The acid generator, which writes ordinary steps into the lane under the cursor.

use std::hash::{BuildHasher, RandomState};

use super::selection::write;
use super::table::commands;
use crate::document::{Gesture, Refusal};
use crate::generate::{self, Style};
use crate::lang::lane::{Choices, LaneKind, Step};
use crate::song::{Pitch, on_keyboard};
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::generator_panel::GeneratorPanel;

commands! { Some(Focus::Generator);
    "new-line" "enter g" "Write a new line" => new_line,
    "mutate" "m" "Change a few steps of the line" => mutate,
    "style-up" "up k" "Select the setting above" => |app| app.generator.select(-1),
    "style-down" "down j tab" "Select the setting below" => |app| app.generator.select(1),
    "style-less" "left h -" "Turn it down" => |app| turn(app, -1),
    "style-more" "right l + =" "Turn it up" => |app| turn(app, 1),
}

/// The row at which the selection, or else the lane, begins, and its steps.
fn line(app: &App) -> Result<(u32, Vec<Step>), Refusal> {
    let lane = app.lane()?;
    if !matches!(lane.kind, LaneKind::Notes) {
        return Err("the generator writes notes: put the cursor on a pitched track".into());
    }
    let whole = 0..lane.steps.unwrap_or(u32::MAX).min(app.editor.grid.pattern().steps);
    let rows = app.editor.cursor.anchor.map_or(whole, |_| app.editor.cursor.selection().1);
    Ok((rows.start, app.parsed()?.steps(app.editor.column(lane), rows, Choices::Whole)?))
}

/// The generator starts from the feel of what is there, and from the song's scale or else the key
/// that the notes suggest.
pub fn open(app: &mut App) -> Outcome {
    if matches!(app.lane()?.kind, LaneKind::Hits) {
        return super::rhythm::choose(app);
    }
    let (steps, key) = (line(app)?.1, app.lane()?.key);
    let notation = app.editor.grid.notation(key);
    let steps = Vec::from_iter(steps.iter().map(|step| notation.as_notes(step)));
    if steps.iter().any(|step| !step.keys().is_empty()) {
        app.generator.style = Style::guess(&steps);
    }
    if let Some(tuning) = notation.tuning {
        let root = tuning.key(Pitch::Degree { degree: 0, semitones: 0 });
        // Notes that lie octaves from degree 0 stay there.
        let octaves = match steps.iter().flat_map(Step::keys).next() {
            Some(_) => (i32::from(app.generator.style.root) - i32::from(root) + 5).div_euclid(12),
            None => 0,
        };
        let root = on_keyboard(i32::from(root) + 12 * octaves);
        app.generator.style = Style { root, scale: tuning.scale.mode, ..app.generator.style };
    }
    (app.focus, app.editor.follows, app.generator.seed) = (Focus::Generator, false, None);
    app.panel.pinned = None;
    Ok(())
}

/// The generator works with note names, which become degrees again in a lane of degrees.
fn compose_line(
    app: &mut App,
    gesture: Option<Gesture>,
    compose: impl FnOnce(&Style, &[Step]) -> Vec<Step>,
) -> Outcome {
    let ((row, written), notation) = (line(app)?, app.editor.grid.notation(app.lane()?.key));
    let before = Vec::from_iter(written.iter().map(|step| notation.as_notes(step)));
    let after = compose(&app.generator.style, &before);
    let steps = (after.iter().zip(&before).zip(written))
        .map(|((new, old), written)| if new == old { written } else { notation.as_written(new) });
    write(app, (app.editor.cursor.column, row), &[steps.collect()], Choices::Whole, gesture)
}

fn fresh_seed() -> u64 {
    RandomState::new().hash_one(())
}

fn new_line(app: &mut App) -> Outcome {
    let seed = *app.generator.seed.insert(fresh_seed());
    compose_line(app, None, |style, steps| generate::line(style, steps.len(), seed))
}

fn mutate(app: &mut App) -> Outcome {
    app.generator.seed = None;
    compose_line(app, None, |style, steps| generate::mutate(style, steps, fresh_seed()))
}

fn turn(app: &mut App, by: i8) -> Outcome {
    app.generator.turn(by);
    let GeneratorPanel { row, seed, .. } = app.generator;
    let (Some(seed), gesture) = (seed, Gesture(format!("style {row}"))) else { return Ok(()) };
    compose_line(app, Some(gesture), |style, steps| generate::line(style, steps.len(), seed))
}
