//! The terminal's events, turned into answers, steps and commands.

mod keyboard;
mod mouse;

use crossterm::event::{Event, KeyEventKind};

use super::app::App;

impl App {
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key.into()),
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
