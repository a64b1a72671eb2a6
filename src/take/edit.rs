//! What a take does to one lane of one pattern.

use std::collections::BTreeMap;

use super::knobs::Trace;
use super::notes::Passage;
use super::timeline::{Run, Timeline};
use crate::capture::ramps;
use crate::document::{ParsedSong, Refusal};
use crate::lang::lane::LaneKind;
use crate::lang::syntax::LaneKey;
use crate::song::{AnyLane, Id, limits};

/// It names its pattern and channel by id, since the song may change before it is applied.
#[derive(Clone, Debug)]
pub struct LaneEdit {
    pub pattern: Id,
    played: Played,
}

#[derive(Clone, Debug)]
enum Played {
    Notes(Passage, Run),
    /// With each run of the pattern during which the hand held the knob.
    Knob(Trace, Vec<Run>),
}

/// A song's text with an edit in it.
#[derive(Debug)]
pub struct Recorded {
    pub text: String,
    pub lane: String,
    /// The length of a lane of values.
    pub steps: Option<u32>,
    /// Why the lane will not play just what was played.
    pub caveat: Option<String>,
}

impl LaneEdit {
    pub(super) fn of_notes(passage: &Passage, timeline: &Timeline) -> Vec<Self> {
        let edit =
            |run: Run| Self { pattern: run.pattern, played: Played::Notes(passage.clone(), run) };
        timeline.runs(passage.times.clone()).into_iter().map(edit).collect()
    }

    pub(super) fn of_knob(trace: &Trace, timeline: &Timeline) -> Vec<Self> {
        let mut by_pattern = BTreeMap::<Id, Vec<Run>>::new();
        // The wait for the bar line must not add a play in which the hand did not move.
        let (times, rest) = (trace.times(false), trace.came_to_rest());
        let end = rest.and_then(|rest| timeline.end_of_play(rest)).unwrap_or(times.end);
        for run in timeline.runs(times.start..end.min(times.end)) {
            by_pattern.entry(run.pattern).or_default().push(run);
        }
        let edit = |(pattern, runs)| Self { pattern, played: Played::Knob(trace.clone(), runs) };
        by_pattern.into_iter().map(edit).collect()
    }

    pub fn apply(&self, parsed: &ParsedSong) -> Result<Recorded, Refusal> {
        let (song, gone) = (&parsed.song, "not recorded: its lane has left the song");
        let (channel, target) = match &self.played {
            Played::Notes(passage, _) => (passage.track, None),
            Played::Knob(trace, _) => (trace.channel, Some(trace.target)),
        };
        let pattern = song.pattern_index(self.pattern).ok_or(gone)?;
        let key = LaneKey { part: song.channel_index(channel).ok_or(gone)?, target };
        let old = parsed.lane(pattern, key);
        let restarts = old.is_some_and(AnyLane::restarts);
        let count = |run: &Run| {
            run.first.count.saturating_sub(if restarts { run.first.entered } else { 0 })
        };
        let lane = parsed.lane_name(key);
        let mut caveat = old
            .is_some_and(AnyLane::is_transformed)
            .then(|| format!("the transforms of {lane} apply to what is recorded too"));
        let (text, steps) = match (&self.played, parsed.lane_kind(key)) {
            (Played::Notes(passage, run), _) => {
                let notation = parsed.notation(pattern, key, parsed.prefers_flats());
                let steps = passage.steps(run.times.clone(), notation);
                (parsed.record_notes(pattern, key, count(run), &steps)?, None)
            }
            (Played::Knob(trace, runs), LaneKind::Values(param)) if trace.fits(param) => {
                let ends = runs.iter().map(|run| count(run) + run.length());
                let counts = runs.iter().map(count).min().unwrap_or(0)..ends.max().unwrap_or(0);
                let length = parsed.length_for_values(pattern, key, counts.clone());
                let first = trace.times(!param.is_continuous()).start;
                let mut fitted = Vec::new();
                for run in runs {
                    let trace = match param.is_continuous() {
                        true => {
                            &trace.with_plain_jumps(song.patterns[pattern].rate * 60.0 / run.tempo)
                        }
                        false => trace,
                    };
                    // A ramp cannot go round the end of the lane, since the top may be played first.
                    let mut time = run.times.start.max(first);
                    while time < run.times.end {
                        let at = count(run) + time - run.times.start;
                        let end =
                            run.times.end.min(time + u64::from(length) - at % u64::from(length));
                        fitted.push((at, ramps::fit(param, &trace.within(time..end), end - time)));
                        time = end;
                    }
                }
                if counts.end - counts.start > length.into() {
                    let most = limits::STEPS;
                    caveat = Some(format!("{lane} kept only the end: a lane holds {most} steps"));
                } else if song.automation[key.part].control(trace.target).is_some() {
                    caveat = Some(format!("the automation of {lane} overrides what was recorded"));
                }
                (parsed.record_values(pattern, key, length, &fitted)?, Some(length))
            }
            (Played::Knob(..), _) => return Err(gone.into()),
        };
        Ok(Recorded { text, lane, steps, caveat })
    }
}
