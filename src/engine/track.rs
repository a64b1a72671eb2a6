//! One track: instrument, effects, then gain and pan.

use std::sync::Arc;

use super::chain::EffectSlot;
use super::channel::{Bus, FrameSpan, Task};
use super::commands::GarbageBin;
use super::fader::{EDIT_MUTE_MS, Fader, LANE_MUTE_MS};
use super::instrument_slot::{InstrumentSlot, LoadedInstrument};
use super::level::{PeakMeter, peak};
use super::onsets::Onsets;
use super::score::Score;
use super::time::Time;
use crate::dsp::BLOCK;
use crate::sequencer::Action;
use crate::song::mixer::track::Knob;
use crate::song::{self, Id, Stage, Target};

/// A track's new settings, with the processors that it may lack.
pub struct TrackUpdate {
    pub spec: Arc<song::Track>,
    /// An empty track, if the song before had none of this name.
    pub shell: Option<Box<Track>>,
    voice: Option<Box<LoadedInstrument>>,
    effects: Vec<Box<EffectSlot>>,
}

impl TrackUpdate {
    pub fn new(spec: &Arc<song::Track>, before: Option<&song::Track>, sample_rate: f32) -> Self {
        let keeps_voice = before.is_some_and(|before| {
            before.instrument.name == spec.instrument.name && before.sound.texts == spec.sound.texts
        });
        let effects_before = before.map_or(&[][..], |before| &before.strip.effects);
        Self {
            spec: spec.clone(),
            shell: before.is_none().then(|| Box::new(Track::new(spec.clone(), sample_rate))),
            voice: (!keeps_voice).then(|| Box::new(LoadedInstrument::new(spec, sample_rate))),
            effects: EffectSlot::spares(&spec.strip.effects, effects_before, sample_rate),
        }
    }
}

pub struct Track {
    pub spec: Arc<song::Track>,
    pub sound: InstrumentSlot,
    pub bus: Bus,
    pub meter: PeakMeter,
    /// Whether the score was written for this instrument, so that its lanes mean the same knobs.
    lanes_fit: bool,
    silenced: bool,
    /// Neither the mixer's song nor the score has it any more.
    leaving: bool,
}

impl Track {
    fn new(spec: Arc<song::Track>, sample_rate: f32) -> Self {
        Self {
            spec,
            sound: InstrumentSlot::new(),
            bus: Bus::new(Fader::for_track(sample_rate), sample_rate),
            meter: PeakMeter::default(),
            lanes_fit: false,
            silenced: false,
            leaving: false,
        }
    }

    pub fn id(&self) -> Id {
        self.spec.name.id
    }

    /// One that is leaving answers to no name, so that a new track can take it.
    pub fn answers_to(&self, id: Id) -> bool {
        !self.leaving && self.id() == id
    }

    pub fn has_room(&self, update: &TrackUpdate) -> bool {
        (update.voice.is_none() || self.sound.has_room())
            && self.bus.chain.has_room(&update.effects)
    }

    /// Leaves in `update` what is to be freed.
    pub fn update(&mut self, update: &mut TrackUpdate, time: Time) {
        std::mem::swap(&mut self.spec, &mut update.spec);
        self.sound.update(&self.spec, &mut update.voice, time);
        self.bus.update(&self.spec.strip, &mut update.effects, self.sound.is_asleep(), time);
        self.follow_mute(EDIT_MUTE_MS);
    }

    /// Finds its part in `score`. A track that the song has lost plays on while it has one.
    pub fn link(&mut self, score: &Score, in_song: bool, time: Time) {
        let part = score.song.channel_index(self.id()).filter(|_| !self.leaving);
        self.bus.cue.part = part;
        self.lanes_fit = part
            .is_some_and(|part| score.song.channels[part].kind_name() == self.spec.instrument.name);
        self.leaving |= !in_song && part.is_none();
        if self.leaving {
            self.follow_mute(EDIT_MUTE_MS);
        } else {
            self.free(|target| part.is_some_and(|part| score.parts[part].moves(target)), time);
        }
    }

    /// Sends back to its own setting each dial that has no lane.
    pub fn free(&mut self, has_lane: impl Fn(Target) -> bool, time: Time) {
        if let Some(automation) = self.sound.automation() {
            automation.free(|knob| has_lane(Target { stage: Stage::Instrument, knob }), time);
        }
        self.bus.free(has_lane, time);
        self.follow_mute(EDIT_MUTE_MS);
    }

    pub fn silence(&mut self, silenced: bool) {
        self.silenced = silenced;
        self.follow_mute(EDIT_MUTE_MS);
    }

    fn follow_mute(&mut self, ms: f32) {
        let muted = self.bus.fader.automation.targets().is_on(Knob::Mute);
        self.bus.fader.open(!(muted || self.silenced || self.leaving), ms);
    }

    /// Hands `give` each part of the span that sounds: where it starts, left and right. It reads
    /// no other track, so tracks can play in any order, or at once.
    pub fn play_span(
        &mut self,
        span: FrameSpan,
        onsets: &Onsets,
        frames: usize,
        mut give: impl FnMut(usize, &[f32], &[f32]),
    ) {
        let mut frames = 0..frames;
        while let Some(task) = self.bus.next(span, onsets, &mut frames) {
            match task {
                Task::Play(event, time) => self.play(event.action, time),
                Task::Render(part, time) => {
                    let [left, right] = &mut [[0.0; BLOCK]; 2];
                    let (left, right) = (&mut left[..part.len()], &mut right[..part.len()]);
                    if self.render(time, left, right) {
                        give(part.start, left, right);
                    }
                }
            }
        }
    }

    fn play(&mut self, action: Action, time: Time) {
        match action {
            Action::Start(start) => self.sound.start(start.note, start.from, time),
            Action::Release(id) => self.sound.release(|held| held == id),
            Action::Control { target: Target { stage: Stage::Instrument, knob }, sweep } => {
                if let Some(automation) = self.sound.automation().filter(|_| self.lanes_fit) {
                    automation.sweep(knob, sweep, time);
                }
            }
            Action::Control { target, sweep } => {
                self.bus.sweep(target, sweep, time);
                self.follow_mute(LANE_MUTE_MS);
            }
        }
    }

    /// Says whether the channels, which start silent, hold anything to be heard.
    fn render(&mut self, time: Time, left: &mut [f32], right: &mut [f32]) -> bool {
        let was_reset = || self.bus.fault = Some(Stage::Instrument);
        let level = self.sound.add_to(time, left, right, was_reset);
        let level = self.bus.process_chain(time, level, left, right);
        let sounds = self.bus.fader.process(time, level, left, right);
        if sounds {
            self.meter.take_in([peak(left), peak(right)]);
        }
        sounds
    }

    pub fn is_asleep(&self) -> bool {
        !self.leaving && self.sound.is_asleep() && self.bus.chain.is_asleep()
    }

    pub fn is_gone(&self) -> bool {
        self.leaving && self.bus.fader.is_shut()
    }

    pub fn tidy(&mut self, bin: &mut GarbageBin) {
        self.sound.tidy(bin);
        self.bus.chain.tidy(bin);
    }
}
