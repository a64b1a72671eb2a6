//! Where in a span the tracks' notes start, for effects' side inputs. They are found before any
//! channel is rendered, so that no track has to wait for another.

use crate::dsp::BLOCK;
use crate::instruments::drums::kick;
use crate::song::{Id, SideChain, Song, Track};

/// A bit for each frame of a span, and one for its end.
pub type Frames = u128;
const _: () = assert!(BLOCK < Frames::BITS as usize);

pub struct Onsets {
    /// The id, choke group and onsets of each track that has any onsets.
    tracks: Vec<(Id, Option<Id>, Frames)>,
    pulse: Frames,
}

fn is_kick(track: &Track) -> bool {
    track.instrument.name == kick::KIND.name
}

impl Onsets {
    pub fn new(most_tracks: usize) -> Self {
        Self { tracks: Vec::with_capacity(most_tracks), pulse: 0 }
    }

    /// Call before the first span of a step that is on a beat.
    pub fn mark_beat(&mut self, song: &Song) {
        self.pulse |= Frames::from(!song.tracks().any(|track| is_kick(track)));
    }

    pub fn add(&mut self, track: &Track, choke_group: Option<Id>, frames: Frames) {
        if frames != 0 {
            self.tracks.push((track.name.id, choke_group, frames));
            self.pulse |= if is_kick(track) { frames } else { 0 };
        }
    }

    pub fn of(&self, side_chain: SideChain) -> Frames {
        match side_chain {
            SideChain::Pulse => self.pulse,
            SideChain::Sound(_) => 0,
            SideChain::Onsets(id) => self
                .tracks
                .iter()
                .find(|(track, ..)| *track == id)
                .map_or(0, |(.., frames)| *frames),
        }
    }

    /// Where the other tracks of its choke group end a track's notes. Notes that start together
    /// both sound.
    pub fn chokes(&self, track: Id, group: Id) -> Frames {
        let in_group = self.tracks.iter().filter(|(_, own, _)| *own == Some(group));
        in_group.fold(0, |all, (.., frames)| all | frames) & !self.of(SideChain::Onsets(track))
    }

    pub fn clear(&mut self) {
        self.tracks.clear();
        self.pulse = 0;
    }
}
