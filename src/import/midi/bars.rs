//! Cutting a performance into bars, each of which becomes a pattern with one tempo.

use std::collections::{BTreeMap, BTreeSet};

use super::assign::AssignedPart;
use crate::formats::ReadError;
use crate::formats::midi::Performance;
use crate::import::model::{QUARTER, SIXTEENTH, STRAIGHT, Timing, rounded};
use crate::import::names;
use crate::song::Meter;
use crate::text::count;

const MOST_BARS: usize = 16_384;
/// A change of meter or tempo that is off the beat by less than this is meant to be on it.
const SLACK: u64 = SIXTEENTH / 4;
/// The shortest step that a pattern can have, 1/256.
const SHORTEST: u64 = QUARTER / 64;

#[derive(Clone, Debug)]
pub struct Bar {
    pub start: u64,
    pub timing: Timing,
    pub meter: Meter,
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
    warnings: &mut Vec<String>,
) -> Result<Vec<Bar>, ReadError> {
    let too_long = || ReadError::TooLarge(format!("it is over {MOST_BARS} bars long"));
    let meters = file.meters.iter().map(|(tick, meter)| (nearest(*tick, SLACK), *meter)).collect();
    let lines = match file.is_export {
        true => lines_of_export(file, sounds, last_end),
        false => lines_of_meter(file, &meters, sounds, last_end),
    };
    let lines = lines.ok_or_else(too_long)?;
    let (mut averaged, mut clamped) = (0, 0);
    let mut bars = Vec::new();
    for (&start, &end) in lines.iter().zip(lines.iter().skip(1)) {
        let (tempo, is_steady) = tempo(&file.tempos, start, end, file.is_export);
        averaged += u64::from(!is_steady);
        clamped += u64::from(!(20.0..=400.0).contains(&tempo));
        let marker = file.markers.range(..start + SHORTEST).next_back();
        bars.push(Bar {
            start,
            timing: Timing {
                ticks: end - start,
                steps: 1,
                tempo: tempo.clamp(20.0, 400.0),
                swing: STRAIGHT,
            },
            meter: at(&meters, start),
            marker: marker.and_then(|(_, name)| names::from_text(name)),
            section: marker.filter(|_| file.is_export).map_or(start, |(tick, _)| *tick),
        });
    }
    // A lone marker in another program's file is seldom the name of a section.
    if !file.is_export && file.markers.len() < 2 {
        bars.iter_mut().for_each(|bar| bar.marker = None);
    }
    warnings.extend(
        (averaged > 0)
            .then(|| format!("averaged a moving tempo over each of {}", count(averaged, "bar"))),
    );
    warnings.extend(
        (clamped > 0)
            .then(|| format!("held the tempo of {} within 20 to 400", count(clamped, "bar"))),
    );
    Ok(bars)
}

/// The bar lines, and a line at any lone change of tempo on an eighth between them.
fn lines_of_meter(
    file: &Performance,
    meters: &BTreeMap<u64, Meter>,
    sounds: &[AssignedPart],
    last_end: u64,
) -> Option<BTreeSet<u64>> {
    let last_start =
        sounds.iter().filter_map(|sound| sound.notes.last()).map(|note| note.start).max()?;
    let needed = last_end.saturating_sub(SLACK).max(last_start + SLACK);
    // Silence at the end is kept where it is short enough to be part of a loop.
    let wanted = if file.end <= needed + 16 * QUARTER { file.end } else { 0 };
    let (mut lines, mut start) = (BTreeSet::from([0]), 0);
    loop {
        let whole = start + span(at(meters, start));
        let end = meters.range(start + 1..whole).next().map_or(whole, |(tick, _)| *tick);
        if start >= needed && end > wanted {
            return Some(lines);
        }
        let mut tempo = at(&file.tempos, start);
        let inside = file.tempos.range(start + 1..=end);
        let changes = inside.filter(|(_, new)| std::mem::replace(&mut tempo, **new) != **new);
        let changes: Vec<_> =
            changes.map(|(tick, _)| *tick).filter(|tick| *tick < end).take(2).collect();
        if let [change] = changes[..]
            && (change - start).is_multiple_of(QUARTER / 2)
            && end - change >= SIXTEENTH
        {
            lines.insert(change);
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
    sounds: &[AssignedPart],
    last_end: u64,
) -> Option<BTreeSet<u64>> {
    let (end, bar) = (file.end.max(last_end).max(SHORTEST), span(at(&file.meters, 0)));
    let mut lines = BTreeSet::from([0]);
    let mut start = 0;
    for &next in file.markers.keys().filter(|tick| **tick + SHORTEST <= end).chain([&end]) {
        if next < start + SHORTEST {
            continue;
        }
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

/// The one tempo at which a span takes as long as it does in the file, and whether it is steady.
fn tempo(tempos: &BTreeMap<u64, f64>, start: u64, end: u64, is_exact: bool) -> (f64, bool) {
    let (mut minutes, mut since, mut tempo, mut is_steady) = (0.0, start, at(tempos, start), true);
    for (&tick, &next) in tempos.range(start + 1..end) {
        minutes += (tick - since) as f64 / tempo;
        is_steady &= next == tempo;
        (since, tempo) = (tick, next);
    }
    let mean = (end - start) as f64 / (minutes + (end - since) as f64 / tempo);
    let microseconds = |tempo: f64| (60e6 / tempo).round();
    let mut roundings = (0..=6).map(|places| rounded(mean, places));
    let exact = roundings.find(|tempo| is_exact && microseconds(*tempo) == microseconds(mean));
    (exact.unwrap_or_else(|| rounded(mean, 2)), is_steady)
}
