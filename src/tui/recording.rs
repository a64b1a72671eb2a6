//! Ties a [`Take`] to the session that it hears and the document that it writes.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::app::{App, Outcome};
use super::theme::Role;
use crate::document::Gesture;
use crate::instruments::NoteId;
use crate::take::{LaneEdit, Stroke, Take};
use crate::text::count;

/// A knob that was recorded comes to rest within this time after the take.
const LAST_REST: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, Debug)]
pub enum KeyMove {
    Down(Stroke),
    Up(NoteId, Instant),
}

#[derive(Debug, Default)]
pub struct Recording {
    is_armed: bool,
    /// It outlasts the arming until its last step has been heard.
    take: Option<Take>,
    /// Counts the takes, each of which is one undo step.
    takes: u64,
    /// The keys of a count-in, which have no place until the first step is heard.
    waiting: VecDeque<KeyMove>,
    /// The last moment at which it was armed while the music played.
    last_active: Option<Instant>,
}

impl Recording {
    pub fn is_armed(&self) -> bool {
        self.is_armed
    }
}

impl App {
    /// Whether what is played now goes into the lanes.
    pub(super) fn is_recording(&self) -> bool {
        self.recording.is_armed && self.session.status().playing
    }

    /// Whether a knob that comes to rest now was turned in a take.
    pub(super) fn was_recording(&self) -> bool {
        self.is_recording()
            || self.recording.last_active.is_some_and(|at| self.now < at + LAST_REST)
    }

    pub(super) fn set_armed(&mut self, is_armed: bool) {
        self.record();
        if is_armed {
            self.finish_take();
        }
        self.recording.is_armed = is_armed;
        self.session.keep_turns(!is_armed);
        self.record();
    }

    pub(super) fn record_key(&mut self, key: KeyMove) {
        if self.is_recording() {
            self.recording.waiting.push_back(key);
            self.record();
        }
    }

    /// Writes what has been played and heard since the last call.
    pub(super) fn record(&mut self) {
        let (session, take) = (&self.session, self.recording.take.as_mut());
        let has_restarted = take.is_some_and(|take| !session.performance(|own| take.follow(own)));
        if !self.is_recording() {
            self.recording.waiting.clear();
        }
        if has_restarted || !self.session.status().playing {
            self.finish_take();
        }
        if self.is_recording() {
            self.recording.last_active = Some(self.now);
            if self.recording.take.is_none() {
                self.recording.takes += 1;
                self.recording.take = Some(self.session.performance(|own| {
                    Take::new(own, if has_restarted { 0 } else { own.moves.len() })
                }));
            }
        }
        let edits = self.due_edits();
        self.write_lanes(edits);
        self.recording.take.take_if(|take| take.is_over());
    }

    /// Writes all that is left of the take, without waiting for it to be heard.
    pub(super) fn finish_take(&mut self) {
        let edits = self.recording.take.take().map(Take::finish);
        self.write_lanes(edits.unwrap_or_default());
    }

    fn due_edits(&mut self) -> Vec<LaneEdit> {
        let Recording { take: Some(take), waiting, is_armed, .. } = &mut self.recording else {
            return Vec::new();
        };
        let time_at = |take: &Take, at| take.time(self.session.position_at(at)?);
        let Some(now) = time_at(take, self.now) else { return Vec::new() };
        for key in waiting.drain(..) {
            let (KeyMove::Down(Stroke { at, .. }) | KeyMove::Up(_, at)) = key;
            let ago = self.now.saturating_duration_since(at).as_secs_f64();
            let time = time_at(take, at).or(take.time_before(now, ago)).unwrap_or(now);
            match key {
                KeyMove::Down(stroke) => take.press(stroke, time),
                KeyMove::Up(id, _) => take.release(id, time),
            }
        }
        if !*is_armed {
            take.close(now);
        }
        take.edits(now)
    }

    fn write_lanes(&mut self, edits: Vec<LaneEdit>) {
        for edit in edits {
            if let Err(refusal) = self.write_lane(&edit) {
                self.say(Role::Error, refusal.0);
            }
        }
    }

    fn write_lane(&mut self, edit: &LaneEdit) -> Outcome {
        let recorded = edit.apply(&*self.parsed()?)?;
        let gesture = Gesture(format!("take {}", self.recording.takes));
        self.edit(Some(gesture), |_| Ok(recorded.text))?;
        match (recorded.caveat, recorded.steps) {
            (Some(caveat), _) => self.warn(caveat),
            (None, Some(steps)) => {
                let (lane, steps) = (recorded.lane, count(steps.into(), "step"));
                let undo = self.key_for("undo");
                self.say(Role::Success, format!("recorded {lane}, {steps} long; {undo} undoes"));
            }
            (None, None) => {}
        }
        // Edit mode holds the grid still, which would hide the notes.
        let is_hidden = |index: &usize| {
            self.editor.editing && self.dialog.is_none() && *index != self.editor.grid.index
        };
        if let Some(index) = self.song().pattern_index(edit.pattern).filter(is_hidden) {
            self.editor.go_to_pattern(index);
        }
        Ok(())
    }
}
