//! The events of one channel, a step at a time.

use std::collections::BTreeMap;

use super::controls::Cursor;
use super::overrides::Overrides;

use super::performer::Performer;
use super::step::Step;
use super::{Action, Event, MOST_HELD};
use crate::song::{Id, Settings, Song, Target, limits};

#[derive(Debug)]
pub struct Part {
    index: usize,
    /// Only a track has notes.
    performer: Option<Performer>,
    /// A cursor for each parameter lane, in order of target.
    cursors: Vec<Cursor>,
    events: Vec<Event>,
}

/// For each parameter that has a lane, the most sweeps that it can have in one step.
fn most_sweeps(song: &Song, index: usize) -> BTreeMap<Target, usize> {
    let mut densities = BTreeMap::<Target, usize>::new();
    for (target, lane) in song.patterns.iter().flat_map(|pattern| &pattern.parts[index].controls) {
        let most = densities.entry(*target).or_default();
        *most = (lane.density as usize).max(*most);
    }
    for (target, lane) in &song.automation[index].controls {
        let longest = song.patterns.iter().map(|pattern| pattern.rate).fold(0.0, f64::max);
        // Swing makes a step no longer in the automation, but a step may straddle two of its own.
        let sixteenths = (4.0 * longest).ceil() as usize + 1;
        let density = lane.density.max(1) as usize * sixteenths;
        *densities.entry(*target).or_default() +=
            density.min(16 * limits::EVENTS_PER_STEP as usize);
    }
    // Each value may be followed by a gap, and a step may cut two more values.
    densities.into_iter().map(|(target, density)| (target, 4 * density + 2)).collect()
}

impl Part {
    /// `index` is the channel's.
    pub fn new(song: &Song, index: usize) -> Self {
        let sweeps = most_sweeps(song, index);
        Self {
            index,
            performer: song.track(index).map(|_| Performer::new(song, index, &sweeps)),
            cursors: sweeps.keys().copied().map(Cursor::new).collect(),
            // Every held note may start and end in one step.
            events: Vec::with_capacity(sweeps.values().sum::<usize>() + 2 * MOST_HELD),
        }
    }

    /// Whether some pattern, or the automation, has a lane for `target`.
    pub fn moves(&self, target: Target) -> bool {
        self.cursors.binary_search_by_key(&target, |cursor| cursor.target).is_ok()
    }

    /// For the settings that decide how notes are played. The engine applies all others.
    pub fn set_overrides(&mut self, channel: Id, overrides: &Overrides) {
        self.performer.iter_mut().for_each(|performer| performer.set_overrides(channel, overrides));
    }

    /// The events of the last step played, in order.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// As [`Self::play_before`], with no view ahead: no note sounds before its own step.
    pub fn play(&mut self, song: &Song, mixer: &Settings, step: &Step) -> &[Event] {
        self.play_before(song, mixer, step, &[])
    }

    /// Gives a step's events. `mixer` is the track's strip as it is now, which may be newer than
    /// `song`, and `upcoming` is from a [`Lookahead`](super::Lookahead).
    pub fn play_before(
        &mut self,
        song: &Song,
        mixer: &Settings,
        step: &Step,
        upcoming: &[Step],
    ) -> &[Event] {
        self.events.clear();
        for cursor in &mut self.cursors {
            let target = cursor.target;
            cursor.play(song, self.index, step, |offset, sweep| {
                // The rest of the room is for the notes, so that none is left without its release.
                if self.events.capacity() - self.events.len() > 2 * MOST_HELD {
                    let action = Action::Control { target, sweep };
                    self.events.push(Event { at: step.moment(offset), action, offset });
                }
            });
        }
        if let Some(performer) = &mut self.performer {
            performer.play(song, mixer, step, upcoming, &mut self.events);
        }
        self.events.sort_unstable_by_key(|event| match event.action {
            Action::Control { .. } => (event.offset, 0, 0),
            Action::Release(id) => (event.offset, 1, id),
            Action::Start(start) => (event.offset, 2, start.note.id),
        });
        &self.events
    }

    /// Carries on the notes and values that `old` holds.
    pub fn take_over(&mut self, old: &mut Self) {
        if let (Some(performer), Some(old)) = (&mut self.performer, &mut old.performer) {
            performer.take_over(old);
        }
        Cursor::take_over_all(&mut self.cursors, &old.cursors);
        // The old buffer is in the processor's cache, and its pages have been written to.
        if self.events.capacity() == old.events.capacity() {
            std::mem::swap(&mut self.events, &mut old.events);
            self.events.clear();
        }
    }

    /// Forgets the step in progress, and the notes that would have outlasted it.
    pub fn stop(&mut self) {
        self.events.clear();
        self.performer.iter_mut().for_each(Performer::stop);
        self.cursors.iter_mut().for_each(|cursor| *cursor = Cursor::new(cursor.target));
    }
}
