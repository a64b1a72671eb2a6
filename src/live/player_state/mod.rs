//! Steers the engine, and holds its reports back until what they tell of is heard.

mod knobs;
mod outside_clock;

use std::collections::{BTreeMap, VecDeque};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::command::PlayerCommand;
use super::device::callback::{Counters, Playback};
use super::hands::{Grip, TurnedSettings};
use super::midi::{Controls, Input, MidiOut};
use super::performance_log::PerformanceLog;
use super::recorder::Recorder;
use super::sync::Follower;
use super::{Notice, Output, Playhead, Status};
use crate::engine::{self, Controller, News, Reload, Report, Silences, Start};
use crate::performance::Change;
use crate::sequencer::{Course, Quantize};
use crate::song::{Id, Song};

/// A caller that does not read its notices gets only the latest.
const MOST_NOTICES: usize = 64;

const LOG_FULL: &str =
    "this jam has more moves than can be kept, so a capture will lack any from here on";

/// Is given what comes from a controller, with the time at which it came.
pub type Listener = Box<dyn Fn(Input, Instant) + Send>;

pub struct PlayerState {
    pub controller: Controller,
    pub counters: Arc<Counters>,
    pub status: Status,
    pub notices: VecDeque<Notice>,
    /// Where other threads send their notices.
    pub post: Sender<Notice>,
    posted: Receiver<Notice>,
    /// The last recorder, which may have stopped.
    pub recorder: Option<Recorder>,
    pub midi: Option<MidiOut>,
    pub follower: Option<Follower>,
    pub listener: Option<Listener>,
    pub log: PerformanceLog,
    controls: Controls,
    settings: TurnedSettings,
    keeps_turns: bool,
    unheard: VecDeque<Report>,
    /// By edition: the song that is heard, and those that may yet be.
    scores: BTreeMap<u64, Arc<Song>>,
    /// The frame of the last order to play, unless it was told to stop since. What the engine
    /// says of playing is out of date before that frame, and after a stop.
    started: Option<u64>,
    /// A frame by which the engine has surely taken the last order to queue.
    queue_settled: u64,
    /// What an engine at another sample rate would have to be told.
    course: Course,
    passes: Option<u64>,
    quantize: Quantize,
    silences: Silences,
    has_metronome: bool,
}

impl PlayerState {
    pub fn new(song: Arc<Song>, sample_rate: u32, output: Output) -> (Self, Box<Playback>) {
        let (controller, engine) = engine::new(sample_rate, song.clone());
        let (playback, counters) = Playback::new(engine, sample_rate);
        let (post, posted) = mpsc::channel();
        let state = Self {
            controller,
            counters,
            notices: VecDeque::new(),
            post,
            posted,
            recorder: None,
            midi: None,
            follower: None,
            listener: None,
            log: PerformanceLog::default(),
            controls: Controls::default(),
            settings: TurnedSettings::new(song.clone()),
            keeps_turns: true,
            unheard: VecDeque::new(),
            scores: BTreeMap::from([(0, song.clone())]),
            started: None,
            queue_settled: 0,
            course: Course::Song(0),
            passes: None,
            quantize: Quantize::default(),
            silences: Silences::default(),
            has_metronome: false,
            status: Status { output, sample_rate, ..Status::stopped(song) },
        };
        (state, playback)
    }

