//! `config.toml`: the keys, layout, theme and sound card that a person prefers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use super::keys::{Key, Keymap};
use super::theme::ThemeError;
use super::{Layout, Theme, commands};
use crate::load;
use crate::text::{LineIndex, offer, printable, quoted, shown};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    theme: Option<Spanned<String>>,
    layout: Option<Spanned<String>>,
    device: Option<String>,
    #[serde(default)]
    keys: BTreeMap<Spanned<String>, Spanned<Keys>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a key in quotes, or a list of them")]
enum Keys {
    One(String),
    Several(Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Where `config.toml` and the user's `themes` are.
    pub folder: Option<PathBuf>,
    pub theme: Option<Theme>,
    pub layout: Layout,
    pub device: Option<String>,
    pub(super) keymap: Keymap,
}

impl Config {
    /// The config in `folder`. One with a fault gives the defaults, and a message with its line.
    pub fn read(folder: &Path) -> (Self, Option<String>) {
        let defaults = Self { folder: Some(folder.into()), ..Self::default() };
        let path = folder.join("config.toml");
        if !path.exists() {
            return (defaults, None);
        }
        read_toml(&path, |file| defaults.clone().with(file)).unwrap_or_else(|fault| {
            (defaults, Some(format!("{fault} (using the default settings)")))
        })
    }

    /// A fault in the theme's own file costs no other setting.
    fn with(mut self, file: File) -> Result<(Self, Option<String>), Fault> {
        self.device = file.device;
        if let Some(layout) = &file.layout {
            self.layout = Layout::named(layout.get_ref()).map_err(|why| Fault::at(layout, why))?;
        }
        for (name, keys) in &file.keys {
            let id = name.get_ref();
            let command = commands::find(id).ok_or_else(|| {
                let ids = commands::all().map(|command| command.id).collect();
                Fault::at(name, format!("no command {}; {}", quoted(id), offer(id, ids)))
            })?;
            let names = match keys.get_ref() {
                Keys::One(name) => std::slice::from_ref(name),
                Keys::Several(names) => names,
            };
            let parsed: Result<Vec<Key>, _> = names.iter().map(|name| name.parse()).collect();
            self.keymap.bind(command, &parsed.map_err(|why| Fault::at(keys, why))?);
        }
        let Some(name) = file.theme else { return Ok((self, None)) };
        let folder = self.folder.as_deref();
        let in_folder = folder.map(|folder| folder.join(name.get_ref()));
        let path = in_folder.filter(|_| name.get_ref().ends_with(".toml"));
        let wanted = path.as_deref().and_then(Path::to_str).unwrap_or(name.get_ref());
        match Theme::find(wanted, folder) {
            Ok(theme) => Ok((Self { theme: Some(theme), ..self }, None)),
            Err(ThemeError::Unknown(why)) => Err(Fault::at(&name, why)),
            Err(ThemeError::Faulty(why)) => {
                Ok((self, Some(format!("{why} (using the default theme)"))))
            }
        }
    }
}

/// Something wrong at a place in a TOML file.
pub(super) struct Fault {
    at: usize,
    message: String,
}

impl Fault {
    pub fn at<T>(place: &Spanned<T>, message: String) -> Self {
        Self { at: place.span().start, message }
    }
}

/// Reads a TOML file, however it was saved. Any fault comes as `file:line: cause`.
pub(super) fn read_toml<F: DeserializeOwned, T>(
    path: &Path,
    check: impl FnOnce(F) -> Result<T, Fault>,
) -> Result<T, String> {
    let saved = load::read(path).map_err(|error| error.to_string())?.text;
    let text: String = (saved.replace("\r\n", "\n").chars())
        .map(|letter| match letter {
            '\r' => '\n',
            '“' | '”' | '„' => '"',
            '‘' | '’' => '\'',
            '\u{a0}' | '\u{202f}' => ' ',
            other => other,
        })
        .collect();
    let parsed = toml::from_str(&text).map_err(|error| Fault {
        at: error.span().map_or(0, |span| span.start),
        message: error.message().into(),
    });
    parsed.and_then(check).map_err(|Fault { at, message }| {
        let name = path.file_name().map_or(path, Path::new);
        format!(
            "{}:{}: {}",
            shown(name),
            LineIndex::new(&text).line_of(at) + 1,
            printable(&message)
        )
    })
}
