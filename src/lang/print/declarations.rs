//! Header lines, comments, and the lines that declare a channel, an effect or a pattern.

use std::fmt::{self, Display};

use unicode_width::UnicodeWidthStr;

/// Stands before each line that belongs to the declaration above it.
pub const INDENT: &str = "  ";

/// A line that holds for the whole song, such as `tempo 130`.
pub fn header(keyword: &str, value: impl Display) -> String {
    format!("{keyword} {value}")
}

/// The line that gives some steps a name.
pub fn phrase(name: &str, steps: &str) -> String {
    format!("let {name} = {steps}")
}

/// Steps and the transforms after them, either of which may be missing. `chain` has its arrows.
pub fn with_chain(steps: &str, chain: &str) -> String {
    [steps, chain].join(" ").trim().into()
}

/// Steps as one group, through a `chain` that may be empty.
pub fn group(steps: &str, chain: &str) -> String {
    format!("({})", with_chain(steps, chain))
}

/// Transforms, each after its arrow.
pub fn chain(links: impl IntoIterator<Item: Display>) -> String {
    links.into_iter().map(|link| format!("> {link}")).collect::<Vec<_>>().join(" ")
}

/// A comment on a line of its own. `text` must be one line.
pub fn comment(text: &str) -> String {
    format!("# {text}")
}

pub fn with_comment(line: &str, text: &str) -> String {
    format!("{line}    {}", comment(text))
}

/// A whole text, or a section of one, in which every line has its end.
pub fn lines(lines: impl IntoIterator<Item: Display>) -> String {
    lines.into_iter().map(|line| format!("{line}\n")).collect()
}

/// A setting, an effect or a value, to be inserted right after another word.
pub fn appended(word: impl Display) -> String {
    format!(" {word}")
}

/// Settings that take the place of one.
pub fn settings(settings: &[KeyValue]) -> String {
    super::spaced(settings)
}

/// A setting to be written, such as `cutoff=400`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyValue {
    key: String,
    value: String,
}

impl KeyValue {
    /// `value` is spelled already: a text has its quotes.
    pub fn new(key: &str, value: impl Display) -> Self {
        Self { key: key.into(), value: value.to_string() }
    }
}

impl Display for KeyValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={}", self.key, self.value)
    }
}

/// A channel, an effect, a pattern or a map, with its settings and the effects after it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Declaration {
    text: String,
}

impl Declaration {
    pub fn track(name: &str, instrument: &str) -> Self {
        Self::aligned_track(name, 0, instrument)
    }

    /// The name is padded to `name_width`, so that the instruments of several tracks line up.
    pub fn aligned_track(name: &str, name_width: usize, instrument: &str) -> Self {
        let padding = name_width.saturating_sub(name.width());
        Self { text: format!("track {name}{:padding$} {instrument}", "") }
    }

    pub fn bus(name: &str) -> Self {
        Self { text: format!("bus {name}") }
    }

    pub fn send(name: &str) -> Self {
        Self { text: format!("send {name}") }
    }

    pub fn master() -> Self {
        Self { text: "master".into() }
    }

    pub fn effect(kind: &str) -> Self {
        Self { text: format!("> {kind}") }
    }

    pub fn pattern(name: &str) -> Self {
        Self { text: format!("pattern {name}") }
    }

    /// `range` is two values, or none.
    pub fn map(source: &str, target: &str, range: &[String]) -> Self {
        let line = Self { text: format!("map {source} {target}") };
        range.iter().fold(line, |line, end| line.then(" ", end))
    }

    pub fn set(self, key: &'static str, value: impl Display) -> Self {
        self.set_all([KeyValue::new(key, value)])
    }

    pub fn set_all(self, settings: impl IntoIterator<Item = KeyValue>) -> Self {
        settings.into_iter().fold(self, |line, setting| line.then(" ", setting))
    }

    /// Starts a new line with this setting.
    pub fn set_below(self, key: &'static str, value: impl Display) -> Self {
        self.below(KeyValue::new(key, value))
    }

    /// Adds an effect on the same line.
    pub fn through(self, effect: Self) -> Self {
        self.then(" ", effect)
    }

    /// Adds transforms, which have their arrows.
    pub fn with_chain(self, chain: &str) -> Self {
        self.then(" ", chain)
    }

    /// Adds an effect on a new line.
    pub fn through_below(self, effect: Self) -> Self {
        self.below(effect)
    }

    fn below(self, words: impl Display) -> Self {
        self.then(&format!("\n{INDENT}"), words)
    }

    fn then(self, gap: &str, words: impl Display) -> Self {
        Self { text: format!("{}{gap}{words}", self.text) }
    }
}

impl Display for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl From<Declaration> for String {
    fn from(declaration: Declaration) -> Self {
        declaration.text
    }
}
