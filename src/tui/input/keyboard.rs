//! Gives a key of the computer's keyboard to the open dialog, the grid or a command.

use crossterm::event::{KeyCode, KeyModifiers};

use crate::tui::app::{App, Outcome};
use crate::tui::commands;
use crate::tui::dialog::Dialog;
use crate::tui::key_meaning::KeyMeaning;
use crate::tui::keys::Key;
use crate::tui::line_edit::ByWord;
use crate::tui::overlay::{Overlay, Reply};

impl App {
    pub(super) fn takes_text(&self) -> bool {
        self.overlay().is_some_and(Overlay::takes_text)
    }

    pub fn press(&mut self, key: Key) {
        let bound = self.prefs.keymap.find(key, self.focus);
        // Esc and a quick character after it reach a program as one key with Alt. While text is being
        // typed, the keys that edit by words are taken to be just that.
        let edits_text =
            self.takes_text() && (ByWord::of(key).is_some() || key.code.as_char().is_none());
        if key.modifiers.contains(KeyModifiers::ALT) && bound.is_none() && !edits_text {
            self.press(Key::new(KeyCode::Esc, KeyModifiers::NONE));
            return self.press(Key::new(key.code, key.modifiers - KeyModifiers::ALT));
        }
        self.messages.latest = None;
        let outcome = match self.overlay() {
            Some(overlay) => match bound.filter(|id| overlay.lets_through(key, id)) {
                Some(id) => commands::run(self, id),
                None => answer(self, key),
            },
            None => match KeyMeaning::of(key, &self.prefs, self.focus, &self.editor) {
                Some(KeyMeaning::Step(typed)) if self.play_piano(typed) => Ok(()),
                Some(KeyMeaning::Step(typed)) => commands::type_step(self, typed),
                Some(KeyMeaning::Command(id)) => commands::run(self, id),
                None => Ok(()),
            },
        };
        self.conclude(outcome);
    }
}

/// The dialog is taken from the app, since its answer may open another, and is put back unless it
/// is done.
fn answer(app: &mut App, key: Key) -> Outcome {
    let Some(Dialog { mut overlay, accept }) = app.dialog.take() else { return Ok(()) };
    match overlay.press(key) {
        Reply::Pending => {}
        Reply::Dismissed => return Ok(()),
        Reply::Answer { value, next } => match (accept(app, &value), &mut overlay) {
            (Err(refusal), Overlay::Prompt(prompt)) => prompt.error = Some(refusal.0),
            (Err(refusal), Overlay::Browser(browser)) => browser.error = Some(refusal.0),
            (outcome, _) => return outcome.and_then(|()| answer_next(app, next)),
        },
    }
    app.dialog = Some(Dialog { overlay, accept });
    Ok(())
}

/// An answer that was typed after a list's item goes to the prompt or the list that the item opened.
fn answer_next(app: &mut App, typed: Option<String>) -> Outcome {
    match (typed, &mut app.dialog) {
        (Some(typed), Some(Dialog { overlay, .. })) if overlay.takes_text() => {
            overlay.replace_text(&typed);
            answer(app, Key::new(KeyCode::Enter, KeyModifiers::NONE))
        }
        _ => Ok(()),
    }
}
