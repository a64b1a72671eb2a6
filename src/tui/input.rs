//! Decides what a key means: an answer, a note, a value or a command.

use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};

use super::app::Focus;
use super::commands::{self, Command};
use super::keys::Key;
use super::theme::Role;
use super::{App, Outcome};
use crate::document::LaneKind;

impl App {
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key.into()),
            Event::Mouse(mouse) => {
                let outcome = self.point(mouse);
                self.conclude(outcome);
            }
            // Pasted text is never run as commands.
            Event::Paste(text) => match &mut self.overlay {
                Some(overlay) => overlay.paste(&text),
                None => self.warn("to paste text into a step, press enter first"),
            },
            _ => {}
        }
    }

    pub fn press(&mut self, key: Key) {
        // Esc and a quick key after it reach a program as one key with Alt.
        if key.modifiers.contains(KeyModifiers::ALT) && self.bound(key).is_none() {
            self.press(Key::new(KeyCode::Esc, KeyModifiers::NONE));
            return self.press(Key::new(key.code, key.modifiers - KeyModifiers::ALT));
        }
        self.message = None;
        let outcome = match self.overlay.take() {
            Some(overlay) => match self.bound(key).filter(|own| overlay.lets_through(key, own)) {
                Some(command) => {
                    self.overlay = Some(overlay);
                    self.run(command)
                }
                None => overlay.press(self, key),
            },
            None => self.dispatch(key),
        };
        self.conclude(outcome);
    }

    pub(super) fn conclude(&mut self, outcome: Outcome) {
        self.follow_track_in_panel();
        if let Err(refusal) = outcome {
            self.say(Role::Error, refusal.0);
        }
    }

    fn bound(&self, key: Key) -> Option<&'static Command> {
        self.config.keymap.find(key, self.focus)
    }

    /// Whether the key would run that command, in this pane and mode.
    pub(super) fn runs(&self, key: Key, id: &str) -> bool {
        !self.is_typed_into_the_grid(key) && self.bound(key).is_some_and(|own| own.id == id)
    }

    fn dispatch(&mut self, key: Key) -> Outcome {
        if let Some(typed) = key.typed().filter(|_| self.is_typed_into_the_grid(key)) {
            return commands::type_step(self, typed);
        }
        self.bound(key).map_or(Ok(()), |command| self.run(command))
    }

    /// In edit mode, the piano and typed values win over commands, as does any letter that does
    /// not toggle a mark. Outside it, only a digit that is no command begins a value.
    fn is_typed_into_the_grid(&self, key: Key) -> bool {
        let typed = key.typed().filter(|_| self.focus == Focus::Grid);
        let (Some(typed), Ok(lane)) = (typed, self.lane()) else { return false };
        if !self.editing {
            let is_free = typed.is_ascii_digit() && self.bound(key).is_none();
            return is_free && matches!(lane.kind, LaneKind::Values(_));
        }
        let is_mark = self.bound(key).is_some_and(|own| matches!(own.id, "accent" | "slide"));
        match lane.kind {
            _ if typed.is_alphabetic() => !(is_mark && typed.is_uppercase()),
            LaneKind::Notes | LaneKind::Hits => {
                self.grid.parsed.takes_piano(lane.key)
                    && self.config.layout.semitone(typed).is_some()
            }
            LaneKind::Values(_) => typed.is_ascii_digit() || matches!(typed, '-' | '.'),
        }
    }

    pub(super) fn run(&mut self, command: &Command) -> Outcome {
        if !self.has_song() && command.needs_a_song() {
            return self.parsed().map(drop);
        }
        (command.run)(self)
    }
}
