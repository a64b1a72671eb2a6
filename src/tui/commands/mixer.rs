//! The mixer: choosing a strip and a control, and turning it.

use super::routing::route;
use super::sound::{prompt_for_knob, set, turn_knob, turn_to};
use super::source::mend_line;
use super::table::commands;
use crate::document::Refusal;
use crate::lang::print;
use crate::param::Param;
use crate::song::Target;
use crate::tui::app::{App, Outcome};
use crate::tui::cursor::wrapped;
use crate::tui::focus::Focus;
use crate::tui::mixer_pane::{Control, controls};

commands! { Some(Focus::Mixer);
    "strip-left" "left h" "Select the strip to the left" => |app| move_along(app, -1),
    "strip-right" "right l" "Select the strip to the right" => |app| move_along(app, 1),
    "strips-left" "pageup" "Eight strips to the left" => |app| move_along(app, -PAGE),
    "strips-right" "pagedown" "Eight strips to the right" => |app| move_along(app, PAGE),
    "first-strip" "home" "Select the first strip" => |app| move_along(app, isize::MIN),
    "master-strip" "end" "Select the master" => |app| move_along(app, isize::MAX),
    "next-control" "tab" "The next of fader, pan, sends and output" => |app| next_control(app, 1),
    "previous-control" "shift-tab" "The control above" => |app| next_control(app, -1),
    "control-up" "up k + =" "Turn it up, or pan to the right" => |app| turn_control(app, 1),
    "control-down" "down j -" "Turn it down, or pan to the left" => |app| turn_control(app, -1),
    "control-up-fast" "shift-up" "Turn it up fast" => |app| turn_control(app, 3),
    "control-down-fast" "shift-down" "Turn it down fast" => |app| turn_control(app, -3),
    "edit-control" "enter" "Type a value, or choose the output…" => edit,
    "reset-control" "delete backspace ." "Back to its default" => reset,
    "reset-loudness" "0" "Measure the loudness afresh" => |app| app.meters.loudness.reset(),
}

const PAGE: isize = 8;
/// A tenth of the way from the middle to one side.
const PAN_CLICKS: i32 = 5;

pub fn select_control(app: &mut App, part: usize, control: Control) {
    if part < app.song().channels.len() {
        app.panel.go_to_channel(&mut app.editor, part);
    }
    (app.focus, app.mixer.control) = (Focus::Mixer, control);
}

pub fn move_along(app: &mut App, by: isize) -> Outcome {
    let part = app.sound().part.saturating_add_signed(by).min(app.song().channels.len() - 1);
    select_control(app, part, app.mixer.control);
    app.document.end_gesture();
    Ok(())
}

fn selected(app: &App) -> Control {
    app.mixer.control_on(app.song(), app.sound().part)
}

pub fn selected_knob(app: &App) -> Result<(Target, &'static Param), Refusal> {
    Ok(selected(app).knob(app.song(), app.sound().part).ok_or("that setting is gone")?)
}

fn next_control(app: &mut App, by: isize) -> Outcome {
    let all = controls(app.song(), app.sound().part);
    let at = all.iter().position(|control| *control == selected(app)).unwrap_or_default();
    app.mixer.control = all[wrapped(at, by, all.len())];
    app.document.end_gesture();
    Ok(())
}

pub fn turn_control(app: &mut App, clicks: i32) -> Outcome {
    let (target, param) = selected_knob(app)?;

    match selected(app) {
        Control::Out => route(app),
        Control::Pan => turn_knob(app, target, param, clicks * PAN_CLICKS),
        _ => turn_knob(app, target, param, clicks),
    }
}

pub fn set_control(app: &mut App, number: f32) -> Outcome {
    let (target, param) = selected_knob(app)?;
    turn_to(app, target, param, &print::value(param, number))
}

fn edit(app: &mut App) -> Outcome {
    if app.document.parsed().is_none() {
        return mend_line(app);
    }
    if selected(app) == Control::Out {
        return route(app);
    }
    let (target, param) = selected_knob(app)?;
    let place = |app: &App| (app.editor.grid.channel_id(app.sound().part), selected(app));
    let opened_at = place(app);
    prompt_for_knob(app, target, param, move |app, typed| {
        if place(app) != opened_at {
            return Err("the song has changed under this setting".into());
        }
        set(app, target, Some(typed.trim()).filter(|own| !own.is_empty()))
    })
}

fn reset(app: &mut App) -> Outcome {
    set(app, selected_knob(app)?.0, None)
}
