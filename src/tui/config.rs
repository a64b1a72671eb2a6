//! `config.toml`: the keys, layout, theme, sound card and MIDI ports that a person prefers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::bail;
use serde::Deserialize;
use toml::Spanned;

use super::commands;
use super::keymap::Keymap;
use super::keys::Key;
use super::piano::Layout;
use super::preferences::Preferences;
use super::theme::{Theme, ThemeError};
use super::toml_file::{TomlFault, read_toml};
use crate::live::{ClockSource, PortOptions};
use crate::text::{offer, quoted};

const FILE: &str = "config.toml";

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct ConfigFile {
    theme: Option<Spanned<String>>,
    layout: Option<Spanned<String>>,
    device: Option<String>,
    midi_in: Option<Spanned<PortNames>>,
    midi_out: Option<Spanned<PortNames>>,
    #[serde(default)]
    midi_clock: bool,
    clock_in: Option<Spanned<String>>,
    link: Option<Spanned<bool>>,
    midi_offset: Option<Spanned<f64>>,
    #[serde(default)]
    keys: BTreeMap<Spanned<String>, Spanned<KeyNames>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a key in quotes, or a list of them")]
enum KeyNames {
    One(String),
    Several(Vec<String>),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a port's name in quotes, or a list of them")]
enum PortNames {
    One(String),
    Several(Vec<String>),
}

impl ConfigFile {
    fn ports(&self) -> Result<PortOptions, TomlFault> {
        let names = |key: &Option<Spanned<PortNames>>| {
            let Some(given) = key else { return Ok(Vec::new()) };
            let names = match given.get_ref() {
                PortNames::One(name) => std::slice::from_ref(name),
                PortNames::Several(names) => names,
            };
            let checked = names.iter().map(|name| PortOptions::check_name(name));
            checked.collect::<Result<_, _>>().map_err(|why| TomlFault::at(given, why))
        };
        let follow = match (&self.clock_in, self.link.as_ref().filter(|link| *link.get_ref())) {
            (Some(_), Some(link)) => {
                let why = "only one clock can be followed: remove `link` or `clock-in`";
                return Err(TomlFault::at(link, why.into()));
            }
            (Some(port), None) => {
                let name = PortOptions::check_name(port.get_ref());
                Some(ClockSource::Midi(name.map_err(|why| TomlFault::at(port, why))?))
            }
            (None, link) => link.map(|_| ClockSource::Link),
        };
        let offset_ms = self.midi_offset.as_ref().map_or(Ok(0.0), |offset| {
            PortOptions::check_offset(*offset.get_ref()).map_err(|why| TomlFault::at(offset, why))
        })?;
        let (midi_in, midi_out) = (names(&self.midi_in)?, names(&self.midi_out)?);
        Ok(PortOptions { midi_in, midi_out, midi_clock: self.midi_clock, follow, offset_ms })
    }
}

#[derive(Clone, Debug)]
pub struct Config {
    /// Where `config.toml` and the user's `themes` are.
    pub folder: Option<PathBuf>,
    pub theme: Option<Theme>,
    pub layout: Layout,
    pub device: Option<String>,
    keymap: Keymap,
}

impl Default for Config {
    fn default() -> Self {
        let keymap = commands::default_keymap();
        Self { folder: None, theme: None, layout: Layout::default(), device: None, keymap }
    }
}

impl From<Config> for Preferences {
    fn from(Config { folder, theme, layout, keymap, .. }: Config) -> Self {
        Self { folder, theme: theme.unwrap_or_default(), layout, keymap, shows_sidebar: true }
    }
}

impl Config {
    /// The config in `folder`. One with a fault gives the defaults, and a message with its line.
    pub fn read(folder: &Path) -> (Self, Option<String>) {
        let defaults = Self { folder: Some(folder.into()), ..Self::default() };
        let path = folder.join(FILE);
        if !path.exists() {
            return (defaults, None);
        }
        read_toml(&path, |file| defaults.clone().with(file)).unwrap_or_else(|fault| {
            (defaults, Some(format!("{fault} (using the default settings)")))
        })
    }

    /// A fault in the theme's own file costs no other setting.
    fn with(mut self, file: ConfigFile) -> Result<(Self, Option<String>), TomlFault> {
        file.ports()?;
        self.device = file.device;
        if let Some(layout) = &file.layout {
            self.layout =
                Layout::named(layout.get_ref()).map_err(|why| TomlFault::at(layout, why))?;
        }
        for (name, keys) in &file.keys {
            let id = name.get_ref();
            let command = commands::find(id).ok_or_else(|| {
                let ids = commands::all().map(|command| command.id).collect();
                TomlFault::at(name, format!("no command {}; {}", quoted(id), offer(id, ids)))
            })?;
            let names = match keys.get_ref() {
                KeyNames::One(name) => std::slice::from_ref(name),
                KeyNames::Several(names) => names,
            };
            let parsed: Result<Vec<Key>, _> = names.iter().map(|name| name.parse()).collect();
            self.keymap.bind(
                command.id,
                command.focus,
                &parsed.map_err(|why| TomlFault::at(keys, why))?,
            );
        }
        let Some(name) = file.theme else { return Ok((self, None)) };
        let folder = self.folder.as_deref();
        let in_folder = folder.map(|folder| folder.join(name.get_ref()));
        let path = in_folder.filter(|_| name.get_ref().ends_with(".toml"));
        let wanted = path.as_deref().and_then(Path::to_str).unwrap_or(name.get_ref());
        match Theme::find(wanted, folder) {
            Ok(theme) => Ok((Self { theme: Some(theme), ..self }, None)),
            Err(ThemeError::Unknown(why)) => Err(TomlFault::at(&name, why)),
            Err(ThemeError::Faulty(why)) => {
                Ok((self, Some(format!("{why} (using the default theme)"))))
            }
        }
    }
}

fn user_folder() -> Option<PathBuf> {
    dirs::config_dir().map(|folder| folder.join("squelch"))
}

/// The ports in the user's config, for `play` as for the tracker. A wrong key or theme costs none.
pub fn saved_ports() -> Result<PortOptions, String> {
    match user_folder().map(|folder| folder.join(FILE)).filter(|path| path.exists()) {
        Some(path) => read_toml(&path, |file: ConfigFile| file.ports())
            .map_err(|fault| format!("{fault} (using none of its ports)")),
        None => Ok(PortOptions::default()),
    }
}

/// The sound card in the user's config, unless that is the default.
pub fn saved_device() -> Option<String> {
    let device = read_toml(&user_folder()?.join(FILE), |file: ConfigFile| Ok(file.device)).ok()?;
    device.filter(|name| !name.eq_ignore_ascii_case("default"))
}

/// The user's config with the flags laid over it, and what is wrong with it or with the theme.
pub fn with_flags(
    theme: Option<&str>,
    layout: Option<Layout>,
) -> anyhow::Result<(Config, Option<String>)> {
    let folder = user_folder();
    let (mut config, mut complaint) = folder.as_deref().map(Config::read).unwrap_or_default();
    config.layout = layout.unwrap_or(config.layout);
    match theme.map(|name| Theme::find(name, folder.as_deref())) {
        Some(Ok(theme)) => config.theme = Some(theme),
        Some(Err(error @ ThemeError::Unknown(_))) => bail!(error),
        Some(Err(error)) => complaint = Some(format!("{error} (using the default theme)")),
        None => {}
    }
    // A theme that was asked for wins over NO_COLOR, as that convention says.
    crossterm::style::force_color_output(true);
    if config.theme.is_none() {
        let plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let console = std::env::var("TERM").is_ok_and(|name| name == "linux");
        let name = plain.then_some("mono").or(console.then_some("terminal"));
        config.theme = name.and_then(|name| Theme::find(name, None).ok());
    }
    Ok((config, complaint))
}
