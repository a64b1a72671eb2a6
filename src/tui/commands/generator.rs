//! The acid generator, which writes ordinary steps into the lane under the cursor.

use std::hash::{BuildHasher, RandomState};

use super::table::commands;
use crate::document::{Gesture, Refusal};
use crate::generate::{self, Style};
use crate::lang::lane::{Choices, LaneKind, Step};
use crate::text::Splices;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::generator_panel::GeneratorPanel;

commands! { Some(Focus::Generator);
    "new-line" "enter g" "Write a new line" => new_line,
    "mutate" "m" "Change a few steps of the line" => mutate,
    "style-up" "up k" "Select the setting above" => |app| app.generator.select( -1),
    "style-down" "down j tab" "Select the setting below" => |app| app.generator.select( 1),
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

/// The generator starts from the key and the feel of what is there.
pub fn open(app: &mut App) -> Outcome {
    let steps = line(app)?.1;
    if steps.iter().any(|step| !step.keys().is_empty()) {
        app.generator.style = Style::guess(&steps);
    }
    (app.focus, app.editor.follows, app.generator.seed) = (Focus::Generator, false, None);
    app.panel.master = false;
    Ok(())
}

fn rewrite(
    app: &mut App,
    gesture: Option<Gesture>,
    compose: impl FnOnce(&Style, &[Step]) -> Vec<Step>,
) -> Outcome {
    let ((row, steps), column) = (line(app)?, app.editor.column(app.lane()?));
    let steps = compose(&app.generator.style, &steps);
    app.edit(gesture, |parsed| {
        let mut splices = Splices::new(&parsed.text);
        parsed.write_steps(&mut splices, column, row, &steps, Choices::Whole)?;
        Ok(splices.finish())
    })
}

fn fresh_seed() -> u64 {
    RandomState::new().hash_one(())
}

fn new_line(app: &mut App) -> Outcome {
    let seed = *app.generator.seed.insert(fresh_seed());
    rewrite(app, None, |style, steps| generate::line(style, steps.len(), seed))
}

fn mutate(app: &mut App) -> Outcome {
    app.generator.seed = None;
    rewrite(app, None, |style, steps| generate::mutate(style, steps, fresh_seed()))
}

fn turn(app: &mut App, by: i8) -> Outcome {
    app.generator.turn(by);
    let GeneratorPanel { row, seed, .. } = app.generator;
    let (Some(seed), gesture) = (seed, Gesture(format!("style {row}"))) else { return Ok(()) };
    rewrite(app, Some(gesture), |style, steps| generate::line(style, steps.len(), seed))
}
