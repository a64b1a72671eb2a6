//! A track's notes as its settings and their lanes have them played, and at the time they sound.

use std::collections::{BTreeMap, VecDeque};

use super::controls::{Cursor, Dial, Sweep};
use super::lookahead::MOST_STEPS_AHEAD;
use super::notes::{Notes, Touch};
use super::overrides::Overrides;
use super::step::Step;
use super::timing::{self, LONGEST_LEAD_SECONDS, NoteQueue};
use super::{Event, push_within};
use crate::song::mixer::track::{Knob, PARAMS};
use crate::song::{Id, Settings, Song, Stage, Target, Tick};

/// The settings that act on the sound and not on the notes.
const NOT_OF_NOTES: [Knob; 3] = [Knob::Gain, Knob::Pan, Knob::Bend];

/// Whether a track's parameter is read as its notes are, and not by the sound.
pub fn decides_notes(target: Target) -> bool {
    target.stage == Stage::Mixer && NOT_OF_NOTES.iter().all(|knob| target.knob != *knob as usize)
}

/// A step by its pattern and count, which are the same in a reloaded song.
type StepName = (Id, u64);

type Hands = [Option<f32>; PARAMS.len()];

#[derive(Debug)]
pub struct Performer {
    index: usize,
    notes: Notes,
    /// Cursors of its own for the lanes that decide how notes are played, since it may read them
    /// some steps before the rest of the part does.
    cursors: Vec<Cursor>,
    /// The sweeps of those lanes in the step that is being read, each with its offset and knob.
    sweeps: Vec<(Tick, usize, Sweep)>,
    /// The values that hands hold, by knob.
    hands: Hands,
    has_timing_lanes: bool,
    queue: NoteQueue,
    /// The steps to come whose notes are in the queue already.
    read_ahead: VecDeque<StepName>,
    /// Whether a new score has taken over since a step was last read.
    has_reloaded: bool,
}

impl Performer {
    /// `sweeps` is the most that each of the track's parameter lanes has in one step.
    pub fn new(song: &Song, index: usize, sweeps: &BTreeMap<Target, usize>) -> Self {
        let own = sweeps.iter().filter(|(target, _)| decides_notes(**target));
        Self {
            index,
            notes: Notes::new(),
            cursors: own.clone().map(|(target, _)| Cursor::new(*target)).collect(),
            sweeps: Vec::with_capacity(own.map(|(_, most)| most).sum()),
            hands: [None; _],
            has_timing_lanes: timing::has_lanes(song, index),
            queue: NoteQueue::new(),
            read_ahead: VecDeque::with_capacity(MOST_STEPS_AHEAD),
            has_reloaded: false,
        }
    }

    pub fn set_overrides(&mut self, channel: Id, overrides: &Overrides) {
        self.hands = [None; _];
        for (param, value) in overrides.iter().filter(|(param, _)| param.channel == channel) {
            if let Target { stage: Stage::Mixer, knob } = param.target {
                self.hands[knob] = Some(value);
            }
        }
    }

    /// Adds to `events` the starts and ends of notes that sound in `step`.
    pub fn play(
        &mut self,
        song: &Song,
        mixer: &Settings,
        step: &Step,
        upcoming: &[Step],
        events: &mut Vec<Event>,
    ) {
        let now = step.start.seconds;
        let name = |step: &Step| (song.patterns[step.turn.pattern].name.id, step.turn.count);
        self.has_reloaded |= step.follows_reload;
        let was_read = self.read_ahead.pop_front().map(|read| read == name(step));
        // A pattern was queued or held at the last moment, so the wrong steps have been read.
        if was_read == Some(false) {
            self.read_ahead.clear();
            self.notes.forget();
            self.queue.cut(now);
        }
        if was_read != Some(true) {
            let is_by_hand = timing::KNOBS.iter().any(|knob| self.hands[*knob as usize].is_some());
            let is_moved = is_by_hand
                || self.has_timing_lanes
                || timing::is_set(mixer)
                || !self.queue.is_empty();
            self.read(song, mixer, step, now, (!is_moved).then_some(&mut *events));
        }
        let lead =
            if self.has_timing_lanes { LONGEST_LEAD_SECONDS } else { timing::lead_seconds(mixer) };
        let unread = upcoming.iter().take(MOST_STEPS_AHEAD).skip(self.read_ahead.len());
        for next in unread.take_while(|next| next.start.seconds - lead < step.end.seconds) {
            self.read(song, mixer, next, now, None);
            self.read_ahead.push_back(name(next));
        }
        self.queue.take_due(step, events);
    }

    /// Puts a step's notes into the queue, or into `as_written` if there is that.
    fn read(
        &mut self,
        song: &Song,
        mixer: &Settings,
        step: &Step,
        now: f64,
        mut as_written: Option<&mut Vec<Event>>,
    ) {
        let step = &Step { follows_reload: std::mem::take(&mut self.has_reloaded), ..*step };
        self.sweeps.clear();
        for cursor in &mut self.cursors {
            let knob = cursor.target.knob;
            cursor.play(song, self.index, step, |offset, sweep| {
                push_within(&mut self.sweeps, (offset, knob, sweep));
            });
        }
        let touch = |offset| touch(mixer, &self.hands, &self.sweeps, step, offset);
        self.notes.play(song, self.index, step, touch, |offset, action, delay| {
            let at = step.moment(offset);
            match &mut as_written {
                Some(events) => {
                    self.queue.pass(action);
                    events.push(Event { at, action, offset });
                }
                None => self.queue.push(action, at.seconds, delay, now),
            }
        });
    }

    pub fn take_over(&mut self, old: &mut Self) {
        std::mem::swap(&mut self.notes, &mut old.notes);
        std::mem::swap(&mut self.queue, &mut old.queue);
        std::mem::swap(&mut self.read_ahead, &mut old.read_ahead);
        self.has_reloaded = old.has_reloaded;
        Cursor::take_over_all(&mut self.cursors, &old.cursors);
    }

    pub fn stop(&mut self) {
        self.notes.forget();
        self.queue.clear();
        self.read_ahead.clear();
        self.cursors.iter_mut().for_each(|cursor| *cursor = Cursor::new(cursor.target));
    }
}

fn touch(
    mixer: &Settings,
    hands: &Hands,
    sweeps: &[(Tick, usize, Sweep)],
    step: &Step,
    offset: Tick,
) -> Touch {
    let now = step.moment(offset);
    let read = |knob: Knob| {
        let (knob, own) = (knob as usize, &mixer.values[knob as usize]);
        let last = sweeps.iter().rfind(|(from, own, _)| *from <= offset && *own == knob);
        hands[knob].unwrap_or_else(|| match last {
            Some(&(.., sweep)) => {
                Dial { sweep, ..Dial::new(*own) }.at(&mixer.params[knob], step.tempo, now)
            }
            None => own.at(&mixer.params[knob], step.tempo, now),
        })
    };
    let given = |knob: Knob| {
        Some(read(knob))
            .filter(|value| !mixer.params[knob as usize].is_word(*value))
            .map(|value| value as u8)
    };
    Touch {
        transpose: read(Knob::Transpose),
        octave: read(Knob::Octave) as i8,
        velocity: read(Knob::Vel).round() as u8,
        gate: read(Knob::Gate),
        nudge_ms: read(Knob::Nudge),
        humanize: read(Knob::Humanize),
        muted: read(Knob::Mute) != 0.0,
        channel: given(Knob::Channel),
        program: given(Knob::Program),
        key: given(Knob::Key),
    }
}
