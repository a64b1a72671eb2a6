//! The engine's journal to MIDI messages, each at the frame where it is heard.

use std::collections::BTreeMap;
use std::sync::Arc;

use midly::MidiMessage;
use midly::live::LiveEvent;

use super::clock::{MidiClock, PULSE};
use super::outlet::Outlet;
use super::sent_notes::{Outgoing, Owner, SentNotes};
use super::track::{MidiTrack, is_sent};
use crate::engine::{JournalEntry, JournalEvent};
use crate::instruments::{Note, NoteId};
use crate::midi::{KeyMapping, MidiChannels, TICKS_PER_QUARTER, choke_ticks};
use crate::sequencer::{Overrides, ParamId, Step};
use crate::song::{Amount, Id, Song, Stage, Target, Track, Value};

/// Serves one output. Knows nothing of connections or of the time of day.
pub struct Relay {
    sample_rate: f64,
    /// The latest settings, and the channel of each of their tracks.
    song: Arc<Song>,
    channels: Vec<u8>,
    silenced: Arc<[Id]>,
    overrides: Overrides,
    /// The score that is playing, if one is.
    score: Option<Arc<Song>>,
    tracks: Vec<MidiTrack>,
    /// The steps that follow the next one in the journal.
    upcoming: Vec<Step>,
    /// The notes that are held by hand, each with its channel.
    hands: Vec<(Id, NoteId, u8)>,
    outlet: Outlet,
    clock: Option<MidiClock>,
    has_outside_tempo: bool,
    /// Steps before this frame are passed over.
    rests_until: u64,
    queue: Queue,
    sent: SentNotes,
}

/// By frame, and then in order of arrival.
#[derive(Default)]
struct Queue {
    items: BTreeMap<(u64, u64), Outgoing>,
    arrivals: u64,
}

impl Queue {
    fn push(&mut self, frame: u64, item: Outgoing) {
        self.arrivals += 1;
        self.items.insert((frame, self.arrivals), item);
    }

    /// Brings forward to `frame` all that is after it, but for the clock's pulses, which are dropped.
    fn bring_forward(&mut self, frame: u64) {
        let later = self.items.split_off(&(frame, 0)).into_values();
        later
            .filter(|item| !matches!(item, Outgoing::Clock(PULSE)))
            .for_each(|item| self.push(frame, item));
    }

    /// Ends an owner's notes at `frame`, and drops what it was going to send from then on.
    fn cut(&mut self, frame: u64, owner: Owner) {
        let is_its = |item: &Outgoing| matches!(item, Outgoing::Message(by, ..) if *by == owner);
        self.items.retain(|(at, _), item| *at < frame || !is_its(item));
        self.push(frame, Outgoing::Release(owner));
    }
}

impl Relay {
    pub fn new(song: Arc<Song>, sample_rate: u32, clock: bool) -> Self {
        Self {
            sample_rate: sample_rate.into(),
            channels: MidiChannels::assign(&song).of_track,
            clock: clock.then(|| MidiClock::new(sample_rate.into(), song.tempo)),
            song,
            silenced: Arc::default(),
            overrides: Overrides::with_room(),
            score: None,
            tracks: Vec::new(),
            upcoming: Vec::new(),
            hands: Vec::new(),
            outlet: Outlet::default(),
            has_outside_tempo: false,
            rests_until: 0,
            queue: Queue::default(),
            sent: SentNotes::default(),
        }
    }

    /// Ends the notes of any track that is no longer for this output.
    pub fn set_outlet(&mut self, frame: u64, outlet: Outlet) {
        self.outlet = outlet;
        self.follow(frame);
    }

