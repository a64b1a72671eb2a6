//! What takes the keys for a moment: a prompt, a list to pick from, the file browser, a question, or the help.

use std::cell::Cell;

use crossterm::event::KeyCode;

use super::browser::Browser;
use super::cursor::wrapped;
use super::keys::Key;
use super::line_edit::LineEdit;

pub enum Overlay {
    Prompt(Prompt),
    Picker(Picker),
    Browser(Box<Browser>),
    Question(Question),
    /// With the first line on show, which drawing keeps within the text.
    Help(Cell<usize>),
}

/// What a key in an overlay comes to.
pub enum Reply {
    Pending,
    Dismissed,
    /// The typed text, the picked value or the answer's key. `next` is what was typed after a picked
    /// item's label, for the overlay that the item opens.
    Answer {
        value: String,
        next: Option<String>,
    },
}

pub struct Prompt {
    pub label: String,
    pub hint: String,
    pub line: LineEdit,
    /// Why the last try was refused. What was typed stays, to be mended.
    pub error: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Item {
    pub value: String,
    pub label: String,
    pub detail: String,
    pub keys: String,
    /// Typed whole, any of these finds it first.
    pub other_names: &'static [&'static str],
    /// Whether it opens a prompt or a list, whose answer may be typed after its label.
    pub asks: bool,
    /// Whether it takes what is typed after its label as a part of its value, and opens nothing.
    pub takes_more: bool,
}

impl Item {
    pub fn new(label: impl Into<String>, detail: impl Into<String>) -> Self {
        let label = label.into();
        Self { value: label.clone(), label, detail: detail.into(), ..Self::default() }
    }
}

pub struct Picker {
    pub title: String,
    pub line: LineEdit,
    /// The index of the selected item among the matches.
    pub selected: usize,
    items: Vec<Item>,
}

pub struct Question {
    pub text: String,
    /// Each answer's key and meaning. Esc is always "never mind".
    pub answers: &'static [(char, &'static str)],
}

impl Picker {
    /// The item whose value is `present` is selected.
    pub fn new(title: String, items: Vec<Item>, present: &str) -> Self {
        let selected = items.iter().position(|item| item.value.eq_ignore_ascii_case(present));
        Self { title, line: LineEdit::default(), selected: selected.unwrap_or(0), items }
    }

    /// The items whose label begins with what is typed, or is followed by an answer, as in
    /// `tempo 140`. Then come the items with every typed word in their label, or in their details.
    pub fn matches(&self) -> Vec<&Item> {
        let wanted = folded(self.line.text.trim());
        let rank = |item: &Item| {
            let label = folded(&item.label);
            let all = format!("{label} {} {}", folded(&item.detail), folded(&item.value));
            let has_all = |text: &str| wanted.split_whitespace().all(|word| text.contains(word));
            let is_named = label == wanted || item.other_names.contains(&&*wanted);
            let answer = self.answer_for(item);
            let tests = [
                is_named,
                label.starts_with(&wanted),
                answer.is_some(),
                has_all(&label),
                has_all(&all),
            ];
            let passed = tests.iter().position(|passed| *passed)?;
            // The shortest answer follows the longest name.
            Some((passed, answer.map_or(usize::MAX, str::len)))
        };
        let mut found: Vec<_> =
            self.items.iter().filter_map(|item| Some((rank(item)?, item))).collect();
        found.sort_by_key(|(rank, _)| *rank);
        found.into_iter().map(|(_, item)| item).collect()
    }

    /// What is typed after an item's whole label, or after one of its other names.
    fn answer_for(&self, item: &Item) -> Option<&str> {
        let mut names = [&*item.label].into_iter().chain(item.other_names.iter().copied());
        names.find_map(|name| {
            let (typed, rest) = self.line.text.trim().split_at_checked(name.len())?;
            let follows = (item.asks && rest.starts_with(' '))
                || (item.takes_more && rest.starts_with([' ', '(', '>']));
            (follows && folded(typed) == folded(name)).then(|| rest.trim_start())
        })
    }
}

