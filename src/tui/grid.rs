//! One pattern as columns: each track's notes, and after them the parameter lanes that it has.

use std::sync::Arc;

use super::lane_shape::LaneShape;
use crate::document::ParsedSong;
use crate::lang::lane::{LaneKind, Notation};
use crate::lang::syntax::LaneKey;
use crate::song::{AnyLane, Id, Origin, Pattern, Song};

#[derive(Debug)]
pub struct Grid {
    pub parsed: Arc<ParsedSong>,
    pub index: usize,
    pub lanes: Vec<GridLane>,
    pub flats: bool,
}

#[derive(Debug)]
pub struct GridLane {
    pub key: LaneKey,
    pub kind: LaneKind,
    /// `None` if the pattern has no such lane yet.
    pub steps: Option<u32>,
    /// The pattern in which it is written, if that is another.
    pub base: Option<usize>,
    /// The length of its text.
    pub bytes: usize,
    pub shape: LaneShape,
    origins: Vec<Origin>,
}

impl Grid {
    pub fn new(parsed: Arc<ParsedSong>, index: usize, flats: bool) -> Self {
        let parts = parsed.song.patterns[index].parts.iter().enumerate();
        let keys = parts.flat_map(|(part, lanes)| {
            let notes = parsed.song.track(part).map(|_| None);
            let targets = lanes.controls.iter().map(|(target, _)| Some(*target));
            notes.into_iter().chain(targets).map(move |target| LaneKey { part, target })
        });
        let lanes = keys.map(|key| GridLane::new(&parsed, index, key)).collect();
        Self { parsed, index, lanes, flats }
    }

    pub fn song(&self) -> &Song {
        &self.parsed.song
    }

    pub fn pattern(&self) -> &Pattern {
        &self.song().patterns[self.index]
    }

    pub fn lane(&self, lane: &GridLane) -> Option<AnyLane<'_>> {
        self.parsed.lane(self.index, lane.key)
    }

    /// How the notes of a lane are written: by name, or as degrees.
    pub fn notation(&self, key: LaneKey) -> Notation {
        self.parsed.notation(self.index, key, self.flats)
    }

    /// Whether one pass shows other steps than another.
    pub fn varies(&self) -> bool {
        self.lanes.iter().any(|lane| {
            lane.steps.is_some_and(|steps| !self.pattern().steps.is_multiple_of(steps))
                || lane.shape.is_transformed
                || lane.origins.iter().any(|origin| origin.chosen)
        })
    }

    pub fn position(&self, key: LaneKey) -> Option<usize> {
        self.lanes.iter().position(|lane| lane.key == key)
    }

    /// Where a column of another grid is in this one: the same lane, or else its track's notes.
    pub fn matching(&self, other: &Self, column: usize) -> Option<usize> {
        let key = other.lanes.get(column)?.key;
        let part = self.song().channel_index(other.channel_id(key.part))?;
        self.position(LaneKey { part, ..key }).or(self.position(LaneKey { part, target: None }))
    }

    pub fn channel_id(&self, part: usize) -> Id {
        self.song().channels[part].id()
    }
}

impl GridLane {
    fn new(parsed: &ParsedSong, pattern: usize, key: LaneKey) -> Self {
        let (owner, lines) = parsed.lane_lines(pattern, key).unzip();
        Self {
            key,
            kind: parsed.lane_kind(key),
            steps: parsed.lane_steps(pattern, key),
            base: owner.filter(|owner| *owner != pattern),
            bytes: lines.iter().flatten().map(|line| line.end - line.name.start()).sum(),
            shape: parsed.lane(pattern, key).map(LaneShape::of).unwrap_or_default(),
            origins: parsed.lane(pattern, key).map(AnyLane::origins).unwrap_or_default(),
        }
    }

    pub fn has_marks(&self) -> bool {
        matches!(self.kind, LaneKind::Notes)
    }

    /// Where the step that is played at this count of the pattern comes from.
    pub fn origin(&self, count: u64) -> Option<Origin> {
        self.origins.get(count.checked_rem(self.origins.len() as u64)? as usize).copied()
    }
}
