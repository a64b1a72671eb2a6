//! Which MIDI channel each track plays on.

use crate::instruments::Family;
use crate::song::mixer::track::{Knob, PARAMS};
use crate::song::{Amount, Song, Target, Track, Value};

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
        let given: Vec<_> = song.tracks().map(|track| given(track, Knob::Channel)).collect();
        let pitched = (1..=16).filter(|channel| *channel != DRUM_CHANNEL);
        let free: Vec<u8> =
            pitched.clone().filter(|channel| !given.contains(&Some(*channel))).collect();
        let pool = if free.is_empty() { pitched.collect() } else { free.clone() };
        let mut channels = Self { of_track: Vec::new(), sharing: Vec::new() };
        let mut taken = 0;
        for (index, (track, given)) in song.tracks().zip(given).enumerate() {
            let channel = match given {
                Some(channel) => channel,
                None if is_percussion(song, index, track) => DRUM_CHANNEL,
                None => {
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

/// The other tracks, with their indexes, that play on a track's channel and port.
pub fn on_same_channel(score: &Song, index: usize) -> impl Iterator<Item = (usize, &Track)> {
    let channels = MidiChannels::assign(score).of_track;
    let port = score.track(index).map(|track| track.port());
    score.tracks().map(|track| &**track).enumerate().filter(move |(other, track)| {
        *other != index && channels.get(*other) == channels.get(index) && Some(track.port()) == port
    })
}

/// Whether a track's keys are a kit's: a drum, or a sample track that has a `key`. `index` is its
/// place in `score`, which has its lanes.
pub fn is_percussion(score: &Song, index: usize, track: &Track) -> bool {
    let key = Target::mixer(Knob::Key);
    match track.instrument.family {
        Family::Drum { .. } => true,
        Family::Sampler => given(track, Knob::Key).is_some() || score.moves(index, key),
        Family::Mono | Family::Poly => false,
    }
}

/// A whole number of the track's own, unless it is `auto`.
pub fn given(track: &Track, knob: Knob) -> Option<u8> {
    match track.strip.mixer.value(knob) {
        Value::Steady(Amount::Number(number)) if !PARAMS[knob as usize].is_word(number) => {
            Some(number as u8)
        }
        _ => None,
    }
}
