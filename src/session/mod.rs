//! The performance: what is played, queued, muted and soloed, and how fast.
//!
//! `squelch play` and the tracker each drive one [`Session`]. It knows nothing of screens or of the
//! song's text.

mod audition;
mod knobs;
mod mutes;
mod tap_tempo;

use std::sync::Arc;
use std::time::Instant;

use audition::Audition;
use mutes::Mutes;
pub use tap_tempo::Tap;
use tap_tempo::TapTempo;

use crate::instruments::Note;
use crate::live::{Notice, Player, PlayerCommand, Status};
use crate::performance::{Performance, Position};
use crate::sequencer::{Course, Quantize};
use crate::song::{Id, MapAction, Pattern, Song};

pub struct Session {
    player: Option<Player>,
    /// The commands that were sent while there was no player.
    unsent: Vec<PlayerCommand>,
    /// The last song given.
    song: Arc<Song>,
    /// The line at which the notes of a saved song take over.
    quantize: Quantize,
    awaits_reload: bool,
    awaits_other_song: bool,
    mutes: Mutes,
    tap_tempo: TapTempo,
    audition: Audition,
    status: Status,
    has_metronome: bool,
    counts_in: bool,
    /// Whether the last start had a count-in, until its first step is heard.
    began_with_count: bool,
    waits_for_clock: bool,
    /// What has been played and where it has got to, while there is no player to ask.
    heard: (Performance, Option<Position>),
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
            awaits_other_song: false,
            mutes: Mutes::default(),
            tap_tempo: TapTempo::default(),
            audition: Audition::default(),
            has_metronome: false,
            counts_in: false,
            began_with_count: false,
            waits_for_clock: false,
            heard: Default::default(),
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
        if let PlayerCommand::Play(_) | PlayerCommand::CountIn(_) = command {
            self.began_with_count = matches!(command, PlayerCommand::CountIn(_));
        }
        match &self.player {
            Some(player) => {
                player.send(command);
                // The next command may depend on this one, as a second press of play does.
                self.status = player.status();
                self.mutes.take_until(self.status.mutes_taken, &self.song);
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

    /// Changes to another song. While one plays, that is on its next bar line, and its tails ring
    /// out. Mutes and solos end with the old song.
    pub fn open(&mut self, song: Arc<Song>) {
        if self.status.playing {
            (self.song, self.awaits_reload, self.awaits_other_song) = (song.clone(), true, true);
            self.send(PlayerCommand::Open(song));
        } else {
            self.set_song(song, Quantize::Now);
        }
        self.unmute_all();
    }

    /// Whether the notes of a saved song are waiting for their line.
    pub fn awaits_reload(&self) -> bool {
        self.awaits_reload
    }

    /// Whether a song that was opened is waiting for the bar line.
    pub fn awaits_other_song(&self) -> bool {
        self.awaits_other_song
    }

    /// Plays the song from the first entry of a pattern, or loops a pattern that is in no entry.
    pub fn play_from(&mut self, pattern: usize) {
        let arrangement = &self.song.arrangement;
        let first = arrangement.first_entry_of(pattern).map(|entry| arrangement.play(entry, 0, 0));
        self.play(first.map_or(Course::Pattern(pattern), Course::Song));
    }

    /// Plays a song that has just been opened, unless that is left to an outside clock.
    pub fn begin(&mut self) {
        if !self.waits_for_clock {
            self.send(PlayerCommand::Play(Course::Song(0)));
        }
    }

    /// Opening a song must not start the other players, nor play over their silence.
    pub fn wait_for_clock(&mut self) {
        self.waits_for_clock = true;
        self.unsent.retain(|command| !matches!(command, PlayerCommand::Play(_)));
    }

    /// Starts afresh. From a stop, that is after a count-in if one is turned on.
    pub fn play(&mut self, course: Course) {
        let counts_in = self.counts_in && !self.status.playing;
        self.send(if counts_in {
            PlayerCommand::CountIn(course)
        } else {
            PlayerCommand::Play(course)
        });
    }

    pub fn set_count_in(&mut self, counts_in: bool) {
        self.counts_in = counts_in;
    }

    pub fn counts_in(&self) -> bool {
        self.counts_in
    }

    pub fn is_counting_in(&self) -> bool {
        self.began_with_count && self.status.playing && self.status.playhead.is_none()
    }

    pub fn set_metronome(&mut self, is_on: bool) {
        self.has_metronome = is_on;
        self.send(PlayerCommand::Metronome(is_on));
    }

    pub fn has_metronome(&self) -> bool {
        self.has_metronome
    }

    /// Turns a fill on until the end of this play of the pattern, or off again.
    pub fn toggle_fill(&mut self) {
        self.send(PlayerCommand::ToggleFill);
    }

    /// Does what a pad is mapped to. `play` starts from `pattern`. Recording is the caller's.
    pub fn press(&mut self, action: MapAction, pattern: usize) {
        match action {
            MapAction::Mute(channel) => self.toggle_mute(channel),
            MapAction::Solo(channel) => self.toggle_solo(channel),
            MapAction::Queue(id) => {
                self.song.pattern_index(id).into_iter().for_each(|own| self.toggle_queue(own))
            }
            MapAction::Fill => self.toggle_fill(),
            MapAction::Play => self.play_or_stop(pattern),
            MapAction::Record | MapAction::Param(_) => {}
        }
    }

    pub fn play_or_stop(&mut self, pattern: usize) {
        if self.status.playing { self.send(PlayerCommand::Stop) } else { self.play_from(pattern) }
    }

    /// Plays the song from the top, or goes on from a looping pattern without breaking the beat.
    pub fn play_song(&mut self) {
        let Some(looping) = self.status.looping() else {
            return self.play(Course::Song(0));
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
            return self.play(Course::Pattern(pattern));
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

    /// On the next quantize line, or at once if stopped. A second call takes the first back.
    pub fn toggle_mute_on_line(&mut self, channel: Id) {
        if !self.status.playing {
            return self.toggle_mute(channel);
        }
        self.mutes.toggle_mute_on_line(channel);
        self.send_mutes();
    }

    pub fn toggle_solo(&mut self, channel: Id) {
        self.mutes.toggle_solo(channel);
        self.send_mutes();
    }

    /// Ends every mute and solo.
    pub fn unmute_all(&mut self) {
        self.mutes.clear();
        self.send_mutes();
    }

    fn send_mutes(&mut self) {
        let silences = self.mutes.apply_to(&self.song, self.quantize);
        self.send(match silences.waiting[..] {
            [] => PlayerCommand::Silence(silences.now.to_vec()),
            _ => PlayerCommand::SilenceOnLine(silences),
        });
    }

    /// The tempo at which a pattern plays, in BPM. While it is heard, that may come from a lane.
    pub fn tempo(&self, pattern: &Pattern) -> f64 {
        let outside = self.status.clock.and_then(|clock| clock.tempo);
        let heard = self.status.step_in(pattern.name.id).map(|step| step.tempo);
        outside.or(heard).unwrap_or(pattern.tempo)
    }

    pub fn tap(&mut self, now: Instant) -> Tap {
        let heard = self.status.pattern_in(&self.song);
        self.tap_tempo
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

    /// Reads what has been played since the last start. Controllers wait while `read` runs.
    pub fn performance<T>(&self, read: impl FnOnce(&Performance) -> T) -> T {
        match &self.player {
            Some(player) => player.performance(read),
            None => read(&self.heard.0),
        }
    }

    /// What was being heard at a moment in the last few bars.
    pub fn position_at(&self, moment: Instant) -> Option<Position> {
        self.player.as_ref().map_or(self.heard.1, |player| player.position_at(moment))
    }

    /// For a caller that runs an engine of its own in place of a player.
    pub fn hear(&mut self, performance: Performance, position: Option<Position>) {
        self.heard = (performance, position);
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
        self.awaits_other_song &= status.reload_pending && status.playing;
        self.began_with_count &= status.playing && status.playhead.is_none();
        self.mutes.take_until(status.mutes_taken, &self.song);
        self.status = status;
        self.audition.end_if_due(now).into_iter().for_each(|command| self.send(command));
    }
}
