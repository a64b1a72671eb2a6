//! Everything that sounds, up to the limiter: the channels, run in the order of their routes.

use std::ops::Range;
use std::sync::Arc;

use super::channel::{Channel, ChannelUpdate};
use super::channel_key::Key;
use super::cue::FrameSpan;
use super::garbage::GarbageBin;
use super::instrument_slot::InstrumentSlot;
use super::onsets::Onsets;
use super::outputs::OutputsUpdate;
use super::parallel::Prerendered;
use super::reporter::Reporter;
use super::score::Score;
use super::time::{Time, Timeline};
use super::workers::Workers;
use super::{running_order, wiring};
use crate::dsp::units::db_to_gain;
use crate::dsp::{BLOCK, Frame};
use crate::sequencer::{ParamId, Part, Step};
use crate::song::mixer::master::Knob;
use crate::song::{Id, Song, limits, signal_order};

/// Room for channels: the song's, those that only the score still has, and as many fading out.
const MOST_CHANNELS: usize = 3 * limits::CHANNELS;

/// Is shown what each channel adds to its `out`: its id, the engine's frame, left and right.
/// Silence may be left out.
pub type Tap<'a> = &'a mut dyn FnMut(Id, u64, &[f32], &[f32]);

/// What turns one song's mixer into the next song's. Afterwards it holds what is to be freed.
pub struct MixerUpdate {
    song: Arc<Song>,
    /// Every channel of the song, in signal order.
    channels: Vec<Change>,
}

struct Change {
    key: Key,
    /// Its index in the song.
    part: usize,
    /// `None` if its settings stay as they are.
    settings: Option<ChannelUpdate>,
    outputs: OutputsUpdate,
}

impl MixerUpdate {
    pub fn new(song: &Arc<Song>, before: Option<&Song>, sample_rate: f32) -> Self {
        let order_of = |song: &Song| signal_order(&song.channels).expect("a song has no circles");
        let order = order_of(song);
        let mut wires = wiring::wires(song, &order);
        let old_wires = before.map_or_else(Vec::new, |song| wiring::wires(song, &order_of(song)));
        let channels = order.into_iter().map(|part| {
            let spec = &song.channels[part];
            let key = Key::of(spec);
            let was = before.and_then(|song| key.index_in(song));
            let old = before.zip(was).map(|(song, was)| &song.channels[was]);
            let (wires, old_wires) =
                (std::mem::take(&mut wires[part]), was.map_or(&[][..], |was| &old_wires[was]));
            let settings = (old != Some(spec))
                .then(|| ChannelUpdate::new(spec, old, Time::top_of(song), sample_rate));
            Change {
                key,
                part,
                settings,
                outputs: OutputsUpdate::new(wires, old_wires, sample_rate),
            }
        });
        Self { song: song.clone(), channels: channels.collect() }
    }
}

pub struct Mixer {
    pub song: Arc<Song>,
    pub timeline: Timeline,
    /// Each channel comes before those that it plays into, or that listen to it.
    channels: Vec<Box<Channel>>,
    /// False while a new route waits for an old one to fade.
    is_in_order: bool,
    onsets: Onsets,
    prerendered: Prerendered,
}

impl Mixer {
    pub fn new(song: &Arc<Song>, sample_rate: f32) -> Self {
        let time = Time::top_of(song);
        let mut mixer = Self {
            song: song.clone(),
            timeline: Timeline::new(sample_rate, 0, time),
            channels: Vec::with_capacity(MOST_CHANNELS),
            is_in_order: true,
            onsets: Onsets::new(MOST_CHANNELS),
            prerendered: Prerendered::default(),
        };
        mixer.update(&mut MixerUpdate::new(song, None, sample_rate), 0);
        mixer
    }

    /// False only while earlier changes are still fading.
    pub fn has_room(&self, update: &MixerUpdate) -> bool {
        let changed = update.channels.iter().filter_map(|change| change.settings.as_ref());
        let added = changed.filter(|settings| settings.shell.is_some()).count();
        self.channels.len() + added <= MOST_CHANNELS
            && update.channels.iter().all(|change| {
                self.position(change.key).map(|at| &self.channels[at]).is_none_or(|channel| {
                    change.settings.iter().all(|settings| channel.has_room(settings))
                        && channel.outputs.has_room(&change.outputs)
                })
            })
    }

    /// To be followed by [`Self::link`].
    pub fn update(&mut self, update: &mut MixerUpdate, frame: u64) {
        let (time, sounds) = (self.timeline.time_at(frame), !self.is_asleep());
        std::mem::swap(&mut self.song, &mut update.song);
        for (rank, Change { key, part, settings, outputs }) in
            update.channels.iter_mut().enumerate()
        {
            let is_new = self.position(*key).is_none();
            if is_new {
                self.channels.extend(settings.as_mut().and_then(|settings| settings.shell.take()));
            }
            let Some(at) = self.position(*key) else { continue };
            let channel = &mut self.channels[at];
            if let Some(settings) = settings {
                channel.update(settings, sounds && !is_new && !key.is_track, time);
            }
            channel.rank = rank;
            channel.outputs.update(outputs, self.song.strip(*part), time);
        }
        self.is_in_order = running_order::arrange(&mut self.channels);
    }

