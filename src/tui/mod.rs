//! The tracker.
//!
//! Each pane keeps its state in a file of its own, and [`App`] joins those to the document and the
//! session. `commands` and `input` change the app, `view` draws it, and `main_loop` ties it to the
//! terminal, the file and the sound card.

mod app;
mod arrangement_pane;
mod browser;
mod burst;
mod cell_summary;
mod clipboard;
mod commands;
mod config;
mod controller;
mod cursor;
mod dialog;
mod external_editor;
mod fader_scale;
mod file_trial;
mod file_watch;
mod focus;
mod generator_panel;
mod grid;
mod heard_lanes;
mod hotspots;
mod input;
mod jobs;
mod key_meaning;
mod key_protocol;
mod keymap;
mod keys;
mod lane_reader;
mod lane_shape;
mod line_edit;
mod loudness;
mod main_loop;
mod messages;
mod meters;
mod midi_keyboard;
mod mixer_pane;
mod overlay;
mod pattern_editor;
mod piano;
mod preferences;
mod recording;
mod shown_sample;
mod sound_panel;
mod source_pane;
mod terminal;
mod theme;
mod timeline;
mod toml_file;
mod track_colours;
mod view;

pub use app::App;
pub use commands::reference;
pub use config::Config;
pub(crate) use config::{saved_device, saved_ports};
pub use keys::Key;
pub(crate) use main_loop::{TrackerOptions, run};
pub use piano::Layout;
pub use preferences::Preferences;
pub use terminal::Screen;
pub use theme::Theme;
