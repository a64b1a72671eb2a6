//! Adding an import to the song that is open, as further patterns.

use std::collections::BTreeSet;

use super::layout::Defaults;
use super::model::{ImportedLane, ImportedPattern, ImportedSong, MASTER, STRAIGHT, Timing};
use super::names::TakenNames;
use crate::document::{ParsedSong, Refusal};
use crate::instruments::Family;
use crate::lang::lane::Step;
use crate::lang::print;
use crate::param;
use crate::song::{Id, Song, mixer};
use crate::text::{Span, Splices, newline};

/// A clip of up to this many steps is one pattern, however many bars it has.
const LONGEST_CLIP: u64 = 128;

#[derive(Clone, Debug)]
pub struct Addition {
    pub text: String,
    /// The names of the new patterns and the new tracks.
    pub patterns: Vec<String>,
    pub tracks: Vec<String>,
}

impl ImportedSong {
    /// A single line goes to the track `chosen`, if that can play it. A piece of several patterns
    /// joins the end of the arrangement, which alone can hold their order.
    pub fn add_to(
        mut self,
        parsed: &ParsedSong,
        chosen: Option<usize>,
    ) -> Result<Addition, Refusal> {
        let song = &parsed.song;
        self.join_clip();
        self.keep_time_with(defaults(song));
        let mut taken = TakenNames::beside(song.patterns.iter().map(|pattern| pattern.name.id));
        match &mut self.patterns[..] {
            [only] if only.name.len() == 1 => only.name = parsed.fresh_pattern_name(),
            all => all.iter_mut().for_each(|pattern| pattern.name = taken.take(&pattern.name)),
        }
        let host = chosen.and_then(|track| song.track(track)).filter(|host| {
            match (&self.tracks[..], host.instrument.family) {
                ([only], Family::Drum { .. }) => only.instrument.name == host.instrument.name,
                ([only], _) if matches!(only.instrument.family, Family::Drum { .. }) => false,
                ([only], family) => family != Family::Mono || !only.has_chords,
                _ => false,
            }
        });
        let host = host.filter(|host| {
            let tables = [host.instrument.params, mixer::track::PARAMS];
            let has = |name| tables.iter().any(|params| param::find(params, name).is_some());
            self.lanes().all(|lane| lane.track == MASTER || lane.param.is_none_or(has))
        });
        let (with_tracks, tracks) = match host {
            Some(host) => {
                self.tracks[0].name = host.name.text.clone();
                (parsed.clone(), Vec::new())
            }
            None => (
                self.add_tracks(parsed)?,
                self.tracks.iter().map(|track| track.name.clone()).collect(),
            ),
        };
        let mut text = self.add_patterns(&with_tracks)?;
        if let Some(entries) = self.entries() {
            let entries = print::spaced([parsed.arrangement_text(), print::spaced(entries)]);
            text = parsed.recompile(text)?.set_arrangement(&entries)?;
        }
        let patterns = self.patterns.into_iter().map(|pattern| pattern.name).collect();
        Ok(Addition { text, patterns, tracks })
    }

    fn lanes(&self) -> impl Iterator<Item = &ImportedLane> {
        self.patterns.iter().flat_map(|pattern| &pattern.lanes)
    }

    /// The document finds the place for the first track, and the rest follow it.
    fn add_tracks(&mut self, parsed: &ParsedSong) -> Result<ParsedSong, Refusal> {
        let mut taken = TakenNames::beside(parsed.song.tracks().map(|track| track.name.id));
        self.tracks.iter_mut().for_each(|track| track.name = taken.take(&track.name));
        let first = &self.tracks[0];
        let marked = parsed.recompile(parsed.add_track(&first.name, first.instrument.name)?)?;
        let at = marked.song.channel_index(Id::of(&first.name)).ok_or("the track was not added")?;
        let decl = &marked.outline.tracks[at];
        let line = Span::new(decl.block.keyword.start(), decl.end());
        parsed.recompile(replaced(&marked.text, line, &self.track_lines()))
    }

    fn add_patterns(&self, parsed: &ParsedSong) -> Result<String, Refusal> {
        let name = &self.patterns[0].name;
        let marked = parsed.recompile(parsed.add_pattern(name, 1)?)?;
        let at = marked.song.pattern_index(Id::of(name)).ok_or("the pattern was not added")?;
        let lets = parsed.outline.lets.iter().chain(&parsed.outline.included_lets);
        let taken = TakenNames::beside(lets.map(|own| Id::of(own.name.of(parsed.source()))));
        let lines = self.pattern_lines(defaults(&parsed.song), taken);
        Ok(replaced(&marked.text, marked.outline.patterns[at].block.span(), &lines))
    }

    /// One tempo or meter throughout gives way to the song's, and straight sixteenths take on its swing.
    fn keep_time_with(&mut self, song: Defaults) {
        let Timing { tempo, meter, .. } = self.patterns[0].timing;
        let is_steady = self.patterns.iter().all(|pattern| pattern.timing.tempo == tempo)
            && self.lanes().all(|lane| lane.track != MASTER);
        let has_one_meter = self.patterns.iter().all(|pattern| pattern.timing.meter == meter);
        for ImportedPattern { timing, .. } in &mut self.patterns {
            if is_steady {
                timing.tempo = song.tempo;
            }
            if has_one_meter {
                timing.meter = song.meter;
            }
            if timing.swing == STRAIGHT && timing.rate() == (1, 16) {
                timing.swing = song.swing;
            }
        }
    }

    fn join_clip(&mut self) {
        let Some(order) = &self.order else { return };
        let bars: Vec<_> = order.iter().map(|at| &self.patterns[*at]).collect();
        let (first, count) = (bars[0].timing, bars.len() as u64);
        let timing = Timing { ticks: first.ticks * count, steps: first.steps * count, ..first };
        // Swing pairs start afresh with each pattern.
        let pairs_up = first.steps.is_multiple_of(2) || first.swing == STRAIGHT;
        let is_clip =
            timing.steps <= LONGEST_CLIP && pairs_up && bars.iter().all(|bar| bar.timing == first);
        if self.patterns.len() == 1 {
            self.order = None;
        } else if is_clip {
            let all = bars.iter().flat_map(|bar| &bar.lanes);
            let lanes = BTreeSet::from_iter(all.map(ImportedLane::key)).into_iter().map(
                |key @ (track, param)| {
                    let cells = bars.iter().flat_map(|bar| {
                        let own = bar.lanes.iter().find(|lane| lane.key() == key);
                        own.map_or_else(
                            || vec![Step::rest(); first.steps as usize],
                            |own| own.cells.clone(),
                        )
                    });
                    ImportedLane { track, param, cells: cells.collect() }
                },
            );
            let name = bars[0].name.clone();
            self.patterns = vec![ImportedPattern { name, timing, lanes: lanes.collect() }];
            self.order = None;
        }
    }
}

fn defaults(song: &Song) -> Defaults {
    Defaults { tempo: song.tempo, swing: song.swing, meter: song.meter }
}

fn replaced(text: &str, span: Span, lines: &[String]) -> String {
    let mut splices = Splices::new(text);
    splices.replace(span, lines.join(newline(text)));
    splices.finish()
}
