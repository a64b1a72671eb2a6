//! The piano keys of edit mode, while they are being recorded.

use crossterm::event::{KeyEvent, KeyEventKind};

use super::keyboard::{lift, note_of, record_stroke, sound_key};
use crate::instruments::{Family, NoteId};
use crate::lang::lane::{LaneKind, Step};
use crate::take::Sound;
use crate::tui::app::App;
use crate::tui::keys::Key;
use crate::tui::midi_keyboard::HeldKey;
use crate::tui::recording::KeyMove;

/// Sets these notes apart from a MIDI keyboard's.
const FROM_PIANO: NoteId = 3 << 30;
/// What a digit's key comes up as, in the layouts that have digits, if Shift has gone down since.
const SHIFTED_DIGITS: &str = "@#%^&\"§£/";

fn is_of_piano(held: &HeldKey) -> bool {
    held.id & FROM_PIANO == FROM_PIANO
}

impl App {
    /// The same for a key with Shift and without.
    fn piano_id(&self, typed: char) -> NoteId {
        let semitone = self.prefs.layout.semitone(typed).map(NoteId::from);
        FROM_PIANO | semitone.unwrap_or(typed.to_ascii_lowercase().into())
    }

    /// Tells it whether the terminal says when a key comes up. If not, no key stays down.
    pub fn expect_releases(&mut self, are_reported: bool) {
        self.midi_keyboard.has_releases = are_reported;
        if !are_reported {
            self.lift_piano();
        }
    }

    pub(in crate::tui) fn lift_piano(&mut self) {
        lift(self, self.now, is_of_piano);
    }

    /// Takes a release, or a repeat of a piano key that is down. Says whether it was either.
    pub(in crate::tui) fn follow_piano(&mut self, event: KeyEvent) -> bool {
        let is_release = event.kind == KeyEventKind::Release;
        let Some(typed) = event.code.as_char() else { return is_release };
        let id = self.piano_id(typed);
        let is_down = self.midi_keyboard.held.iter().any(|held| held.id == id);
        if is_release && !is_down && SHIFTED_DIGITS.contains(typed) {
            let digits = Vec::from_iter(('0'..='9').map(|digit| self.piano_id(digit)));
            lift(self, self.now, |held| digits.contains(&held.id));
        } else if is_release {
            lift(self, self.now, |held| held.id == id);
        }
        is_release || (is_down && Key::from(event).typed().is_some())
    }

    /// Plays and records a key. Says whether it was one of the piano. A capital is an accent.
    pub(in crate::tui) fn play_piano(&mut self, typed: char) -> bool {
        let lane = self.editor.lane().filter(|lane| lane.key.target.is_none());
        let Some(lane) = lane.filter(|_| self.is_recording()) else { return false };
        let part = lane.key.part;
        let Some(family) = self.song().track(part).map(|track| track.instrument.family) else {
            return false;
        };
        let key = self.prefs.layout.semitone(typed).map(|own| self.editor.lowest_key() + own);
        let sound = match (lane.kind, key) {
            _ if let Some(index) = super::steps::index_of_key(self, lane.key, typed) => {
                Sound::Index(index)
            }
            (LaneKind::Hits, _) if Step::hit_named(typed).is_some() => {
                Sound::Hit { open: typed.eq_ignore_ascii_case(&'o') }
            }
            (_, Some(key @ ..128)) if !matches!(family, Family::Drum { .. }) => Sound::Key(key),
            _ => return false,
        };
        let (id, accent, now) = (self.piano_id(typed), typed.is_uppercase(), self.now);
        let (track, note) =
            (self.song().channels[part].id(), note_of(self, part, id, sound, accent));
        if self.midi_keyboard.has_releases {
            sound_key(self, track, family, note, now);
        } else {
            self.session.audition(track, &[note], now);
        }
        record_stroke(self, part, id, sound, accent, now);
        if !self.midi_keyboard.has_releases {
            self.record_key(KeyMove::Up(id, now));
        }
        true
    }
}
