//! A valid song together with its text.

use std::sync::Arc;

use crate::lang::Outline;
use crate::lang::syntax::{LaneKey, StepLine};
use crate::param::Param;
use crate::song::Song;

/// The outline's tracks and patterns are the song's, in the same order.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub text: String,
    pub outline: Outline,
    pub song: Arc<Song>,
}

#[derive(Clone, Copy, Debug)]
pub enum LaneKind {
    Notes,
    Hits,
    Values(&'static Param),
}

impl Sheet {
    pub fn lane_kind(&self, key: LaneKey) -> LaneKind {
        let param = key.target.and_then(|target| {
            Some(&self.song.settings(key.part, target.stage)?.params[target.knob])
        });
        match (param, self.song.tracks.get(key.part)) {
            (Some(param), _) => LaneKind::Values(param),
            (_, Some(track)) if track.instrument.family.takes_hits() => LaneKind::Hits,
            _ => LaneKind::Notes,
        }
    }

    pub fn part_name(&self, part: usize) -> &str {
        self.song.tracks.get(part).map_or("master", |track| &track.name.text)
    }

    pub fn lane_name(&self, key: LaneKey) -> String {
        match (key.target, self.lane_kind(key)) {
            (Some(target), LaneKind::Values(param)) => {
                format!("{}.{}", self.part_name(key.part), target.path(param))
            }
            _ => self.part_name(key.part).into(),
        }
    }

    /// The lines that a pattern plays for a lane, and the pattern in which they stand.
    pub fn lane_lines(&self, pattern: usize, key: LaneKey) -> Option<(usize, Vec<&StepLine>)> {
        let mut ancestry =
            std::iter::successors(Some(pattern), |at| self.outline.patterns[*at].from);
        ancestry.find_map(|at| {
            let own = self.outline.patterns[at].lanes.iter().filter(|line| line.key == Some(key));
            Some((at, own.map(|line| &line.steps).collect::<Vec<_>>()))
                .filter(|(_, lines)| !lines.is_empty())
        })
    }

    pub fn lane_steps(&self, pattern: usize, key: LaneKey) -> Option<u32> {
        let lanes = &self.song.patterns[pattern].parts[key.part];
        match key.target {
            Some(target) => lanes.control(target).map(|lane| lane.steps),
            None => lanes.notes.as_ref().map(|lane| lane.steps),
        }
    }

    /// Whether its notes are more often written as flats than as sharps.
    pub fn prefers_flats(&self) -> bool {
        let lines = self.outline.patterns.iter().flat_map(|pattern| &pattern.lanes);
        let lean = lines
            .flat_map(|line| line.steps.terms())
            .map(|term| super::cell::accidental(term.head.of(&self.text)));
        lean.map(i64::from).sum::<i64>() < 0
    }
}
