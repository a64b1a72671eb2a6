//! Mutes and solos, which belong to the performance and leave the song's text alone.

use crate::song::{Id, Song};

#[derive(Debug, Default)]
pub struct Mutes {
    muted: Vec<Id>,
    soloed: Vec<Id>,
}

impl Mutes {
    pub fn is_soloed(&self, track: Id) -> bool {
        self.soloed.contains(&track)
    }

    /// While any track is soloed, the mutes do not count.
    pub fn is_silenced(&self, track: Id) -> bool {
        if self.soloed.is_empty() { self.muted.contains(&track) } else { !self.is_soloed(track) }
    }

    pub(super) fn silenced(&self, song: &Song) -> Vec<Id> {
        song.tracks().map(|track| track.name.id).filter(|id| self.is_silenced(*id)).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.muted.is_empty() && self.soloed.is_empty()
    }

    pub(super) fn toggle_mute(&mut self, track: Id) {
        toggle(&mut self.muted, track);
    }

    pub(super) fn toggle_solo(&mut self, track: Id) {
        toggle(&mut self.soloed, track);
    }

    pub(super) fn keep_tracks_of(&mut self, song: &Song) {
        for tracks in [&mut self.muted, &mut self.soloed] {
            tracks.retain(|id| song.channel_index(*id).is_some());
        }
    }
}

fn toggle(tracks: &mut Vec<Id>, track: Id) {
    match tracks.iter().position(|id| *id == track) {
        Some(at) => drop(tracks.remove(at)),
        None => tracks.push(track),
    }
}
