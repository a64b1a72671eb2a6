//! Colours for named roles, from the TOML files in `themes/` or the user's own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;
use toml::Spanned;

use super::toml_file::{TomlFault, read_toml};
use crate::text::{offer, quoted};

macro_rules! roles {
    ($($role:ident $name:literal)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Role { $($role),+ }
        const ROLES: &[&str] = &[$($name),+];
    };
}

roles! {
    Text "text" Dim "dim" Faint "faint" Title "title" Key "key" Bar "bar" Popup "popup"
    Border "border" Focus "focus" Badge "badge" Edit "edit"
    Beat "beat" Downbeat "downbeat" Playhead "playhead" Cursor "cursor" Selection "selection"
    Accent "accent" Slide "slide" Value "value" Pending "pending" Sounding "sounding"
    Meter "meter" Loud "loud" Peak "peak" Scope "scope" Spectrum "spectrum"
    Comment "comment" Keyword "keyword" Error "error" Warning "warning" Success "success"
}

macro_rules! built_in {
    ($($name:literal)+) => {
        &[$(($name, include_str!(concat!("../../themes/", $name, ".toml")))),+]
    };
}

/// The first is the default.
const BUILT_IN: &[(&str, &str)] =
    built_in!("acid" "warehouse" "deep" "amber" "silver" "terminal" "mono");

const MODIFIERS: [(&str, Modifier); 5] = [
    ("bold", Modifier::BOLD),
    ("dim", Modifier::DIM),
    ("italic", Modifier::ITALIC),
    ("underline", Modifier::UNDERLINED),
    ("reverse", Modifier::REVERSED),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ThemeFile {
    base: Option<Spanned<String>>,
    tracks: Option<Vec<Spanned<String>>>,
    #[serde(default)]
    roles: BTreeMap<Spanned<String>, Spanned<String>>,
}

#[derive(Debug, thiserror::Error)]
pub enum ThemeError {
    #[error("{0}")]
    Unknown(String),
    /// The theme's file cannot be read, or has a fault.
    #[error("{0}")]
    Faulty(String),
}

#[derive(Clone, Debug)]
pub struct Theme {
    /// The theme's name or path, as it was asked for.
    pub name: String,
    roles: [Style; ROLES.len()],
    tracks: Vec<Style>,
}

impl Default for Theme {
    fn default() -> Self {
        Self::built_in(BUILT_IN[0].0).expect("the default theme is built in")
    }
}

impl Theme {
    fn built_in(name: &str) -> Option<Self> {
        let (_, text) = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        let blank =
            Self { name: name.into(), roles: [Style::new(); ROLES.len()], tracks: Vec::new() };
        blank.with(toml::from_str(text).ok()?).ok()
    }

    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// The built-in themes, then the user's own in the config folder.
    pub fn names(folder: Option<&Path>) -> Vec<String> {
        let files = folder.and_then(|folder| folder.join("themes").read_dir().ok());
        let mut own: Vec<String> = (files.into_iter().flatten().flatten())
            .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".toml")?.into()))
            .filter(|name: &String| Self::built_in_names().all(|known| known != name))
            .collect();
        own.sort();
        Self::built_in_names().map(String::from).chain(own).collect()
    }

    /// By name or by path. A file of the user's wins over the built-in theme of its name, and
    /// starts from it.
    pub fn find(name: &str, folder: Option<&Path>) -> Result<Self, ThemeError> {
        let is_path = name.ends_with(".toml") || name.contains(std::path::is_separator);
        let own = folder.map(|folder| folder.join("themes").join(format!("{name}.toml")));
        let path = if is_path { Some(PathBuf::from(name)) } else { own.filter(|own| own.exists()) };
        let Some(path) = path else {
            let unknown = || ThemeError::Unknown(no_such_theme(name, &Self::names(folder)));
            return Self::built_in(name).ok_or_else(unknown);
        };
        read_toml(&path, |file: ThemeFile| {
            let base = match &file.base {
                Some(base) => Self::built_in(base.get_ref()).ok_or_else(|| {
                    TomlFault::at(base, no_such_theme(base.get_ref(), &Self::names(None)))
                })?,
                None => Self::built_in(name).unwrap_or_default(),
            };
            Self { name: name.into(), ..base }.with(file)
        })
        .map_err(ThemeError::Faulty)
    }

    fn with(mut self, file: ThemeFile) -> Result<Self, TomlFault> {
        for (role, words) in &file.roles {
            let name = role.get_ref();
            let index = ROLES.iter().position(|known| known.eq_ignore_ascii_case(name));
            let index = index.ok_or_else(|| {
                TomlFault::at(
                    role,
                    format!("no role {}; {}", quoted(name), offer(name, ROLES.into())),
                )
            })?;
            self.roles[index] = style(words)?;
        }
        if let Some(tracks) = file.tracks {
            self.tracks = tracks.iter().map(style).collect::<Result<_, _>>()?;
        }
        Ok(self)
    }

    /// Part of the way to the background, which few terminals do well when asked to dim.
    pub fn dimmed(&self, style: Style) -> Style {
        let (Some(Color::Rgb(r, g, b)), Some(Color::Rgb(red, green, blue))) =
            (style.fg, self[Role::Text].bg)
        else {
            return style.add_modifier(Modifier::DIM);
        };
        let mix = |own: u8, behind: u8| ((3 * u16::from(own) + 2 * u16::from(behind)) / 5) as u8;
        Style::new().fg(Color::Rgb(mix(r, red), mix(g, green), mix(b, blue)))
    }

    /// The colours go round again when there are more tracks.
    pub fn track(&self, part: usize) -> Style {
        self.tracks.get(part % self.tracks.len().max(1)).copied().unwrap_or_default()
    }
}