    pub fn take(&mut self, JournalEntry { frame, event }: JournalEntry) {
        match event {
            JournalEvent::Song(song) => {
                self.channels = MidiChannels::assign(&song).of_track;
                let before = std::mem::replace(&mut self.song, song);
                self.follow(frame);
                self.send_turned_knobs(frame, &before);
                if self.song.tempo != before.tempo && !self.has_outside_tempo {
                    self.clock.iter_mut().for_each(|clock| clock.set_tempo(self.song.tempo));
                }
            }
            JournalEvent::OutsideTempo(tempo) => {
                self.has_outside_tempo = true;
                self.clock.iter_mut().for_each(|clock| clock.set_tempo(tempo));
            }
            JournalEvent::Silence(tracks) => {
                self.silenced = tracks;
                self.follow(frame);
            }
            JournalEvent::Override(param, value) => {
                self.overrides.set(param, value);
                let own = self.song.setting(param.channel, param.target);
                value
                    .map(Value::fixed)
                    .or(own)
                    .into_iter()
                    .for_each(|now| self.send_controller(frame, param, now));
            }
            JournalEvent::NoOverrides => self.overrides = Overrides::with_room(),
            JournalEvent::Upcoming(step) => self.upcoming.push(step),
            JournalEvent::Step(step, score) => {
                if !self.score.as_ref().is_some_and(|own| Arc::ptr_eq(own, &score)) {
                    self.take_score(frame, score.clone());
                }
                self.step(frame, &step, &score);
            }
            JournalEvent::Stop => {
                self.halt(frame);
                self.clock.iter_mut().for_each(|clock| clock.idle_from(frame));
                (self.score, self.tracks, self.upcoming) = Default::default();
            }
            JournalEvent::Audition(track, note) => self.audition(frame, track, note),
            JournalEvent::EndAudition(track, note) => self.end_audition(frame, track, note),
        }
    }

