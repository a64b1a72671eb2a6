//! Carries the app's requests to the player, and what is heard back to the app.

use std::time::{Duration, Instant};

use super::meters::WINDOW;
use super::{App, Request};
use crate::engine::Frame;
use crate::instruments::{Note, NoteId};
use crate::live::{Notice, Player};
use crate::song::Id;

/// Terminals do not say when a key is let go.
const AUDITION: Duration = Duration::from_millis(180);

pub struct Stage {
    pub player: Player,
    held: Vec<(Id, NoteId)>,
    held_since: Instant,
    notes: NoteId,
    /// What was refused since the last report.
    refusal: Option<Notice>,
    frames: Box<[Frame; WINDOW]>,
}

impl Stage {
    pub fn new(player: Player) -> Self {
        let frames = Box::new([[0.0; 2]; WINDOW]);
        Self {
            player,
            held: Vec::new(),
            held_since: Instant::now(),
            notes: 0,
            refusal: None,
            frames,
        }
    }

    /// Gives back a request that is not for the player.
    pub fn serve(&mut self, request: Request) -> Option<Request> {
        match request {
            Request::Song(song, quantize) => drop(self.player.set_song(song, quantize)),
            Request::Play(course) => self.player.play(course, None),
            Request::Stop => self.player.stop(),
            Request::HoldPattern(hold) => self.player.hold_pattern(hold),
            Request::Queue(pattern) => self.player.queue(pattern),
            Request::Silence(tracks) => self.player.set_silenced(&tracks),
            Request::Audition(track, notes) => self.audition(track, &notes),
            Request::KeyDown { track, note, from } => self.player.audition_from(track, note, from),
            Request::KeyUp(track, note) => self.player.end_audition(track, note),
            Request::Record(path) => {
                let error = self.player.record(&path, true).err();
                self.refusal = error.map(|error| Notice::Trouble(error.to_string()));
            }
            Request::StopRecording => self.player.stop_recording(),
            other => return Some(other),
        }
        None
    }

    fn audition(&mut self, track: Id, notes: &[Note]) {
        self.let_go();
        for note in notes {
            self.notes = self.notes.wrapping_add(1);
            self.player.audition(track, Note { id: self.notes, ..*note });
            self.held.push((track, self.notes));
        }
        self.held_since = Instant::now();
    }

    fn let_go(&mut self) {
        self.held.drain(..).for_each(|(track, note)| self.player.end_audition(track, note));
    }

    /// Says whether the picture may have changed.
    pub fn report(&mut self, app: &mut App) -> bool {
        if self.held_since.elapsed() >= AUDITION {
            self.let_go();
        }
        let changed = app.tick(self.player.status(), Instant::now());
        if changed {
            self.player.scope(&mut self.frames[..]);
            app.meters.listen(&self.frames, app.status.sample_rate);
        }
        let mut notices = self.player.notices();
        notices.extend(self.refusal.take());
        notices.iter().for_each(|notice| app.notice(notice));
        changed || !notices.is_empty()
    }
}
