//! `nudge` and `humanize`: notes that sound sooner or later than they are written.
//!
//! A note moves whole, so it keeps its length. It waits in a queue until the step in which it
//! sounds, and for an early note that is a step before its own.

use super::step::Step;
use super::{Action, Event, MOST_HELD, Start, push_within};
use crate::instruments::{ACCENT_VELOCITY, LOUDEST_PLAIN, NoteId};
use crate::song::mixer::track::{Knob, MOST_NUDGE_MS};
use crate::song::{Amount, Dice, STEP, Settings, Song, Target, Value};

/// How far `humanize=1` moves a note, and its velocity, either way.
const SCATTER_SECONDS: f64 = 0.015;
const SCATTER_VELOCITY: f64 = 20.0;
pub const LONGEST_LEAD_SECONDS: f64 = MOST_NUDGE_MS as f64 / 1000.0 + SCATTER_SECONDS;
/// Keeps a note's end after its start, however the two are rounded.
const SHORTEST_NOTE_SECONDS: f64 = 1e-5;
const ROOM: usize = 2 * MOST_HELD;
pub const KNOBS: [Knob; 2] = [Knob::Nudge, Knob::Humanize];

pub fn has_lanes(song: &Song, track: usize) -> bool {
    KNOBS.into_iter().any(|knob| song.can_move(track, Target::mixer(knob)))
}

/// Whether a track's own settings move its notes.
pub fn is_set(mixer: &Settings) -> bool {
    KNOBS.into_iter().any(|knob| mixer.value(knob) != Value::fixed(0.0))
}

/// The most by which a track's own settings make a note early.
pub fn lead_seconds(mixer: &Settings) -> f64 {
    match KNOBS.map(|knob| mixer.value(knob)) {
        [Value::Steady(Amount::Number(nudge)), Value::Steady(Amount::Number(humanize))] => {
            f64::from(humanize) * SCATTER_SECONDS - f64::from(nudge) / 1000.0
        }
        _ => LONGEST_LEAD_SECONDS,
    }
}

/// The seconds by which `humanize` delays a note, and the velocity that it gives. The draws are
/// part of the song format.
pub fn scatter(dice: Dice, humanize: f32, velocity: u8) -> (f64, u8) {
    let draw = |stream| f64::from(humanize) * (2.0 * dice.with(stream).share() - 1.0);
    let (least, most) = if velocity > LOUDEST_PLAIN {
        (LOUDEST_PLAIN + 1, ACCENT_VELOCITY)
    } else {
        (1, LOUDEST_PLAIN)
    };
    let scattered = (f64::from(velocity) + SCATTER_VELOCITY * draw(1)).round() as u8;
    (SCATTER_SECONDS * draw(0), scattered.clamp(least, most))
}

/// A note whose start has been queued, and whose end has not.
#[derive(Clone, Copy, Debug)]
struct Moved {
    id: NoteId,
    start: f64,
    delay: f64,
}

/// The starts and ends of one track's notes, until they are due. Times are in seconds.
#[derive(Debug)]
pub struct NoteQueue {
    waiting: Vec<(f64, Action)>,
    /// Each of these notes has room kept in `waiting` for its end.
    moved: Vec<Moved>,
    /// The notes that have been given out and have not ended.
    sounding: Vec<NoteId>,
}

impl NoteQueue {
    pub fn new() -> Self {
        Self {
            waiting: Vec::with_capacity(ROOM),
            moved: Vec::with_capacity(MOST_HELD),
            sounding: Vec::with_capacity(ROOM + MOST_HELD),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.moved.is_empty()
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
        self.moved.clear();
        self.sounding.clear();
    }

    /// Takes note of an action that is played as written, and so does not go through the queue.
    pub fn pass(&mut self, action: Action) {
        let (ended, started) = match action {
            Action::Start(start) => (start.from, Some(start.note.id)),
            Action::Release(id) => (Some(id), None),
            Action::Control { .. } => (None, None),
        };
        if let Some(at) = self.sounding.iter().position(|id| Some(*id) == ended) {
            self.sounding.swap_remove(at);
        }
        started.into_iter().for_each(|id| _ = push_within(&mut self.sounding, id));
    }

    /// Queues an action that is `written` for a time. A start comes `delay` later, though not
    /// before `now`, and an end as much later as its start came.
    pub fn push(&mut self, action: Action, written: f64, delay: f64, now: f64) {
        match action {
            Action::Start(start) => self.start(start, written, (written + delay).max(now)),
            Action::Release(id) => self.release(id, written),
            Action::Control { .. } => {}
        }
    }

    fn start(&mut self, start: Start, written: f64, wanted: f64) {
        // The margin is for the ends of notes that began before there was anything to queue.
        if self.waiting.len() + self.moved.len() + 2 > ROOM - MOST_HELD / 2
            || self.moved.len() == MOST_HELD
        {
            return start.from.into_iter().for_each(|from| self.release(from, written));
        }
        // A slide cannot come before the note that it leaves.
        let left = start.from.and_then(|from| self.take_moved(from));
        let at = left.map_or(wanted, |left| wanted.max(left.start + SHORTEST_NOTE_SECONDS));
        self.moved.push(Moved { id: start.note.id, start: at, delay: at - written });
        self.waiting.push((at, Action::Start(start)));
    }

    fn release(&mut self, id: NoteId, written: f64) {
        let at = match self.take_moved(id) {
            Some(note) => (written + note.delay).max(note.start + SHORTEST_NOTE_SECONDS),
            None if self.sounding.contains(&id) => written,
            None => return,
        };
        push_within(&mut self.waiting, (at, Action::Release(id)));
    }

    fn take_moved(&mut self, id: NoteId) -> Option<Moved> {
        let at = self.moved.iter().position(|note| note.id == id)?;
        Some(self.moved.swap_remove(at))
    }

    /// Drops all that waits, and ends at once every note that sounds.
    pub fn cut(&mut self, now: f64) {
        self.waiting.clear();
        self.moved.clear();
        self.waiting.extend(self.sounding.iter().take(ROOM).map(|id| (now, Action::Release(*id))));
    }

    /// Adds to `events` what is due in a step. In the song's last step, that is everything.
    pub fn take_due(&mut self, step: &Step, events: &mut Vec<Event>) {
        let first = events.len();
        self.waiting.retain(|&(seconds, action)| {
            let is_after = seconds >= step.end.seconds;
            let offset = match action {
                Action::Release(_) if is_after => STEP,
                _ => step.offset_at(seconds),
            };
            (is_after && step.next.is_some())
                || !push_within(events, Event { at: step.moment(offset), action, offset })
        });
        // `waiting` is in the order of writing, so each note's start is passed before its end.
        events[first..].iter().for_each(|event| self.pass(event.action));
    }
}
