//! Mutes and solos, and the stop, as the times between which a track starts the same notes.

use super::curve::no_later_than;
use super::knobs::Replay;
use super::timeline::TimedStep;
use crate::performance::Position;
use crate::sequencer::{LaneEntry, read_step};
use crate::song::mixer::track::{Knob, PARAMS};
use crate::song::{STEP, Song, Stage, Target, Tick, Token, Value};

/// A bus and a send have it where a track does.
pub const MUTE: Target = Target { stage: Stage::Mixer, knob: Knob::Mute as usize };
/// The parts into which a step is cut, from the plainest, until a line falls between two notes.
const PARTS: [u32; 8] = [1, 2, 4, 3, 6, 8, 12, 16];

/// Where a track's notes start in a step, as shares of it.
pub fn note_starts(song: &Song, part: usize, timed: &TimedStep) -> Vec<f64> {
    let mut starts = Vec::new();
    read_step(song, part, timed.step.turn, &LaneEntry::default(), |piece| {
        let is_start = matches!(piece.token, Token::Start(_)) && !piece.dropped;
        starts.extend(is_start.then_some(piece.start as f64 / STEP as f64));
    });
    starts
}

/// Whether a track's notes are early or late by amounts that differ from note to note.
pub fn has_loose_timing(song: &Song, part: usize) -> bool {
    let moves = |knob: Knob| song.moves(part, Target::mixer(knob));
    song.track(part).is_some_and(|track| {
        let mixer = &track.strip.mixer;
        moves(Knob::Nudge)
            || moves(Knob::Humanize)
            || matches!(mixer.value(Knob::Nudge), Value::Modulator(_))
            || mixer.value(Knob::Humanize) != Value::fixed(0.0)
    })
}

impl Replay<'_> {
    /// The plainest time for a `mute` lane to change at, so that it lets the notes through that a
    /// mute at `at` did. The lane goes by where a note is written, and the mute by when it sounds.
    pub fn mute_time(&self, part: usize, at: Position) -> f64 {
        let begun = self.steps.partition_point(|own| own.at <= at);
        let (Some(track), Some(timed)) = (self.song.track(part), self.steps[..begun].last()) else {
            return self.timeline.time(at);
        };
        let share = if timed.at.play == at.play { (at.step - timed.at.step).min(1.0) } else { 1.0 };
        let now = timed.step.moment((share * STEP as f64) as Tick);
        let nudge_ms = track.strip.mixer.value(Knob::Nudge).at(
            &PARAMS[Knob::Nudge as usize],
            timed.step.tempo,
            now,
        );
        // A note that would come before the start sounds at the start.
        let shift = if now.seconds > 0.0 { f64::from(nudge_ms) / 1000.0 } else { 0.0 };
        let seconds = now.seconds - shift;
        let timed = &self.steps
            [self.steps.partition_point(|own| own.step.start.seconds <= seconds).max(1) - 1];
        let [start, end] = [timed.step.start.seconds, timed.step.end.seconds];
        let share = ((seconds - start) / (end - start)).clamp(0.0, 1.0);

        let starts = note_starts(self.song, part, timed);
        let notes_before =
            |share: f64| starts.iter().filter(|start| **start < share - 1e-6).count();
        let lines = PARTS.into_iter().map(f64::from).flat_map(|parts| {
            let nearest = (share * parts).round();
            [nearest, (share * parts).floor(), (share * parts).ceil()].map(|line| line / parts)
        });
        let line = lines
            .chain(starts.iter().copied())
            .find(|line| notes_before(*line) == notes_before(share));
        no_later_than(timed.start + line.unwrap_or(share) * timed.length)
    }
}
