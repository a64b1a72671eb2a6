//! Which of the theme's colours each channel has. It keeps its colour while others come and go.

use crate::song::{Channel, Id, Song};

/// Each channel, in the song's order, with the number of its colour.
#[derive(Debug, Default)]
pub struct TrackColours(Vec<(Id, usize)>);

impl TrackColours {
    /// Moves on to a new song. A channel that takes the place of one that has gone is taken for that
    /// one renamed, and any other new channel gets the first colour that is free.
    pub fn follow(&mut self, song: &Song) {
        let kept = song.channels.iter().enumerate().map(|(part, channel)| {
            let renamed = self.0.get(part).filter(|(id, _)| song.channel(*id).is_none());
            let same = self.0.iter().find(|(id, _)| *id == channel.id());
            same.or(renamed).map(|(_, colour)| *colour)
        });
        let kept: Vec<_> = kept.collect();
        // The master is last, and its colour is not held back from the next track.
        let taken = &kept[..kept.len() - 1];
        let mut free = (0..).filter(|colour| !taken.contains(&Some(*colour)));
        let colours = kept.iter().map(|kept| kept.or_else(|| free.next()).unwrap_or_default());
        self.0 = song.channels.iter().map(Channel::id).zip(colours).collect();
    }

    pub fn of_part(&self, part: usize) -> usize {
        self.0.get(part).map_or(part, |(_, colour)| *colour)
    }

    pub fn of_id(&self, channel: Id) -> Option<usize> {
        self.0.iter().find(|(id, _)| *id == channel).map(|(_, colour)| *colour)
    }
}
