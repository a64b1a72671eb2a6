//! Choosing, making and shaping patterns and their lanes.

use super::table::commands;
use crate::document::Refusal;
use crate::lang::syntax::LaneKey;
use crate::lang::{lane_name, words};
use crate::param::Kind;
use crate::song::{Id, Target, limits};
use crate::text::{Splices, count, quoted};
use crate::tui::app::{App, Outcome};
use crate::tui::cursor::Cursor;
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::mixer_pane::Control;
use crate::tui::overlay::Item;
use crate::tui::sound_panel;
use crate::tui::sound_panel::{Row, ShownSound};
use crate::tui::theme::Role;

commands! { None;
    "new-pattern" "N" "Add an empty pattern…" => new,
    "clone-pattern" "C" "Add a variation of this pattern…" => clone,
    "rename-pattern" "" "Rename this pattern…" => rename,
    "remove-pattern" "" "Delete this pattern" => remove,
    "pattern-length" "" "Set this pattern's length in steps…" => length,
    "double-pattern" "" "Make this pattern twice as long" => |app| {
        let pattern = app.editor.grid.index;
        app.edit(None, |parsed| parsed.double_pattern(pattern))
    },
    "pattern-rate" "" "Set the length of this pattern's steps…" => |app| key(app, "rate", "such as 1/16, 1/8 or 1/12"),
    "pattern-tempo" "" "Give this pattern its own tempo…" => |app| key(app, "tempo", "20 to 400"),
    "pattern-swing" "" "Give this pattern its own swing…" => |app| key(app, "swing", "50% to 75%"),
    "pattern-meter" "" "Give this pattern its own time signature…" => |app| key(app, "meter", "such as 7/8"),
    "pattern-scale" "" "Give this pattern its own key…" => |app| key(app, "scale", "such as f dorian"),
    "add-lane" "L" "Add a lane that moves a parameter…" => add_lane,
    "ramp" "" "Sweep across the selection, or in a new lane: 300 2400 8bar…" => super::ramp::ask,
    "leave-out" "Z" "Leave the drums or a track out of this pattern…" => super::leave_out::choose,
    "remove-lane" "" "Delete this lane from the pattern" => |app| {
        let (pattern, key) = (app.editor.grid.index, app.lane()?.key);
        let name = app.parsed()?.lane_name(key);
        app.edit(None, |parsed| parsed.remove_lane(pattern, key))?;
        app.say_removed(Role::Text, &format!("lane {name}"));
        Ok(())
    },
    "lane-length" "" "Set this lane's length, for a polymeter…" => lane_length,
    "previous-pattern" "[" "Show the previous pattern" => |app| app.editor.next_pattern(-1),
    "next-pattern" "]" "Show the next pattern" => |app| app.editor.next_pattern(1),
    "go-to-pattern" "'" "Show a pattern by name…" => go_to,
    "previous-pass" "{" "Show the pass before, of choices and loops" => |app| app.editor.next_pass(-1),
    "next-pass" "}" "Show the next pass" => |app| app.editor.next_pass(1),
}

pub fn pattern_items(app: &App) -> Vec<Item> {
    let patterns = app.song().patterns.iter();
    patterns.map(|own| Item::new(&own.name.text, count(own.steps.into(), "step"))).collect()
}

pub fn pattern_named(app: &App, name: &str) -> Result<usize, Refusal> {
    let index = app.song().pattern_index(Id::of(name.trim()));
    index.ok_or_else(|| Refusal(format!("no pattern {}", quoted(name))))
}

fn show_named(app: &mut App, name: &str) -> Outcome {
    app.editor.go_to_pattern(pattern_named(app, name)?);
    Ok(())
}

fn go_to(app: &mut App) -> Outcome {
    app.pick("Pattern", pattern_items(app), show_named)
}

fn new(app: &mut App) -> Outcome {
    let name = LineEdit::new(&app.parsed()?.fresh_pattern_name(), true);
    app.prompt("new pattern", "its name", name, |app, name| {
        let steps = app.editor.grid.pattern().steps;
        app.edit(None, |parsed| parsed.add_pattern(name.trim(), steps))?;
        show_new(app, name)
    })
}

fn clone(app: &mut App) -> Outcome {
    if app.focus == Focus::Arrangement {
        return super::arrangement::clone_entry(app);
    }
    let name = LineEdit::new(&app.parsed()?.fresh_pattern_name(), true);
    app.prompt(
        format!("variation of {}", app.editor.grid.pattern().name),
        "its name",
        name,
        |app, name| {
            let pattern = app.editor.grid.index;
            app.edit(None, |parsed| parsed.clone_pattern(pattern, name.trim()))?;
            show_new(app, name)
        },
    )
}

fn show_new(app: &mut App, name: &str) -> Outcome {
    show_named(app, name)?;
    if app.song().arrangement.first_entry_of(app.editor.grid.index).is_none() {
        let [hear, add] = ["queue", "append-pattern"].map(|id| app.key_for(id));
        app.say(Role::Text, format!("{hear} plays it next, and {add} adds it to the song"));
    }
    Ok(())
}

fn rename(app: &mut App) -> Outcome {
    let name = LineEdit::new(&app.editor.grid.pattern().name.text, true);
    app.prompt("rename pattern", "", name, |app, name| {
        let pattern = app.editor.grid.index;
        app.edit(None, |parsed| parsed.rename_pattern(pattern, name.trim()))
    })
}

