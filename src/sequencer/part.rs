//! The events of one channel, a step at a time.

use std::collections::BTreeMap;

use super::controls::{Cursor, Dial};
use super::notes::{Notes, Touch};
use super::transport::Step;
use super::{Action, Event, push_within};
use crate::song::mixer::track::Knob;
use crate::song::{Settings, Song, Stage, Target, Tick};

#[derive(Debug)]
pub struct Part {
    index: usize,
    notes: Notes,
    /// A cursor for each parameter lane, in order of target.
    cursors: Vec<Cursor>,
    events: Vec<Event>,
    /// This step's changes to the mixer strip, which decide how notes are played.
    touches: Vec<Event>,
}

impl Part {
    /// `index` is the channel's.
    pub fn new(song: &Song, index: usize) -> Self {
        let mut densities = BTreeMap::<Target, usize>::new();
        for (target, lane) in
            song.patterns.iter().flat_map(|pattern| &pattern.parts[index].controls)
        {
            let most = densities.entry(*target).or_default();
            *most = (lane.density as usize).max(*most);
        }
        // Each value may be followed by a gap, and a step may cut two more values.
        let room = |mixer_only: bool| -> usize {
            let lanes =
                densities.iter().filter(|(target, _)| !mixer_only || target.stage == Stage::Mixer);
            lanes.map(|(_, density)| 4 * density + 2).sum()
        };
        Self {
            index,
            notes: Notes::new(),
            cursors: densities.keys().copied().map(Cursor::new).collect(),
            // Every held note may start and end in one step.
            events: Vec::with_capacity(room(false) + 2 * Notes::MOST_HELD),
            touches: Vec::with_capacity(room(true)),
        }
    }

    /// Whether some pattern has a lane for `target`.
    pub fn moves(&self, target: Target) -> bool {
        self.cursors.binary_search_by_key(&target, |cursor| cursor.target).is_ok()
    }

    /// The events of the last step played, in order.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// `mixer` is the track's strip as it is now, which may be newer than `song`.
    pub fn play(&mut self, song: &Song, mixer: &Settings, step: &Step) -> &[Event] {
        let event = |offset, action| Event { at: step.moment(offset), action, offset };
        self.events.clear();
        self.touches.clear();
        for cursor in &mut self.cursors {
            let target = cursor.target;
            cursor.play(song, self.index, step, |offset, sweep| {
                let control = event(offset, Action::Control { target, sweep });
                // The rest of the room is for the notes, so that none is left without its release.
                if self.events.capacity() - self.events.len() > 2 * Notes::MOST_HELD {
                    self.events.push(control);
                }
                if target.stage == Stage::Mixer {
                    push_within(&mut self.touches, control);
                }
            });
        }
        self.notes.play(
            song,
            self.index,
            step,
            |offset| touch(mixer, &self.touches, step, offset),
            |offset, action| self.events.push(event(offset, action)),
        );
        self.events.sort_unstable_by_key(|event| match event.action {
            Action::Control { .. } => (event.offset, 0, 0),
            Action::Release(id) => (event.offset, 1, id),
            Action::Start(start) => (event.offset, 2, start.note.id),
        });
        &self.events
    }

    /// Carries on the notes and values that `old` holds.
    pub fn take_over(&mut self, old: &mut Self) {
        std::mem::swap(&mut self.notes, &mut old.notes);
        for cursor in &mut self.cursors {
            if let Ok(found) = old.cursors.binary_search_by_key(&cursor.target, |old| old.target) {
                cursor.take_over(&old.cursors[found]);
            }
        }
    }

    /// Forgets the step in progress, and the notes that would have outlasted it.
    pub fn stop(&mut self) {
        self.events.clear();
        self.notes.forget();
        self.cursors.iter_mut().for_each(|cursor| *cursor = Cursor::new(cursor.target));
    }
}

fn touch(mixer: &Settings, changes: &[Event], step: &Step, offset: Tick) -> Touch {
    let read = |knob: Knob| {
        let mut dial = Dial::new(mixer.value(knob));
        for change in changes.iter().filter(|change| change.offset <= offset) {
            match change.action {
                Action::Control { target, sweep } if target.knob == knob as usize => {
                    dial.sweep = sweep
                }
                _ => {}
            }
        }
        dial.at(&mixer.params[knob as usize], step.tempo, step.moment(offset))
    };
    Touch {
        transpose: read(Knob::Transpose),
        octave: read(Knob::Octave) as i8,
        velocity: read(Knob::Vel).round() as u8,
        gate: read(Knob::Gate),
        muted: read(Knob::Mute) != 0.0,
        channel: Some(read(Knob::Channel) as u8).filter(|channel| *channel > 0),
    }
}
