//! What the tracker knows of a MIDI controller's knobs.

use std::time::{Duration, Instant};

use crate::live::Status;
use crate::sequencer::ParamId;

/// Knobs that come to rest this soon after one another are undone together.
const ONE_SWEEP: Duration = Duration::from_secs(2);
/// How long a knob that has not met its value is marked, after it last moved.
const MARKED: Duration = Duration::from_secs(5);

#[derive(Debug, Default)]
pub struct ControllerKnobs {
    /// The parameter that the next control is to be mapped to.
    pub learning: Option<ParamId>,
    /// The knobs that have yet to meet their values, whether each is above it, and until when.
    unmet: Vec<(ParamId, bool, Instant)>,
    sweeps: u64,
    last_rest: Option<Instant>,
}

impl ControllerKnobs {
    /// The number of the sweep that a knob ends by coming to rest now.
    pub fn sweep(&mut self, now: Instant) -> u64 {
        let before = self.last_rest.replace(now);
        self.sweeps += u64::from(before.is_none_or(|at| now > at + ONE_SWEEP));
        self.sweeps
    }

    pub fn mark_unmet(&mut self, param: ParamId, is_above: bool, now: Instant) {
        self.unmet.retain(|(own, ..)| *own != param);
        self.unmet.push((param, is_above, now + MARKED));
    }

    /// Whether a knob is above its value or below it, if it has yet to meet it.
    pub fn is_above(&self, param: ParamId) -> Option<bool> {
        self.unmet.iter().find(|(own, ..)| *own == param).map(|(_, is_above, _)| *is_above)
    }

    /// Forgets the knobs that have taken hold or are left alone. Says whether there were any.
    pub fn follow(&mut self, status: &Status, now: Instant) -> bool {
        let before = self.unmet.len();
        let is_held = |param: &ParamId| status.hands.iter().any(|hand| hand.param == *param);
        self.unmet.retain(|(param, _, until)| now < *until && !is_held(param));
        self.unmet.len() < before
    }
}