    /// Replaces the engine with one at another rate, which goes on from the step being heard.
    pub fn change_rate(&mut self, sample_rate: u32) -> Box<Playback> {
        let (score, output) = (self.status.score.clone(), self.status.output.clone());
        let (state, playback) = Self::new(score, sample_rate, output);
        let old = std::mem::replace(self, state);
        (self.notices, self.post, self.posted) = (old.notices, old.post, old.posted);
        self.recorder = old.recorder;
        if let Some(recorder) = self.recorder.as_ref().filter(|own| own.seconds().is_some()) {
            recorder.follow(self.controller.record());
        }
        if let Some(midi) = old.midi {
            self.play_along(midi);
        }
        (self.listener, self.controls, self.log) = (old.listener, old.controls, old.log);
        (self.settings, self.keeps_turns) = (old.settings, old.keeps_turns);
        self.log.resume_on_next_start();
        self.status.mutes_taken = old.status.mutes_taken;
        self.set_silences(old.silences);
        self.obey(PlayerCommand::Metronome(old.has_metronome));
        for hand in old.status.hands.into_iter().filter(|hand| hand.grip != Grip::Released) {
            self.hold(
                hand.param,
                hand.value,
                if hand.grip == Grip::Pad { |_| Grip::Pad } else { Grip::Controller },
            );
        }
        (self.follower, self.status.clock) = (old.follower, old.status.clock);
        (self.course, self.passes) = (old.course, old.passes);
        self.follower.iter_mut().for_each(Follower::hurry);
        self.follow_clock();
        if old.status.playing {
            let step = old.status.playhead.map(|playhead| playhead.step);
            let course = step.map_or(old.course, |step| match step.place {
                Some(at) => {
                    Course::Song(old.status.score.arrangement.play(at.entry, at.round, at.repeat))
                }
                None => Course::Pattern(step.turn.pattern),
            });
            self.play(course, step.map_or(0, |step| step.index), old.passes, Start::Now);
            self.queue(old.status.queued);
        }
        self.send_song(old.quantize);
        playback
    }

    pub fn play_along(&mut self, midi: MidiOut) {
        midi.follow(&mut self.controller, self.counters.clone());
        self.midi = Some(midi);
    }

    pub fn obey(&mut self, command: PlayerCommand) {
        match command {
            PlayerCommand::Song(song, quantize) => {
                self.share_tempo(&song);
                self.settings.set_written(song);
                self.send_song(quantize);
            }
            PlayerCommand::Play(course) => self.play_by_hand(course, None, Start::Now),
            PlayerCommand::CountIn(course) => self.play_by_hand(course, None, Start::AfterCountIn),
            PlayerCommand::Open(song) => self.open(song),
            PlayerCommand::PlayPasses(course, passes) => {
                self.play_by_hand(course, Some(passes), Start::Now)
            }
            PlayerCommand::Cue(course, passes) => (self.course, self.passes) = (course, passes),
            PlayerCommand::Stop => self.stop_by_hand(),
            PlayerCommand::HoldPattern(hold) => self.controller.hold_pattern(hold),
            PlayerCommand::Queue(pattern) => self.queue(pattern),
            PlayerCommand::Silence(tracks) => self.set_silences(Silences::at_once(&tracks)),
            PlayerCommand::SilenceOnLine(silences) => self.set_silences(silences),
            PlayerCommand::ToggleFill => self.controller.toggle_fill(),
            PlayerCommand::Turn(param, value) => self.hold(param, value, Grip::Panel),
            PlayerCommand::KeepTurns(keeps) => self.keeps_turns = keeps,
            PlayerCommand::ForgetTurn(param) => self.set_turned(param, None),
            PlayerCommand::Learn(learns) => self.controls.learn(learns),
            PlayerCommand::Metronome(is_on) => {
                self.has_metronome = is_on;
                self.controller.set_metronome(is_on);
            }
            PlayerCommand::NoteOn { track, note, from } => {
                self.controller.audition_from(track, note, from)
            }
            PlayerCommand::NoteOff(track, note) => self.controller.end_audition(track, note),
        }
    }

    fn send_song(&mut self, quantize: Quantize) {
        let (song, earlier) = (self.settings.song(), self.controller.song().clone());
        let reload = self.controller.set_song(song.clone(), quantize);
        for (channel, target, before, after) in song.settings_changed_from(&earlier) {
            let change =
                Change::Setting { channel, target, before: before.into(), after: after.into() };
            self.log.change_with_song(self.controller.songs_given(), change);
        }
        if reload == Reload::Score {
            self.quantize = quantize;
        }
        self.scores.insert(self.controller.edition(), song);
    }

    fn open(&mut self, song: Arc<Song>) {
        self.release_hands();
        self.settings = TurnedSettings::new(song.clone());
        self.controller.open(song.clone());
        self.scores.insert(self.controller.edition(), song);
        self.started.get_or_insert(self.counters.frames());
        (self.course, self.passes) = (Course::Song(0), None);
    }

    fn play(&mut self, course: Course, step: u32, passes: Option<u64>, start: Start) {
        self.started = Some(self.counters.frames());
        self.controller.play_from(course, step, passes, start);
        (self.course, self.passes) = (course, passes);
        (self.status.playing, self.status.playhead, self.status.queued) = (true, None, None);
    }

