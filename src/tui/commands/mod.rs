//! Everything that the tracker can do, as tables. The keys, the searchable list, the help, the
//! config file and the manual all come from them.

mod arrangement;
mod audition;
mod chord;
mod clashes;
mod controller;
mod file;
mod file_name;
mod generator;
mod import;
mod keyboard;
mod leave_out;
mod mixer;
mod moves;
mod open;
mod patterns;
mod piano;
mod ramp;
mod record;
mod rhythm;
mod routing;
mod selection;
mod song;
mod sound;
mod source;
mod steps;
mod table;
mod transforms;
mod transport;
mod window;

use std::cell::Cell;
use std::fmt::Write;

pub use arrangement::{
    drag_entry, move_among_entries, move_among_tracks, select_entry, select_track, selected_entry,
};
pub use audition::audition_track;
pub use file::offer_recovery;
pub use mixer::{move_along, select_control, set_control, turn_control};
pub use steps::{toggle_step, type_step};
use table::{Command, commands};

use super::app::{App, Outcome};
use super::focus::Focus;
use super::keymap::{Binding, Keymap};
use super::overlay::{Item, Overlay};
pub use sound::{select_setting, slide_to, turn};

// The screen's commands are here, since one of them lists all the others.
commands! { None;
    "commands" ":" "Search every command…" => search,
    "help" "? f1" "Show the keys" => |app| app.open(Overlay::Help(Cell::new(0)), |_, _| Ok(())),
    "sound" "p" "The sound panel: knobs and effects" => |app| window::toggle(app, Focus::Sound),
    "mixer" "x" "The mixer: faders, sends and loudness" => |app| window::toggle(app, Focus::Mixer),
    "arrangement-view" "a" "The arrangement: entries against tracks" => arrangement::open,
    "generate" "g" "Generate or mutate an acid line; choose a drum's rhythm" => generator::open,
    "text" "c" "The song's text, to read and mend" => |app| {
        app.source.line = app.line_of_interest();
        window::toggle(app, Focus::Source)
    },
    "grid" "esc" "Back to the grid, or to the open mixer or arrangement" => window::go_back,
    "sidebar" "\\" "Show or hide the sound panel and the scopes" => |app| {
        let main = window::main_pane(app);
        (app.prefs.shows_sidebar, app.focus) = (!app.prefs.shows_sidebar, main);
    },
    "theme" "" "Choose a theme…" => window::theme,
    "layout" "" "Choose the keyboard layout of the piano…" => window::layout,
}

pub const GROUPS: &[(&str, &[Command])] = &[
    ("The screen", COMMANDS),
    ("Playing", transport::COMMANDS),
    ("Steps", steps::COMMANDS),
    ("Tracks and the song", song::COMMANDS),
    ("Buses and sends", routing::COMMANDS),
    ("Patterns", patterns::COMMANDS),
    ("Transforms and phrases", transforms::COMMANDS),
    ("Files", file::COMMANDS),
    ("Recording", record::COMMANDS),
    ("Selections and lanes", selection::COMMANDS),
    ("Moving in the grid", moves::COMMANDS),
    ("In the sound panel", sound::COMMANDS),
    ("In the mixer", mixer::COMMANDS),
    ("In the arrangement", arrangement::COMMANDS),
    ("In the generator", generator::COMMANDS),
    ("In the text", source::COMMANDS),
];

pub fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|(_, commands)| *commands)
}

pub fn find(id: &str) -> Option<&'static Command> {
    all().find(|command| command.id.eq_ignore_ascii_case(id))
}

pub fn default_keymap() -> Keymap {
    let bindings = all().flat_map(|command| {
        command.keys.split_whitespace().map(|name| Binding {
            key: name.parse().expect("the table of commands spells its keys correctly"),
            command: command.id,
            focus: command.focus,
        })
    });
    Keymap(bindings.collect())
}

pub fn run(app: &mut App, id: &str) -> Outcome {
    let begins_it = id == "add-track" && app.document.is_unbegun();
    if !app.has_song() && needs_a_song(id) && !begins_it {
        return app.parsed().map(drop);
    }
    find(id).map_or(Ok(()), |command| (command.run)(app))
}

/// Whether a command is of no use until the text has once been valid.
fn needs_a_song(id: &str) -> bool {
    let tables = [file::COMMANDS, source::COMMANDS];
    let is_general = matches!(id, "commands" | "help" | "theme" | "layout");
    !is_general && !tables.into_iter().flatten().any(|command| command.id == id)
}

/// What else a command is typed as. Hands that know Vim type `:q`, which must not queue a pattern.
fn other_names(id: &str) -> &'static [&'static str] {
    match id {
        "save" => &["w", "write"],
        "save-as" => &["w", "write", "saveas"],
        "quit" => &["q", "q!", "exit"],
        "save-and-quit" => &["wq", "x"],
        "rename-track" => &["rename bus", "rename send"],
        "remove-track" => &["remove bus", "remove send"],
        _ => &[],
    }
}

/// Lists the commands of the present pane, and the commands that work anywhere.
fn search(app: &mut App) -> Outcome {
    let tables = [song::COMMANDS, routing::COMMANDS, patterns::COMMANDS, file::COMMANDS, COMMANDS];
    let is_in = |table: &[Command], id| table.iter().any(|own| own.id == id);
    let mut listed: Vec<_> = all().collect();
    // What builds a song comes before what the bottom line already shows.
    listed.sort_by_key(|own| tables.iter().take_while(|table| !is_in(table, own.id)).count());
    let listed = listed.into_iter();
    let items = listed.filter(|own| own.focus.is_none_or(|focus| focus == app.focus)).map(|own| {
        let (label, keys) = (own.id.replace('-', " "), app.prefs.keymap.shown(own.id));
        let (other_names, asks) = (other_names(own.id), own.help.ends_with('…'));
        Item {
            value: own.id.into(),
            label,
            detail: own.help.into(),
            keys,
            other_names,
            asks,
            takes_more: matches!(own.id, "freeze" | "ramp"),
        }
    });
    let items: Vec<_> = items.collect();
    // `:freeze` asks nothing, but may be given a number; `:ramp` does not always ask.
    app.pick("Commands", items, |app, typed| match typed.split_once(' ') {
        Some(("freeze", passes)) => transforms::freeze_passes(app, passes),
        Some(("ramp", values)) => ramp::answer(app, values),
        _ => run(app, typed),
    })
}

/// The manual's page of keys.
pub fn reference() -> String {
    let mut page = String::from(
        "# Keys and commands\n\n\
         `?` shows this list in the tracker, and `:` searches it. A name is what the `[keys]` of\n\
         [config.toml](config.md) calls the command. One that ends in … asks for something, and\n\
         takes its answer after `:` too.\n",
    );
    let keymap = default_keymap();
    for (title, commands) in GROUPS {
        write!(page, "\n## {title}\n\n| Keys | Does | Name |\n|---|---|---|\n").ok();
        for Command { id, help, .. } in *commands {
            let keys: Vec<_> = keymap.keys(id).map(|key| format!("`{}`", key.name())).collect();
            writeln!(page, "| {} | {help} | `{id}` |", keys.join(" ")).ok();
        }
    }
    page
}