/// A name without the differences that do not count: the manual writes `save as` as `save-as`.
fn folded(name: &str) -> String {
    name.to_lowercase().replace('-', " ")
}

/// How far a key moves in a list.
pub fn stride(key: Key) -> Option<isize> {
    const PAGE: isize = 10;
    match (key.code, key.control()) {
        (KeyCode::Tab, _) if !key.modifiers.is_empty() => Some(-1),
        (KeyCode::Up, _) | (_, Some('p')) => Some(-1),
        (KeyCode::Down | KeyCode::Tab, _) | (_, Some('n')) => Some(1),
        (KeyCode::PageUp, _) => Some(-PAGE),
        (KeyCode::PageDown, _) => Some(PAGE),
        _ => None,
    }
}

impl Overlay {
    pub fn takes_text(&self) -> bool {
        matches!(self, Self::Prompt(_) | Self::Picker(_) | Self::Browser(_))
    }

    /// The music can be started and stopped by any key that the overlay has no use for.
    pub fn lets_through(&self, key: Key, command: &str) -> bool {
        let is_free =
            matches!(key.code, KeyCode::F(_)) || (!self.takes_text() && key.typed() == Some(' '));
        is_free && matches!(command, "play" | "play-song" | "loop-pattern" | "stop")
    }

    pub fn press(&mut self, key: Key) -> Reply {
        match self {
            _ if key.code == KeyCode::Esc || key.control() == Some('c') => return Reply::Dismissed,
            Self::Prompt(prompt) if key.code == KeyCode::Enter => {
                return Reply::Answer { value: prompt.line.text.clone(), next: None };
            }
            Self::Prompt(prompt) => {
                prompt.line.press(key);
                prompt.error = None;
            }
            Self::Picker(picker) => match (stride(key), picker.matches()) {
                (Some(by @ -1..=1), all) => {
                    picker.selected = wrapped(picker.selected, by, all.len())
                }
                (Some(by), all) => {
                    let last = all.len().saturating_sub(1);
                    picker.selected = picker.selected.saturating_add_signed(by).min(last);
                }
                (None, all) if key.code == KeyCode::Enter => {
                    if let Some(item) = all.get(picker.selected) {
                        let (value, next) = match picker.answer_for(item) {
                            Some(more) if item.takes_more => {
                                (format!("{} {more}", item.value), None)
                            }
                            answer => (item.value.clone(), answer.map(Into::into)),
                        };
                        return Reply::Answer { value, next };
                    }
                }
                _ => {
                    picker.line.press(key);
                    picker.selected = 0;
                }
            },
            Self::Browser(browser) => return browser.press(key),
            Self::Question(question) => {
                let typed = key.typed().map(|letter| letter.to_ascii_lowercase());
                if let Some((own, _)) = question.answers.iter().find(|(own, _)| Some(*own) == typed)
                {
                    return Reply::Answer { value: own.to_string(), next: None };
                }
            }
            Self::Help(top) => match (stride(key), key.typed()) {
                (Some(by), _) => top.set(top.get().saturating_add_signed(by)),
                (_, Some('j')) => top.set(top.get() + 1),
                (_, Some('k')) => top.set(top.get().saturating_sub(1)),
                _ => return Reply::Dismissed,
            },
        }
        Reply::Pending
    }

    pub fn replace_text(&mut self, text: &str) {
        if let Self::Prompt(prompt) = self {
            prompt.line = LineEdit::default();
        }
        self.paste(text);
    }

    pub fn paste(&mut self, text: &str) {
        match self {
            Self::Prompt(prompt) => prompt.line.insert(text),
            Self::Browser(browser) => browser.paste(text),
            Self::Picker(picker) => {
                picker.line.insert(text);
                picker.selected = 0;
            }
            _ => {}
        }
    }
}
