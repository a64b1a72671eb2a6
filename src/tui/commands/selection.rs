//! Edits of many steps at once: a selection, or a whole lane.

use std::ops::Range;

use super::table::commands;
use crate::document::{Gesture, Refusal};
use crate::lang::lane::{Choices, LaneKind, Notation, Step};
use crate::text::{Splices, count};
use crate::tui::app::{App, Outcome};
use crate::tui::clipboard::Clipboard;
use crate::tui::cursor::Cursor;
use crate::tui::focus::Focus;
use crate::tui::theme::Role;

commands! { Some(Focus::Grid);
    "select" "v" "Start or drop a selection" => |app| app.editor.toggle_selection(),
    "select-lane" "V ctrl-a" "Select the lane, and then the whole pattern" => |app| app.editor.select_lane(),
    "copy" "y" "Copy" => copy,
    "cut" "d" "Cut" => cut,
    "paste" "P" "Paste" => paste,
    "rotate-down" "J" "Rotate the selection or lane down" => |app| reorder(app, |all| all.rotate_right(1)),
    "rotate-up" "K" "Rotate the selection or lane up" => |app| reorder(app, |all| all.rotate_left(1)),
    "reverse" "R" "Reverse the selection or lane" => |app| reorder(app, reverse),
    "insert-step" "I insert" "Insert a rest, and push the lane down" => insert_step,
    "remove-step" "D" "Remove the step, and pull the lane up" => remove_step,
}

/// The steps of each selected lane; with no selection, the one under the cursor.
pub fn selected(app: &App, choices: Choices) -> Result<Vec<Vec<Step>>, Refusal> {
    app.lane()?;
    let (parsed, (columns, rows)) = (app.parsed()?, app.editor.cursor.selection());
    let lanes = app.editor.grid.lanes[columns].iter().filter(|lane| lane.automation.is_none());
    lanes.map(|lane| parsed.steps(app.editor.column(lane), rows.clone(), choices)).collect()
}

/// Writes lanes of steps from this column and row on, as far as the pattern's lanes go. It says so if
/// a phrase is changed or copied.
pub fn write(
    app: &mut App,
    (column, row): (usize, u32),
    steps: &[Vec<Step>],
    choices: Choices,
    gesture: Option<Gesture>,
) -> Outcome {
    let columns: Vec<_> = app.editor.grid.lanes[column..]
        .iter()
        .filter(|lane| lane.automation.is_none())
        .map(|lane| app.editor.column(lane))
        .collect();
    app.editor.follows = false;
    let mut news = None;
    app.edit(gesture, |parsed| {
        let mut splices = Splices::new(&parsed.text);
        for (column, steps) in columns.into_iter().zip(steps) {
            news = parsed.write_steps(&mut splices, column, row, steps, choices)?.or(news.take());
        }
        Ok(splices.finish())
    })?;
    news.into_iter().for_each(|news| app.say(Role::Text, news));
    Ok(())
}

/// An edit of one step goes to the step that is written there, which must be the one on show.
fn refuse_moved_step(app: &App) -> Outcome {
    if !app.editor.shows_moved_step() {
        return Ok(());
    }
    let edit = app.key_for("edit-mode");
    Err(Refusal(format!(
        "a transform puts this step here; {edit} shows and edits the steps as written"
    )))
}

/// One step is changed in the choice that is on show; a selection, in all of its choices.
pub fn change_steps(
    app: &mut App,
    gesture: Option<Gesture>,
    change: impl Fn(LaneKind, Notation, &Step) -> Result<Step, Refusal>,
) -> Outcome {
    refuse_moved_step(app)?;
    let choices = if app.editor.cursor.anchor.is_some() { Choices::Whole } else { Choices::Shown };
    let (mut steps, (columns, rows)) = (selected(app, choices)?, app.editor.cursor.selection());
    for (lane, steps) in app.editor.grid.lanes[columns.clone()].iter().zip(&mut steps) {
        let notation = app.editor.grid.notation(lane.key);
        for step in steps {
            *step = change(lane.kind, notation, step)?;
        }
    }
    write(app, (*columns.start(), rows.start), &steps, choices, gesture)
}

