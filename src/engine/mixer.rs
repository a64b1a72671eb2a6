//! Everything that sounds, up to the limiter: the channels, run in the order of their routes.

use std::ops::Range;
use std::sync::Arc;

use super::channel::{Channel, ChannelUpdate};
use super::cue::FrameSpan;
use super::garbage::GarbageBin;
use super::instrument_slot::InstrumentSlot;
use super::onsets::Onsets;
use super::parallel::Prerendered;
use super::reporter::Reporter;
use super::score::Score;
use super::time::{Time, Timeline};
use super::workers::Workers;
use crate::dsp::BLOCK;
use crate::dsp::units::db_to_gain;
use crate::sequencer::{Part, Step};
use crate::song::mixer::master::Knob;
use crate::song::{Id, Moment, Route, Song, limits};

/// Room for channels: the song's, those that only the score still has, and as many fading out.
const MOST_CHANNELS: usize = 3 * limits::CHANNELS;

/// Is shown what each channel adds to another: its id, the engine's frame, left and right.
/// Silence may be left out.
pub type Tap<'a> = &'a mut dyn FnMut(Id, u64, &[f32], &[f32]);

/// What turns one song's mixer into the next song's. Afterwards it holds what is to be freed.
pub struct MixerUpdate {
    song: Arc<Song>,
    /// Only the channels that change.
    channels: Vec<ChannelUpdate>,
}

impl MixerUpdate {
    pub fn new(song: &Arc<Song>, before: Option<&Song>, sample_rate: f32) -> Self {
        let channels = song.channels.iter().filter_map(|channel| {
            let before = before.and_then(|song| song.channel(channel.id()));
            (before != Some(channel)).then(|| ChannelUpdate::new(channel, before, sample_rate))
        });
        Self { song: song.clone(), channels: channels.collect() }
    }
}

pub struct Mixer {
    pub song: Arc<Song>,
    pub timeline: Timeline,
    /// Each channel comes before the one that it is routed to.
    channels: Vec<Box<Channel>>,
    onsets: Onsets,
    prerendered: Prerendered,
}

impl Mixer {
    pub fn new(song: &Arc<Song>, sample_rate: f32) -> Self {
        let time = Time { moment: Moment::default(), tempo: song.tempo };
        let mut mixer = Self {
            song: song.clone(),
            timeline: Timeline::new(sample_rate, 0, time),
            channels: Vec::with_capacity(MOST_CHANNELS),
            onsets: Onsets::new(MOST_CHANNELS),
            prerendered: Prerendered::default(),
        };
        mixer.update(&mut MixerUpdate::new(song, None, sample_rate), 0);
        mixer
    }

    /// False only while earlier changes are still fading.
    pub fn has_room(&self, update: &MixerUpdate) -> bool {
        let added = update.channels.iter().filter(|channel| channel.shell.is_some()).count();
        self.channels.len() + added <= MOST_CHANNELS
            && update.channels.iter().all(|update| {
                self.position(update.id()).is_none_or(|at| self.channels[at].has_room(update))
            })
    }

    /// To be followed by [`Self::link`].
    pub fn update(&mut self, update: &mut MixerUpdate, frame: u64) {
        let time = self.timeline.time_at(frame);
        std::mem::swap(&mut self.song, &mut update.song);
        for update in &mut update.channels {
            let id = update.id();
            if self.position(id).is_none() {
                self.channels.extend(update.shell.take());
            }
            let feeds = |other: &Channel| other.route() == Route::Channel(id) && !other.is_asleep();
            let is_fed = self.channels.iter().any(|other| feeds(other));
            if let Some(channel) = self.channel(id) {
                channel.update(update, is_fed, time);
            }
        }
        self.sort_by_route();
    }

    /// Puts the channels that are furthest from the output first. An insertion sort allocates
    /// nothing and keeps equals in order, and the order of a sum decides how it is rounded.
    fn sort_by_route(&mut self) {
        let depth = |channel: &Channel| self.song.channels_after(channel.route()).count();
        for from in 1..self.channels.len() {
            let own = depth(&self.channels[from]);
            let to = self.channels[..from].partition_point(|earlier| depth(earlier) >= own);
            self.channels[to..=from].rotate_right(1);
        }
    }

    /// Joins each channel to its part, after the song or the score has changed.
    pub fn link(&mut self, score: &Score, frame: u64) {
        let time = self.timeline.time_at(frame);
        for channel in &mut self.channels {
            channel.link(score, self.song.channel(channel.id()).is_some(), time);
        }
    }

    /// Searches from the end, where the channels that others are routed to are.
    fn position(&self, id: Id) -> Option<usize> {
        self.channels.iter().rposition(|channel| channel.answers_to(id))
    }

    pub fn channel(&mut self, id: Id) -> Option<&mut Channel> {
        self.position(id).map(|at| &mut *self.channels[at])
    }

