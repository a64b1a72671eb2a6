//! Plays a song, and tells of it.

use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, MutexGuard};
use std::thread::{self, JoinHandle};

use super::midi::{self, MidiOptions, MidiOut, Played, PortWatch};
use super::player_state::{PlayerState, SharedState};
use super::recorder::{Recorder, Take};
use super::supervisor::Supervisor;
use super::{AudioOptions, LiveError, Notice, Status};
use crate::atomic_file::FileError;
use crate::engine::{Frame, Reload};
use crate::instruments::{Note, NoteId};
use crate::sequencer::{Course, Quantize};
use crate::song::{Id, Song};

/// No method waits for the sound card, and the music goes on if none is called.
/// Dropping the player fades the sound out, and waits until that has been heard.
pub struct Player {
    state: SharedState,
    /// The supervisor ends when the sender is dropped.
    supervisor: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Player {
    /// Opens the output with `song` loaded, and stopped.
    pub fn start(options: &AudioOptions, song: Arc<Song>) -> Result<Self, LiveError> {
        let (supervisor, state) = Supervisor::start(options, song)?;
        let (alive, ending) = mpsc::channel();
        Ok(Self {
            state,
            supervisor: Some((alive, thread::spawn(move || supervisor.run(&ending)))),
        })
    }

    /// Settings apply at once, and notes and arrangement at the next `quantize` line.
    pub fn set_song(&self, song: Arc<Song>, quantize: Quantize) -> Reload {
        self.state.lock().set_song(song, quantize)
    }

    /// Starts afresh, as a render does, for `passes` passes or for ever.
    pub fn play(&self, course: Course, passes: Option<u64>) {
        self.state.lock().play(course, 0, passes);
    }

    /// Releases the notes and lets the tails ring.
    pub fn stop(&self) {
        self.state.lock().stop();
    }

    /// Loops the pattern that is playing, or goes on from it through the arrangement.
    pub fn hold_pattern(&self, hold: bool) {
        self.state.lock().controller.hold_pattern(hold);
    }

    /// Plays this pattern when the present one ends.
    pub fn queue(&self, pattern: Option<Id>) {
        self.state.lock().queue(pattern);
    }

    /// Fades out these tracks, and fades in all others that the song does not mute.
    pub fn set_silenced(&self, tracks: &[Id]) {
        self.state.lock().set_silenced(tracks);
    }

    /// Holds a note until [`Self::end_audition`].
    pub fn audition(&self, track: Id, note: Note) {
        self.state.lock().controller.audition(track, note);
    }

    /// The same, sliding from a note that is held.
    pub fn audition_from(&self, track: Id, note: Note, from: Option<NoteId>) {
        self.state.lock().controller.audition_from(track, note, from);
    }

    pub fn end_audition(&self, track: Id, note: NoteId) {
        self.state.lock().controller.end_audition(track, note);
    }

    /// Sends MIDI from now on. Names the port; if that is missing, a notice says so and it is
    /// waited for.
    pub fn send_midi(&self, options: &MidiOptions) -> Option<String> {
        let post = self.state.lock().post.clone();
        let midi = MidiOut::open(options, post);
        let name = midi.watch.name.clone();
        self.state.lock().play_along(midi);
        name
    }

    /// Calls `hear` from another thread with what is played on a port, until the watch is dropped.
    pub fn listen(&self, port: &str, hear: impl Fn(Played) + Clone + Send + 'static) -> PortWatch {
        let post = self.state.lock().post.clone();
        midi::listen(port, post, hear)
    }

    /// Ends every MIDI note, and waits until the program may be suspended.
    pub fn pause_midi(&self) {
        let state = self.state.lock();
        let wait = state.midi.as_ref().map(|midi| midi.pause(&state.counters));
        drop(state);
        thread::sleep(wait.unwrap_or_default());
    }

    /// Writes all that is played from now on to a file. It ends any recording before it.
    pub fn record(&self, path: &Path, replace: bool) -> Result<(), FileError> {
        self.finish_recording();
        let sample_rate = self.status().sample_rate;
        let take = Take::create(path, sample_rate, replace)?;
        let mut state = self.state.lock();
        state.recorder = Some(Recorder::start(take, state.controller.record(), state.post.clone()));
        Ok(())
    }

    /// A notice follows when the file is finished.
    pub fn stop_recording(&self) {
        self.state.lock().recorder.iter_mut().for_each(Recorder::stop);
    }

    /// Stops the recording, and waits until its file is finished.
    pub fn finish_recording(&self) {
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
    }
}
