//! The performance: what is played, queued, muted and soloed, and how fast.
//!
//! `squelch play` and the tracker each drive one [`Session`]. It knows nothing of screens or of the
//! song's text.

mod audition;
mod clock;
mod mutes;
mod param;

use std::sync::Arc;
use std::time::Instant;

use audition::Audition;
use clock::Clock;
pub use clock::Tap;
use mutes::Mutes;

use crate::instruments::Note;
use crate::live::{Notice, Player, PlayerCommand, Status};
use crate::sequencer::{Course, Quantize};
use crate::song::{Id, Pattern, Song, Target, Value};

pub struct Session {
    player: Option<Player>,
    /// The commands that were sent while there was no player.
    unsent: Vec<PlayerCommand>,
    /// The last song given.
    song: Arc<Song>,
    /// The line at which the notes of a saved song take over.
    quantize: Quantize,
    awaits_reload: bool,
    mutes: Mutes,
    clock: Clock,
    audition: Audition,
    status: Status,
}

impl Session {
    /// A stopped session, whose commands wait until a player is connected.
    pub fn new(song: Arc<Song>, quantize: Quantize) -> Self {
        Self {
            player: None,
            unsent: Vec::new(),
            status: Status::stopped(song.clone()),
            song,
            quantize,
            awaits_reload: false,
            mutes: Mutes::default(),
            clock: Clock::default(),
            audition: Audition::default(),
        }
    }

    /// Takes a player that was started with this session's song.
    pub fn connect(&mut self, player: Player) {
        self.player = Some(player);
        self.take_unsent().into_iter().for_each(|command| self.send(command));
    }

    /// The commands so far, for a caller that runs an engine of its own in place of a player.
    pub fn take_unsent(&mut self) -> Vec<PlayerCommand> {
        std::mem::take(&mut self.unsent)
    }

    /// For the scope and the recorder. Commands go through [`Self::send`].
    pub fn player(&self) -> Option<&Player> {
        self.player.as_ref()
    }

    pub fn send(&mut self, command: PlayerCommand) {
        match &self.player {
            Some(player) => {
                player.send(command);
                // The next command may depend on this one, as a second press of play does.
                self.status = player.status();
            }
            None => self.unsent.push(command),
        }
    }

    pub fn song(&self) -> &Arc<Song> {
        &self.song
    }

    pub fn quantize(&self) -> Quantize {
        self.quantize
    }

    /// Settings apply at once, and notes at the next `quantize` line. A channel that has gone loses
    /// its mute and its solo.
    pub fn set_song(&mut self, song: Arc<Song>, quantize: Quantize) {
        let had_mutes = !self.mutes.is_empty();

        self.song = song.clone();
        self.awaits_reload = quantize != Quantize::Now;
        self.send(PlayerCommand::Song(song, quantize));
        if had_mutes {
            self.send_mutes();
        }
    }

    /// Sets one parameter at once, with no text and no compile. The value holds until the next song
    /// is given. Notes that are waiting for their line go on waiting.
    pub fn set_param(&mut self, channel: Id, target: Target, value: Value) {
        if let Some(song) = param::with_value(&self.song, channel, target, value) {
            self.song = Arc::new(song);
            self.send(PlayerCommand::Song(self.song.clone(), Quantize::Now));
        }
    }

    /// Whether the notes of a saved song are waiting for their line.
    pub fn awaits_reload(&self) -> bool {
        self.awaits_reload
    }

    /// Plays the song from the first entry of a pattern, or loops a pattern that is in no entry.
    pub fn play_from(&mut self, pattern: usize) {
        let arrangement = &self.song.arrangement;
        let first = arrangement.first_entry_of(pattern).map(|entry| arrangement.play(entry, 0, 0));
        self.send(PlayerCommand::Play(first.map_or(Course::Pattern(pattern), Course::Song)));
    }

    pub fn play_or_stop(&mut self, pattern: usize) {
        if self.status.playing { self.send(PlayerCommand::Stop) } else { self.play_from(pattern) }
    }