    pub fn channels(&mut self) -> impl Iterator<Item = &mut Channel> {
        self.channels.iter_mut().map(|channel| &mut **channel)
    }

    pub fn instrument(&mut self, track: Id) -> Option<&mut InstrumentSlot> {
        self.channel(track)?.instrument.as_mut()
    }

    pub fn instruments(&mut self) -> impl Iterator<Item = &mut InstrumentSlot> {
        self.channels().filter_map(|channel| channel.instrument.as_mut())
    }

    /// Ends the notes of the other tracks in a track's choke group.
    pub fn choke_others(&mut self, track: Id) {
        let Some(group) = self.channel(track).and_then(|own| own.choke_group) else { return };
        let others =
            self.channels().filter(|other| other.choke_group == Some(group) && other.id() != track);
        others.filter_map(|other| other.instrument.as_mut()).for_each(InstrumentSlot::choke);
    }

    /// Undoes what lanes left on a channel and on its way to the output, so that it sounds as it
    /// is set.
    pub fn forget_lanes(&mut self, id: Id, frame: u64) {
        let (time, mut route) = (self.timeline.time_at(frame), Route::Channel(id));
        while let Route::Channel(id) = route
            && let Some(channel) = self.channel(id)
        {
            channel.free(|_| false, time);
            route = channel.route();
        }
    }

    pub fn begin_step(&mut self, score: &mut Score, step: &Step, frame: u64) {
        self.timeline.set(frame, Time { moment: step.start, tempo: step.tempo });
        let pattern = &score.song.patterns[step.turn.pattern];
        if pattern.starts_span(step.index, pattern.meter.beat_quarters()) {
            self.onsets.mark_beat(&self.song);
        }
        self.channels().for_each(|channel| channel.begin_step(score, step));
    }

    /// Overwrites `left` and `right`. With no frames, it only plays the events that are due.
    pub fn render(
        &mut self,
        frame: u64,
        parts: &[Part],
        left: &mut [f32],
        right: &mut [f32],
        tap: Tap,
    ) {
        let (span, frames) = (FrameSpan { frame, timeline: &self.timeline, parts }, left.len());
        let block = self.prerendered.block(frame);
        if block.is_none() {
            for channel in &self.channels {
                channel.find_onsets(span, [0, frames], &mut self.onsets);
            }
        }
        let onsets = block.map_or(&self.onsets, |block| self.prerendered.onsets(block));
        left.fill(0.0);
        right.fill(0.0);

        let (mut index, mut rest) = (0, &mut self.channels[..]);
        while let Some((channel, later)) = rest.split_first_mut() {
            let ready = block.and_then(|block| self.prerendered.buffer(index, block));
            if ready.is_none() {
                channel.play_span(span, onsets, frames);
            }
            if let Some(sound) = ready.unwrap_or(&channel.buffer).sound(frames) {
                match channel.route() {
                    Route::Channel(id) => {
                        tap(channel.id(), frame, sound[0], sound[1]);
                        if let Some(next) = later.iter_mut().rfind(|next| next.id() == id) {
                            next.buffer.add(sound);
                        }
                    }
                    Route::Output => {
                        left.copy_from_slice(sound[0]);
                        right.copy_from_slice(sound[1]);
                    }
                }
            }
            channel.buffer.clear();
            (index, rest) = (index + 1, later);
        }
        self.onsets.clear();
    }

    /// Between blocks: lets channels play the whole blocks of `frames`, all within a step.
    pub fn work_ahead(&mut self, frames: Range<u64>, parts: &[Part], workers: &Workers) {
        if !self.is_ahead_of(frames.start) {
            let span = FrameSpan { frame: frames.start, timeline: &self.timeline, parts };
            let blocks = frames.end.saturating_sub(frames.start) as usize / BLOCK;
            self.prerendered.fill(span, blocks, &mut self.channels, workers);
        }
    }

    /// Whether some channels have already played the block at `frame`. While they have, the list
    /// of channels must not change.
    pub fn is_ahead_of(&self, frame: u64) -> bool {
        self.prerendered.block(frame).is_some()
    }

    /// The limiter's, with full scale at 1. `None` if that is off.
    pub fn ceiling(&self) -> Option<f32> {
        let values = self.channels[self.position(Id::MASTER)?].fader.automation.targets();
        values.is_on(Knob::Limit).then(|| db_to_gain(values.get(Knob::Ceiling)))
    }

    pub fn is_asleep(&self) -> bool {
        self.channels.iter().all(|channel| channel.is_asleep())
    }

    /// Between blocks: reports faults, and throws out what has faded.
    pub fn tidy(&mut self, frame: u64, bin: &mut GarbageBin, reporter: &mut Reporter) {
        let is_ahead = self.is_ahead_of(frame);
        for channel in self.channels().filter(|channel| !(is_ahead && channel.is_independent())) {
            channel.tidy(frame, bin, reporter);
        }
        if !is_ahead {
            bin.collect(&mut self.channels, Channel::is_gone);
        }
    }
}
