//! Notes that sound for a moment as they are entered.

use std::time::{Duration, Instant};

use crate::instruments::{Note, NoteId};
use crate::live::PlayerCommand;
use crate::song::Id;

/// The length is fixed, because terminals do not say when a key is let go.
const LENGTH: Duration = Duration::from_millis(180);

#[derive(Debug, Default)]
pub struct Audition {
    held: Vec<(Id, NoteId)>,
    ends: Option<Instant>,
    last_id: NoteId,
}

impl Audition {
    /// The commands that end the held notes and start these.
    pub fn start(&mut self, track: Id, notes: &[Note], now: Instant) -> Vec<PlayerCommand> {
        let mut commands = self.end();
        for note in notes {
            self.last_id = self.last_id.wrapping_add(1);
            self.held.push((track, self.last_id));
            let note = Note { id: self.last_id, ..*note };
            commands.push(PlayerCommand::NoteOn { track, note, from: None });
        }
        self.ends = Some(now + LENGTH);
        commands
    }

    pub fn end_if_due(&mut self, now: Instant) -> Vec<PlayerCommand> {
        self.ends.take_if(|ends| *ends <= now).map_or_else(Vec::new, |_| self.end())
    }

    fn end(&mut self) -> Vec<PlayerCommand> {
        self.held.drain(..).map(|(track, note)| PlayerCommand::NoteOff(track, note)).collect()
    }
}
