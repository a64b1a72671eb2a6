//! Everything that the tracker can do, as tables. The keys, the searchable list, the help, the
//! config file and the manual all come from them.

mod file;
mod generator;
mod import;
mod keyboard;
mod moves;
mod patterns;
mod record;
mod selection;
mod song;
mod sound;
mod source;
mod steps;
mod transport;
mod window;

use std::fmt::Write;

pub use file::offer_recovery;
pub use generator::{Generator, SETTINGS as GENERATOR_SETTINGS};
pub use keyboard::Keyboard;
pub use moves::{go_to_row, next_lane};
pub use selection::Clipboard;
pub use sound::{select_setting, slide_to, turn};
pub use source::select_line;
pub use steps::{drum_keys, toggle_step, type_step};
pub use transport::mute;

use super::app::Focus;
use super::keys::Keymap;
use super::{App, Outcome};

#[derive(Debug)]
pub struct Command {
    /// Its name in `config.toml`. Promised for good.
    pub id: &'static str,
    /// The default keys, with spaces between.
    pub keys: &'static str,
    /// It ends in `…` if the command asks for something.
    pub help: &'static str,
    /// The one pane in which its keys work, unless they do in all.
    pub focus: Option<Focus>,
    pub run: fn(&mut App) -> Outcome,
}

/// Rows of `"id" "keys" "Help" => function`, for one pane or for `None`.
macro_rules! commands {
    ($focus:expr; $($id:literal $keys:literal $help:literal => $run:expr,)+) => {
        pub const COMMANDS: &[super::Command] =
            &[$(super::Command { id: $id, keys: $keys, help: $help, focus: $focus, run: $run }),+];
    };
}
use commands;

pub const GROUPS: &[(&str, &[Command])] = &[
    ("Playing", transport::COMMANDS),
    ("Steps", steps::COMMANDS),
    ("Tracks and the song", song::COMMANDS),
    ("Patterns", patterns::COMMANDS),
    ("The screen", window::COMMANDS),
    ("Files", file::COMMANDS),
    ("Recording", record::COMMANDS),
    ("Selections and lanes", selection::COMMANDS),
    ("Moving in the grid", moves::COMMANDS),
    ("In the sound panel", sound::COMMANDS),
    ("In the generator", generator::COMMANDS),
    ("In the text", source::COMMANDS),
];

pub fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|(_, commands)| *commands)
}

pub fn find(id: &str) -> Option<&'static Command> {
    all().find(|command| command.id.eq_ignore_ascii_case(id))
}

impl Command {
    /// Whether it is of no use until the text has once been valid.
    pub fn needs_a_song(&self) -> bool {
        let tables = [file::COMMANDS, source::COMMANDS];
        let is_general = matches!(self.id, "commands" | "help" | "theme" | "layout");
        !is_general && !tables.into_iter().flatten().any(|own| own.id == self.id)
    }
}

/// The manual's page of keys.
pub fn reference() -> String {
    let mut page = String::from(
        "# Keys and commands\n\n\
         `?` shows this list in the tracker, and `:` searches it. A name is what the `[keys]` of\n\
         [config.toml](config.md) calls the command. One that ends in … asks for something, and\n\
         takes its answer after `:` too.\n",
    );
    let keymap = Keymap::default();
    for (title, commands) in GROUPS {
        write!(page, "\n## {title}\n\n| Keys | Does | Name |\n|---|---|---|\n").ok();
        for Command { id, help, .. } in *commands {
            let keys: Vec<_> = keymap.keys(id).map(|key| format!("`{}`", key.name())).collect();
            writeln!(page, "| {} | {help} | `{id}` |", keys.join(" ")).ok();
        }
    }
    page
}