    /// Calls `send` with every message from before `frame`.
    pub fn send_before(&mut self, frame: u64, mut send: impl FnMut(LiveEvent<'static>)) {
        if let Some(clock) = &mut self.clock {
            clock.idle_until(frame, |at| self.queue.push(at, Outgoing::Clock(PULSE)));
        }
        while let Some(next) = self.queue.items.first_entry().filter(|next| next.key().0 < frame) {
            self.sent.pass(next.remove(), &mut send);
        }
    }

    pub fn next_frame(&self) -> Option<u64> {
        let queued = self.queue.items.first_key_value().map(|((frame, _), _)| *frame);
        queued.into_iter().chain(self.clock.as_ref().and_then(MidiClock::next_idle_pulse)).min()
    }

    /// Ends every note and stops the clock at once. They take up again with the first step from
    /// frame `until` on.
    pub fn rest(&mut self, until: u64, send: impl FnMut(LiveEvent<'static>)) {
        self.rests_until = self.rests_until.max(until);
        self.halt(0);
        self.send_before(1, send);
    }

    fn halt(&mut self, frame: u64) {
        self.queue.items.retain(|(at, _), _| *at < frame);
        self.queue.push(frame, Outgoing::Halt);
        self.tracks.iter_mut().for_each(MidiTrack::forget);
        self.hands.clear();
        self.clock.iter_mut().for_each(MidiClock::halt);
    }

    fn take_score(&mut self, frame: u64, score: Arc<Song>) {
        let mut old = std::mem::take(&mut self.tracks);
        let channels = MidiChannels::assign(&score).of_track;
        for (index, (track, channel)) in score.tracks().zip(channels).enumerate() {
            let same = old.iter().position(|midi_track| midi_track.id() == track.name.id);
            self.tracks.push(MidiTrack::new(
                &score,
                index,
                track,
                channel,
                same.map(|at| old.swap_remove(at)),
            ));
        }
        old.iter().for_each(|gone| self.queue.cut(frame, Owner::Track(gone.id())));
        self.score = Some(score);
        self.follow(frame);
    }

    /// Ends the notes of whatever has been silenced, removed, or moved to another channel.
    fn follow(&mut self, frame: u64) {
        if let Some(score) = &self.score {
            for midi_track in &mut self.tracks {
                let index = self.song.channel_index(midi_track.id());
                let latest =
                    index.and_then(|index| Some((self.song.track(index)?, self.channels[index])));
                let silenced = self.silenced.contains(&midi_track.id());
                if midi_track.follow(score, latest, silenced, &self.outlet) {
                    self.queue.cut(frame, Owner::Track(midi_track.id()));
                }
            }
        }
        for (track, note, channel) in self.hands.clone() {
            if self.route(track).map(|(_, now)| now) != Some(channel) {
                self.end_audition(frame, track, note);
            }
        }
    }

    /// The settings and MIDI channel of a track whose settings send it to the port.
    fn route(&self, track: Id) -> Option<(Arc<Track>, u8)> {
        let index = self.song.channel_index(track).filter(|_| !self.silenced.contains(&track))?;
        let track = self
            .song
            .track(index)
            .filter(|track| is_sent(track, None) && self.outlet.takes(track))?;
        Some((track.clone(), self.channels[index]))
    }

    fn step(&mut self, frame: u64, step: &Step, score: &Song) {
        // Under an outside clock, a step's length is not quite its tempo's.
        let frames_per_quarter = self.sample_rate * (step.end.seconds - step.start.seconds)
            / (step.end.quarters - step.start.quarters);
        let frame_of = |quarters: f64| {
            frame + ((quarters - step.start.quarters) * frames_per_quarter).round() as u64
        };
        // Rounding must not put anything behind the next step's first message.
        let last = frame_of(step.end.quarters).saturating_sub(1).max(frame);
        let rests = frame < self.rests_until;
        if let Some(clock) = self.clock.as_mut().filter(|_| !rests) {
            // The old notes end, and the receiver is stopped, before it is started again.
            clock.start_frame(frame).into_iter().for_each(|start| self.queue.bring_forward(start));
            clock.step(
                step,
                |quarters| frame_of(quarters).min(last),
                |at, event| self.queue.push(at, Outgoing::Clock(event)),
            );
        }
        self.tracks
            .iter_mut()
            .for_each(|track| track.play(score, step, &self.upcoming, &self.overrides));
        self.upcoming.clear();
        for index in 0..self.tracks.len() {
            let (id, group) = (self.tracks[index].id(), self.tracks[index].choke_group());
            if rests || self.silenced.contains(&id) {
                continue;
            }
            let others = self.tracks.iter().filter(|other| {
                group.is_some() && other.id() != id && other.choke_group() == group
            });
            let chokes = choke_ticks(
                self.tracks[index].part.events(),
                others.map(|other| other.part.events()),
            );
            for timed in self.tracks[index].messages(score, step, &chokes, &self.overrides) {
                let at = frame_of(timed.tick as f64 / f64::from(TICKS_PER_QUARTER)).min(last);
                self.queue
                    .push(at, Outgoing::Message(Owner::Track(id), timed.channel, timed.message));
            }
        }
    }

    /// A controller that is set by hand does not wait for a step, nor for the music to play.
    fn send_turned_knobs(&mut self, frame: u64, before: &Song) {
        for old in before.tracks().filter(|track| track.instrument.is_midi()) {
            for (knob, was) in old.sound.values.iter().enumerate() {
                let (channel, target) = (old.name.id, Target { stage: Stage::Instrument, knob });
                if let Some(is) = self.song.setting(channel, target).filter(|is| is != was)
                    && self.overrides.get(channel, target).is_none()
                {
                    self.send_controller(frame, ParamId { channel, target }, is);
                }
            }
        }
    }

    /// Passes over a parameter that is no controller of a `midi` track, or that its lane moves.
    fn send_controller(&mut self, frame: u64, ParamId { channel: id, target }: ParamId, to: Value) {
        let has_lane = self.tracks.iter().any(|track| track.id() == id && track.part.moves(target));
        if let Some((track, channel)) = self.route(id)
            && let Value::Steady(Amount::Number(value @ 0.0..)) = to
            && track.instrument.is_midi()
            && target.stage == Stage::Instrument
            && (!has_lane || self.overrides.get(id, target).is_some())
        {
            let (controller, value) = ((target.knob as u8).into(), (value.round() as u8).into());
            let message = MidiMessage::Controller { controller, value };
            self.queue.push(frame, Outgoing::Message(Owner::Track(id), channel, message));
        }
    }

    fn audition(&mut self, frame: u64, track: Id, note: Note) {
        self.end_audition(frame, track, note.id);
        let Some((settings, channel)) = self.route(track) else { return };
        let key = KeyMapping::of(&settings).key(note).into();
        let message = MidiMessage::NoteOn { key, vel: note.velocity.into() };
        self.queue.push(frame, Outgoing::Message(Owner::Hand(track, note.id), channel, message));
        self.hands.push((track, note.id, channel));
    }

    fn end_audition(&mut self, frame: u64, track: Id, note: NoteId) {
        self.hands.retain(|hand| (hand.0, hand.1) != (track, note));
        self.queue.push(frame, Outgoing::Release(Owner::Hand(track, note)));
    }
}
