//! One channel of the mixer: an instrument or a sum of other channels, then effects and a fader.

use std::ops::Range;

use super::automation::Automation;
use super::buffer::Buffer;
use super::chain::{Chain, EffectSlot};
use super::channel_key::Key;
use super::cue::{Cue, FrameSpan, Task};
use super::fader::{EDIT_MUTE_MS, Fader, LANE_MUTE_MS};
use super::garbage::GarbageBin;
use super::instrument_slot::{InstrumentSlot, LoadedInstrument};
use super::level::{PeakMeter, clamped_peak, louder_peak, side_peaks};
use super::onsets::Onsets;
use super::outputs::Outputs;
use super::report::{Fault, News};
use super::reporter::Reporter;
use super::score::Score;
use super::time::Time;
use crate::sequencer::{Action, Step};
use crate::song::{self, Id, Song, Stage, Target, Track};

const BEND: Target = Target { stage: Stage::Mixer, knob: song::mixer::track::Knob::Bend as usize };

/// What a bus's input is held to, +120 dB, since the gains of 32 in a row could overflow.
const LOUDEST_INPUT: f32 = 1e6;

/// A channel's new settings, with the processors that it may lack.
pub struct ChannelUpdate {
    spec: song::Channel,
    /// An empty channel, if the song before had none of this name.
    pub shell: Option<Box<Channel>>,
    instrument: Option<Box<LoadedInstrument>>,
    effects: Vec<Box<EffectSlot>>,
}

impl ChannelUpdate {
    /// A new instrument is set for `time`, and catches up when it first sounds.
    pub fn new(
        spec: &song::Channel,
        before: Option<&song::Channel>,
        time: Time,
        sample_rate: f32,
    ) -> Self {
        let keeps_instrument = |track: &Track| {
            before.and_then(song::Channel::track).is_some_and(|before| {
                before.instrument.name == track.instrument.name
                    && before.sound.texts == track.sound.texts
            })
        };
        let rebuilt = spec.track().filter(|track| !keeps_instrument(track));
        let effects_before = before.map_or(&[][..], |before| &before.strip().effects);
        Self {
            spec: spec.clone(),
            shell: before.is_none().then(|| Box::new(Channel::new(spec, sample_rate))),
            instrument: rebuilt
                .map(|track| Box::new(LoadedInstrument::new(track, time, sample_rate))),
            effects: EffectSlot::spares(&spec.strip().effects, effects_before, sample_rate),
        }
    }
}

pub struct Channel {
    key: Key,
    spec: song::Channel,
    /// Without an instrument, the input is what other channels have added to the buffer.
    pub instrument: Option<InstrumentSlot>,
    chain: Chain,
    pub fader: Fader,
    cue: Cue,
    /// The input, and after [`Self::play_span`] the output. It is silent between spans.
    pub buffer: Buffer,
    pub outputs: Outputs,
    /// Its place in the song's signal order.
    pub rank: usize,
    /// Whether a later channel listens to it, and so needs `before_fader`.
    is_heard: bool,
    is_independent: bool,
    before_fader: Buffer,
    pub meter: PeakMeter,
    pub choke_group: Option<Id>,
    /// Whether the score was written for this instrument, so that its lanes mean the same knobs.
    lanes_fit: bool,
    silenced: bool,
    /// Neither the latest song nor the score has the channel any more.
    leaving: bool,
    /// It is leaving, but a connection into it is open, which would jump into a new bus of its name.
    pub is_still_fed: bool,
    /// The stage that was last reset, until it is reported.
    fault: Option<Stage>,
    next_fault_report: u64,
    sample_rate: f32,
}

