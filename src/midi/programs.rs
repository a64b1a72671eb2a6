//! When a track sends its program. A channel has only one, which tracks that share it take in turn.

use super::channels::{DRUM_CHANNEL, given, is_percussion, on_same_channel};
use crate::instruments::Family;
use crate::song::mixer::track::Knob;
use crate::song::{Song, Stage, Target, Track};

const PROGRAM: Target = Target { stage: Stage::Mixer, knob: Knob::Program as usize };

#[derive(Debug)]
pub struct ProgramSender {
    /// The program, from 0, of a track that gives none.
    usual: Option<u8>,
    is_drum: bool,
    has_lane: bool,
    /// For each pattern, whether a track with another program plays on the channel in it.
    contested: Vec<bool>,
    is_contested: bool,
    /// The program that each channel was last sent, and the tick, unless it may have changed since.
    sent: [Option<(u8, u64)>; 16],
}

impl ProgramSender {
    /// `index` is the track's place in `score`, which has its lanes.
    pub fn new(score: &Song, index: usize, track: &Track) -> Self {
        let has_lane = score.moves(index, PROGRAM);
        let choosers = Vec::from_iter(on_same_channel(score, index).filter_map(|(at, other)| {
            let (program, moves) = (given(other, Knob::Program), score.moves(at, PROGRAM));
            let differs = has_lane || moves || program != given(track, Knob::Program);
            (moves || program.is_some()).then_some((at, differs))
        }));
        let contested = score.patterns.iter().map(|pattern| {
            choosers.iter().any(|(at, differs)| *differs && pattern.parts[*at].notes.is_some())
        });
        // A `midi` track leaves the receiver on the sound that its player chose, a sample leaves
        // the kit to the drums, and any track leaves a program that another chose.
        let family = track.instrument.family;
        let is_in_kit = family == Family::Sampler && is_percussion(score, index, track);
        let has_usual = !track.instrument.is_midi() && !is_in_kit && choosers.is_empty();
        Self {
            usual: has_usual.then_some(track.program),
            is_drum: matches!(family, Family::Drum { .. }),
            has_lane,
            contested: contested.collect(),
            is_contested: false,
            sent: [None; 16],
        }
    }

    /// Remembers what was sent before a reload.
    pub fn take_over(&mut self, old: &Self) {
        (self.sent, self.is_contested) = (old.sent, old.is_contested);
    }

    /// Whether the program can be sent at the song's start, ahead of the first note.
    pub fn is_steady(&self) -> bool {
        !self.has_lane && !self.contested.contains(&true)
    }

    pub fn begin_step(&mut self, pattern: usize) {
        if self.is_contested {
            self.sent = [None; 16];
        }
        self.is_contested = self.contested.get(pattern) == Some(&true);
    }

    /// The program, from 0, to send before a note, if any. `given` is the track's `program`, from 1.
    pub fn change(&mut self, channel: u8, given: Option<u8>, tick: u64) -> Option<u8> {
        // Away from the drum channel, a kit's number would be read as a piano's.
        let usual = self.usual.filter(|_| channel == DRUM_CHANNEL || !self.is_drum);
        let program = given.map(|given| given - 1).or(usual)?;
        let before = self.sent[usize::from(channel - 1)].replace((program, tick));
        let stands =
            before.is_some_and(|(old, at)| old == program && (at == tick || !self.is_contested));
        (!stands).then_some(program)
    }
}
