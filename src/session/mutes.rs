//! Mutes and solos, which belong to the performance and leave the song's text alone.

use crate::engine::Silences;
use crate::sequencer::Quantize;
use crate::song::{Id, Song};

#[derive(Debug, Default)]
pub struct Mutes {
    muted: Vec<Id>,
    soloed: Vec<Id>,
    /// The mutes and unmutes that wait for their line, each with its serial number.
    waiting: Vec<(u64, Id)>,
    last_serial: u64,
    /// What the mutes and solos came to in the last song.
    silenced: Vec<Id>,
}

impl Mutes {
    pub fn is_muted(&self, channel: Id) -> bool {
        self.muted.contains(&channel)
    }

    pub fn is_soloed(&self, channel: Id) -> bool {
        self.soloed.contains(&channel)
    }

    pub fn is_silenced(&self, channel: Id) -> bool {
        self.silenced.contains(&channel)
    }

    /// Whether it is to be muted, or unmuted, on the next line.
    pub fn is_waiting(&self, channel: Id) -> bool {
        self.waiting.iter().any(|(_, id)| *id == channel)
    }

    /// Works out which channels of a song are silent, now and after each mute that waits.
    pub(super) fn apply_to(&mut self, song: &Song, line: Quantize) -> Silences {
        let exists = |id: &Id| song.channel_index(*id).is_some();
        self.muted.retain(exists);
        self.soloed.retain(exists);
        self.waiting.retain(|(_, id)| exists(id));
        self.silenced = self.silenced_with(&self.muted, song);
        let mut muted = self.muted.clone();
        let waiting = self.waiting.iter().map(|&(serial, channel)| {
            toggle(&mut muted, channel);
            (serial, self.silenced_with(&muted, song).into())
        });
        Silences { now: self.silenced[..].into(), waiting: waiting.collect(), line }
    }

    /// Takes in the mutes that have reached their line, which the engine knows already.
    pub(super) fn take_until(&mut self, serial: u64, song: &Song) {
        let count = self.waiting.partition_point(|(own, _)| *own <= serial);
        if count > 0 {
            self.waiting.drain(..count).for_each(|(_, channel)| toggle(&mut self.muted, channel));
            self.silenced = self.silenced_with(&self.muted, song);
        }
    }

    /// A soloed channel is heard even if it is muted. A solo keeps what feeds the channel, and all
    /// that those feed in turn.
    fn silenced_with(&self, muted: &[Id], song: &Song) -> Vec<Id> {
        let routes = Vec::from_iter(
            song.channels.iter().flat_map(|from| from.strip().feeds().map(|to| (from.id(), to))),
        );
        let sources = reached(self.soloed.clone(), routes.iter().map(|&(from, to)| (to, from)));
        let kept = reached(sources, routes.iter().copied());
        let is_silent = |id: &Id| {
            let is_left_out = !self.soloed.is_empty() && !kept.contains(id);
            *id != Id::MASTER && !self.is_soloed(*id) && (muted.contains(id) || is_left_out)
        };
        song.channels.iter().map(|channel| channel.id()).filter(is_silent).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.muted.is_empty() && self.soloed.is_empty() && self.waiting.is_empty()
    }

    pub(super) fn clear(&mut self) {
        *self = Self { last_serial: self.last_serial, ..Self::default() };
    }

    /// It overtakes a mute of that channel that waits.
    pub(super) fn toggle_mute(&mut self, channel: Id) {
        self.waiting.retain(|(_, id)| *id != channel);
        toggle(&mut self.muted, channel);
    }

    /// A second call takes the first back.
    pub(super) fn toggle_mute_on_line(&mut self, channel: Id) {
        if self.waiting.extract_if(.., |(_, id)| *id == channel).count() == 0 {
            self.last_serial += 1;
            self.waiting.push((self.last_serial, channel));
        }
    }

    pub(super) fn toggle_solo(&mut self, channel: Id) {
        toggle(&mut self.soloed, channel);
    }
}

/// The `found` channels, and every channel that the steps lead to from them.
fn reached(mut found: Vec<Id>, steps: impl Iterator<Item = (Id, Id)> + Clone) -> Vec<Id> {
    let mut next = 0;
    while let Some(&channel) = found.get(next) {
        for (from, to) in steps.clone() {
            if from == channel && !found.contains(&to) {
                found.push(to);
            }
        }
        next += 1;
    }
    found
}

fn toggle(channels: &mut Vec<Id>, channel: Id) {
    match channels.iter().position(|id| *id == channel) {
        Some(at) => drop(channels.remove(at)),
        None => channels.push(channel),
    }
}
