//! The other thread's side: builds what the engine needs, and frees what it is done with.

use std::collections::VecDeque;
use std::sync::Arc;

use rtrb::{Consumer, Producer};

use super::beat_grid::BeatGrid;
use super::commands::{BY_HAND, Command, Start};
use super::garbage::Garbage;
use super::journal::{Journal, JournalReader};
use super::mixer::{Mixer, MixerUpdate};
use super::record_ring::{self, RecordReader};
use super::report::Report;
use super::scope::Scope;
use super::score::Score;
use super::silences::Silences;
use crate::dsp::Frame;
use crate::instruments::{Note, NoteId};
use crate::sequencer::{Course, ParamId, Quantize};
use crate::song::{Id, Song};

/// No processors are built while this many commands are waiting for the engine.
const MOST_UNTAKEN: usize = 32;

/// What a new song changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reload {
    Nothing,
    /// Only what takes effect at once.
    Settings,
    /// Notes, lanes or arrangement too. `News::TookOver` says when they are heard.
    Score,
}

/// Processors are built only when the ring has room, so a stalled engine piles none up.
enum Request {
    Song { song: Arc<Song>, edition: u64, quantize: Quantize, serial: u64 },
    Play { course: Course, step: u32, passes: Option<u64>, start: Start },
    Open { song: Arc<Song>, edition: u64 },
    Ready(Command),
}

/// Steers an [`Engine`](super::Engine). Call [`Self::poll`] often.
pub struct Controller {
    commands: Producer<Command>,
    garbage: Consumer<Garbage>,
    reports: Consumer<Report>,
    scope: Arc<Scope>,
    backlog: VecDeque<Request>,
    /// The last song given, and the last one put into the ring, each with its score's edition.
    latest: (Arc<Song>, u64),
    sent: (Arc<Song>, u64),
    songs_given: u64,
    sample_rate: f32,
}

impl Controller {
    pub(super) fn new(
        sample_rate: f32,
        song: Arc<Song>,
        commands: Producer<Command>,
        garbage: Consumer<Garbage>,
        reports: Consumer<Report>,
        scope: Arc<Scope>,
    ) -> Self {
        let (latest, sent) = ((song.clone(), 0), (song, 0));
        Self {
            commands,
            garbage,
            reports,
            scope,
            backlog: VecDeque::new(),
            songs_given: 0,
            latest,
            sent,
            sample_rate,
        }
    }

    /// The last song given.
    pub fn song(&self) -> &Arc<Song> {
        &self.latest.0
    }

    /// Counts the changes of score, from 0. One is pending until `News::TookOver` has its number.
    pub fn edition(&self) -> u64 {
        self.latest.1
    }

    /// Counts the songs that changed something. `News::Settings` says when each is heard.
    pub fn songs_given(&self) -> u64 {
        self.songs_given
    }

    /// Settings apply at once, and the score at the next `quantize` line, or at once if stopped.
    /// A change of settings alone leaves a pending score waiting for its own line.
    pub fn set_song(&mut self, song: Arc<Song>, mut quantize: Quantize) -> Reload {
        if song == self.latest.0 {
            return Reload::Nothing;
        }
        let same_score = Score::is_shared(&song, &self.latest.0);
        let edition = self.latest.1 + u64::from(!same_score);
        self.latest = (song.clone(), edition);
        let unsent = self.backlog.pop_back_if(|request| matches!(request, Request::Song { .. }));
        if same_score && let Some(Request::Song { quantize: earlier, .. }) = unsent {
            quantize = earlier;
        }
        self.songs_given += 1;
        self.request(Request::Song { song, edition, quantize, serial: self.songs_given });
        if same_score { Reload::Settings } else { Reload::Score }
    }

    /// Starts the last song given from a clean state, for `passes` passes or for ever. Whatever
    /// was sounding fades out. A course that the song lacks is taken as its top.
    pub fn play(&mut self, course: Course, passes: Option<u64>) {
        self.play_from(course, 0, passes, Start::Now);
    }

    /// As [`Self::play`], but from this step of the first pattern, and at a given moment.
    pub fn play_from(&mut self, course: Course, step: u32, passes: Option<u64>, start: Start) {
        let exists = match course {
            Course::Song(play) => play < self.song().arrangement.plays(),
            Course::Pattern(index) => index < self.song().patterns.len(),
        };
        let course = if exists { course } else { Course::Song(0) };
        self.request(Request::Play { course, step, passes, start });
    }

    /// Plays another song from its top, on the next bar line. The old song's tails ring out.
    pub fn open(&mut self, song: Arc<Song>) {
        let edition = self.latest.1 + 1;
        self.latest = (song.clone(), edition);
        self.request(Request::Open { song, edition });
    }

    /// Releases the notes and lets the tails ring.
    pub fn stop(&mut self) {
        self.request(Request::Ready(Command::Stop));
    }

    /// Loops the pattern that is playing, or goes on from it through the arrangement.
    pub fn hold_pattern(&mut self, hold: bool) {
        self.request(Request::Ready(Command::HoldPattern(hold)));
    }

    /// Plays this pattern when the present one ends.
    pub fn queue(&mut self, pattern: Option<Id>) {
        self.request(Request::Ready(Command::Queue(pattern)));
    }

