//! A song's notes, lanes and arrangement, and how far they have been played.

use std::hint::black_box;
use std::sync::Arc;

use crate::sequencer::{
    Course, LaneEntry, Lookahead, Overrides, Part, Quantize, Step, Transport, read_step,
};
use crate::song::{Channel, Pattern, Song};

pub struct Score {
    pub song: Arc<Song>,
    pub edition: u64,
    pub transport: Transport,
    pub lookahead: Lookahead,
    /// A part for each channel.
    pub parts: Vec<Part>,
}

impl Score {
    pub fn new(song: &Arc<Song>, edition: u64, course: Course, passes: Option<u64>) -> Self {
        Self {
            song: song.clone(),
            edition,
            transport: Transport::new(song, course, passes),
            lookahead: Lookahead::new(song),
            parts: (0..song.channels.len()).map(|index| Part::new(song, index)).collect(),
        }
    }

    /// Whether two songs differ in nothing that waits for a quantize line.
    pub fn is_shared(one: &Song, other: &Song) -> bool {
        let cast = |channel: &Channel| (channel.id(), channel.kind_name());
        let same_notes = |(one, other): (&Pattern, &Pattern)| {
            (one.name.id, one.steps, one.rate, one.meter, one.scale, &one.parts)
                == (other.name.id, other.steps, other.rate, other.meter, other.scale, &other.parts)
        };
        (one.meter, one.seed, one.is_arranged, &one.arrangement, &one.automation)
            == (other.meter, other.seed, other.is_arranged, &other.arrangement, &other.automation)
            && one.channels.iter().map(cast).eq(other.channels.iter().map(cast))
            && one.patterns.len() == other.patterns.len()
            && one.patterns.iter().zip(&other.patterns).all(same_notes)
    }

    /// Carries on from where `old` is, with its held notes.
    pub fn take_over(&mut self, old: &mut Self) {
        self.transport.take_over(&self.song, &old.transport, &old.song);
        for (channel, part) in self.song.channels.iter().zip(&mut self.parts) {
            if let Some(before) = old.song.channel_index(channel.id()) {
                part.take_over(&mut old.parts[before]);
            }
        }
    }

    /// Reads the notes with which it would take over, only to bring them into the processor's cache.
    pub fn prefetch(&mut self, old: &Self) {
        let Some(step) = self.lookahead.first_step(&self.song, &old.transport, &old.song) else {
            return;
        };
        for (index, part) in self.parts.iter().enumerate() {
            black_box((self.song.channels[index].kind_name(), part.events().len()));
            read_step(&self.song, index, step.turn, &LaneEntry::default(), |piece| {
                _ = black_box(piece)
            });
        }
    }

    /// For the steps that are read from now on.
    pub fn set_overrides(&mut self, overrides: &Overrides) {
        self.transport.set_overrides(overrides);
        for (channel, part) in self.song.channels.iter().zip(&mut self.parts) {
            part.set_overrides(channel.id(), overrides);
        }
    }

    /// The next step, at the tempo and swing of the `latest` song. `takeover` is the line at which
    /// another score is waiting to take over.
    pub fn step(&mut self, latest: &Song, takeover: Option<Quantize>) -> Option<Step> {
        let step = self.transport.step_with(&self.song, latest)?;
        self.lookahead.scan(&self.transport, &self.song, latest, takeover);
        Some(step)
    }
}
