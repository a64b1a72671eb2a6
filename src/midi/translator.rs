//! One track's events to timed MIDI messages, a step at a time.

use midly::MidiMessage;

use super::bend::{BEND, BendSender};
use super::channels::given;
use super::controllers::CcSender;
use super::held_keys::{ChannelKey, HeldKeys};
use super::message::{TICKS_PER_QUARTER, TimedMessage, note_off, tick_at};
use super::programs::ProgramSender;
use crate::instruments::{Family, HIT_PITCH, Note, sample};
use crate::sequencer::Dial;
use crate::sequencer::{Action, Event, Start, Step};
use crate::song::mixer::track::{Knob, PARAMS};
use crate::song::{Amount, Moment, Song, Stage, Target, Track, Value};

/// Ticks between samples of a moving controller: 2.6 ms at 120 BPM.
pub const SAMPLE_TICKS: u64 = 5;
/// The keys of a hat that is struck on its edge, on Roland's kits.
const HAT_EDGE: u8 = 22;
const OPEN_HAT_EDGE: u8 = 26;
const CHANNEL: Target = Target { stage: Stage::Mixer, knob: Knob::Channel as usize };

/// Which key each of a track's notes is.
#[derive(Clone, Copy, Debug)]
pub struct KeyMapping {
    family: Family,
    /// How far a sample's root, which a hit plays, is above the pitch of a hit.
    hit_shift: f32,
    /// The track's own `key`.
    key: Option<u8>,
    /// On a track with slices or a folder, the index of a hit that names none.
    index: Option<u16>,
}

impl KeyMapping {
    pub fn of(track: &Track) -> Self {
        let hit_shift = track.root().map_or(0.0, |root| root - f32::from(HIT_PITCH));
        let index = track.takes_indexes().then(|| match track.sound.value(sample::Knob::Index) {
            Value::Steady(Amount::Number(index)) => index as u16,
            Value::Steady(Amount::Quarters(_)) | Value::Modulator(_) => 0,
        });
        Self { family: track.instrument.family, hit_shift, key: given(track, Knob::Key), index }
    }

    pub fn key(self, note: Note) -> u8 {
        match (self.family, self.key.filter(|_| self.family.takes_hits())) {
            (Family::Drum { open_key: Some(_), .. }, Some(HAT_EDGE)) if note.open => OPEN_HAT_EDGE,
            (Family::Drum { open_key: Some(open), .. }, _) if note.open => open,
            (_, first) if let Some(own) = self.index.filter(|_| note.hit) => {
                let first = u16::from(first.unwrap_or(sample::FIRST_INDEX_KEY));
                ((first + note.index.unwrap_or(own)) % 128) as u8
            }
            (_, Some(key)) if note.hit => key,
            (_, Some(key)) => {
                (f32::from(key) + note.pitch - f32::from(HIT_PITCH)).round().min(127.0) as u8
            }
            (Family::Drum { key, .. }, None) => key,
            _ if note.hit => (note.pitch + self.hit_shift).round().min(127.0) as u8,
            _ => note.pitch.round() as u8,
        }
    }
}

#[derive(Debug)]
pub struct Translator {
    keying: KeyMapping,
    /// The MIDI channel on which the track plays unless a `channel` lane says otherwise.
    home: u8,
    channel_dial: Dial,
    programs: ProgramSender,
    bend: BendSender,
    keys: HeldKeys,
    controllers: Vec<CcSender>,
    /// Messages that a later step might yet put a note-off in front of.
    waiting: Vec<TimedMessage>,
    /// Nothing starts after this tick, so that everything can end by the next.
    last_tick: u64,
}

impl Translator {
    /// `end` is the song's length in ticks, if it has one.
    pub fn new(song: &Song, track: usize, source: &Track, channel: u8, end: Option<u64>) -> Self {
        let mut translator = Self {
            keying: KeyMapping::of(source),
            home: channel,
            channel_dial: Dial::new(source.strip.mixer.value(Knob::Channel)),
            programs: ProgramSender::new(song, track, source),
            bend: BendSender::new(song, track, source),
            keys: HeldKeys::default(),
            controllers: CcSender::of_track(song, track, source),
            waiting: Vec::new(),
            last_tick: end.unwrap_or(u64::MAX).saturating_sub(1),
        };
        if translator.programs.is_steady() {
            translator.choose_program(channel, given(source, Knob::Program), 0);
        }
        translator
    }

    /// Goes on, with the keys that are down, in a new score or with new settings for the track.
    pub fn take_on(&mut self, score: &Song, index: usize, track: &Track) {
        let old = std::mem::replace(&mut self.controllers, CcSender::of_track(score, index, track));
        self.controllers.iter_mut().for_each(|controller| controller.take_over(&old));
        self.channel_dial = Dial::new(track.strip.mixer.value(Knob::Channel));
        self.keying = KeyMapping::of(track);
        let old = std::mem::replace(&mut self.programs, ProgramSender::new(score, index, track));
        self.programs.take_over(&old);
        let old = std::mem::replace(&mut self.bend, BendSender::new(score, index, track));
        self.bend.take_over(&old);
    }

    /// `hand` gives the value at which a hand holds a parameter of the track, if one does.
    pub fn set_overrides(&mut self, hand: impl Fn(Target) -> Option<Value>) {
        self.dials().for_each(|(target, dial)| dial.hand = hand(target));
    }

