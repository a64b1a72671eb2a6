//! The tracker.
//!
//! An [`App`] holds all state and knows nothing of terminals or sound cards: keys and the player's
//! status go in, and [`Request`]s and pictures come out. The session ties it to the real things.

mod app;
mod cell_summary;
mod commands;
mod config;
mod cursor;
mod external_editor;
mod grid;
mod input;
mod jobs;
mod keys;
mod line_edit;
mod main_loop;
mod meters;
mod mouse;
mod overlay;
mod piano;
mod sound_panel;
mod stage;
mod terminal;
mod theme;
mod view;

pub use app::{App, Request};
pub use commands::reference;
pub use config::Config;
pub use keys::Key;
pub use main_loop::{Options, run};
pub use piano::Layout;
pub use terminal::Screen;
pub use theme::Theme;

use crate::document::Refusal;

/// What a command comes to. A refusal is shown, and changes nothing.
type Outcome = Result<(), Refusal>;
