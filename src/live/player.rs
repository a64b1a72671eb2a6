//! Plays a song, and tells of it.

use std::path::Path;
use std::sync::mpsc::{self, Sender, TryRecvError};
use std::sync::{Arc, MutexGuard, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::command::PlayerCommand;
use super::device::callback::Callback;
use super::midi::{self, Input, Message, MidiOut, PortWatch};
use super::player_state::{PlayerState, SharedState};
use super::recorder::{Recorder, RecordingFile};
use super::supervisor::Supervisor;
use super::sync::{self, Follower};
use super::worker::Worker;
use super::{AudioOptions, LiveError, Notice, Output, PortOptions, Status};
use crate::atomic_file::FileError;
use crate::engine::{Frame, JournalReader};
use crate::performance::{Performance, Position};
use crate::song::Song;

/// The engine keeps about this much output that has been heard.
const MOST_UNREAD_FRAMES: u64 = 48_000;
/// How often an outside clock is read, which is how long its Start may wait.
const CLOCK_LOOK: Duration = Duration::from_millis(2);

/// No method waits for the sound card, and the music goes on if none is called.
/// Dropping the player fades the sound out, and waits until that has been heard.
pub struct Player {
    state: SharedState,
    /// The supervisor ends when the sender is dropped.
    supervisor: Option<(Sender<()>, JoinHandle<()>)>,
    clock_reader: OnceLock<Worker<()>>,
}

impl Player {
    /// Opens the output with `song` loaded, and stopped.
    pub fn start(options: &AudioOptions, song: Arc<Song>) -> Result<Self, LiveError> {
        let (supervisor, state) = Supervisor::start(options, song)?;
        let (alive, ending) = mpsc::channel();
        Ok(Self {
            state,
            supervisor: Some((alive, thread::spawn(move || supervisor.run(&ending)))),
            clock_reader: OnceLock::new(),
        })
    }

    /// With no output of its own: the sound goes on only as the caller fills buffers.
    pub fn on_callback(song: Arc<Song>, sample_rate: u32) -> (Self, Callback) {
        let (state, playback) = PlayerState::new(song, sample_rate, Output::Silent(None));
        let callback = Callback::default();
        callback.playback.put(playback);
        (
            Self {
                state: SharedState::new(state),
                supervisor: None,
                clock_reader: OnceLock::new(),
            },
            callback,
        )
    }

    /// For a caller that plays along in place of a MIDI output.
    pub fn journal(&self) -> JournalReader {
        self.state.lock().controller.journal()
    }

    pub fn send(&self, command: PlayerCommand) {
        self.state.lock().obey(command);
    }

    /// Sends MIDI from now on. Names the ports that were found. A notice tells of each one that is
    /// missing, and it is waited for.
    pub(crate) fn send_midi(&self, options: &PortOptions) -> Option<String> {
        let post = self.state.lock().post.clone();
        let midi = MidiOut::open(options, post)?;
        let names = midi.names();
        self.state.lock().play_along(midi);
        names
    }

    /// Follows the outside clock from now on, if the options name one.
    pub fn follow_clock(&self, options: &PortOptions) {
        let Some(source) = &options.follow else { return };
        let (song, post) = {
            let state = self.state.lock();
            (state.controller.song().clone(), state.post.clone())
        };
        let Some((clock, watch)) = sync::open(source, &song, post) else { return };
        self.state.lock().follower = Some(Follower::new(clock, options.offset_ms));
        let state = self.state.clone();
        self.clock_reader.get_or_init(|| {
            Worker::spawn(move |ending| {
                while ending.try_recv() == Err(TryRecvError::Empty) {
                    state.lock().follow_clock();
                    thread::sleep(CLOCK_LOOK);
                }
                drop(watch);
            })
        });
    }

    /// Follows the song's maps for what comes in on the ports, until the watches are dropped.
    /// `hear` is called from other threads with the rest, and must not call the player.
    pub fn listen(
        &self,
        ports: &[String],
        hear: impl Fn(Input, Instant) + Send + 'static,
    ) -> Vec<PortWatch> {
        let post = self.state.lock().post.clone();
        self.state.lock().listener = Some(Box::new(hear));
        let state = self.state.clone();
        midi::listen(ports, &post, move |message, at| state.lock().take_message(message, at))
    }

    /// As if these bytes had come in on a port.
    pub fn receive(&self, bytes: &[u8]) {
        let take = |message| self.state.lock().take_message(message, Instant::now());
        Message::read(bytes).into_iter().for_each(take);
    }

    /// Controllers wait while `read` runs, so it should be brief.
    pub fn performance<T>(&self, read: impl FnOnce(&Performance) -> T) -> T {
        read(&self.refreshed().log.performance)
    }

    /// What was being heard at a moment in the last few bars.
    pub fn position_at(&self, moment: Instant) -> Option<Position> {
        let state = self.refreshed();
        let since = moment.elapsed().as_secs_f64() * f64::from(state.status.sample_rate);
        state.log.position_at(state.counters.heard().checked_sub(since as u64)?)
    }

    /// Ends every MIDI note, and waits until the program may be suspended.
    pub(crate) fn pause_midi(&self) {
        let state = self.state.lock();
        let wait = state.midi.as_ref().map(|midi| midi.pause(&state.counters));
        drop(state);
        thread::sleep(wait.unwrap_or_default());
    }

    /// Writes all that is played from now on to a file. It ends any recording before it.
    pub(crate) fn record(&self, path: &Path, replace: bool) -> Result<(), FileError> {
        self.finish_recording();
        let sample_rate = self.status().sample_rate;
        let file = RecordingFile::create(path, sample_rate, replace)?;
        let mut state = self.state.lock();
        state.recorder = Some(Recorder::start(file, state.controller.record(), state.post.clone()));
        Ok(())
    }

    /// A notice follows when the file is finished.
    pub(crate) fn stop_recording(&self) {
        self.state.lock().recorder.iter_mut().for_each(Recorder::stop);
    }

    /// Stops the recording, and waits until its file is finished.
    pub(crate) fn finish_recording(&self) {
        let recorder = self.state.lock().recorder.take();
        drop(recorder);
    }

    pub fn status(&self) -> Status {
        self.refreshed().status.clone()
    }

    /// Fills `out` with the output up to what is being heard, at the status's sample rate.
    pub fn scope(&self, out: &mut [Frame]) {
        let state = self.state.lock();
        state.controller.scope(state.counters.heard(), out);
    }

    /// Fills `out` with the output that has been heard since `frame`, and moves `frame` on.
    pub fn heard_since(&self, frame: &mut u64, out: &mut Vec<Frame>) {
        let state = self.state.lock();
        let heard = state.counters.heard();
        let count = heard.saturating_sub(std::mem::replace(frame, heard));
        out.resize(count.min(MOST_UNREAD_FRAMES) as usize, [0.0; 2]);
        state.controller.scope(heard, out);
    }

    /// What has happened since the last call.
    pub fn notices(&self) -> Vec<Notice> {
        self.refreshed().notices.drain(..).collect()
    }

    fn refreshed(&self) -> MutexGuard<'_, PlayerState> {
        let mut state = self.state.lock();
        state.refresh();
        state
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        // Before the fade, which a second Ctrl-C may cut short.
        self.state.lock().midi.iter().for_each(MidiOut::end);
        if let Some((alive, supervisor)) = self.supervisor.take() {
            drop(alive);
            supervisor.join().ok();
        }
        // The thread of the MIDI inputs shares the state, and may keep it past the program's end.
        let mut state = self.state.lock();
        let threads = (state.midi.take(), state.follower.take(), state.recorder.take());
        drop(state);
        drop(threads);
    }
}
