//! The terminal's events, turned into answers, steps and commands.

mod keyboard;
mod mouse;

use crossterm::event::Event;

use super::app::App;
use super::key_meaning::KeyMeaning;
use super::keys::Key;
use super::{burst, commands};

impl App {
    /// The events to handle for some that arrived together. Keys that are a paste become one.
    /// `marks_pastes` says that the terminal normally sends a paste as such, so that keys which come
    /// at once are more likely a script's.
    pub fn interpret(&self, events: &[Event], marks_pastes: bool) -> Vec<Event> {
        let first = events.iter().find(|event| !event.is_key_release());
        let first = first.and_then(Event::as_key_event).map(Key::from);
        let asks = match first
            .and_then(|key| KeyMeaning::of(key, &self.prefs, self.focus, &self.editor))
        {
            Some(KeyMeaning::Command(id)) => {
                commands::find(id).is_some_and(|command| command.help.ends_with('…'))
            }
            // A digit opens the prompt of a lane of values.
            Some(KeyMeaning::Step(_)) => {
                self.editor.lane().is_some_and(|lane| lane.key.target.is_some())
            }
            None => false,
        };
        let answers = self.takes_text() || (asks && self.dialog.is_none());
        match burst::as_text(events)
            .filter(|text| !marks_pastes || burst::reads_as_text(text, answers))
        {
            Some(text) => vec![Event::Paste(text)],
            None => burst::join_alt_keys(events),
        }
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if !self.follow_piano(key) => self.press(key.into()),
            Event::FocusLost => self.lift_piano(),
            Event::Mouse(event) => {
                let outcome = mouse::handle(self, event);
                self.conclude(outcome);
            }
            // Pasted text is never run as commands.
            Event::Paste(text) => match &mut self.dialog {
                Some(dialog) => dialog.overlay.paste(&text),
                None => self.warn("to paste text into a step, press enter first"),
            },
            _ => {}
        }
    }
}
