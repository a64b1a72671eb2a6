//! The sound panel: turning knobs, and arranging effects.

use crate::document::{Gesture, NamedEdit, ParsedSong, Refusal, value};
use crate::tui::browser::Browser;

use super::routing::route;
use super::song::{add_effect, instrument};
use super::table::commands;
use crate::instruments::Preset;
use crate::lang;
use crate::param::{Kind, Param};
use crate::song::mixer::{OUT, send};
use crate::song::{Channel, Moment, Stage, Target, Value};
use crate::tui::app::{App, Outcome};
use crate::tui::cursor::wrapped;
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::{Item, Overlay};
use crate::tui::sound_panel::ShownSound;
use crate::tui::sound_panel::{FIRST_KNOB, Row};
use crate::tui::theme::Role;

commands! { Some(Focus::Sound);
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
    "next-sound" "tab" "The next track, bus or send, and then the master" => |app| next_part(app, 1),
    "previous-sound" "shift-tab" "The previous channel" => |app| next_part(app, -1),
}

/// A send that is off comes in where it can be heard, and not at the foot of its range.
const FIRST_SEND_LEVEL: &str = "-24dB";

fn select_row(app: &mut App, row: usize) -> Outcome {
    app.panel.row = row.min(app.sound().rows().len() - 1);
    app.document.end_gesture();
    Ok(())
}

pub fn select_setting(app: &mut App, by: isize) -> Outcome {
    select_row(app, wrapped(app.sound().selected().0, by, app.sound().rows().len()))
}

fn select_section(app: &mut App, way: isize) -> Outcome {
    select_setting(app, way)?;
    while let (_, Row::Knob(..)) = app.sound().selected() {
        select_setting(app, way)?;
    }
    Ok(())
}

fn next_part(app: &mut App, by: isize) -> Outcome {
    let part = wrapped(app.sound().part, by, app.song().channels.len());
    app.panel.go_to_channel(&mut app.editor, part);
    select_row(app, FIRST_KNOB)
}

pub fn set(app: &mut App, target: Target, value: Option<&str>) -> Outcome {
    set_on(app, app.sound().part, None, target, value)
}

/// The session is given a plain value first, so that the sound does not wait for the text's compile.
/// A turn that is being recorded goes into its lane later, and leaves the setting alone.
pub fn turn_to(app: &mut App, target: Target, param: &'static Param, written: &str) -> Outcome {
    let (song, part) = (app.parsed()?.song.clone(), app.sound().part);
    let (channel, before) = (song.channels[part].id(), app.sound().knob_value(target));
    if let Some(value) = lang::steady_value(written, param, song.meter) {
        let tempo = app.session.tempo(app.editor.grid.pattern());
        app.session.turn(channel, target, value.at(param, tempo, Moment::default()));
        if app.is_recording() {
            return Ok(());
        }
        app.session.set_param(channel, target, value);
    }
    let gesture = Gesture(format!("turn {part} {target:?}"));
    let outcome = set_on(app, part, Some(gesture), target, Some(written));
    if let (Err(_), Some(before)) = (&outcome, before) {
        app.session.set_param(channel, target, before);
    }
    outcome
}

/// Sets a knob of any channel, and says what else that does to an effect that comes from a name.
pub fn set_on(
    app: &mut App,
    part: usize,
    gesture: Option<Gesture>,
    Target { stage, knob }: Target,
    value: Option<&str>,
) -> Outcome {
    let parsed = app.parsed()?;
    app.edit(gesture, |parsed| parsed.set_setting(part, stage, knob, value))?;
    match parsed.named_edit(part, stage) {
        Some(NamedEdit::WrittenOut(name)) => say_written_out(app, name),
        Some(NamedEdit::Shared(name, others)) if !others.is_empty() => {
            app.say(Role::Text, format!("changed {name}, which is also on {}", others.join(", ")));
        }
        _ if value.is_none()
            && parsed.text == app.document.text()
            && parsed.setting_text(part, stage, knob).is_some() =>
        {
            app.say(
                Role::Text,
                format!("this value is {}'s own", parsed.name_of(part, stage).unwrap_or_default()),
            );
        }
        _ => {}
    }
    Ok(())
}

fn say_written_out(app: &mut App, name: &str) {
    app.say(Role::Text, format!("wrote {name} out here, to change it for this channel alone"));
}

/// Edits a chain of effects, and says so if maps went, or a name had to be written out for that.
fn edit_chain(
    app: &mut App,
    change: impl FnOnce(&ParsedSong) -> Result<String, Refusal>,
) -> Outcome {
    let (before, part, maps) = (app.parsed()?, app.sound().part, app.song().maps.len());
    app.edit(None, change)?;
    let after = app.parsed()?;
    let [before, after] = [&before, &after].map(|parsed| {
        let effects = parsed.song.strip(part).effects.iter();
        Vec::from_iter(effects.filter_map(|effect| parsed.name_of(part, Stage::Effect(effect.id))))
    });
    if app.song().maps.len() < maps {
        app.say_removed(Role::Text, &format!("the effect{}", super::song::and_maps(app, maps)));
    }
    before
        .iter()
        .filter(|name| !after.contains(name))
        .take(1)
        .for_each(|name| say_written_out(app, name));
    Ok(())
}

fn presets(sound: ShownSound) -> &'static [Preset] {
    sound.editor.song().track(sound.part).map_or(&[], |track| track.instrument.presets)
}

pub fn turn(app: &mut App, clicks: i32) -> Outcome {
    let (_, Row::Knob(target, param)) = app.sound().selected() else { return Ok(()) };
    turn_knob(app, target, param, clicks)
}