    /// Joins each channel to its part, after the song or the score has changed.
    pub fn link(&mut self, score: &Score, frame: u64) {
        let time = self.timeline.time_at(frame);
        for channel in &mut self.channels {
            channel.link(score, &self.song, time);
        }
    }

    /// Searches from the end, where the channels that others are routed to are.
    fn position(&self, key: Key) -> Option<usize> {
        self.channels.iter().rposition(|channel| channel.answers_to(key))
    }

    pub fn channel(&mut self, key: Key) -> Option<&mut Channel> {
        self.position(key).map(|at| &mut *self.channels[at])
    }

    pub fn channels(&mut self) -> impl Iterator<Item = &mut Channel> {
        self.channels.iter_mut().map(|channel| &mut **channel)
    }

    pub fn instrument(&mut self, track: Id) -> Option<&mut InstrumentSlot> {
        self.channel(Key::track(track))?.instrument.as_mut()
    }

    pub fn instruments(&mut self) -> impl Iterator<Item = &mut InstrumentSlot> {
        self.channels().filter_map(|channel| channel.instrument.as_mut())
    }

    /// Ends the notes of the other tracks in a track's choke group.
    pub fn choke_others(&mut self, track: Id) {
        let Some(group) = self.channel(Key::track(track)).and_then(|own| own.choke_group) else {
            return;
        };
        let others =
            self.channels().filter(|other| other.choke_group == Some(group) && other.id() != track);
        others.filter_map(|other| other.instrument.as_mut()).for_each(InstrumentSlot::choke);
    }

    /// Undoes what lanes left on a track, and on all that it may play into, so that it sounds as it
    /// is set.
    pub fn forget_lanes(&mut self, track: Id, frame: u64) {
        let time = self.timeline.time_at(frame);
        let channels = self.channels().filter(|own| !own.key().is_track || own.id() == track);
        channels.for_each(|channel| channel.free(|_| false, time));
    }

    pub fn set_override(&mut self, param: ParamId, value: Option<f32>, frame: u64) {
        let time = self.timeline.time_at(frame);
        let channels = self.channels().filter(|own| own.id() == param.channel && !own.is_leaving());
        channels.for_each(|channel| channel.set_override(param.target, value, time));
    }

    pub fn begin_step(&mut self, score: &mut Score, step: &Step, frame: u64) {
        self.timeline.set(frame, Time { moment: step.start, tempo: step.tempo });
        let pattern = &score.song.patterns[step.turn.pattern];
        if pattern.starts_span(step.index, pattern.meter.beat_quarters()) {
            self.onsets.mark_beat(&self.song);
        }
        self.channels().for_each(|channel| channel.begin_step(score, step));
    }

    /// Overwrites `out`. With no frames, it only plays the events that are due.
    pub fn render(&mut self, frame: u64, parts: &[Part], out: &mut [Frame], tap: Tap) {
        let (span, frames) = (FrameSpan { frame, timeline: &self.timeline, parts }, out.len());
        let block = self.prerendered.block(frame);
        if block.is_none() {
            for channel in &self.channels {
                channel.find_onsets(span, [0, frames], &mut self.onsets);
            }
        }
        let onsets = block.map_or(&self.onsets, |block| self.prerendered.onsets(block));
        for index in 0..self.channels.len() {
            let (earlier, rest) = self.channels.split_at_mut(index);
            let [channel, later @ ..] = rest else { break };
            let ready = block.and_then(|block| self.prerendered.buffer(index, block));
            if ready.is_none() {
                channel.play_span(span, onsets, earlier, frames);
            }
            let (id, sound) = (channel.id(), ready.unwrap_or(&channel.buffer));
            if id != Id::MASTER {
                channel.outputs.play_span(span, sound, frames, |wire, start, sound| {
                    if !wire.is_send {
                        tap(id, frame + start as u64, sound[0], sound[1]);
                    }
                    if let Some(next) = later.iter_mut().rfind(|next| next.takes_input_for(wire.to))
                    {
                        next.buffer.add(start, sound);
                    }
                });
            } else {
                let [left, right] = sound.frames(0..frames);
                for (out, (left, right)) in out.iter_mut().zip(left.iter().zip(right)) {
                    *out = [*left, *right];
                }
            }
            channel.buffer.clear();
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
        let values = self.channels[self.position(Key::MASTER)?].fader.automation.targets();
        values.is_on(Knob::Limit).then(|| db_to_gain(values.get(Knob::Ceiling)))
    }

    pub fn is_asleep(&self) -> bool {
        self.is_in_order && self.channels.iter().all(|channel| channel.is_asleep())
    }

    /// Between blocks: reports faults, and throws out what has faded.
    pub fn tidy(&mut self, frame: u64, bin: &mut GarbageBin, reporter: &mut Reporter) {
        let is_ahead = self.is_ahead_of(frame);
        for channel in self.channels().filter(|channel| !(is_ahead && channel.is_independent())) {
            channel.tidy(frame, bin, reporter);
        }
        if !is_ahead {
            let count = self.channels.len();
            for at in 0..count {
                let (earlier, channel) = (&self.channels[..at], &self.channels[at]);
                self.channels[at].is_still_fed =
                    channel.is_leaving() && earlier.iter().any(|other| other.is_open_into(channel));
            }
            bin.collect(&mut self.channels, Channel::is_gone);
            if !self.is_in_order || self.channels.len() < count {
                self.is_in_order = running_order::arrange(&mut self.channels);
            }
        }
    }
}
