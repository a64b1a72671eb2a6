//! Moving the cursor.

use crate::tui::app::Focus;
use crate::tui::cursor::{Cursor, wrapped};
use crate::tui::{App, Outcome};

super::commands! { Some(Focus::Grid);
    "up" "up k" "Up a step" => |app| step(app, -1),
    "down" "down j" "Down a step" => |app| step(app, 1),
    "left" "left h" "Left a column" => |app| beside(app, -1),
    "right" "right l" "Right a column" => |app| beside(app, 1),
    "next-lane" "tab" "To the next lane" => |app| next_lane(app, 1),
    "previous-lane" "shift-tab" "To the previous lane" => |app| next_lane(app, -1),
    "page-up" "pageup" "Up 16 steps" => |app| go_to_row(app, app.cursor.row.saturating_sub(PAGE)),
    "page-down" "pagedown" "Down 16 steps" => |app| go_to_row(app, app.cursor.row + PAGE),
    "first-step" "home" "To the first step" => |app| go_to_row(app, 0),
    "last-step" "end" "To the last step" => |app| go_to_row(app, u32::MAX),
    "select-up" "shift-up" "Select upwards" => |app| extend(app, 0, -1),
    "select-down" "shift-down" "Select downwards" => |app| extend(app, 0, 1),
    "select-left" "shift-left" "Select to the left" => |app| extend(app, -1, 0),
    "select-right" "shift-right" "Select to the right" => |app| extend(app, 1, 0),
}

const PAGE: u32 = 16;

/// Aiming at a step stops the grid from following the song to another pattern.
pub fn go_to_row(app: &mut App, row: u32) -> Outcome {
    app.cursor = Cursor { row, ..app.cursor }.within(&app.grid);
    app.follows = false;
    Ok(())
}

/// Goes round the pattern's ends, unless it is selecting.
pub fn step(app: &mut App, by: i32) -> Outcome {
    let (row, steps) = (app.cursor.row, app.grid.pattern().steps);
    match app.cursor.anchor {
        Some(_) => go_to_row(app, row.saturating_add_signed(by)),
        None => go_to_row(app, wrapped(row as usize, by as isize, steps as usize) as u32),
    }
}

fn beside(app: &mut App, way: isize) -> Outcome {
    (app.cursor, app.panel.master) = (app.cursor.beside(&app.grid, way), false);
    Ok(())
}

pub fn next_lane(app: &mut App, way: isize) -> Outcome {
    let column = wrapped(app.cursor.column, way, app.grid.lanes.len());
    (app.cursor, app.panel.master) = (Cursor { column, mark: None, ..app.cursor }, false);
    Ok(())
}

fn extend(app: &mut App, across: isize, down: i32) -> Outcome {
    app.cursor.anchor.get_or_insert((app.cursor.column, app.cursor.row));
    beside(app, across)?;
    step(app, down)
}
