//! Choosing, making and shaping patterns and their lanes.

use crate::document::{Refusal, Splices};
use crate::lang::syntax::LaneKey;
use crate::lang::words;
use crate::param::Kind;
use crate::song::{Id, Target, limits};
use crate::text::{count, quoted};
use crate::tui::app::Focus;
use crate::tui::cursor::{Cursor, wrapped};
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::Item;
use crate::tui::sound_panel::{self, Row};
use crate::tui::theme::Role;
use crate::tui::{App, Outcome};

super::commands! { None;
    "new-pattern" "N" "Add an empty pattern…" => new,
    "clone-pattern" "C" "Add a variation of this pattern…" => clone,
    "rename-pattern" "" "Rename this pattern…" => rename,
    "remove-pattern" "" "Delete this pattern" => remove,
    "pattern-length" "" "Set this pattern's length in steps…" => length,
    "double-pattern" "" "Make this pattern twice as long" => |app| {
        let pattern = app.grid.index;
        app.edit(None, |parsed| parsed.double_pattern(pattern))
    },
    "pattern-rate" "" "Set the length of this pattern's steps…" => |app| key(app, "rate", "such as 1/16, 1/8 or 1/12"),
    "pattern-tempo" "" "Give this pattern its own tempo…" => |app| key(app, "tempo", "20 to 400"),
    "pattern-swing" "" "Give this pattern its own swing…" => |app| key(app, "swing", "50% to 75%"),
    "add-lane" "L" "Add a lane that moves a parameter…" => add_lane,
    "remove-lane" "" "Delete this lane from the pattern" => |app| {
        let (pattern, key) = (app.grid.index, app.lane()?.key);
        let name = app.parsed()?.lane_name(key);
        app.edit(None, |parsed| parsed.remove_lane(pattern, key))?;
        app.say_removed(Role::Text, &format!("lane {name}"));
        Ok(())
    },
    "lane-length" "" "Set this lane's length, for a polymeter…" => lane_length,
    "previous-pattern" "[" "Show the previous pattern" => |app| turn_to(app, -1),
    "next-pattern" "]" "Show the next pattern" => |app| turn_to(app, 1),
    "go-to-pattern" "'" "Show a pattern by name…" => go_to,
    "previous-pass" "{" "Show the pass before, of choices and loops" => |app| pass(app, -1),
    "next-pass" "}" "Show the next pass" => |app| pass(app, 1),
}

fn show(app: &mut App, index: usize) -> Outcome {
    app.show_pattern(index);
    app.follows = false;
    Ok(())
}

fn show_named(app: &mut App, name: &str) -> Outcome {
    let index = app.song().pattern_index(Id::of(name.trim()));
    show(app, index.ok_or_else(|| Refusal(format!("no pattern {}", quoted(name))))?)
}

fn turn_to(app: &mut App, by: isize) -> Outcome {
    show(app, wrapped(app.grid.index, by, app.song().patterns.len()))
}

fn go_to(app: &mut App) -> Outcome {
    let patterns = app.song().patterns.iter();
    let items: Vec<_> =
        patterns.map(|own| Item::new(&own.name.text, count(own.steps.into(), "step"))).collect();
    app.pick("Pattern", items, show_named)
}

fn pass(app: &mut App, by: i64) -> Outcome {
    (app.pass, app.pass_is_pinned, app.follows) = (app.pass.saturating_add_signed(by), true, false);
    Ok(())
}

fn new(app: &mut App) -> Outcome {
    let name = LineEdit::new(&app.parsed()?.fresh_pattern_name(), true);
    app.prompt("new pattern", "its name", name, |app, name| {
        let steps = app.grid.pattern().steps;
        app.edit(None, |parsed| parsed.add_pattern(name.trim(), steps))?;
        welcome(app, name)
    })
}

fn clone(app: &mut App) -> Outcome {
    let name = LineEdit::new(&app.parsed()?.fresh_pattern_name(), true);
    app.prompt(
        format!("variation of {}", app.grid.pattern().name),
        "its name",
        name,
        |app, name| {
            let pattern = app.grid.index;
            app.edit(None, |parsed| parsed.clone_pattern(pattern, name.trim()))?;
            welcome(app, name)
        },
    )
}

fn welcome(app: &mut App, name: &str) -> Outcome {
    show_named(app, name)?;
    if app.song().arrangement.first_entry_of(app.grid.index).is_none() {
        let [hear, add] = ["queue", "append-pattern"].map(|id| app.key_for(id));
        app.say(Role::Text, format!("{hear} plays it next, and {add} adds it to the song"));
    }
    Ok(())
}

