//! The sound panel: turning knobs, and arranging effects.

use super::song::{add_effect, go_to_track, instrument, select_effect};
use crate::document::{Gesture, value};

use crate::instruments::Preset;
use crate::param::{Kind, Param};
use crate::song::{Stage, Target};
use crate::tui::app::Focus;
use crate::tui::cursor::wrapped;
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::Item;
use crate::tui::sound_panel::{Row, SoundPanel};
use crate::tui::{App, Outcome};

super::commands! { Some(Focus::Sound);
    "setting-up" "up k" "Select the setting above" => |app| select_setting(app, -1),
    "setting-down" "down j" "Select the setting below" => |app| select_setting(app, 1),
    "section-up" "pageup" "Select the section above" => |app| select_section(app, -1),
    "section-down" "pagedown" "Select the section below" => |app| select_section(app, 1),
    "first-setting" "home" "Select the first row" => |app| select_row(app, 0),
    "last-setting" "end" "Select the last row" => |app| select_row(app, usize::MAX),
    "turn-down" "left h" "Turn it down" => |app| turn(app, -2),
    "turn-up" "right l" "Turn it up" => |app| turn(app, 2),
    "turn-down-fast" "shift-left" "Turn it down fast" => |app| turn(app, -10),
    "turn-up-fast" "shift-right" "Turn it up fast" => |app| turn(app, 10),
    "nudge-down" "- ctrl-down" "Turn it down finely" => |app| turn(app, -1),
    "nudge-up" "+ = ctrl-up" "Turn it up finely" => |app| turn(app, 1),
    "edit-setting" "enter" "Type a value or a modulator…" => edit,
    "reset-setting" "delete backspace ." "Back to its default; remove the effect" => reset,
    "effect-earlier" "K shift-up" "Move the effect up the chain" => |app| move_effect(app, -1),
    "effect-later" "J shift-down" "Move the effect down the chain" => |app| move_effect(app, 1),
    "next-sound" "tab" "The next track, and then the master" => |app| next_part(app, 1),
    "previous-sound" "shift-tab" "The previous track" => |app| next_part(app, -1),
}

fn select_row(app: &mut App, row: usize) -> Outcome {
    app.panel.row = row.min(app.panel_rows().len() - 1);
    app.document.end_gesture();
    Ok(())
}

pub fn select_setting(app: &mut App, by: isize) -> Outcome {
    select_row(app, wrapped(app.panel_row().0, by, app.panel_rows().len()))
}

fn select_section(app: &mut App, way: isize) -> Outcome {
    select_setting(app, way)?;
    while let (_, Row::Knob(..)) = app.panel_row() {
        select_setting(app, way)?;
    }
    Ok(())
}

fn next_part(app: &mut App, by: isize) -> Outcome {
    go_to_track(app, wrapped(app.panel_part(), by, app.song().channels.len()));
    select_row(app, SoundPanel::default().row)
}

fn set(app: &mut App, target: Target, value: Option<&str>, is_turn: bool) -> Outcome {
    let part = app.panel_part();
    let gesture = is_turn.then(|| Gesture(format!("turn {part} {target:?}")));
    app.edit(gesture, |parsed| parsed.set_setting(part, target.stage, target.knob, value))
}

fn presets(app: &App) -> &'static [Preset] {
    app.song().track(app.panel_part()).map_or(&[], |track| track.instrument.presets)
}

pub fn turn(app: &mut App, clicks: i32) -> Outcome {
    let (_, Row::Knob(target, param)) = app.panel_row() else { return Ok(()) };
    let (written, number) = (app.knob_written(target), app.knob_number(target, param));
    let clicks = if param.is_continuous() { clicks } else { clicks.signum() };
    let turned = match (param.kind, presets(app)) {
        (Kind::Preset, all @ [_, ..]) => {
            let at = all
                .iter()
                .position(|own| written.is_some_and(|it| it.eq_ignore_ascii_case(own.name)));
            all[at.map_or(0, |at| wrapped(at, clicks as isize, all.len()))].name.into()
        }
        _ if let Some((bank, at)) = app.knob_voice(param) => {
            (wrapped(at, clicks as isize, bank.patches.len()) + 1).to_string()
        }
        _ => value::nudged(param, written, number.into(), clicks, app.grid.pattern().tempo)?,
    };
    set(app, target, Some(&turned), true)
}

pub fn slide_to(app: &mut App, share: f64) -> Outcome {
    match app.panel_row() {
        (_, Row::Knob(target, param)) if let Some(value) = value::at_share(param, share) => {
            set(app, target, Some(&value), true)
        }
        _ => Ok(()),
    }
}

fn edit(app: &mut App) -> Outcome {
    match app.panel_row().1 {
        Row::Knob(target, param) => edit_knob(app, target, param),
        Row::Heading(Stage::Instrument) => instrument(app),
        Row::Heading(_) => select_setting(app, 1),
        Row::AddEffect => add_effect(app),
    }
}

fn edit_knob(app: &mut App, target: Target, param: &'static Param) -> Outcome {
    let accept = move |app: &mut App, typed: &str| match app.panel_row().1 {
        Row::Knob(now, same) if now == target && same.name == param.name => {
            set(app, target, Some(typed.trim()).filter(|own| !own.is_empty()), false)
        }
        _ => Err("the song has changed under this setting".into()),
    };
    let hint = match param.kind {
        Kind::Preset => {
            let names = presets(app).iter().map(|own| Item::new(own.name, ""));
            let present = app.knob_written(target).unwrap_or_default().to_owned();
            return app.pick_from(&present, "Preset", names, accept);
        }
        _ if let Some((bank, at)) = app.knob_voice(param) => {
            let voices = (1..).zip(&bank.patches).map(|(number, patch)| Item {
                value: number.to_string(),
                ..Item::new(format!("{number:2} {}", patch.name), "")
            });
            return app.pick_from(
                &(at + 1).to_string(),
                "Voice",
                voices.collect::<Vec<_>>(),
                accept,
            );
        }
        Kind::Channel { unset } => {
            let unset = Item { value: String::new(), ..Item::new("unset", unset) };
            let tracks = app.song().tracks();
            let tracks = tracks.map(|track| Item::new(&track.name.text, track.instrument.name));
            return app.pick(
                "Follow",
                [unset].into_iter().chain(tracks).collect::<Vec<_>>(),
                accept,
            );
        }
        Kind::Continuous { .. } => {
            format!("{}; or sine(LOW,HIGH,4bar), tri, saw, random", param.show_range())
        }
        _ => param.show_range(),
    };
    let has_no_file = param.file.is_some() && app.knob_written(target).is_none();
    let present = if has_no_file { String::new() } else { app.knob_text(target, param) };
    app.prompt(param.name, hint, LineEdit::new(&present, true), accept)
}

fn reset(app: &mut App) -> Outcome {
    match (app.panel_row().1, app.panel_effect(), app.panel_part()) {
        (Row::Knob(target, _), ..) => set(app, target, None, false),
        (_, Some(index), part) => app.edit(None, |parsed| parsed.remove_effect(part, index)),
        _ => Ok(()),
    }
}

fn move_effect(app: &mut App, by: isize) -> Outcome {
    let (part, from) = (app.panel_part(), app.panel_effect().ok_or("select an effect to move")?);
    let to = from.checked_add_signed(by).filter(|to| *to < app.song().strip(part).effects.len());
    let to = to.ok_or("it is at the end of the chain")?;
    app.edit(None, |parsed| parsed.move_effect(part, from, to))?;
    select_effect(app, to);
    Ok(())
}