impl Channel {
    fn new(spec: &song::Channel, sample_rate: f32) -> Self {
        Self {
            key: Key::of(spec),
            spec: spec.clone(),
            instrument: spec.track().map(|_| InstrumentSlot::new(sample_rate)),
            chain: Chain::new(),
            fader: match spec {
                song::Channel::Track(_) | song::Channel::Bus(_) | song::Channel::Send(_) => {
                    Fader::for_track(sample_rate)
                }
                song::Channel::Master(_) => Fader::for_master(sample_rate),
            },
            cue: Cue::default(),
            buffer: Buffer::SILENT,
            outputs: Outputs::new(),
            rank: 0,
            is_heard: false,
            is_independent: false,
            before_fader: Buffer::SILENT,
            meter: PeakMeter::default(),
            choke_group: None,
            lanes_fit: false,
            silenced: false,
            leaving: false,
            is_still_fed: false,
            fault: None,
            next_fault_report: 0,
            sample_rate,
        }
    }

    pub fn id(&self) -> Id {
        self.key.id
    }

    pub fn key(&self) -> Key {
        self.key
    }

    /// A track that is leaving answers to no key, so that a new one can take its name. A bus comes
    /// back instead, since connections may still lead to it.
    pub fn answers_to(&self, key: Key) -> bool {
        self.key == key && !(self.leaving && key.is_track)
    }

    pub fn takes_input_for(&self, id: Id) -> bool {
        self.key == Key { id, is_track: false }
    }

    pub fn leads_into(&self, other: &Self) -> bool {
        !other.key.is_track && self.outputs.leads_to(other.id())
    }

    pub fn is_open_into(&self, other: &Self) -> bool {
        !other.key.is_track && self.outputs.is_open_to(other.id())
    }

    pub fn hears(&self, other: &Self) -> bool {
        self.chain.listens_to().any(|id| id == other.id())
    }

    pub fn needs_no_other(&self) -> bool {
        self.key.is_track && self.chain.listens_to().next().is_none()
    }

    /// To be called whenever the channels have been put in order.
    pub fn set_heard(&mut self, is_heard: bool) {
        (self.is_heard, self.is_independent) = (is_heard, !is_heard && self.needs_no_other());
    }

    /// Whether it can play ahead of the mix, on any thread.
    pub fn is_independent(&self) -> bool {
        self.is_independent
    }

    pub fn has_room(&self, update: &ChannelUpdate) -> bool {
        (update.instrument.is_none() || self.instrument.iter().all(InstrumentSlot::has_room))
            && self.chain.has_room(&update.effects)
    }

    /// Leaves in `update` what is to be freed. `is_fed` says whether another channel may be
    /// playing into this one.
    pub fn update(&mut self, update: &mut ChannelUpdate, is_fed: bool, time: Time) {
        std::mem::swap(&mut self.spec, &mut update.spec);
        self.leaving = false;
        if let (Some(instrument), Some(track)) = (&mut self.instrument, self.spec.track()) {
            instrument.update(track, &mut update.instrument, time);
            self.choke_group = track.choke_group();
        }
        let (strip, silent) = (self.spec.strip(), !is_fed && self.is_asleep());
        self.fader.automation.edit(&strip.mixer.values, time);
        self.chain.update(&strip.effects, &mut update.effects, silent, time);
        self.follow_mute(EDIT_MUTE_MS);
    }

    /// Finds its part in `score`. A channel that the song has lost plays on while it has one.
    pub fn link(&mut self, score: &Score, song: &Song, time: Time) {
        let part = self.key.index_in(&score.song).filter(|_| !self.leaving);
        (self.cue.part, self.outputs.cue.part) = (part, part);
        self.lanes_fit =
            part.is_some_and(|part| score.song.channels[part].kind_name() == self.spec.kind_name());
        self.leaving |= part.is_none() && self.key.index_in(song).is_none();
        if self.leaving {
            self.follow_mute(EDIT_MUTE_MS);
        } else {
            self.free(|target| part.is_some_and(|part| score.parts[part].moves(target)), time);
        }
    }

    /// Sends back to its own setting each parameter that has no lane.
    pub fn free(&mut self, has_lane: impl Fn(Target) -> bool, time: Time) {
        let instrument = self.instrument.as_mut().and_then(InstrumentSlot::automation);
        let stages = (instrument.into_iter().map(|automation| (Stage::Instrument, automation)))
            .chain([(Stage::Mixer, &mut self.fader.automation)])
            .chain(self.chain.all_automation().map(|(id, own)| (Stage::Effect(id), own)));
        for (stage, automation) in stages {
            automation.free(|knob| has_lane(Target { stage, knob }), time);
        }
        if let Some(instrument) = &mut self.instrument {
            instrument.bend.free(|_| has_lane(BEND), time);
        }
        self.outputs.free(has_lane, time);
        self.follow_mute(EDIT_MUTE_MS);
    }

