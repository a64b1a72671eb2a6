//! Everything that sounds: the tracks, and the master up to its limiter.

use std::ops::Range;
use std::sync::Arc;

use super::Tap;
use super::chain::EffectSlot;
use super::channel::{Bus, FrameSpan, Task, add};
use super::commands::{GarbageBin, Reporter};
use super::fader::Fader;
use super::level::peak;
use super::onsets::Onsets;
use super::parallel::Prerendered;
use super::score::Score;
use super::time::{Time, Timeline};
use super::track::{Track, TrackUpdate};
use crate::dsp::BLOCK;
use crate::sequencer::{Action, Part, Step};
use crate::song::mixer::master::Knob;
use crate::song::{Id, Moment, Song, limits};

/// Those of the song, those that only the score still has, and as many fading out.
const MOST_TRACKS: usize = 3 * limits::TRACKS;

/// What turns the mixer of one song into that of the next. Afterwards it holds what is to be freed.
pub struct MixerUpdate {
    song: Arc<Song>,
    tracks: Vec<TrackUpdate>,
    master: Vec<Box<EffectSlot>>,
}

impl MixerUpdate {
    pub fn new(song: &Arc<Song>, before: Option<&Song>, sample_rate: f32) -> Self {
        let tracks = song.tracks().filter_map(|track| {
            let before = before.and_then(|song| Some(&**song.channel(track.name.id)?.track()?));
            (before != Some(track)).then(|| TrackUpdate::new(track, before, sample_rate))
        });
        let master_before = before.map_or(&[][..], |song| &master(song).effects);
        Self {
            song: song.clone(),
            tracks: tracks.collect(),
            master: EffectSlot::spares(&master(song).effects, master_before, sample_rate),
        }
    }
}

pub struct Mixer {
    pub song: Arc<Song>,
    pub timeline: Timeline,
    tracks: Vec<Box<Track>>,
    master: Bus,
    onsets: Onsets,
    pub ahead: Prerendered,
}

impl Mixer {
    pub fn new(song: &Arc<Song>, sample_rate: f32) -> Self {
        let time = Time { moment: Moment::default(), tempo: song.tempo };
        let mut mixer = Self {
            song: song.clone(),
            timeline: Timeline::new(sample_rate, 0, time),
            tracks: Vec::with_capacity(MOST_TRACKS),
            master: Bus::new(Fader::for_master(sample_rate), sample_rate),
            onsets: Onsets::new(MOST_TRACKS),
            ahead: Prerendered::default(),
        };
        mixer.update(&mut MixerUpdate::new(song, None, sample_rate), 0);
        mixer
    }

    /// False only while earlier changes are still fading.
    pub fn has_room(&self, update: &MixerUpdate) -> bool {
        let new_tracks = update.tracks.iter().filter(|track| track.shell.is_some()).count();
        self.tracks.len() + new_tracks <= MOST_TRACKS
            && self.master.chain.has_room(&update.master)
            && update.tracks.iter().all(|update| {
                let mut tracks = self.tracks.iter();
                tracks.all(|track| !track.answers_to(update.spec.name.id) || track.has_room(update))
            })
    }

    /// To be followed by [`Self::link`].
    pub fn update(&mut self, update: &mut MixerUpdate, frame: u64) {
        let time = self.timeline.time_at(frame);
        std::mem::swap(&mut self.song, &mut update.song);
        for update in &mut update.tracks {
            let id = update.spec.name.id;
            if self.track(id).is_none() {
                self.tracks.extend(update.shell.take());
            }
            if let Some(track) = self.track(id) {
                track.update(update, time);
            }
        }
        let no_input = self.tracks.iter().all(|track| track.is_asleep());
        self.master.update(master(&self.song), &mut update.master, no_input, time);
    }

    /// Joins each track to its part, after the mixer or the score has changed.
    pub fn link(&mut self, score: &Score, frame: u64) {
        let time = self.timeline.time_at(frame);
        for track in &mut self.tracks {
            track.link(score, self.song.channel_index(track.id()).is_some(), time);
        }
        let part = score.song.channel_index(Id::MASTER).unwrap_or_default();
        self.master.cue.part = Some(part);
        self.master.free(|target| score.parts[part].moves(target), time);
    }

    pub fn track(&mut self, id: Id) -> Option<&mut Track> {
        self.tracks().find(|track| track.answers_to(id))
    }

    pub fn tracks(&mut self) -> impl Iterator<Item = &mut Track> {
        self.tracks.iter_mut().map(|track| &mut **track)
    }

