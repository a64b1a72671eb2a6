//! A valid song together with its text.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Refusal;
use crate::instruments::Family;
use crate::lang::lane::{LaneKind, accidental};
use crate::lang::scope::Scope;
use crate::lang::syntax::{LaneKey, StepLine};
use crate::lang::{self, Outline, lane_name};
use crate::song::{AnyLane, Song};
use crate::text::Splices;

/// The outline's tracks and patterns are the song's, in the same order.
#[derive(Clone, Debug)]
pub struct ParsedSong {
    pub text: String,
    pub outline: Outline,
    pub song: Arc<Song>,
}

impl ParsedSong {
    /// The song in a text, or its first error. It is for working out an edit, so it reads no
    /// files: the document does, when it takes the edit.
    pub fn compile(text: String) -> Result<Self, Refusal> {
        Self::of(lang::compile(&text), text)
    }

    /// The song in an edit of this one's text, with the same included files and audio.
    pub fn recompile(&self, text: String) -> Result<Self, Refusal> {
        Self::of(lang::compile_edited(&text, &self.outline), text)
    }

    /// The song that `text` was compiled to, or its first error.
    pub fn of(compiled: lang::Compiled, text: String) -> Result<Self, Refusal> {
        let lang::Compiled { song, outline, diagnostics, .. } = compiled;
        let error = || diagnostics.first_error().map_or("", |error| &error.message);
        Ok(Self { song: Arc::new(song.ok_or_else(error)?), text, outline })
    }

    /// The text after some changes, if it is still a song.
    pub(super) fn edited(&self, change: impl FnOnce(&mut Splices)) -> Result<String, Refusal> {
        let mut splices = Splices::new(&self.text);
        change(&mut splices);
        Ok(self.recompile(splices.finish())?.text)
    }

    /// The text that every span of the song is a part of: its own, and then its included files.
    pub fn source(&self) -> &str {
        self.outline.source(&self.text)
    }

    pub fn scope(&self) -> Scope<'_> {
        self.outline.scope(&self.text, self.song.scale.is_some())
    }

    /// A pattern, the one that it is `from`, and so on.
    pub fn ancestry(&self, pattern: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(pattern), |at| self.outline.patterns[*at].from)
    }

    /// The lanes that a pattern plays, its own and inherited, in the order of the tracks.
    pub fn lane_keys(&self, pattern: usize) -> Vec<LaneKey> {
        let lines = self.ancestry(pattern).flat_map(|at| &self.outline.patterns[at].lanes);
        Vec::from_iter(lines.filter_map(|line| line.key).collect::<BTreeSet<_>>())
    }

    pub fn lane_kind(&self, key: LaneKey) -> LaneKind {
        let param = key
            .target
            .and_then(|target| self.song.settings(key.part, target.stage)?.params.get(target.knob));
        match (param, self.song.track(key.part)) {
            (Some(param), _) => LaneKind::Values(param),
            (_, Some(track)) if track.instrument.family.takes_hits() => LaneKind::Hits,
            _ => LaneKind::Notes,
        }
    }

    /// Whether notes are entered in a lane from the piano. A sampler's takes hits as well.
    pub fn takes_piano(&self, key: LaneKey) -> bool {
        let track = self.song.track(key.part).filter(|_| key.target.is_none());
        track.is_some_and(|track| !matches!(track.instrument.family, Family::Drum { .. }))
    }

    pub fn part_name(&self, part: usize) -> &str {
        &self.song.channels[part].name().text
    }

    pub fn lane_name(&self, key: LaneKey) -> String {
        match (key.target, self.lane_kind(key)) {
            (Some(target), LaneKind::Values(param)) => lane_name::join(
                self.part_name(key.part),
                Some(&lane_name::path(target.stage, param, &self.song.strip(key.part).sends)),
            ),
            _ => self.part_name(key.part).into(),
        }
    }

    /// The lines that a pattern plays for a lane, and the pattern in which they stand.
    pub fn lane_lines(&self, pattern: usize, key: LaneKey) -> Option<(usize, Vec<&StepLine>)> {
        self.ancestry(pattern).find_map(|at| {
            Some((at, self.own_lines(at, key))).filter(|(_, lines)| !lines.is_empty())
        })
    }

    /// The lane as the pattern plays it.
    pub fn lane(&self, pattern: usize, key: LaneKey) -> Option<AnyLane<'_>> {
        self.song.patterns[pattern].parts[key.part].lane(key.target)
    }

    pub fn lane_steps(&self, pattern: usize, key: LaneKey) -> Option<u32> {
        self.lane(pattern, key).map(AnyLane::steps)
    }

    /// Whether its notes are more often written as flats than as sharps.
    pub fn prefers_flats(&self) -> bool {
        let lines = self.outline.patterns.iter().flat_map(|pattern| &pattern.lanes);
        let lean = lines
            .flat_map(|line| line.steps.terms())
            .map(|term| accidental(term.head.of(&self.text)));
        lean.map(i64::from).sum::<i64>() < 0
    }
}
