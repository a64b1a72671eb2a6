//! Opening an overlay, together with what is to be done with its answer.

use super::app::{App, Outcome};
use super::line_edit::LineEdit;
use super::overlay::{Item, Overlay, Picker, Prompt, Question};

/// Takes the text that was typed, or the value that was picked. It looks at the cursor only then,
/// since a reload may have moved things meanwhile.
type Accept = Box<dyn Fn(&mut App, &str) -> Outcome>;

/// An open overlay, and what to do with its answer.
pub struct Dialog {
    pub overlay: Overlay,
    pub accept: Accept,
}

impl App {
    pub(super) fn overlay(&self) -> Option<&Overlay> {
        self.dialog.as_ref().map(|dialog| &dialog.overlay)
    }

    /// Opens a prompt, a list, a question or the help. `accept` is given its answer.
    pub(super) fn open(
        &mut self,
        overlay: Overlay,
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        self.dialog = Some(Dialog { overlay, accept: Box::new(accept) });
        Ok(())
    }

    pub(super) fn prompt(
        &mut self,
        label: impl Into<String>,
        hint: impl Into<String>,
        line: LineEdit,
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        let prompt = Prompt { label: label.into(), hint: hint.into(), line, error: None };
        self.open(Overlay::Prompt(prompt), accept)
    }

    pub(super) fn pick(
        &mut self,
        title: impl Into<String>,
        items: impl IntoIterator<Item = Item>,
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        self.pick_from("", title, items, accept)
    }

    /// Opens a list with the item whose value is `present` selected.
    pub(super) fn pick_from(
        &mut self,
        present: &str,
        title: impl Into<String>,
        items: impl IntoIterator<Item = Item>,
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        let picker = Picker::new(title.into(), items.into_iter().collect(), present);
        self.open(Overlay::Picker(picker), accept)
    }

    /// `accept` is given the answer's key.
    pub(super) fn ask(
        &mut self,
        text: impl Into<String>,
        answers: &'static [(char, &'static str)],
        accept: impl Fn(&mut Self, &str) -> Outcome + 'static,
    ) -> Outcome {
        self.open(Overlay::Question(Question { text: text.into(), answers }), accept)
    }
}
