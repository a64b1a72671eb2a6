//! Moving the cursor.

use super::table::commands;
use crate::tui::app::App;
use crate::tui::focus::Focus;
use crate::tui::pattern_editor::PatternEditor;

commands! { Some(Focus::Grid);
    "up" "up k" "Up a step" => |app| app.editor.step(-1),
    "down" "down j" "Down a step" => |app| app.editor.step(1),
    "left" "left h" "Left a column" => |app| across(app).next_column(-1),
    "right" "right l" "Right a column" => |app| across(app).next_column(1),
    "next-lane" "tab" "To the next lane" => |app| across(app).next_lane(1),
    "previous-lane" "shift-tab" "To the previous lane" => |app| across(app).next_lane(-1),
    "page-up" "pageup" "Up 16 steps" => |app| app.editor.scroll(-PAGE),
    "page-down" "pagedown" "Down 16 steps" => |app| app.editor.scroll(PAGE),
    "first-step" "home" "To the first step" => |app| app.editor.scroll(i32::MIN),
    "last-step" "end" "To the last step" => |app| app.editor.scroll(i32::MAX),
    "select-up" "shift-up" "Select upwards" => |app| across(app).extend_selection(0, -1),
    "select-down" "shift-down" "Select downwards" => |app| across(app).extend_selection(0, 1),
    "select-left" "shift-left" "Select to the left" => |app| across(app).extend_selection(-1, 0),
    "select-right" "shift-right" "Select to the right" => |app| across(app).extend_selection(1, 0),
}

const PAGE: i32 = 16;

/// The grid, for a move that brings the sound panel back from the master to the cursor's track.
fn across(app: &mut App) -> &mut PatternEditor {
    app.panel.pinned = None;
    &mut app.editor
}