    /// Fades out or in within `ms`, and says whether that is a change.
    pub fn silence(&mut self, silenced: bool, ms: f32) -> bool {
        let was = std::mem::replace(&mut self.silenced, silenced);
        self.follow_mute(ms);
        was != silenced
    }

    pub fn set_override(&mut self, target: Target, value: Option<f32>, time: Time) {
        match (target, &mut self.instrument) {
            (BEND, Some(instrument)) => instrument.bend.set_override(0, value, time),
            (Target { stage: Stage::Send(to), knob }, _) => {
                self.outputs.set_override(to, knob, value, time);
            }
            _ => {
                if let Some(automation) = self.automation(target.stage) {
                    automation.set_override(target.knob, value, time);
                }
                self.follow_mute(EDIT_MUTE_MS);
            }
        }
    }

    /// `None` for an instrument or an effect that the channel has lost, and for a send.
    fn automation(&mut self, stage: Stage) -> Option<&mut Automation> {
        match stage {
            Stage::Instrument => self.instrument.as_mut()?.automation(),
            Stage::Mixer => Some(&mut self.fader.automation),
            Stage::Effect(id) => self.chain.automation(id),
            Stage::Send(_) => None,
        }
    }

    pub fn stop(&mut self) {
        self.chain.stop();
    }

    pub fn gain_reduction_db(&self) -> f32 {
        self.chain.gain_reduction_db()
    }

    fn follow_mute(&mut self, ms: f32) {
        self.fader.open(!(self.fader.is_muted() || self.silenced || self.leaving), ms);
    }

    /// Has its part of `score` work out the events of `step`.
    pub fn begin_step(&mut self, score: &mut Score, step: &Step) {
        if let Some(part) = self.cue.part {
            let (mixer, upcoming) = (&self.spec.strip().mixer, score.lookahead.steps());
            score.parts[part].play_before(&score.song, mixer, step, upcoming);
            self.cue.rewind();
            self.outputs.cue.rewind();
        }
    }

    /// Adds to `onsets` the notes that start in the span's frames from `first` to `last`.
    pub fn find_onsets(&self, span: FrameSpan, [first, last]: [usize; 2], onsets: &mut Onsets) {
        if let Some(track) = self.spec.track() {
            onsets.add(track, self.choke_group, self.cue.onsets(span, last) >> first << first);
        }
    }

    /// Renders the first `frames` of the span in its buffer. With no frames, it only plays the
    /// events that are due. The `earlier` channels have played the span, and can be listened to.
    pub fn play_span(
        &mut self,
        span: FrameSpan,
        onsets: &Onsets,
        earlier: &[Box<Self>],
        frames: usize,
    ) {
        self.before_fader.clear();
        let mut frames = 0..frames;
        while let Some(task) = self.next_task(span, onsets, &mut frames) {
            match task {
                Task::Play(event, time) => self.play(event.action, time),
                Task::Render(frames, time) => self.render(frames, earlier, time),
            }
        }
    }