fn rename(app: &mut App) -> Outcome {
    let name = LineEdit::new(&app.grid.pattern().name.text, true);
    app.prompt("rename pattern", "", name, |app, name| {
        let pattern = app.grid.index;
        app.edit(None, |parsed| parsed.rename_pattern(pattern, name.trim()))
    })
}

fn remove(app: &mut App) -> Outcome {
    let (pattern, name) = (app.grid.index, app.grid.pattern().name.clone());
    app.edit(None, |parsed| parsed.remove_pattern(pattern))?;
    app.say_removed(Role::Text, &format!("pattern {name}"));
    Ok(())
}

fn steps(typed: &str) -> Result<u32, Refusal> {
    let steps = words::count(typed.trim()).filter(|own| (1..=limits::STEPS).contains(own));
    let refusal = || Refusal(format!("a length is from 1 to {} steps", limits::STEPS));
    steps.map(|steps| steps as u32).ok_or_else(refusal)
}

fn length(app: &mut App) -> Outcome {
    let now = LineEdit::new(&app.grid.pattern().steps.to_string(), true);
    app.prompt("pattern length", "in steps", now, |app, typed| {
        let pattern = app.grid.index;
        app.edit(None, |parsed| parsed.resize_pattern(pattern, steps(typed)?))
    })
}

fn lane_length(app: &mut App) -> Outcome {
    let now = app.lane()?.steps.unwrap_or(app.grid.pattern().steps).to_string();
    let hint = "in steps; each lane loops at its own length";
    app.prompt("lane length", hint, LineEdit::new(&now, true), |app, typed| {
        let (pattern, key, length) = (app.grid.index, app.lane()?.key, app.grid.pattern().steps);
        let gesture = Some(crate::document::Gesture("lane length".into()));
        app.document.end_gesture();
        app.edit(gesture.clone(), |parsed| {
            let mut splices = Splices::new(&parsed.text);
            parsed.resize_lane(&mut splices, pattern, key, steps(typed)?)?;
            Ok(splices.finish())
        })?;
        // A pattern is as long as its longest lane, unless it says otherwise.
        if app.grid.pattern().steps == length {
            return Ok(());
        }
        app.edit(gesture, |parsed| {
            parsed.set_pattern_key(pattern, "steps", Some(&length.to_string()))
        })
    })
}

fn key(app: &mut App, key: &'static str, hint: &str) -> Outcome {
    let parsed = app.parsed()?;
    let setting = parsed.outline.patterns[app.grid.index].block.setting(&parsed.text, key);
    let now =
        setting.and_then(|own| own.value.as_ref()).map_or("", |own| own.span().of(&parsed.text));
    let hint = format!("{hint}; leave it empty for the song's own");
    app.prompt(format!("pattern {key}"), hint, LineEdit::new(now, true), move |app, typed| {
        let (pattern, value) = (app.grid.index, Some(typed.trim()).filter(|own| !own.is_empty()));
        app.edit(None, |parsed| parsed.set_pattern_key(pattern, key, value))
    })
}

/// The parameters of the track that a lane can move, by their names in a lane.
fn targets(app: &App) -> Vec<(Target, Item)> {
    let movable = sound_panel::rows(&app.grid.parsed, app.panel_part()).into_iter().filter_map(
        |row| match row {
            Row::Knob(target, param)
                if !matches!(
                    param.kind,
                    Kind::Text { .. } | Kind::Channel { .. } | Kind::Preset
                ) =>
            {
                Some((target, Item::new(target.path(param), param.help)))
            }
            _ => None,
        },
    );
    movable.collect()
}

fn add_lane(app: &mut App) -> Outcome {
    if let (Focus::Sound, (_, Row::Knob(target, _))) = (app.focus, app.panel_row()) {
        return add_lane_for(app, target);
    }
    let title = format!("Lane for {}", app.parsed()?.part_name(app.panel_part()));
    app.pick(title, targets(app).into_iter().map(|(_, item)| item), |app, name| {
        let found = targets(app).into_iter().find(|(_, item)| item.value == name);
        add_lane_for(app, found.ok_or("that parameter is gone")?.0)
    })
}

fn add_lane_for(app: &mut App, target: Target) -> Outcome {
    let (pattern, key) = (app.grid.index, LaneKey { part: app.panel_part(), target: Some(target) });
    if app.grid.position(key).is_none() {
        app.edit(None, |parsed| parsed.add_lane(pattern, key))?;
    }
    let column = app.grid.position(key).unwrap_or(app.cursor.column);
    app.cursor = Cursor { column, row: app.cursor.row, ..Cursor::default() };
    (app.focus, app.follows) = (Focus::Grid, false);
    Ok(())
}
