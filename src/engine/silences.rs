//! The channels that mutes and solos keep quiet, now and from the next line on.

use std::sync::Arc;

use crate::sequencer::Quantize;
use crate::song::Id;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Silences {
    pub now: Arc<[Id]>,
    /// For each mute that waits, its serial number and what is silent once it and those before it
    /// are taken. The engine may have taken some already, unknown to the sender.
    pub waiting: Vec<(u64, Arc<[Id]>)>,
    pub line: Quantize,
}

impl Silences {
    pub fn at_once(channels: &[Id]) -> Self {
        Self { now: channels.into(), ..Self::default() }
    }

    /// What is silent when the mutes up to number `taken` have been taken.
    pub fn after(&self, taken: u64) -> &Arc<[Id]> {
        let last = self.waiting.iter().rfind(|(serial, _)| *serial <= taken);
        last.map_or(&self.now, |(_, channels)| channels)
    }

    /// The number of the last mute, if that has yet to be taken.
    pub(super) fn last_after(&self, taken: u64) -> Option<u64> {
        self.waiting.last().map(|(serial, _)| *serial).filter(|last| *last > taken)
    }
}
