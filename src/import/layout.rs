//! An imported song laid out as a person would type it.

use std::collections::HashMap;

use unicode_width::UnicodeWidthStr;

use super::model::{ImportedLane, ImportedPattern, ImportedSong, STRAIGHT, Timing, commonest};
use super::names::TakenNames;
use super::phrases::Phrases;
use crate::lang::lane::{Step, table};
use crate::lang::print::{
    self, Declaration, INDENT, KeyValue, SongEntry, folded_entries, fraction, header, percent,
    quantity,
};
use crate::lang::{lane_name, words};
use crate::param::Unit;
use crate::song::{Form, Meter};

/// The tempo, swing and meter that a pattern has unless it sets its own.
#[derive(Clone, Copy)]
pub struct Defaults {
    pub tempo: f64,
    pub swing: f64,
    pub meter: Meter,
}

impl ImportedSong {
    pub(super) fn defaults(&self) -> Defaults {
        let all = self.order.clone().unwrap_or_else(|| (0..self.patterns.len()).collect());
        let timings = || all.iter().map(|pattern| self.patterns[*pattern].timing);
        let of = |value: fn(Timing) -> f64| {
            commonest(timings().map(|timing| (value(timing), timing.ticks))).unwrap_or_default()
        };
        let meter = commonest(timings().map(|timing| (timing.meter, timing.ticks)));
        let (tempo, swing) = (of(|timing| timing.tempo), of(|timing| timing.swing));
        Defaults { tempo, swing, meter: meter.unwrap_or(Meter::COMMON) }
    }

    pub(super) fn song(&self) -> String {
        let defaults = self.defaults();
        let title = self.title.iter().flat_map(|title| title.split(crate::text::is_unprintable));
        let title: Vec<_> = title.flat_map(str::split_whitespace).collect();
        let mut lines =
            vec![header("title", words::quote(&title.join(" "))), header("tempo", defaults.tempo)];
        lines
            .extend((defaults.swing != STRAIGHT).then(|| header("swing", percent(defaults.swing))));
        lines.extend(
            (defaults.meter != Meter::COMMON).then(|| header("meter", signature(defaults.meter))),
        );
        lines.push(String::new());
        lines.extend(self.track_lines());
        if self.master_gain != 0.0 {
            lines.push(
                Declaration::master().set("gain", quantity(self.master_gain, Unit::Db)).into(),
            );
        }
        lines.push(String::new());
        lines.extend(self.pattern_lines(defaults, TakenNames::default()));
        if let Some(entries) = self.entries() {
            lines.push(String::new());
            lines.extend(print::song_lines(&entries));
        }
        print::lines(lines)
    }

    /// The arrangement, if there is more to it than one pattern once.
    pub(super) fn entries(&self) -> Option<Vec<SongEntry<'_>>> {
        let played = self.order.as_ref().filter(|order| order.len() > 1)?;
        let names: Vec<_> = played.iter().map(|at| self.patterns[*at].name.as_str()).collect();
        Some(folded_entries(&names))
    }

    pub(super) fn track_lines(&self) -> Vec<String> {
        let width = self.tracks.iter().map(|track| track.name.width()).max().unwrap_or(0);
        let lines = self.tracks.iter().map(|track| {
            Declaration::aligned_track(&track.name, width, track.instrument.name)
                .set_all(track.settings.iter().cloned())
                .into()
        });
        lines.collect()
    }

    /// The patterns, after the phrases that they share. Those take no name that is `taken`.
    pub(super) fn pattern_lines(&self, defaults: Defaults, taken: TakenNames) -> Vec<String> {
        // For each lane, the patterns that have it and have no base.
        let mut holders = HashMap::<&ImportedLane, Vec<usize>>::new();
        let planned = Vec::from_iter(self.patterns.iter().enumerate().map(|(index, pattern)| {
            let base = self.base(pattern, &holders);
            if base.is_none() {
                pattern.lanes.iter().for_each(|lane| holders.entry(lane).or_default().push(index));
            }
            (pattern, base, changes(pattern, base))
        }));
        let written =
            planned.iter().flat_map(|(.., changes)| changes).filter_map(|change| match change {
                // A bank's patterns are separate pieces.
                LaneChange::Write(lane) if self.order.is_some() => Some(*lane),
                LaneChange::Write(_) | LaneChange::Silence(_) => None,
            });
        let mut phrases = Phrases::of(self, written.collect(), taken);
        let mut lines = std::mem::take(&mut phrases.lines);
        for (pattern, base, changes) in &planned {
            lines.extend((!lines.is_empty()).then(String::new));
            lines.push(heading(pattern, *base, defaults));
            lines.extend(self.lane_lines(changes, pattern.timing, &phrases));
        }
        lines
    }

    /// The pattern to start from, if one spares two lanes and leaves at most half to write. A base
    /// has no base itself, so that a reader need look in only one other place.
    fn base(
        &self,
        pattern: &ImportedPattern,
        holders: &HashMap<&ImportedLane, Vec<usize>>,
    ) -> Option<&ImportedPattern> {
        const MOST_TRIED: usize = 4;
        let sharing = pattern.lanes.iter().filter_map(|lane| holders.get(lane));
        let mut bases: Vec<_> = sharing.flat_map(|all| all.iter().rev().take(MOST_TRIED)).collect();
        bases.sort_unstable();
        bases.dedup();
        let bases = bases.into_iter().map(|base| &self.patterns[*base]);
        let alike = bases.filter(|base| {
            (base.timing.ticks, base.timing.steps) == (pattern.timing.ticks, pattern.timing.steps)
        });
        let (base, to_write) =
            alike.map(|base| (base, changes(pattern, Some(base)).len())).min_by_key(|(_, n)| *n)?;
        (to_write + to_write.max(2) <= pattern.lanes.len() || to_write == 0).then_some(base)
    }

    fn lane_lines(&self, lanes: &[LaneChange], timing: Timing, phrases: &Phrases) -> Vec<String> {
        let beat = match timing.rate() {
            (1, under @ (12 | 20 | 24 | 32)) => under as usize / 4,
            _ => 4,
        };
        let single = Vec::from_iter(lanes.iter().map(|change| match change {
            LaneChange::Write(lane) => phrases.name(lane).cloned().or_else(|| lone_value(lane)),
            LaneChange::Silence(_) => None,
        }));
        let named = Vec::from_iter(lanes.iter().zip(&single).map(|(change, single)| {
            let (lane, steps) = match (change, single) {
                (LaneChange::Write(lane), Some(word)) => (lane, Some(std::slice::from_ref(word))),
                (LaneChange::Write(lane), None) => (lane, Some(&lane.cells[..])),
                (LaneChange::Silence(lane), _) => (lane, None),
            };
            (lane_name::join(self.channel_name(lane.track), lane.param), steps)
        }));
        let mut lines = table::lines(&named, timing.steps as usize, beat);
        for (change, (name, _)) in lanes.iter().zip(&named) {
            if let LaneChange::Write(ImportedLane { track, param: None, .. }) = change
                && let Some(loudness) = self.tracks[*track].loudness
                && let Some(last) =
                    lines.iter_mut().rfind(|line| line.starts_with(&format!("{INDENT}{name} ")))
            {
                *last = print::with_chain(last, &print::chain([format!("vel({loudness})")]));
                last.insert_str(0, INDENT);
            }
        }
        lines
    }
}

