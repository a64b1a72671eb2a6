//! What makes a channel the same one after a reload.

use crate::song::{self, Id, Song};

/// A track cannot turn into a bus of the same name, or a bus into a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub id: Id,
    pub is_track: bool,
}

impl Key {
    pub const MASTER: Self = Self { id: Id::MASTER, is_track: false };

    pub fn of(spec: &song::Channel) -> Self {
        Self { id: spec.id(), is_track: spec.track().is_some() }
    }

    pub fn track(id: Id) -> Self {
        Self { id, is_track: true }
    }

    pub fn index_in(self, song: &Song) -> Option<usize> {
        song.channels.iter().position(|spec| Self::of(spec) == self)
    }
}
