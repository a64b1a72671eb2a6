//! Transforms and phrases: adding them, naming them, and writing them out.

use std::ops::Range;

use super::table::commands;
use crate::document::{Column, Refusal};
use crate::lang::lane::LaneKind;
use crate::lang::syntax::LetBody;
use crate::lang::words;
use crate::song::transform::{self, Family, Trait, TransformKind};
use crate::text::count;
use crate::tui::app::{App, Outcome};
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::Item;
use crate::tui::theme::Role;

commands! { None;
    "transform" "ctrl-t" "Put the lane or the selection through a transform…" => |app| choose(app, Owner::Lane),
    "edit-transforms" "" "Retype or remove this lane's transforms…" => edit,
    "pattern-transform" "" "Put every lane of this pattern through a transform…" => |app| choose(app, Owner::Pattern),
    "freeze" "" "Write the passes on show as plain steps; `:freeze 4` writes four" => |app| freeze(app, None),
    "name" "" "Make a phrase of the selection or the lane…" => name,
    "detach" "" "Write this phrase out here, to edit it alone" => detach,
}

/// What a transform is added to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Lane,
    Pattern,
}

fn choose(app: &mut App, owner: Owner) -> Outcome {
    let (parsed, lane) = (app.parsed()?, app.lane()?);
    let suits = |kind: &&TransformKind| match lane.kind {
        _ if owner == Owner::Pattern => true,
        LaneKind::Values(_) => kind.has(Trait::TakesValues),
        LaneKind::Hits => kind.family != Family::Pitch || parsed.takes_piano(lane.key),
        LaneKind::Notes => true,
    };
    let named = parsed.scope().names(|body| matches!(body, LetBody::Transforms(_)));
    let named = named.into_iter().map(|name| Item::new(name, "A named chain of transforms"));
    let kinds = transform::ALL
        .into_iter()
        .filter(suits)
        .map(|kind| Item::new(kind.name, kind.help.replace('`', "")));
    let items: Vec<_> = named.chain(kinds).map(|item| Item { takes_more: true, ..item }).collect();
    let title = match owner {
        Owner::Lane if app.editor.cursor.anchor.is_some() => "Transform the selection".into(),
        Owner::Lane => format!("Transform {}", parsed.lane_name(lane.key)),
        Owner::Pattern => format!("Transform pattern {}", app.editor.grid.pattern().name),
    };
    app.pick(title, items, move |app, typed| {
        let (name, more) = typed.split_once(' ').unwrap_or((typed, ""));
        match transform::find(name).filter(|kind| !kind.parameters.is_empty()) {
            Some(kind) if more.is_empty() => ask_for_arguments(app, owner, kind),
            Some(kind) if more.starts_with('(') => add(app, owner, &format!("{}{more}", kind.name)),
            Some(kind) => add(app, owner, &kind.call(more)),
            None => add(app, owner, typed),
        }
    })
}

fn ask_for_arguments(app: &mut App, owner: Owner, kind: &'static TransformKind) -> Outcome {
    let each = kind.parameters.iter().map(|own| format!("{}: {}", own.name, own.kind.show()));
    let (hint, line) = (
        Vec::from_iter(each).join("; ").replace('`', ""),
        LineEdit::new(kind.example_arguments(), true),
    );
    app.prompt(kind.usage(), hint, line, move |app, typed| {
        add(app, owner, &kind.call(typed.trim()))
    })
}

fn add(app: &mut App, owner: Owner, typed: &str) -> Outcome {
    let (column, selection) = (app.editor.column(app.lane()?), selection(app)?);
    app.edit(None, |parsed| match (owner, selection) {
        (Owner::Pattern, _) => parsed.add_pattern_transform(column.pattern, typed),
        (Owner::Lane, Some(rows)) => parsed.transform_rows(column, rows, typed),
        (Owner::Lane, None) => parsed.add_transform(column.pattern, column.key, typed),
    })?;
    app.editor.cursor.anchor = None;
    Ok(())
}

fn edit(app: &mut App) -> Outcome {
    let (parsed, key) = (app.parsed()?, app.lane()?.key);
    let line = LineEdit::new(&parsed.transforms_text(app.editor.grid.index, key), false);
    app.prompt(
        parsed.lane_name(key),
        "such as > rev > every(4, fast(2)); leave it empty for none",
        line,
        |app, typed| {
            let (pattern, key) = (app.editor.grid.index, app.lane()?.key);
            app.edit(None, |parsed| parsed.set_transforms(pattern, key, typed.trim()))
        },
    )
}

/// The selected rows, if there is a selection.
fn selection(app: &App) -> Result<Option<Range<u32>>, Refusal> {
    let (columns, rows) = app.editor.cursor.selection();
    if columns.count() > 1 {
        return Err("this takes one lane at a time".into());
    }
    Ok(app.editor.cursor.anchor.map(|_| rows))
}

pub fn freeze_passes(app: &mut App, typed: &str) -> Outcome {
    let passes = words::count(typed.trim()).and_then(|passes| u32::try_from(passes).ok());
    freeze(
        app,
        Some(
            passes
                .filter(|passes| *passes > 0)
                .ok_or("`:freeze` takes a number of passes, as in `:freeze 4`")?,
        ),
    )
}

fn freeze(app: &mut App, passes: Option<u32>) -> Outcome {
    let column = app.editor.column(app.lane()?);
    app.edit(None, |parsed| parsed.freeze(column, passes))?;
    let steps = count(app.lane()?.steps.unwrap_or(0).into(), "plain step");
    app.say(Role::Text, format!("wrote {steps}; {} undoes", app.key_for("undo")));
    Ok(())
}

/// The selection, or else one pass of the lane as far as the grid goes.
fn rows_to_name(app: &App) -> Result<(Column, Range<u32>), Refusal> {
    let (lane, steps) = (app.lane()?, app.editor.grid.pattern().steps);
    Ok((
        app.editor.column(lane),
        selection(app)?.unwrap_or(0..lane.steps.unwrap_or(steps).min(steps)),
    ))
}

fn name(app: &mut App) -> Outcome {
    rows_to_name(app)?;
    let line = LineEdit::new(&app.parsed()?.fresh_phrase_name(), true);
    app.prompt("new phrase", "its name", line, |app, name| {
        let (column, rows) = rows_to_name(app)?;
        app.edit(None, |parsed| parsed.name_rows(column, rows, name.trim()))?;
        app.editor.cursor.anchor = None;
        app.say(
            Role::Text,
            format!(
                "{} on any step, and {}, plays it there",
                app.key_for("edit-step"),
                name.trim()
            ),
        );
        Ok(())
    })
}

fn detach(app: &mut App) -> Outcome {
    let (column, rows) = (app.editor.column(app.lane()?), selection(app)?);
    let row = app.editor.cursor.row;
    app.edit(None, |parsed| parsed.detach(column, rows.unwrap_or(row..row + 1)))?;
    app.say(Role::Text, "these steps are now this lane's own");
    Ok(())
}
