//! Panes, themes, and the lists of commands.

use super::{Command, file, generator, patterns, song};
use crate::document::Refusal;
use crate::tui::app::Focus;
use crate::tui::overlay::{Item, Overlay};
use crate::tui::{App, Layout, Outcome, Theme};

super::commands! { None;
    "commands" ":" "Search every command…" => commands,
    "help" "? f1" "Show the keys" => |app| {
        app.overlay = Some(Overlay::Help(0));
        Ok(())
    },
    "sound" "p" "The sound panel: knobs and effects" => |app| toggle(app, Focus::Sound),
    "generate" "g" "Generate or mutate an acid line" => generator::open,
    "text" "c" "The song's text, to read and mend" => |app| {
        app.source_line = app.line_of_interest();
        toggle(app, Focus::Source)
    },
    "grid" "esc" "Back to the grid" => |app| toggle(app, Focus::Grid),
    "sidebar" "\\" "Show or hide the sound panel and the scopes" => |app| {
        (app.shows_sidebar, app.focus) = (!app.shows_sidebar, Focus::Grid);
        Ok(())
    },
    "theme" "" "Choose a theme…" => theme,
    "layout" "" "Choose the keyboard layout of the piano…" => layout,
}

fn toggle(app: &mut App, focus: Focus) -> Outcome {
    app.focus = if app.focus == focus { Focus::Grid } else { focus };
    app.panel.master &= app.focus == Focus::Sound;
    app.document.end_gesture();
    Ok(())
}

/// Hands that know Vim type these unasked, and `:q` must not queue a pattern.
fn names_in_vim(id: &str) -> &'static [&'static str] {
    match id {
        "save" => &["w", "write"],
        "quit" => &["q", "q!", "exit"],
        "save-and-quit" => &["wq", "x"],
        _ => &[],
    }
}

/// Those of the present pane, and those that work anywhere.
fn commands(app: &mut App) -> Outcome {
    let tables = [song::COMMANDS, patterns::COMMANDS, file::COMMANDS, COMMANDS];
    let is_in = |table: &[Command], id| table.iter().any(|own| own.id == id);
    let mut listed: Vec<_> = super::all().collect();
    // What builds a song comes before what the bottom line already shows.
    listed.sort_by_key(|own| tables.iter().take_while(|table| !is_in(table, own.id)).count());
    let listed = listed.into_iter();
    let items = listed.filter(|own| own.focus.is_none_or(|focus| focus == app.focus)).map(|own| {
        let (label, keys) = (own.id.replace('-', " "), app.config.keymap.shown(own.id));
        let (other_names, asks) = (names_in_vim(own.id), own.help.ends_with('…'));
        Item { value: own.id.into(), label, detail: own.help.into(), keys, other_names, asks }
    });
    let items: Vec<_> = items.collect();
    app.pick("Commands", items, |app, id| super::find(id).map_or(Ok(()), |own| app.run(own)))
}

fn theme(app: &mut App) -> Outcome {
    let names = Theme::names(app.config.folder.as_deref());
    app.pick_from(
        &app.theme.name.clone(),
        "Theme",
        names.into_iter().map(|name| Item::new(name, "")),
        |app, name| {
            let theme = Theme::find(name, app.config.folder.as_deref());
            app.theme = theme.map_err(|error| Refusal(error.to_string()))?;
            Ok(())
        },
    )
}

fn layout(app: &mut App) -> Outcome {
    app.pick("Layout", Layout::names().into_iter().map(|name| Item::new(name, "")), |app, name| {
        app.config.layout = Layout::named(name).map_err(Refusal)?;
        Ok(())
    })
}