fn remove(app: &mut App) -> Outcome {
    let (pattern, name) = (app.editor.grid.index, app.editor.grid.pattern().name.clone());
    let maps = app.song().maps.len();
    app.edit(None, |parsed| parsed.remove_pattern(pattern))?;
    app.say_removed(Role::Text, &format!("pattern {name}{}", super::song::and_maps(app, maps)));
    Ok(())
}

fn steps(typed: &str) -> Result<u32, Refusal> {
    let steps = words::count(typed.trim()).filter(|own| (1..=limits::STEPS).contains(own));
    let refusal = || Refusal(format!("a length is from 1 to {} steps", limits::STEPS));
    steps.map(|steps| steps as u32).ok_or_else(refusal)
}

fn length(app: &mut App) -> Outcome {
    let now = LineEdit::new(&app.editor.grid.pattern().steps.to_string(), true);
    app.prompt("pattern length", "in steps", now, |app, typed| {
        let pattern = app.editor.grid.index;
        app.edit(None, |parsed| parsed.resize_pattern(pattern, steps(typed)?))
    })
}

fn lane_length(app: &mut App) -> Outcome {
    let now = app.lane()?.steps.unwrap_or(app.editor.grid.pattern().steps).to_string();
    let hint = "in steps; each lane loops at its own length";
    app.prompt("lane length", hint, LineEdit::new(&now, true), |app, typed| {
        let (pattern, key, length) =
            (app.editor.grid.index, app.lane()?.key, app.editor.grid.pattern().steps);
        let gesture = Some(crate::document::Gesture("lane length".into()));
        app.document.end_gesture();
        app.edit(gesture.clone(), |parsed| {
            let mut splices = Splices::new(&parsed.text);
            parsed.resize_lane(&mut splices, pattern, key, steps(typed)?)?;
            Ok(splices.finish())
        })?;
        // A pattern is as long as its longest lane, unless it says otherwise.
        if app.editor.grid.pattern().steps == length {
            return Ok(());
        }
        app.edit(gesture, |parsed| {
            parsed.set_pattern_key(pattern, "steps", Some(&length.to_string()))
        })
    })
}

fn key(app: &mut App, key: &'static str, hint: &str) -> Outcome {
    let parsed = app.parsed()?;
    let setting = parsed.outline.patterns[app.editor.grid.index].block.setting(&parsed.text, key);
    let now =
        setting.and_then(|own| own.value.as_ref()).map_or("", |own| own.span().of(&parsed.text));
    let hint = format!("{hint}; leave it empty for the song's own");
    app.prompt(
        format!("pattern {key}"),
        hint,
        LineEdit::new(&words::unquoted(now), true),
        move |app, typed| {
            let (pattern, value) =
                (app.editor.grid.index, Some(typed.trim()).filter(|own| !own.is_empty()));
            app.edit(None, |parsed| parsed.set_pattern_key(pattern, key, value))
        },
    )
}

/// The parameters of the track that a lane can move, by their names in a lane.
fn targets(sound: ShownSound) -> Vec<(Target, Item)> {
    let sends = &sound.editor.song().strip(sound.part).sends;
    let movable =
        sound_panel::rows(&sound.editor.grid.parsed, sound.part).into_iter().filter_map(|row| {
            match row {
                Row::Knob(target, param)
                    if !matches!(
                        param.kind,
                        Kind::Text { .. } | Kind::Channel { .. } | Kind::Preset
                    ) =>
                {
                    Some((
                        target,
                        Item::new(lane_name::path(target.stage, param, sends), param.help),
                    ))
                }
                _ => None,
            }
        });
    movable.collect()
}

/// The knob that has the keys, in the sound panel or the mixer.
pub fn selected_knob(app: &App) -> Option<Target> {
    let (song, part) = (app.song(), app.sound().part);
    match (app.focus, app.sound().selected().1, app.mixer.control_on(song, part)) {
        (Focus::Sound, Row::Knob(target, _), _) => Some(target),
        (Focus::Mixer, _, control) if control != Control::Out => Some(control.knob(song, part)?.0),
        _ => None,
    }
}

/// Asks which of the channel's parameters a lane is for.
pub fn choose_parameter(
    app: &mut App,
    then: impl Fn(&mut App, Target) -> Outcome + 'static,
) -> Outcome {
    let title = format!("Lane for {}", app.parsed()?.part_name(app.sound().part));
    app.pick(title, targets(app.sound()).into_iter().map(|(_, item)| item), move |app, name| {
        let found = targets(app.sound()).into_iter().find(|(_, item)| item.value == name);
        then(app, found.ok_or("that parameter is gone")?.0)
    })
}

fn add_lane(app: &mut App) -> Outcome {
    match selected_knob(app) {
        Some(target) => add_lane_for(app, target),
        None => choose_parameter(app, add_lane_for),
    }
}

fn add_lane_for(app: &mut App, target: Target) -> Outcome {
    let (pattern, key) =
        (app.editor.grid.index, LaneKey { part: app.sound().part, target: Some(target) });
    if app.editor.grid.position(key).is_none() {
        app.edit(None, |parsed| parsed.add_lane(pattern, key))?;
    }
    show_lane(app, key);
    Ok(())
}

/// Gives the grid the keys, with the cursor on a lane.
pub fn show_lane(app: &mut App, key: LaneKey) {
    let column = app.editor.grid.position(key).unwrap_or(app.editor.cursor.column);
    app.editor.cursor = Cursor { column, row: app.editor.cursor.row, ..Cursor::default() };
    (app.focus, app.editor.follows) = (Focus::Grid, false);
}
