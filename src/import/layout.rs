//! An imported song laid out as a person would type it.

use std::collections::HashMap;

use unicode_width::UnicodeWidthStr;

use super::model::{ImportedLane, ImportedPattern, ImportedSong, STRAIGHT, Timing, commonest};
use super::order;
use crate::lang::lane::table;
use crate::lang::print::{
    self, Declaration, KeyValue, SongEntry, fraction, header, percent, quantity,
};
use crate::lang::{lane_name, words};
use crate::param::Unit;

/// The tempo and swing that a pattern has unless it sets its own.
#[derive(Clone, Copy)]
pub struct Defaults {
    pub tempo: f64,
    pub swing: f64,
}

impl ImportedSong {
    pub(super) fn defaults(&self) -> Defaults {
        let all = self.order.clone().unwrap_or_else(|| (0..self.patterns.len()).collect());
        let of = |value: fn(Timing) -> f64| {
            let timings = all.iter().map(|pattern| self.patterns[*pattern].timing);
            commonest(timings.map(|timing| (value(timing), timing.ticks))).unwrap_or_default()
        };
        Defaults { tempo: of(|timing| timing.tempo), swing: of(|timing| timing.swing) }
    }

    pub(super) fn song(&self) -> String {
        let (defaults, meter) = (self.defaults(), self.meter);
        let title = self.title.iter().flat_map(|title| title.split(crate::text::is_unprintable));
        let title: Vec<_> = title.flat_map(str::split_whitespace).collect();
        let mut lines =
            vec![header("title", words::quote(&title.join(" "))), header("tempo", defaults.tempo)];
        lines
            .extend((defaults.swing != STRAIGHT).then(|| header("swing", percent(defaults.swing))));
        if (meter.beats, meter.unit) != (4, 4) {
            lines.push(header("meter", fraction(meter.beats.into(), meter.unit.into())));
        }
        lines.push(String::new());
        lines.extend(self.track_lines());
        if self.master_gain != 0.0 {
            lines.push(
                Declaration::master().set("gain", quantity(self.master_gain, Unit::Db)).into(),
            );
        }
        lines.push(String::new());
        lines.extend(self.pattern_lines(defaults));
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
        Some(order::entries(&names))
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

    pub(super) fn pattern_lines(&self, defaults: Defaults) -> Vec<String> {
        let mut lines = Vec::new();
        // For each lane, the patterns that have it and have no base.
        let mut holders = HashMap::<&ImportedLane, Vec<usize>>::new();
        for (index, pattern) in self.patterns.iter().enumerate() {
            let base = self.base(pattern, &holders);
            lines.extend((index > 0).then(String::new));
            lines.push(heading(pattern, base, defaults));
            lines.extend(self.lane_lines(&changes(pattern, base), pattern.timing));
            if base.is_none() {
                pattern.lanes.iter().for_each(|lane| holders.entry(lane).or_default().push(index));
            }
        }
        lines
    }

    /// The pattern to start from, if one leaves at most half of the lanes to write. A base has
    /// no base itself, so that a reader need look in only one other place.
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
        let alike = bases.filter(|base| base.timing.ticks == pattern.timing.ticks);
        let (base, to_write) =
            alike.map(|base| (base, changes(pattern, Some(base)).len())).min_by_key(|(_, n)| *n)?;
        (2 * to_write <= pattern.lanes.len()).then_some(base)
    }

    fn lane_lines(&self, lanes: &[LaneChange], timing: Timing) -> Vec<String> {
        let beat = match timing.rate() {
            (1, under @ (12 | 20 | 24 | 32)) => under as usize / 4,
            _ => 4,
        };
        let lanes = lanes.iter().map(|change| {
            let (lane, steps) = match change {
                LaneChange::Write(lane) => (lane, Some(&lane.cells[..])),
                LaneChange::Silence(lane) => (lane, None),
            };
            (lane_name::join(&self.tracks[lane.track].name, lane.param), steps)
        });
        table::lines(&lanes.collect::<Vec<_>>(), timing.steps as usize, beat)
    }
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
    let given = base
        .map_or(defaults, |base| Defaults { tempo: base.timing.tempo, swing: base.timing.swing });
    let rate @ (over, under) = timing.rate();
    // An odd length under swing gets a warning, unless `steps=` shows that it is meant.
    let is_odd_and_swung = timing.steps % 2 == 1 && timing.swing != STRAIGHT;
    let settings = [
        base.map(|base| KeyValue::new("from", &base.name)),
        (pattern.lanes.is_empty() || is_odd_and_swung)
            .then(|| KeyValue::new("steps", timing.steps)),
        (base.is_none() && rate != (1, 16)).then(|| KeyValue::new("rate", fraction(over, under))),
        (timing.tempo != given.tempo).then(|| KeyValue::new("tempo", timing.tempo)),
        (timing.swing != given.swing).then(|| KeyValue::new("swing", percent(timing.swing))),
    ];
    Declaration::pattern(&pattern.name).set_all(settings.into_iter().flatten()).into()
}