    /// Plays the song from the top, or goes on from a looping pattern without breaking the beat.
    pub fn play_song(&mut self) {
        let Some(looping) = self.status.looping() else {
            return self.send(PlayerCommand::Play(Course::Song(0)));
        };
        let (song, queued) = (self.song.clone(), self.status.queued);
        self.send(PlayerCommand::HoldPattern(false));
        // The song cannot go on from a pattern that it lacks, so its top comes next.
        let entry = song
            .pattern_index(looping.pattern)
            .and_then(|index| song.arrangement.first_entry_of(index));
        if entry.is_none() && queued.is_none() {
            let first = &song.patterns[song.arrangement.place(0).pattern];
            self.send(PlayerCommand::Queue(Some(first.name.id)));
        }
    }

    /// Loops a pattern, from the end of the pattern that is playing, so the beat is not broken.
    pub fn loop_pattern(&mut self, pattern: usize) {
        if !self.status.playing {
            return self.send(PlayerCommand::Play(Course::Pattern(pattern)));
        }
        let id = self.song.patterns[pattern].name.id;
        let (next, queued) = (self.status.step_in(id).is_none().then_some(id), self.status.queued);
        self.send(PlayerCommand::HoldPattern(true));
        if next != queued {
            self.send(PlayerCommand::Queue(next));
        }
    }

    /// Plays a pattern next, or at once if stopped. Queueing it a second time calls that off.
    pub fn toggle_queue(&mut self, pattern: usize) {
        if !self.status.playing {
            return self.play_from(pattern);
        }
        let id = Some(self.song.patterns[pattern].name.id);
        self.send(PlayerCommand::Queue(id.filter(|_| self.status.queued != id)));
    }

    pub fn mutes(&self) -> &Mutes {
        &self.mutes
    }

    pub fn toggle_mute(&mut self, channel: Id) {
        self.mutes.toggle_mute(channel);
        self.send_mutes();
    }

    pub fn toggle_solo(&mut self, channel: Id) {
        self.mutes.toggle_solo(channel);
        self.send_mutes();
    }

    /// Ends every mute and solo.
    pub fn unmute_all(&mut self) {
        self.mutes = Mutes::default();
        self.send_mutes();
    }

    fn send_mutes(&mut self) {
        let silenced = self.mutes.apply_to(&self.song);
        self.send(PlayerCommand::Silence(silenced));
    }

    /// The tempo at which a pattern plays, in BPM.
    pub fn tempo(&self, pattern: &Pattern) -> f64 {
        self.clock.tempo(pattern, self.status.step_in(pattern.name.id))
    }

    pub fn tap(&mut self, now: Instant) -> Tap {
        let heard = self.status.playhead.and_then(|at| self.song.pattern_index(at.pattern));
        self.clock
            .tap(now, heard.map_or(self.song.meter, |pattern| self.song.patterns[pattern].meter))
    }

    /// Sounds notes for a moment, in place of those of the last audition.
    pub fn audition(&mut self, track: Id, notes: &[Note], now: Instant) {
        self.audition.start(track, notes, now).into_iter().for_each(|command| self.send(command));
    }

    /// What was being heard at the last command or [`Self::update`].
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// What is being heard at this moment.
    pub fn listen(&self) -> Status {
        self.player.as_ref().map_or_else(|| self.status.clone(), Player::status)
    }

    /// What has happened since the last call.
    pub fn notices(&self) -> Vec<Notice> {
        self.player.as_ref().map(Player::notices).unwrap_or_default()
    }

    /// Ends every MIDI note, and waits until the program may be suspended.
    pub fn pause_midi(&self) {
        self.player.iter().for_each(Player::pause_midi);
    }

    /// Moves on to `now`, when `status` is being heard.
    pub fn update(&mut self, status: Status, now: Instant) {
        self.awaits_reload &= status.reload_pending && status.playing;
        self.status = status;
        self.audition.end_if_due(now).into_iter().for_each(|command| self.send(command));
    }
}