impl std::ops::Index<Role> for Theme {
    type Output = Style;

    fn index(&self, role: Role) -> &Style {
        &self.roles[role as usize]
    }
}

fn no_such_theme(name: &str, names: &[String]) -> String {
    let names = names.iter().map(String::as_str).collect();
    format!("no theme {}; {}", quoted(name), offer(name, names))
}

/// Reads such as `#e0ff40 on black bold`.
fn style(text: &Spanned<String>) -> Result<Style, TomlFault> {
    let colour = |word: &str| {
        word.parse::<Color>().map_err(|_| {
            let help = "write one like `#e0ff40`, `light-red`, or a number up to 255";
            TomlFault::at(text, format!("{} is not a colour; {help}", quoted(word)))
        })
    };
    let lowered = text.get_ref().to_lowercase();
    let (mut style, mut words) = (Style::new(), lowered.split_whitespace());
    while let Some(word) = words.next() {
        style = match MODIFIERS.iter().find(|(name, _)| *name == word) {
            Some((_, modifier)) => style.add_modifier(*modifier),
            None if word == "on" => style.bg(colour(words.next().unwrap_or_default())?),
            None => style.fg(colour(word)?),
        };
    }
    Ok(style)
}

/// The nearest of xterm's colour cube and grey ramp, for a terminal without true colour.
pub fn to_256(colour: Color) -> Color {
    const LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
    let Color::Rgb(red, green, blue) = colour else { return colour };
    let wanted = [red, green, blue];
    let distance = |other: [u8; 3]| -> u32 {
        wanted.iter().zip(other).map(|(own, other)| u32::from(own.abs_diff(other)).pow(2)).sum()
    };
    let cube = wanted
        .map(|own| (0..6).min_by_key(|at| LEVELS[usize::from(*at)].abs_diff(own)).unwrap_or(0u8));
    let mean = wanted.iter().map(|own| u16::from(*own)).sum::<u16>() / 3;
    let grey = (mean.saturating_sub(3) / 10).min(23) as u8;
    if distance([8 + 10 * grey; 3]) < distance(cube.map(|at| LEVELS[usize::from(at)])) {
        Color::Indexed(232 + grey)
    } else {
        Color::Indexed(16 + 36 * cube[0] + 6 * cube[1] + cube[2])
    }
}
