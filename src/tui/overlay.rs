//! What takes the keys for a moment: a prompt, a list to pick from, a question, or the help.

use std::rc::Rc;

use crossterm::event::{KeyCode, KeyModifiers};

use super::commands::Command;
use super::cursor::wrapped;
use super::keys::Key;
use super::line_edit::LineEdit;
use super::{App, Outcome};

/// It is given the text that was typed, or the value that was picked. It looks at the cursor only
/// then, since a reload may have moved things meanwhile.
pub type Accept = Rc<dyn Fn(&mut App, &str) -> Outcome>;

pub enum Overlay {
    Prompt(Prompt),
    Picker(Picker),
    Question(Question),
    /// With the first line on show.
    Help(usize),
}

pub struct Prompt {
    pub label: String,
    pub hint: String,
    pub line: LineEdit,
    /// Why the last try was refused. What was typed stays, to be mended.
    pub error: Option<String>,
    accept: Accept,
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
    /// Among the matches.
    pub selected: usize,
    items: Vec<Item>,
    accept: Accept,
}

pub struct Question {
    pub text: String,
    /// Each answer's key and meaning. Esc is always "never mind".
    pub answers: &'static [(char, &'static str)],
    accept: Accept,
}

impl Picker {
    /// The items that have every typed word, those with them in the label first. Last come
    /// those whose label is followed by an answer, as in `tempo 140`.
    pub fn matches(&self) -> Vec<&Item> {
        let wanted = self.line.text.trim().to_lowercase();
        let rank = |item: &Item| {
            let label = item.label.to_lowercase();
            let all = format!("{label} {} {}", item.detail.to_lowercase(), item.value);
            let has_all = |text: &str| wanted.split_whitespace().all(|word| text.contains(word));
            let is_named = label == wanted || item.other_names.contains(&&*wanted);
            let tests = [is_named, label.starts_with(&wanted), has_all(&label), has_all(&all)];
            let by_answer = || self.answer_for(item).map(|answer| tests.len() + answer.len());
            tests.iter().position(|passed| *passed).or_else(by_answer)
        };
        let mut found: Vec<_> =
            self.items.iter().filter_map(|item| Some((rank(item)?, item))).collect();
        found.sort_by_key(|(rank, _)| *rank);
        found.into_iter().map(|(_, item)| item).collect()
    }

    /// What is typed after an item's whole label.
    fn answer_for(&self, item: &Item) -> Option<&str> {
        let (label, rest) = self.line.text.trim().split_at_checked(item.label.len())?;
        rest.strip_prefix(' ').filter(|_| item.asks && label.eq_ignore_ascii_case(&item.label))
    }

    /// An answer goes to the prompt or the list that the item opens.
    fn choose(&self, app: &mut App, item: &Item) -> Outcome {
        (self.accept)(app, &item.value)?;
        match (self.answer_for(item), app.overlay.take()) {
            (Some(answer), Some(mut next)) if next.takes_text() => {
                if let Overlay::Prompt(prompt) = &mut next {
                    prompt.line = LineEdit::default();
                }
                next.paste(answer);
                return next.press(app, Key::new(KeyCode::Enter, KeyModifiers::NONE));
            }
            (_, next) => app.overlay = next,
        }
        Ok(())
    }
}

impl App {
    pub(super) fn prompt(
        &mut self,
        label: impl Into<String>,
        hint: impl Into<String>,
        line: LineEdit,
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        let (label, hint, accept) = (label.into(), hint.into(), Rc::new(accept));
        self.overlay = Some(Overlay::Prompt(Prompt { label, hint, line, error: None, accept }));
        Ok(())
    }

    pub(super) fn pick(
        &mut self,
        title: impl Into<String>,
        items: impl IntoIterator<Item = Item>,
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        self.pick_from("", title, items, accept)
    }

    /// The same, with the item whose value is `present` selected.
    pub(super) fn pick_from(
        &mut self,
        present: &str,
        title: impl Into<String>,
        items: impl IntoIterator<Item = Item>,
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        let items: Vec<_> = items.into_iter().collect();
        let selected = items.iter().position(|item| item.value.eq_ignore_ascii_case(present));
        self.overlay = Some(Overlay::Picker(Picker {
            title: title.into(),
            line: LineEdit::default(),
            selected: selected.unwrap_or(0),
            items,
            accept: Rc::new(accept),
        }));
        Ok(())
    }

    /// `accept` is given the answer's key.
    pub(super) fn ask(
        &mut self,
        text: impl Into<String>,
        answers: &'static [(char, &'static str)],
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        let question = Question { text: text.into(), answers, accept: Rc::new(accept) };
        self.overlay = Some(Overlay::Question(question));
        Ok(())
    }
}

/// How far a key moves in a list.
fn stride(key: Key) -> Option<isize> {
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
        matches!(self, Self::Prompt(_) | Self::Picker(_))
    }

    /// The music can be started and stopped by any key that the overlay has no use for.
    pub fn lets_through(&self, key: Key, command: &Command) -> bool {
        let is_free =
            matches!(key.code, KeyCode::F(_)) || (!self.takes_text() && key.typed() == Some(' '));
        is_free && matches!(command.id, "play" | "play-song" | "loop-pattern" | "stop")
    }

    /// The overlay has been taken from the app, and puts itself back unless it is done.
    pub fn press(mut self, app: &mut App, key: Key) -> Outcome {
        match &mut self {
            _ if key.code == KeyCode::Esc || key.control() == Some('c') => return Ok(()),
            Self::Prompt(prompt) if key.code == KeyCode::Enter => {
                match (prompt.accept)(app, &prompt.line.text) {
                    Ok(()) => return Ok(()),
                    Err(refusal) => prompt.error = Some(refusal.0),
                }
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
                        return picker.choose(app, item);
                    }
                }
                _ => {
                    picker.line.press(key);
                    picker.selected = 0;
                }
            },
            Self::Question(question) => {
                let typed = key.typed().map(|letter| letter.to_ascii_lowercase());
                if let Some((own, _)) = question.answers.iter().find(|(own, _)| Some(*own) == typed)
                {
                    return (question.accept)(app, &own.to_string());
                }
            }
            Self::Help(top) => match (stride(key), key.typed()) {
                (Some(by), _) => *top = top.saturating_add_signed(by),
                (_, Some('j')) => *top += 1,
                (_, Some('k')) => *top = top.saturating_sub(1),
                _ => return Ok(()),
            },
        }
        app.overlay = Some(self);
        Ok(())
    }

    pub fn paste(&mut self, text: &str) {
        match self {
            Self::Prompt(prompt) => prompt.line.insert(text),
            Self::Picker(picker) => {
                picker.line.insert(text);
                picker.selected = 0;
            }
            _ => {}
        }
    }
}
