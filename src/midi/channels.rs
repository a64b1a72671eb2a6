//! Which MIDI channel each track plays on.

use crate::instruments::Family;
use crate::song::mixer::track::Knob;
use crate::song::{Amount, Song, Track, Value};

pub const DRUM_CHANNEL: u8 = 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MidiChannels {
    /// Each track's MIDI channel, from 1. A muted track keeps its own, so muting moves no other.
    pub of_track: Vec<u8>,
    /// The tracks, by index, for which no channel was left.
    pub sharing: Vec<usize>,
}

impl MidiChannels {
    pub fn assign(song: &Song) -> Self {
        let given: Vec<_> = song.tracks().map(|track| given_channel(track)).collect();
        let pitched = (1..=16).filter(|channel| *channel != DRUM_CHANNEL);
        let free: Vec<u8> =
            pitched.clone().filter(|channel| !given.contains(&Some(*channel))).collect();
        let pool = if free.is_empty() { pitched.collect() } else { free.clone() };
        let mut channels = Self { of_track: Vec::new(), sharing: Vec::new() };
        let mut taken = 0;
        for (index, (track, given)) in song.tracks().zip(given).enumerate() {
            let channel = match (given, track.instrument.family) {
                (Some(channel), _) => channel,
                (None, Family::Drum { .. }) => DRUM_CHANNEL,
                (None, _) => {
                    channels.sharing.extend((taken >= free.len()).then_some(index));
                    taken += 1;
                    pool[(taken - 1) % pool.len()]
                }
            };
            channels.of_track.push(channel);
        }
        channels
    }
}

fn given_channel(track: &Track) -> Option<u8> {
    match track.strip.mixer.value(Knob::Channel) {
        Value::Steady(Amount::Number(channel)) if channel >= 1.0 => Some(channel as u8),
        _ => None,
    }
}