    /// As [`Cue::next`], but also splits at the onsets in its effects' side inputs.
    fn next_task<'a>(
        &mut self,
        span: FrameSpan<'a>,
        onsets: &Onsets,
        frames: &mut Range<usize>,
    ) -> Option<Task<'a>> {
        let chokes = self.choke_group.map_or(0, |group| onsets.chokes(self.id(), group));
        let ahead = (self.chain.onsets(onsets) | chokes) >> (frames.start + 1);
        let gap = if ahead == 0 { frames.len() } else { 1 + ahead.trailing_zeros() as usize };
        let (start, mut part) = (frames.start, frames.start..frames.start + gap);
        let task = self.cue.next(span, &mut part);
        if !matches!(task, Some(Task::Play(..))) {
            self.chain.feed_side_inputs(onsets, start);
            if chokes >> start & 1 == 1 {
                self.instrument.iter_mut().for_each(InstrumentSlot::choke);
            }
        }
        frames.start = part.start;
        task
    }

    fn play(&mut self, action: Action, time: Time) {
        match (action, &mut self.instrument) {
            (Action::Start(start), Some(instrument)) => {
                instrument.start(start.note, start.from, time);
            }
            (Action::Release(id), Some(instrument)) => instrument.release(|held| held == id),
            (Action::Start(_) | Action::Release(_), None) => {}
            (Action::Control { target: BEND, sweep }, Some(instrument)) => {
                instrument.bend.sweep(0, sweep, time);
            }
            (Action::Control { target, sweep }, _) => {
                let fits = self.lanes_fit || target.stage != Stage::Instrument;
                if let Some(automation) = self.automation(target.stage).filter(|_| fits) {
                    automation.sweep(target.knob, sweep, time);
                }
                if target.stage != Stage::Instrument {
                    self.follow_mute(LANE_MUTE_MS);
                }
            }
        }
    }

    fn render(&mut self, frames: Range<usize>, earlier: &[Box<Self>], time: Time) {
        let Self { spec, instrument, chain, fader, buffer, before_fader, meter, fault, .. } = self;
        let heard = |id| {
            let source = earlier.iter().rfind(|channel| channel.id() == id);
            source.map_or(&Buffer::SILENT, |source| &source.before_fader).frames(frames.clone())
        };
        buffer.edit(frames.clone(), |left, right| {
            let level = match instrument {
                Some(slot) => slot.render(time, left, right, || *fault = Some(Stage::Instrument)),
                None if self.key == Key::MASTER => louder_peak(left, right),
                None => clamped_peak(LOUDEST_INPUT, left, right),
            };
            let was_reset = |id| *fault = Some(Stage::Effect(id));
            match spec {
                song::Channel::Track(_) | song::Channel::Bus(_) | song::Channel::Send(_) => {
                    let level = chain.process(time, level, heard, left, right, was_reset);
                    if self.is_heard && level != 0.0 {
                        before_fader.add(frames.start, [left, right]);
                    }
                    let sounds = fader.process(time, level, left, right);
                    if sounds {
                        meter.take_in(side_peaks(left, right), chain.gain_reduction_db());
                    }
                    sounds
                }
                // Its gain drives its effects, and its meter comes after the limiter.
                song::Channel::Master(_) => {
                    fader.process(time, level, left, right);
                    chain.process(time, louder_peak(left, right), heard, left, right, was_reset);
                    true
                }
            }
        });
    }

    pub fn is_asleep(&self) -> bool {
        !self.leaving
            && self.instrument.iter().all(InstrumentSlot::is_asleep)
            && self.chain.is_asleep()
            && self.outputs.is_asleep()
    }

    pub fn is_leaving(&self) -> bool {
        self.leaving
    }

    /// Whether it has left, faded out, and reported its silence.
    pub fn is_gone(&self) -> bool {
        self.leaving
            && !self.is_still_fed
            && self.fader.is_shut()
            && !self.outputs.is_ringing()
            && self.meter.is_dark()
    }

    /// Between the blocks that it plays ahead, in place of [`Self::tidy`].
    pub fn carry_on(&mut self) {
        self.chain.carry_on();
    }

    /// Between blocks: throws out the processors that have faded, and reports a fault.
    pub fn tidy(&mut self, frame: u64, bin: &mut GarbageBin, reporter: &mut Reporter) {
        self.instrument.iter_mut().for_each(|instrument| instrument.tidy(bin));
        self.chain.tidy(bin);
        self.outputs.tidy(bin);
        if let Some(stage) = self.fault.take()
            && frame >= self.next_fault_report
        {
            reporter.send(frame, News::Fault(Fault { channel: self.id(), stage }));
            self.next_fault_report = frame + self.sample_rate as u64;
        }
    }
}
