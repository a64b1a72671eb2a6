//! Reads the TOML files of the config and the themes, and says where their faults are.

use std::path::Path;

use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::load;
use crate::text::{LineIndex, printable, shown};

/// Something wrong at a place in a TOML file.
pub struct TomlFault {
    at: usize,
    message: String,
}

impl TomlFault {
    pub fn at<T>(place: &Spanned<T>, message: String) -> Self {
        Self { at: place.span().start, message }
    }
}

/// Reads a TOML file, however it was saved. Any fault comes as `file:line: cause`.
pub fn read_toml<F: DeserializeOwned, T>(
    path: &Path,
    check: impl FnOnce(F) -> Result<T, TomlFault>,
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
    let parsed = toml::from_str(&text).map_err(|error| TomlFault {
        at: error.span().map_or(0, |span| span.start),
        message: error.message().into(),
    });
    parsed.and_then(check).map_err(|TomlFault { at, message }| {
        let name = path.file_name().map_or(path, Path::new);
        format!(
            "{}:{}: {}",
            shown(name),
            LineIndex::new(&text).line_of(at) + 1,
            printable(&message)
        )
    })
}