    /// Undoes what lanes left on a track and the master, so that it sounds as it is set.
    pub fn forget_lanes(&mut self, id: Id, frame: u64) {
        let time = self.timeline.time_at(frame);
        self.master.free(|_| false, time);
        if let Some(track) = self.track(id) {
            track.free(|_| false, time);
        }
    }

    pub fn begin_step(&mut self, score: &mut Score, step: &Step, frame: u64) {
        self.timeline.set(frame, Time { moment: step.start, tempo: step.tempo });
        let pattern = &score.song.patterns[step.turn.pattern];
        if pattern.starts_span(step.index, score.song.meter.beat_quarters()) {
            self.onsets.mark_beat(&self.song);
        }
        let tracks = self.tracks.iter_mut().map(|track| {
            let Track { bus, spec, .. } = &mut **track;
            (&mut bus.cue, &spec.strip.mixer)
        });
        for (cue, mixer) in tracks.chain([(&mut self.master.cue, &master(&self.song).mixer)]) {
            if let Some(part) = cue.part {
                score.parts[part].play(&score.song, mixer, step);
                cue.rewind();
            }
        }
    }

    /// Overwrites the channels. With no frames, it only plays the events that are due.
    pub fn render(
        &mut self,
        frame: u64,
        parts: &[Part],
        left: &mut [f32],
        right: &mut [f32],
        tap: Tap,
    ) {
        let span = FrameSpan { frame, timeline: &self.timeline, parts };
        left.fill(0.0);
        right.fill(0.0);
        let mut frames = 0..left.len();
        let mut mix = |id: Id, at: usize, own_left: &[f32], own_right: &[f32]| {
            tap(id, frame + at as u64, own_left, own_right);
            add(&mut left[at..], own_left);
            add(&mut right[at..], own_right);
        };
        let onsets = if let Some((onsets, takes)) = self.ahead.block(frame) {
            for (track, take) in self.tracks.iter().zip(takes) {
                take.iter().for_each(|[left, right]| mix(track.id(), 0, left, right));
            }
            onsets
        } else {
            for track in &self.tracks {
                self.onsets.add(&track.spec, track.bus.cue.onsets(span, frames.end));
            }
            for track in &mut self.tracks {
                let id = track.id();
                let give = |at, left: &[f32], right: &[f32]| mix(id, at, left, right);
                track.play_span(span, &self.onsets, frames.end, give);
            }
            &self.onsets
        };
        while let Some(task) = self.master.next(span, onsets, &mut frames) {
            match task {
                Task::Play(event, time) => {
                    if let Action::Control { target, sweep } = event.action {
                        self.master.sweep(target, sweep, time);
                    }
                }
                Task::Render(part, time) => {
                    let (left, right) = (&mut left[part.clone()], &mut right[part]);
                    let level = |left: &[f32], right: &[f32]| peak(left).max(peak(right));
                    self.master.fader.process(time, level(left, right), left, right);
                    self.master.process_chain(time, level(left, right), left, right);
                }
            }
        }
        self.onsets.clear();
    }

    /// Between blocks: lets the tracks play the whole blocks of `frames`, all within a step.
    pub fn work_ahead(&mut self, frames: Range<u64>, parts: &[Part], threads: usize) {
        if !self.ahead.covers(frames.start) {
            let span = FrameSpan { frame: frames.start, timeline: &self.timeline, parts };
            let blocks = frames.end.saturating_sub(frames.start) as usize / BLOCK;
            self.ahead.work(span, blocks, &mut self.tracks, threads);
        }
    }

    pub fn is_limited(&self) -> bool {
        self.master.fader.automation.targets().is_on(Knob::Limit)
    }

    pub fn is_asleep(&self) -> bool {
        self.master.chain.is_asleep() && self.tracks.iter().all(|track| track.is_asleep())
    }

    /// Between blocks: reports faults, and throws out what has faded.
    pub fn tidy(&mut self, frame: u64, bin: &mut GarbageBin, reporter: &mut Reporter) {
        if !self.ahead.covers(frame) {
            for track in &mut self.tracks {
                track.tidy(bin);
                let id = track.id();
                track.bus.report_fault(id, frame, reporter);
            }
            bin.collect(&mut self.tracks, |track| track.is_gone() && track.meter.is_dark());
        }
        self.master.chain.tidy(bin);
        self.master.report_fault(Id::MASTER, frame, reporter);
    }
}

fn master(song: &Song) -> &crate::song::Strip {
    song.strip(song.channel_index(Id::MASTER).unwrap_or_default())
}
