//! Mutes and solos, which belong to the performance and leave the song's text alone.

use crate::song::{Id, Song};

#[derive(Debug, Default)]
pub struct Mutes {
    muted: Vec<Id>,
    soloed: Vec<Id>,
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

    /// Works out which channels of a song are silent. A soloed channel is heard even if it is muted.
    /// A solo keeps what feeds the channel, and all that those feed in turn.
    pub(super) fn apply_to(&mut self, song: &Song) -> Vec<Id> {
        for channels in [&mut self.muted, &mut self.soloed] {
            channels.retain(|id| song.channel_index(*id).is_some());
        }
        let routes = Vec::from_iter(
            song.channels.iter().flat_map(|from| from.strip().feeds().map(|to| (from.id(), to))),
        );
        let sources = reached(self.soloed.clone(), routes.iter().map(|&(from, to)| (to, from)));
        let kept = reached(sources, routes.iter().copied());
        let is_silent = |id: &Id| {
            let is_left_out = !self.soloed.is_empty() && !kept.contains(id);
            *id != Id::MASTER && !self.is_soloed(*id) && (self.is_muted(*id) || is_left_out)
        };
        self.silenced =
            song.channels.iter().map(|channel| channel.id()).filter(is_silent).collect();
        self.silenced.clone()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.muted.is_empty() && self.soloed.is_empty()
    }

    pub(super) fn toggle_mute(&mut self, channel: Id) {
        toggle(&mut self.muted, channel);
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
