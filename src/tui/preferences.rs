//! How the tracker looks and is played, as the config, the flags and commands have set it.

use std::path::PathBuf;

use super::keymap::Keymap;
use super::piano::Layout;
use super::theme::Theme;

pub struct Preferences {
    /// The config folder, in which the user's themes are.
    pub(super) folder: Option<PathBuf>,
    pub(super) theme: Theme,
    pub(super) layout: Layout,
    pub(super) keymap: Keymap,
    pub(super) shows_sidebar: bool,
}
