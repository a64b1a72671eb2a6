//! When a track's notes are ended by those of the other tracks in its `choke` group.

use super::message::tick_at;
use crate::sequencer::{Action, Event};

fn starts(events: &[Event]) -> impl Iterator<Item = u64> {
    let starts = events.iter().filter(|event| matches!(event.action, Action::Start(_)));
    starts.map(|event| tick_at(event.at.quarters))
}

/// The ticks, in order, at which a step of the `others` chokes a track with these events of its
/// `own`. Notes that start together both sound.
pub fn choke_ticks<'e>(own: &[Event], others: impl Iterator<Item = &'e [Event]>) -> Vec<u64> {
    let mut ticks: Vec<u64> = others.flat_map(starts).collect();
    ticks.retain(|tick| starts(own).all(|start| start != *tick));
    ticks.sort_unstable();
    ticks
}