fn copy(app: &mut App) -> Outcome {
    let steps = selected(app, Choices::Whole)?;
    let (columns, rows) = app.editor.cursor.selection();
    let count = count(rows.len() as u64, "step");
    app.say(Role::Text, format!("copied {count}; {} pastes", app.key_for("paste")));
    app.clipboard = Clipboard(steps);
    if app.editor.cursor.anchor.is_some() {
        app.editor.cursor =
            Cursor { column: *columns.start(), row: rows.start, ..Cursor::default() };
    }
    Ok(())
}

fn cut(app: &mut App) -> Outcome {
    refuse_moved_step(app)?;
    let rests = |steps: Vec<Step>| vec![Step::rest(); steps.len()];
    let rests: Vec<_> = selected(app, Choices::Whole)?.into_iter().map(rests).collect();
    copy(app)?;
    app.messages.latest = None;
    write(app, (app.editor.cursor.column, app.editor.cursor.row), &rests, Choices::Whole, None)
}

/// What is copied is repeated to fill a longer selection.
fn paste(app: &mut App) -> Outcome {
    app.lane()?;
    let copied = app.clipboard.0.first().ok_or("nothing has been copied")?.len();
    let (columns, rows) = app.editor.cursor.selection();
    let length =
        copied.max(rows.len()).min((app.editor.grid.pattern().steps - rows.start) as usize);
    let filled = |steps: &Vec<Step>| steps.iter().cycle().take(length).cloned().collect();
    let steps: Vec<_> = app.clipboard.0.iter().map(filled).collect();
    write(app, (*columns.start(), rows.start), &steps, Choices::Whole, None)?;
    app.editor.cursor.anchor = None;
    let lanes = (columns.start() + steps.len()).saturating_sub(
        app.editor.grid.lanes.iter().filter(|lane| lane.automation.is_none()).count(),
    );
    let left_out = [(copied.saturating_sub(length), "step"), (lanes, "lane")].into_iter();
    let left_out =
        left_out.filter(|(many, _)| *many > 0).map(|(many, what)| count(many as u64, what));
    if let Some(left_out) = left_out.reduce(|steps, lanes| format!("{steps} and {lanes}")) {
        app.warn(format!("{left_out} did not fit in the pattern"));
    }
    Ok(())
}

fn reorder(app: &mut App, change: fn(&mut [Step])) -> Outcome {
    if app.editor.cursor.anchor.is_none() {
        let steps = app.editor.grid.pattern().steps;
        let length = app.lane()?.steps.map_or(steps, |own| own.min(steps));
        return reorder_lane(app, 0..length, change);
    }
    let (mut steps, (columns, rows)) =
        (selected(app, Choices::Whole)?, app.editor.cursor.selection());
    steps.iter_mut().for_each(|lane| change(lane));
    write(app, (*columns.start(), rows.start), &steps, Choices::Whole, None)
}

/// A note keeps its ties, and so its length.
fn reverse(steps: &mut [Step]) {
    let notes = steps.chunk_by(|_, next| next.is_tie());
    let reversed: Vec<_> = notes.rev().flatten().cloned().collect();
    steps.clone_from_slice(&reversed);
}

fn reorder_lane(app: &mut App, rows: Range<u32>, change: fn(&mut [Step])) -> Outcome {
    let mut steps =
        app.parsed()?.steps(app.editor.column(app.lane()?), rows.clone(), Choices::Whole)?;
    change(&mut steps);
    write(app, (app.editor.cursor.column, rows.start), &[steps], Choices::Whole, None)
}

/// From the cursor to where its lane next comes round.
fn rest_of_lane(app: &App) -> Result<Range<u32>, Refusal> {
    let length = u64::from(app.lane()?.steps.unwrap_or(app.editor.grid.pattern().steps));
    Ok(app.editor.cursor.row..app.editor.cursor.row + (length - app.editor.count() % length) as u32)
}

fn insert_step(app: &mut App) -> Outcome {
    reorder_lane(app, rest_of_lane(app)?, |steps| {
        steps.rotate_right(1);
        steps[0] = Step::rest();
    })
}

fn remove_step(app: &mut App) -> Outcome {
    reorder_lane(app, rest_of_lane(app)?, |steps| {
        steps[0] = Step::rest();
        steps.rotate_left(1);
    })
}
