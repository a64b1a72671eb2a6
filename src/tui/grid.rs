//! One pattern as columns: each track's notes, and after them the parameter lanes that it has.
//! The lanes of the song's automation come last.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::lane_shape::LaneShape;
use crate::document::ParsedSong;
use crate::lang::lane::{LaneKind, Notation};
use crate::lang::syntax::LaneKey;
use crate::param::Param;
use crate::song::{AnyLane, Form, Id, Lanes, Moment, Origin, Pattern, Song, Target};
use crate::text::Span;

#[derive(Debug)]
pub struct Grid {
    pub parsed: Arc<ParsedSong>,
    pub index: usize,
    pub lanes: Vec<GridLane>,
    pub flats: bool,
    /// Where the pattern is first played, in quarter notes, and for how many steps.
    pub first_entry: Option<(f64, u64)>,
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
    /// For a lane of the automation, the name on its first line. Such a lane is edited as text.
    pub automation: Option<Span>,
    pub shape: LaneShape,
    /// Whether it is of a track that has nothing in the pattern.
    pub is_idle: bool,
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
        let mut lanes: Vec<_> = keys.map(|key| GridLane::new(&parsed, index, key)).collect();
        let lines = parsed.outline.automation.iter().flat_map(|block| &block.lanes).rev();
        let automated =
            BTreeMap::from_iter(lines.filter_map(|line| Some((line.key?, line.steps.name))));
        let first_entry =
            (!automated.is_empty()).then(|| first_entry(&parsed.song, index)).flatten();
        lanes.extend(
            automated.into_iter().map(|(key, name)| GridLane::of_automation(&parsed, key, name)),
        );
        Self { parsed, index, lanes, flats, first_entry }
    }

    pub fn song(&self) -> &Song {
        &self.parsed.song
    }

    pub fn pattern(&self) -> &Pattern {
        &self.song().patterns[self.index]
    }

    pub fn lane(&self, lane: &GridLane) -> Option<AnyLane<'_>> {
        match lane.automation {
            Some(_) => self.song().automation[lane.key.part].lane(lane.key.target),
            None => self.parsed.lane(self.index, lane.key),
        }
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
        self.lanes.iter().position(|lane| lane.key == key && lane.automation.is_none())
    }

    /// Where a column of another grid is in this one: the same lane, or else its track's notes.
    pub fn matching(&self, other: &Self, column: usize) -> Option<usize> {
        let GridLane { key, automation, .. } = *other.lanes.get(column)?;
        let part = self.song().channel_index(other.channel_id(key.part))?;
        let is_same = |lane: &GridLane| {
            (lane.key, lane.automation.is_some()) == (LaneKey { part, ..key }, automation.is_some())
        };
        self.lanes.iter().position(is_same).or(self.position(LaneKey { part, target: None }))
    }

    /// What a parameter is where its lane rests.
    pub fn own_value(&self, part: usize, target: Target, param: &Param) -> f32 {
        let value = self.song().settings(part, target.stage).map(|own| own.value(target.knob));
        value.map_or(param.default, |own| own.at(param, self.pattern().tempo, Moment::default()))
    }

    pub fn channel_id(&self, part: usize) -> Id {
        self.song().channels[part].id()
    }
}

/// Whether a track's lane of notes has anything but rests.
pub fn has_notes(lanes: &Lanes) -> bool {
    let mut nodes = lanes.notes.iter().flat_map(|lane| lane.root.descendants());
    nodes.any(|node| matches!(node.form, Form::Token(..)))
}

fn first_entry(song: &Song, pattern: usize) -> Option<(f64, u64)> {
    let play = song.arrangement.play(song.arrangement.first_entry_of(pattern)?, 0, 0);
    let quarters = song.quarters_before(play);
    Some((quarters, song.arrangement.place(play).times * u64::from(song.patterns[pattern].steps)))
}

impl GridLane {
    fn of_automation(parsed: &ParsedSong, key: LaneKey, name: Span) -> Self {
        let (kind, shape, origins) = (parsed.lane_kind(key), LaneShape::default(), Vec::new());
        Self {
            key,
            kind,
            steps: None,
            base: None,
            bytes: 0,
            automation: Some(name),
            shape,
            is_idle: false,
            origins,
        }
    }

    fn new(parsed: &ParsedSong, pattern: usize, key: LaneKey) -> Self {
        let (owner, lines) = parsed.lane_lines(pattern, key).unzip();
        let lanes = &parsed.song.patterns[pattern].parts[key.part];
        Self {
            key,
            kind: parsed.lane_kind(key),
            steps: parsed.lane_steps(pattern, key),
            base: owner.filter(|owner| *owner != pattern),
            bytes: lines.iter().flatten().map(|line| line.end - line.name.start()).sum(),
            automation: None,
            shape: parsed.lane(pattern, key).map(LaneShape::of).unwrap_or_default(),
            is_idle: lanes.controls.is_empty() && !has_notes(lanes),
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