pub fn turn_knob(app: &mut App, target: Target, param: &'static Param, clicks: i32) -> Outcome {
    let (sound, status) = (app.sound(), app.session.status());
    let number = sound.knob_number(target, param, status);
    // A turn starts from what is heard. A modulator is turned whole, unless the turn is recorded.
    let is_modulated = matches!(sound.knob_value(target), Some(Value::Modulator(_)));
    let follows_heard = if is_modulated {
        app.is_recording()
    } else {
        sound.knob_is_overridden(target, param, status)
    };
    let heard = follows_heard.then(|| value::of_turn(param, sound.knob_written(target), number));
    let written = heard.as_deref().or(sound.knob_written(target));
    let is_off_send = matches!(target.stage, Stage::Send(_)) && number == send::OFF;
    let clicks = if param.is_continuous() { clicks } else { clicks.signum() };
    let turned = match (param.kind, presets(app.sound())) {
        _ if is_off_send && clicks < 0 => return Ok(()),
        _ if is_off_send => FIRST_SEND_LEVEL.into(),
        (Kind::Preset, all @ [_, ..]) => {
            let at = all
                .iter()
                .position(|own| written.is_some_and(|it| it.eq_ignore_ascii_case(own.name)));
            all[at.map_or(0, |at| wrapped(at, clicks as isize, all.len()))].name.into()
        }
        _ if let Some((bank, at)) = app.sound().knob_voice(param) => {
            (wrapped(at, clicks as isize, bank.patches.len()) + 1).to_string()
        }
        _ => value::nudged(param, written, number.into(), clicks, app.editor.grid.pattern().tempo)?,
    };
    turn_to(app, target, param, &turned)
}

pub fn slide_to(app: &mut App, share: f64) -> Outcome {
    match app.sound().selected() {
        (_, Row::Knob(target, param)) if let Some(value) = value::at_share(param, share) => {
            turn_to(app, target, param, &value)
        }
        _ => Ok(()),
    }
}

fn edit(app: &mut App) -> Outcome {
    match app.sound().selected().1 {
        Row::Knob(target, param) => edit_knob(app, target, param),
        Row::Heading(Stage::Instrument) => instrument(app),
        Row::Heading(_) => select_setting(app, 1),
        Row::AddEffect => add_effect(app),
    }
}

fn edit_knob(app: &mut App, target: Target, param: &'static Param) -> Outcome {
    let accept = move |app: &mut App, typed: &str| match app.sound().selected().1 {
        Row::Knob(now, same) if now == target && same.name == param.name => {
            set(app, target, Some(typed.trim()).filter(|own| !own.is_empty()))
        }
        _ => Err("the song has changed under this setting".into()),
    };
    match param.kind {
        Kind::Preset => {
            let names = presets(app.sound()).iter().map(|own| Item::new(own.name, ""));
            let present = app.sound().knob_written(target).unwrap_or_default().to_owned();
            app.pick_from(&present, "Preset", names, accept)
        }
        _ if let Some((bank, at)) = app.sound().knob_voice(param) => {
            let voices = (1..).zip(&bank.patches).map(|(number, patch)| Item {
                value: number.to_string(),
                ..Item::new(format!("{number:2} {}", patch.name), "")
            });
            app.pick_from(&(at + 1).to_string(), "Voice", voices.collect::<Vec<_>>(), accept)
        }
        _ if let Some(kind) = param.file => {
            let (sound, path) = (app.sound(), app.document.path());
            let settings = app.song().settings(sound.part, target.stage);
            let present = settings.and_then(|own| own.text(target.knob)).unwrap_or_default();
            let browser = Browser::new(sound.knob_id(target), kind, path, present);
            app.open(Overlay::Browser(Box::new(browser)), accept)
        }
        Kind::Channel { .. } if param.name == OUT.name => route(app),
        Kind::Channel { unset, hears_sound } => {
            let unset = Item { value: String::new(), ..Item::new("unset", unset) };
            let can_be_followed = |channel: &&Channel| match channel {
                Channel::Track(_) => true,
                Channel::Bus(_) | Channel::Send(_) => hears_sound,
                Channel::Master(_) => false,
            };
            let channels = app.song().channels.iter().filter(can_be_followed);
            let channels = channels.map(|own| Item::new(&own.name().text, own.kind_name()));
            app.pick("Follow", Vec::from_iter([unset].into_iter().chain(channels)), accept)
        }
        _ => prompt_for_knob(app, target, param, accept),
    }
}

pub fn prompt_for_knob(
    app: &mut App,
    target: Target,
    param: &Param,
    accept: impl Fn(&mut App, &str) -> Outcome + 'static,
) -> Outcome {
    let hint = match param.kind {
        Kind::Continuous { .. } => {
            format!("{}; or sine(LOW,HIGH,4bar), tri, saw, random", param.show_range())
        }
        _ => param.show_range(),
    };
    let present = app.sound().knob_text(target, param, app.session.status());
    app.prompt(app.sound().knob_key(target), hint, LineEdit::new(&present, true), accept)
}

fn reset(app: &mut App) -> Outcome {
    match (app.sound().selected().1, app.sound().effect(), app.sound().part) {
        (Row::Knob(target, _), ..) => set(app, target, None),
        (_, Some(index), part) => edit_chain(app, |parsed| parsed.remove_effect(part, index)),
        _ => Ok(()),
    }
}

fn move_effect(app: &mut App, by: isize) -> Outcome {
    let (part, from) = (app.sound().part, app.sound().effect().ok_or("select an effect to move")?);
    let to = from.checked_add_signed(by).filter(|to| *to < app.song().strip(part).effects.len());
    let to = to.ok_or("it is at the end of the chain")?;
    edit_chain(app, |parsed| parsed.move_effect(part, from, to))?;
    app.panel.select_effect(&app.editor, to);
    Ok(())
}
