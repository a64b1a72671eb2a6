//! Adding buses and sends, and routing channels to them.

use super::table::commands;
use crate::document::{ParsedSong, Refusal};
use crate::song::{Channel, Id, Route};
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::mixer_pane::Control;
use crate::tui::overlay::Item;
use crate::tui::theme::Role;

commands! { None;
    "add-bus" "B" "Add a bus, to group tracks…" => |app| {
        add(app, "bus", ParsedSong::add_bus, format!("{} routes a track to it", app.key_for("route")))
    },
    "add-send" "X" "Add a send, to share an effect…" => |app| {
        add(app, "send", ParsedSong::add_send, format!("{} gives it an effect", app.key_for("add-effect")))
    },
    "route" "G" "Choose where this channel's output goes…" => route,
}

type Add = fn(&ParsedSong, &str) -> Result<String, Refusal>;

/// The new channel is shown in the mixer, since it has no column in the grid.
fn add(app: &mut App, kind: &'static str, add: Add, advice: String) -> Outcome {
    let name = LineEdit::new(&app.parsed()?.fresh_name(kind), true);
    app.prompt(format!("new {kind}"), "its name", name, move |app, name| {
        let name = name.trim();
        app.edit(None, |parsed| add(parsed, name))?;
        let part = app.song().channel_index(Id::of(name)).unwrap_or_default();
        app.panel.go_to_channel(&mut app.editor, part);
        (app.focus, app.mixer.control) = (Focus::Mixer, Control::Gain);
        app.say(Role::Text, format!("added {kind} {name}; {advice}"));
        Ok(())
    })
}

pub fn route(app: &mut App) -> Outcome {
    let song = app.parsed()?.song.clone();
    let channel = &song.channels[app.sound().part];
    let Route::Channel(present) = channel.strip().route else {
        return Err("the master goes to the sound card".into());
    };
    let takes_it = |other: &&Channel| {
        matches!(other, Channel::Bus(_) | Channel::Master(_)) && other.id() != channel.id()
    };
    let item = |bus: &Channel| {
        let fed = song.channels.iter().filter(|own| own.strip().route == Route::Channel(bus.id()));
        Item::new(&bus.name().text, Vec::from_iter(fed.map(|own| &*own.name().text)).join(", "))
    };
    let items = song.channels.iter().filter(takes_it).map(item);
    let (from, present) = (channel.id(), song.channel(present).map_or("", |own| &own.name().text));
    app.pick_from(present, format!("Route {} to", channel.name()), items, move |app, name| {
        let part = app.song().channel_index(from).ok_or("that channel is gone")?;
        let (out, _) = Control::Out.knob(app.song(), part).ok_or("that channel has no output")?;
        let bus = Some(name).filter(|name| Id::of(name) != Id::MASTER);
        app.edit(None, |parsed| parsed.set_setting(part, out.stage, out.knob, bus))
    })
}