    /// Fades out these channels, and fades in all others that the song does not mute.
    pub fn set_silenced(&mut self, tracks: &[Id]) {
        self.set_silences(Silences::at_once(tracks));
    }

    /// As [`Self::set_silenced`], with mutes that wait for a line. `News::MutesTaken` tells of them.
    pub fn set_silences(&mut self, silences: Silences) {
        self.request(Request::Ready(Command::Silence(Box::new(silences))));
    }

    /// Turns a fill on until the end of this play of the pattern, or off again.
    pub fn toggle_fill(&mut self) {
        self.request(Request::Ready(Command::ToggleFill));
    }

    /// Holds a parameter at a value from the next block on, or with `None` lets go of it.
    pub fn set_override(&mut self, param: ParamId, value: Option<f32>) {
        self.backlog.retain(|request| {
            !matches!(request, Request::Ready(Command::Override(own, Some(_))) if *own == param)
        });
        self.request(Request::Ready(Command::Override(param, value)));
    }

    /// Lets go of a parameter on the next bar line, unless it is set again before that.
    pub fn end_override_on_bar(&mut self, param: ParamId) {
        self.request(Request::Ready(Command::EndOverrideOnBar(param)));
    }

    /// From now on the steps fall on this grid, whatever tempo the song has.
    pub fn set_grid(&mut self, grid: BeatGrid) {
        self.backlog.pop_back_if(|request| matches!(request, Request::Ready(Command::Grid(_))));
        self.request(Request::Ready(Command::Grid(grid)));
    }

    pub fn set_metronome(&mut self, is_on: bool) {
        self.request(Request::Ready(Command::Metronome(is_on)));
    }

    /// Holds a note until [`Self::end_audition`]. The track's `transpose` is not added to it.
    pub fn audition(&mut self, track: Id, note: Note) {
        self.audition_from(track, note, None);
    }

    /// As [`Self::audition`], sliding from a note that is held.
    pub fn audition_from(&mut self, track: Id, note: Note, from: Option<NoteId>) {
        let (note, from) = (Note { id: note.id | BY_HAND, ..note }, from.map(|id| id | BY_HAND));
        self.request(Request::Ready(Command::Audition(track, note, from)));
    }

    pub fn end_audition(&mut self, track: Id, note: NoteId) {
        self.request(Request::Ready(Command::EndAudition(track, note | BY_HAND)));
    }

    /// Has the engine write down what it does, from the next block on.
    pub fn journal(&mut self) -> JournalReader {
        let (journal, reader) = Journal::new();
        self.request(Request::Ready(Command::Journal(Box::new(journal))));
        reader
    }

    /// Copies the output to the reader, from the next block on.
    pub fn record(&mut self) -> RecordReader {
        let (record_writer, reader) = record_ring::new(self.sample_rate as u32);
        self.request(Request::Ready(Command::Record(Some(Box::new(record_writer)))));
        reader
    }

    pub fn stop_recording(&mut self) {
        self.request(Request::Ready(Command::Record(None)));
    }

    /// Frees what the engine is done with, sends what was waiting, and gives the reports so far.
    pub fn poll(&mut self) -> impl Iterator<Item = Report> + use<'_> {
        self.flush();
        let reports = &mut self.reports;
        (0..reports.slots()).map_while(|_| reports.pop().ok())
    }

    /// Fills `out` with the output that ends at frame `until`, or with the latest if that is yet
    /// to come. What lies more than `SCOPE_FRAMES` back reads as silence.
    pub fn scope(&self, until: u64, out: &mut [Frame]) {
        self.scope.read(until, out);
    }

    fn request(&mut self, request: Request) {
        self.backlog.push_back(request);
        self.flush();
    }

    fn flush(&mut self) {
        while self.garbage.pop().is_ok() {}
        while let Some(request) = self.backlog.pop_front_if(|request| {
            let untaken = self.commands.buffer().capacity() - self.commands.slots();
            untaken < MOST_UNTAKEN
                || matches!(request, Request::Ready(_)) && !self.commands.is_full()
        }) {
            let command = self.build(request);
            let sent = self.commands.push(command);
            debug_assert!(sent.is_ok());
        }
    }

    fn build(&mut self, request: Request) -> Command {
        match request {
            Request::Song { song, edition, quantize, serial } => {
                let update = MixerUpdate::new(&song, Some(&self.sent.0), self.sample_rate);
                let score = (edition != self.sent.1).then(|| {
                    (Box::new(Score::new(&song, edition, Course::Song(0), None)), quantize)
                });
                self.sent = (song, edition);
                Command::Song(Box::new(update), score, serial)
            }
            Request::Play { course, step, passes, start } => {
                let (song, edition) = &self.sent;
                let mut score = Score::new(song, *edition, course, passes);
                for _ in 0..step {
                    score.transport.step(song);
                }
                Command::Play(Box::new(Mixer::new(song, self.sample_rate)), Box::new(score), start)
            }
            Request::Open { song, edition } => {
                self.sent = (song, edition);
                let (course, start) = (Course::Song(0), Start::NextBar);
                self.build(Request::Play { course, step: 0, passes: None, start })
            }
            Request::Ready(command) => command,
        }
    }
}