    fn stop(&mut self) {
        self.started = None;
        self.controller.stop();
        self.show_stopped();
    }

    fn queue(&mut self, pattern: Option<Id>) {
        self.queue_settled = self.counters.frames() + u64::from(self.status.sample_rate / 4);
        self.controller.queue(pattern);
        self.status.queued = pattern;
    }

    fn set_silences(&mut self, silences: Silences) {
        self.controller.set_silences(silences.clone());
        self.silences = silences;
    }

    pub fn notify(&mut self, notice: Notice) {
        if self.notices.len() == MOST_NOTICES {
            self.notices.pop_front();
        }
        self.notices.push_back(notice);
    }

    /// Brings the status up to this moment, and frees what the engine is done with.
    pub fn refresh(&mut self) {
        self.unheard.extend(self.controller.poll());
        let (heard, was_full) = (self.counters.heard(), self.log.is_full());
        while let Some(report) = self.unheard.pop_front_if(|report| report.frame <= heard) {
            self.hear(report);
        }
        self.log.hear_until(heard);
        if self.log.is_full() && !was_full {
            self.notify(Notice::Trouble(LOG_FULL.into()));
        }
        self.rest_knobs();
        if let Some((_, score)) = self.scores.first_key_value() {
            self.status.score = score.clone();
        }
        self.status.reload_pending = self.scores.len() > 1;
        while let Ok(notice) = self.posted.try_recv() {
            self.notify(notice);
        }
        let recording = self.recorder.as_ref().and_then(Recorder::seconds);
        if std::mem::replace(&mut self.status.recording, recording).is_some() && recording.is_none()
        {
            self.controller.stop_recording();
        }
    }

    fn hear(&mut self, Report { frame, news }: Report) {
        self.log.hear(frame, news, self.status.sample_rate);
        match news {
            News::Started | News::Stopped | News::Silenced { .. } | News::Settings { .. } => {}
            News::Override { value: Some(_), .. } => {}
            News::Override { param, value: None } => {
                self.status.hands.retain(|hand| (hand.param, hand.grip) != (param, Grip::Released));
            }
            News::MutesTaken { serial } => self.status.mutes_taken = serial,
            News::Step { .. } | News::Finished
                if self.started.is_none_or(|start| frame < start) => {}
            News::Step { pattern, step, queued } => {
                let before = self.status.playhead.replace(Playhead { pattern, step });
                let at_top =
                    step.place.is_none_or(|at| (at.entry, at.round, at.repeat) == (0, 0, 0));
                if before.is_some() && step.index == 0 && at_top {
                    self.passes = self.passes.map(|passes| passes.max(2) - 1);
                }
                self.status.playing = true;
                let arrived = step.index == 0 && self.status.queued == Some(pattern);
                if arrived || frame >= self.queue_settled {
                    self.status.queued = queued;
                }
            }
            News::Level { channel, peak, reduction_db } => {
                let Status { master, levels, reductions, .. } = &mut self.status;
                reductions.retain(|(id, _)| *id != channel);
                reductions.extend((reduction_db > 0.0).then_some((channel, reduction_db)));
                if channel == Id::MASTER {
                    *master = peak;
                } else {
                    levels.retain(|(id, _)| *id != channel);
                    levels.extend((peak != [0.0; 2]).then_some((channel, peak)));
                }
            }
            News::TookOver { edition } => self.scores = self.scores.split_off(&edition),
            News::Finished => {
                self.show_stopped();
                self.notify(Notice::Finished);
            }
            News::Silent => self.notify(Notice::Quiet),
            News::Fault(fault) => {
                self.notify(Notice::PartReset(fault.describe(self.controller.song())));
            }
        }
    }

    fn show_stopped(&mut self) {
        (self.status.playing, self.status.playhead, self.status.queued) = (false, None, None);
    }
}

/// Shared by the player and the supervisor, and never by the audio thread.
#[derive(Clone)]
pub struct SharedState(Arc<Mutex<PlayerState>>);

impl SharedState {
    pub fn new(state: PlayerState) -> Self {
        Self(Arc::new(Mutex::new(state)))
    }

    pub fn lock(&self) -> MutexGuard<'_, PlayerState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