/// A lane loops, so one that has the same value throughout needs only one step.
fn lone_value(lane: &ImportedLane) -> Option<Step> {
    match &lane.cells[..] {
        [only] if lane.param.is_some() && matches!(only.tree().head().form, Form::Token(..)) => {
            Some(Step::value(only.tree().head().source.of(&only.to_string())))
        }
        _ => None,
    }
}

fn signature(meter: Meter) -> String {
    fraction(meter.beats.into(), meter.unit.into())
}

enum LaneChange<'a> {
    Write(&'a ImportedLane),
    /// A lane of the base that this pattern lacks.
    Silence(&'a ImportedLane),
}

fn changes<'a>(
    pattern: &'a ImportedPattern,
    base: Option<&'a ImportedPattern>,
) -> Vec<LaneChange<'a>> {
    let inherited = base.map_or(&[][..], |base| &base.lanes);
    let written = pattern.lanes.iter().filter(|lane| !inherited.contains(lane));
    let lacking =
        inherited.iter().filter(|lane| pattern.lanes.iter().all(|own| own.key() != lane.key()));
    let mut changes: Vec<_> =
        written.map(LaneChange::Write).chain(lacking.map(LaneChange::Silence)).collect();
    changes.sort_by_key(|(LaneChange::Write(lane) | LaneChange::Silence(lane))| lane.key());
    changes
}

fn heading(
    pattern: &ImportedPattern,
    base: Option<&ImportedPattern>,
    defaults: Defaults,
) -> String {
    let timing = pattern.timing;
    let given = base.map_or(defaults, |base| Defaults {
        tempo: base.timing.tempo,
        swing: base.timing.swing,
        meter: base.timing.meter,
    });
    let rate @ (over, under) = timing.rate();
    // An odd length under swing gets a warning, unless `steps=` shows that it is meant.
    let is_odd_and_swung = timing.steps % 2 == 1 && timing.swing != STRAIGHT;
    let settings = [
        base.map(|base| KeyValue::new("from", &base.name)),
        (pattern.lanes.iter().all(|lane| lane.param.is_some()) || is_odd_and_swung)
            .then(|| KeyValue::new("steps", timing.steps)),
        (base.is_none() && rate != (1, 16)).then(|| KeyValue::new("rate", fraction(over, under))),
        (timing.tempo != given.tempo).then(|| KeyValue::new("tempo", timing.tempo)),
        (timing.swing != given.swing).then(|| KeyValue::new("swing", percent(timing.swing))),
        (timing.meter != given.meter).then(|| KeyValue::new("meter", signature(timing.meter))),
    ];
    Declaration::pattern(&pattern.name).set_all(settings.into_iter().flatten()).into()
}
