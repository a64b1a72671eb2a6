//! Cutting a performance into bars, each of which becomes a pattern.

use std::collections::{BTreeMap, BTreeSet};

use super::assign::AssignedPart;
use crate::formats::ReadError;
use crate::formats::midi::Performance;
use crate::import::model::{QUARTER, SIXTEENTH, STRAIGHT, Timing};
use crate::import::names;
use crate::song::Meter;

const MOST_BARS: usize = 16_384;
/// A note that passes the last bar line by less than this is meant to end on it.
const SLACK: u64 = SIXTEENTH / 4;
/// A change of meter that is off a sixty-fourth by no more ticks than this is meant to be on it.
const METER_SLACK: u64 = 10;
/// Silence at the end is kept up to this long, where it may be part of a loop.
const LONGEST_SILENCE: u64 = 16 * QUARTER;
/// The shortest step that a pattern can have, 1/256.
pub const SHORTEST: u64 = QUARTER / 64;

#[derive(Clone, Debug)]
pub struct Bar {
    pub start: u64,
    pub timing: Timing,
    /// Whether a lane overrides its tempo.
    pub has_tempo_lane: bool,
    /// Its length as it is written, if that and its tempo are scaled to bring the tempo into range.
    pub scaled_ticks: Option<u64>,
    /// The name of the marker that the bar comes under.
    pub marker: Option<String>,
    /// The start of the run of bars that must have the same steps and swing.
    pub section: u64,
}

impl Bar {
    pub fn end(&self) -> u64 {
        self.start + self.timing.ticks
    }
}

/// The entry in force at `tick`, in a map that has one at 0.
fn at<T: Copy>(changes: &BTreeMap<u64, T>, tick: u64) -> T {
    *changes.range(..=tick).next_back().expect("there is an entry at tick 0").1
}

/// The ticks of a pattern in this meter: one bar, unless that is very short or very long.
fn span(meter: Meter) -> u64 {
    match 4 * QUARTER * u64::from(meter.beats) / u64::from(meter.unit) {
        bar if bar > 12 * QUARTER => 4 * QUARTER,
        bar => bar * (2 * QUARTER).div_ceil(bar),
    }
}

fn nearest(tick: u64, unit: u64) -> u64 {
    (tick + unit / 2) / unit * unit
}

pub fn cut(
    file: &Performance,
    sounds: &[AssignedPart],
    last_end: u64,
    is_exact: bool,
) -> Result<Vec<Bar>, ReadError> {
    let too_long = || ReadError::TooLarge(format!("it is over {MOST_BARS} bars long"));
    let meters = meters(file, is_exact);
    let lines = match is_exact {
        true => lines_of_export(file, &meters, sounds, last_end),
        false => lines_of_meter(file, &meters, sounds, last_end),
    };
    let lines = lines.ok_or_else(too_long)?;
    // A lone marker in another program's file is seldom the name of a section.
    let names_sections = is_exact || file.markers.len() > 1;
    let bars = lines.iter().zip(lines.iter().skip(1)).map(|(&start, &end)| {
        let marker = file.markers.range(..start + SHORTEST).next_back().filter(|_| names_sections);
        let (tempo, meter) = (at(&file.tempos, start), at(&meters, start));
        Bar {
            start,
            timing: Timing { ticks: end - start, steps: 1, tempo, swing: STRAIGHT, meter },
            has_tempo_lane: false,
            scaled_ticks: None,
            marker: marker.and_then(|(_, name)| names::from_text(name)),
            section: marker.filter(|_| is_exact).map_or(start, |(tick, _)| *tick),
        }
    });
    Ok(bars.collect())
}

/// The file's meters, far enough apart for each to have a pattern.
fn meters(file: &Performance, is_exact: bool) -> BTreeMap<u64, Meter> {
    let mut meters = BTreeMap::new();
    for (&tick, &meter) in &file.meters {
        let line = nearest(tick, SLACK);
        let tick = if !is_exact && line.abs_diff(tick) <= METER_SLACK { line } else { tick };
        let crowded = meters.keys().next_back().filter(|last| tick < **last + SHORTEST);
        meters.insert(crowded.copied().unwrap_or(tick), meter);
    }
    meters
}

/// The bar lines. A change of meter is one, even if it cuts a bar short.
fn lines_of_meter(
    file: &Performance,
    meters: &BTreeMap<u64, Meter>,
    sounds: &[AssignedPart],
    last_end: u64,
) -> Option<BTreeSet<u64>> {
    let last_start =
        sounds.iter().filter_map(|sound| sound.notes.last()).map(|note| note.start).max()?;
    let heard = last_end.saturating_sub(SLACK).max(last_start + SLACK);
    let wanted = if file.end <= heard + LONGEST_SILENCE { file.end } else { 0 };
    let near = || meters.range(..=heard + 4 * LONGEST_SILENCE);
    let changes = near().zip(near().skip(1)).filter(|(last, next)| last.1 != next.1);
    let needed = changes.last().map_or(0, |(_, (tick, _))| tick + 1).max(heard);
    let (mut lines, mut start) = (BTreeSet::from([0]), 0);
    loop {
        let whole = start + span(at(meters, start));
        let end = meters.range(start + 1..whole + SHORTEST).next().map_or(whole, |(tick, _)| *tick);
        if start >= needed && end > wanted {
            return Some(lines);
        }
        lines.insert(end);
        start = end;
        if lines.len() > MOST_BARS {
            return None;
        }
    }
}

/// A line at each marker, and between them at each bar or each repeat of an uneven pattern.
fn lines_of_export(
    file: &Performance,
    meters: &BTreeMap<u64, Meter>,
    sounds: &[AssignedPart],
    last_end: u64,
) -> Option<BTreeSet<u64>> {
    let end = file.end.max(last_end).max(SHORTEST);
    let mut lines = BTreeSet::from([0]);
    let mut start = 0;
    for &next in file.markers.keys().filter(|tick| **tick + SHORTEST <= end).chain([&end]) {
        if next < start + SHORTEST {
            continue;
        }
        let bar = span(at(meters, start));
        if lines.len() as u64 + (next - start) / bar > MOST_BARS as u64 {
            return None;
        }
        let play = period(sounds, start, next, bar);
        for top in (start..next).step_by(play as usize) {
            let within = (top + bar..top + play).step_by(bar as usize);
            lines.extend(within.filter(|line| line + SHORTEST <= top + play).chain([top + play]));
        }
        start = next;
    }
    Some(lines).filter(|lines| lines.len() <= MOST_BARS)
}

/// The length of the pattern that is repeated from `start` to `end`, if bars would cut across it.
fn period(sounds: &[AssignedPart], start: u64, end: u64, bar: u64) -> u64 {
    const MOST_REPEATS: u64 = 64;
    let repeats_after = |period: u64| {
        sounds.iter().all(|sound| {
            let from = |tick| sound.notes.partition_point(|note| note.start < tick);
            let shifted = |first: u64, last: u64| {
                sound.notes[from(first)..from(last)]
                    .iter()
                    .map(move |note| (note.start - first, note.key))
            };
            shifted(start, end - period).eq(shifted(start + period, end))
        })
    };
    let length = end - start;
    let periods = (2..=MOST_REPEATS)
        .rev()
        .filter(|times| length.is_multiple_of(*times))
        .map(|times| length / times);
    let mut periods =
        periods.filter(|period| *period > SIXTEENTH && period.is_multiple_of(SIXTEENTH / 6));
    let shortest = periods.find(|period| repeats_after(*period));
    shortest.filter(|period| !bar.is_multiple_of(*period)).unwrap_or(length)
}