    fn dials(&mut self) -> impl Iterator<Item = (Target, &mut Dial)> {
        let controllers = self.controllers.iter_mut().map(|cc| (cc.target, &mut cc.dial));
        controllers.chain([(CHANNEL, &mut self.channel_dial), (BEND, &mut self.bend.dial)])
    }

    /// Takes a step's events, and gives in order every message from before the step's end. Its
    /// notes end at each of the ticks of `chokes`.
    pub fn step(
        &mut self,
        step: &Step,
        events: &[Event],
        chokes: &[u64],
    ) -> impl Iterator<Item = TimedMessage> + use<'_> {
        self.programs.begin_step(step.turn.pattern);
        let (mut sampled, mut chokes) = (step.start, chokes.iter().peekable());
        for event in events {
            let tick = self.tick(event.at);
            while let Some(choke) = chokes.next_if(|choke| **choke <= tick) {
                self.keys.release_all(*choke);
            }
            match event.action {
                Action::Control { target, sweep } => {
                    self.sample(step, std::mem::replace(&mut sampled, event.at), event.at);
                    self.dials()
                        .filter(|dial| dial.0 == target)
                        .for_each(|dial| dial.1.sweep = sweep);
                }
                Action::Start(start) => self.start(start, tick),
                Action::Release(id) => self.keys.release(id, tick_at(event.at.quarters)),
            }
        }
        chokes.for_each(|choke| self.keys.release_all(*choke));
        self.sample(step, sampled, step.end);
        self.take_before(self.tick(step.end))
    }

    /// Gives the messages that are left, with a note-off by `tick` for every sounding note.
    pub fn stop(&mut self, tick: u64) -> impl Iterator<Item = TimedMessage> {
        self.keys.release_all(tick);
        self.take_before(u64::MAX)
    }

    fn tick(&self, at: Moment) -> u64 {
        tick_at(at.quarters).min(self.last_tick)
    }

    fn start(&mut self, Start { note, from, muted, channel, program, key }: Start, tick: u64) {
        if muted {
            return from.into_iter().for_each(|from| self.keys.release(from, tick));
        }
        let channel = channel.unwrap_or(self.home);
        let number = KeyMapping { key, ..self.keying }.key(note);
        if self.keys.press(note.id, ChannelKey { channel, number }, tick, from) {
            self.choose_program(channel, program, tick);
            let message = MidiMessage::NoteOn { key: number.into(), vel: note.velocity.into() };
            self.waiting.push(TimedMessage { tick, channel, message });
        }
    }

    /// `given` is the track's `program`, from 1.
    fn choose_program(&mut self, channel: u8, given: Option<u8>, tick: u64) {
        if let Some(program) = self.programs.change(channel, given, tick) {
            let message = MidiMessage::ProgramChange { program: program.into() };
            self.waiting.push(TimedMessage { tick, channel, message });
        }
    }

    /// Follows the controllers through a part of a step in which no lane takes a new value.
    fn sample(&mut self, step: &Step, from: Moment, until: Moment) {
        let (first, end) = (tick_at(from.quarters), tick_at(until.quarters));
        let given = self.channel_dial.at(&PARAMS[CHANNEL.knob], step.tempo, from) as u8;
        let channel = if given == 0 { self.home } else { given };
        let moments = |dial: &Dial| {
            let end = if dial.is_moving() { end } else { end.min(first + 1) };
            let grid =
                ((first + 1).next_multiple_of(SAMPLE_TICKS)..).step_by(SAMPLE_TICKS as usize);
            [first].into_iter().chain(grid).take_while(move |tick| *tick < end).map(move |tick| {
                let ahead = (tick as f64 / f64::from(TICKS_PER_QUARTER) - from.quarters).max(0.0);
                let seconds = from.seconds + ahead * 60.0 / step.tempo;
                (tick, Moment { seconds, quarters: from.quarters + ahead })
            })
        };
        let mut send = |tick: u64, channel, message| {
            self.waiting.push(TimedMessage { tick: tick.min(self.last_tick), channel, message });
        };
        for controller in &mut self.controllers {
            for (tick, now) in moments(&controller.dial) {
                let Some(value) = controller.change(channel, step.tempo, now) else { continue };
                let (controller, value) = (controller.number.into(), value.into());
                send(tick, channel, MidiMessage::Controller { controller, value });
            }
        }
        if self.bend.is_used() {
            for (tick, now) in moments(&self.bend.dial) {
                self.bend
                    .update(channel, step.tempo, now, |channel, bend| send(tick, channel, bend));
            }
        }
    }

    fn take_before(&mut self, horizon: u64) -> impl Iterator<Item = TimedMessage> {
        let end = self.last_tick + 1;
        self.waiting.extend(self.keys.lifted(horizon).map(|(key, tick)| {
            let message = note_off(key.number.into());
            TimedMessage { tick: tick.min(end), channel: key.channel, message }
        }));
        self.waiting.sort_by_key(|timed| match timed.message {
            MidiMessage::NoteOff { .. } => (timed.tick, 0),
            MidiMessage::NoteOn { .. } => (timed.tick, 2),
            _ => (timed.tick, 1),
        });
        let ready = self.waiting.partition_point(|timed| timed.tick < horizon);
        self.waiting.drain(..ready)
    }
}
