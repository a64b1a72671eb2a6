//! Recording into the song: the keys and knobs of a performance, as edits of its lanes.
//!
//! A step is written only once it has been heard. The sequencer is then past it, so a note that was
//! played early is not sounded again.

mod edit;
mod knobs;
mod notes;
mod timeline;

pub use edit::{LaneEdit, Recorded};
use knobs::Knobs;
pub use notes::{CHORD, Sound, Stroke};
use notes::{Notes, Passage};
use timeline::Timeline;

use crate::instruments::NoteId;
use crate::performance::{Change, Performance, Position};

/// All that is played between arming and disarming, in one performance. A time is a number of steps
/// since that began.
#[derive(Debug)]
pub struct Take {
    performance: u64,
    timeline: Timeline,
    /// How many of the performance's moves have been read.
    moves: usize,
    notes: Notes,
    knobs: Knobs,
    /// The passages as they were last given out.
    written: Vec<Passage>,
    is_closed: bool,
}

impl Take {
    /// Leaves out the first `moves` moves of the performance.
    pub fn new(performance: &Performance, moves: usize) -> Self {
        let mut take = Self {
            performance: performance.take,
            timeline: Timeline::default(),
            moves,
            notes: Notes::default(),
            knobs: Knobs::default(),
            written: Vec::new(),
            is_closed: false,
        };
        take.follow(performance);
        take
    }

    /// Takes in what has been heard since the last call. Says whether it is of the same performance.
    pub fn follow(&mut self, performance: &Performance) -> bool {
        if performance.take != self.performance {
            return false;
        }
        self.timeline.follow(performance);
        for own in performance.moves.iter().skip(self.moves).filter(|_| !self.is_closed) {
            if let Change::Hand { channel, target, value } = own.change
                && let Some(time) = self.timeline.time(own.at)
            {
                self.knobs.hear(channel, target, value, time);
            }
        }
        self.moves = performance.moves.len();
        true
    }

    pub fn time(&self, at: Position) -> Option<f64> {
        self.timeline.time(at)
    }

    /// The time of a moment some seconds before `now`, when it was too early to have a position.
    pub fn time_before(&self, now: f64, seconds: f64) -> Option<f64> {
        Some(now - seconds / self.timeline.first_step_seconds()?)
    }

    /// A key of the count-in is left out, unless the first step is the nearest to it.
    pub fn press(&mut self, stroke: Stroke, time: f64) {
        if time > -0.5 && !self.is_closed {
            self.notes.press(stroke, time);
        }
    }

    pub fn release(&mut self, id: NoteId, time: f64) {
        self.notes.release(id, time);
    }

    /// Lets go of every key and knob, and takes no more.
    pub fn close(&mut self, now: f64) {
        self.notes.release_all(now);
        self.knobs.release_all(now);
        self.is_closed = true;
    }

    /// Whether it is closed, and has no more edits to give.
    pub fn is_over(&self) -> bool {
        self.is_closed && self.notes.is_empty() && self.knobs.is_empty()
    }

    /// The edits that are due at `now`.
    pub fn edits(&mut self, now: f64) -> Vec<LaneEdit> {
        self.edits_before(now, self.timeline.heard())
    }

    /// Every edit that is left, once the music has stopped.
    pub fn finish(mut self) -> Vec<LaneEdit> {
        self.close(self.timeline.heard() as f64);
        self.edits_before(f64::INFINITY, u64::MAX)
    }

    fn edits_before(&mut self, now: f64, heard: u64) -> Vec<LaneEdit> {
        let passages = self.notes.passages(now, heard);
        let before = std::mem::replace(&mut self.written, passages);
        let changed = self.written.iter().filter(|passage| !before.contains(passage));
        let timeline = &self.timeline;
        let notes = changed.flat_map(|passage| LaneEdit::of_notes(passage, timeline));
        let knobs = self.knobs.take_finished();
        notes.chain(knobs.flat_map(|trace| LaneEdit::of_knob(&trace, timeline))).collect()
    }
}
