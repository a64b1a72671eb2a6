//! What a command is, and how a table of commands is written.

use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;

#[derive(Debug)]
pub struct Command {
    /// The command's name in `config.toml`. Promised for good.
    pub id: &'static str,
    /// The default keys, with spaces between.
    pub keys: &'static str,
    /// The help ends in `…` if the command asks for something.
    pub help: &'static str,
    /// The one pane in which its keys work, unless they do in all.
    pub focus: Option<Focus>,
    pub run: fn(&mut App) -> Outcome,
}

/// What a command's function may return: an outcome, or nothing if it cannot be refused.
pub trait IntoOutcome {
    fn into_outcome(self) -> Outcome;
}

impl IntoOutcome for () {
    fn into_outcome(self) -> Outcome {
        Ok(())
    }
}

impl IntoOutcome for Outcome {
    fn into_outcome(self) -> Outcome {
        self
    }
}

pub fn call<R: IntoOutcome>(app: &mut App, run: fn(&mut App) -> R) -> Outcome {
    run(app).into_outcome()
}

/// Rows of `"id" "keys" "Help" => function`, for one pane or for `None`.
macro_rules! commands {
    ($focus:expr; $($id:literal $keys:literal $help:literal => $run:expr,)+) => {
        pub const COMMANDS: &[$crate::tui::commands::table::Command] = &[$(
            $crate::tui::commands::table::Command {
                id: $id,
                keys: $keys,
                help: $help,
                focus: $focus,
                run: |app| $crate::tui::commands::table::call(app, $run),
            }
        ),+];
    };
}
pub(super) use commands;
