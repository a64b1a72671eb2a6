//! Choosing the length of each bar's steps, and its swing.

use super::bars::Bar;
use super::step_grid::{edge, sample};
use crate::import::model::{QUARTER, SIXTEENTH, STRAIGHT, Timing, commonest, rounded};

/// The cost of a note that is not on a step. A note that is near one costs its distance in ticks.
const MISS: f64 = 40.0;
/// A bar leaves the song's feel only to save this much, and this much again for each note.
const CHANGE: (f64, f64) = (2.0 * MISS, 0.15 * MISS);
const TRIPLET_SWING: f64 = 0.667;
const MOST_SAMPLED: usize = 3000;

/// Steps in ticks, each with what it must save on the average note to be chosen over sixteenths.
const STEPS: [(u64, f64); 5] = [(240, 0.0), (320, 1.0), (120, 8.0), (160, 8.0), (192, 12.0)];
const SWUNG_STEPS: [(u64, f64); 3] = [(240, 1.2), (480, 2.0), (120, 10.0)];

#[derive(Clone, Copy, Debug, PartialEq)]
struct Feel {
    step: u64,
    swing: f64,
    handicap: f64,
}

impl Feel {
    fn timing(self, bar: &Bar) -> Timing {
        let steps = ((bar.timing.ticks + self.step / 2) / self.step).max(1);
        Timing { steps, swing: self.swing, ..bar.timing }
    }

    /// The cost of a note that starts `time` ticks into its bar.
    fn cost(self, bar: &Bar, time: f64, is_exact: bool) -> f64 {
        let timing = self.timing(bar);
        let near = (time * timing.steps as f64 / timing.ticks as f64) as u64;
        let step = if edge(timing, near) > time { near.saturating_sub(1) } else { near };
        let (from, to) = (edge(timing, step), edge(timing, step + 1));
        let miss = |parts: f64| {
            let unit = (to - from) / parts;
            (time - from - ((time - from) / unit).round() * unit).abs()
        };
        let uneven = if timing.steps * self.step == timing.ticks { 0.0 } else { MISS / 2.0 };
        uneven
            + match is_exact {
                false => miss(1.0).min(MISS) + self.handicap,
                true if miss(1.0) <= 0.5 => self.handicap / 2.0,
                true if miss(4.0).min(miss(3.0)) <= 0.5 => MISS / 2.0,
                true => 2.0 * MISS,
            }
    }
}

/// How late the whole performance is on the beat, in ticks.
pub fn lag(starts: &[u64]) -> f64 {
    let reach = SIXTEENTH as i64 / 4;
    let offsets =
        starts.iter().map(|start| ((start + QUARTER / 2) % QUARTER) as i64 - QUARTER as i64 / 2);
    let mut near: Vec<_> = offsets.filter(|offset| offset.abs() < reach).collect();
    near.sort_unstable();
    // A few notes say nothing of a habit.
    near.get(near.len() / 2).filter(|_| near.len() >= 16).map_or(0.0, |median| *median as f64)
}

/// A note's bar, and its time within that.
type Onset = (usize, f64);

/// Gives every bar its steps and swing. `starts` has the start of every note, in order.
pub fn fit(bars: &mut [Bar], starts: &[u64], lag: f64, is_exact: bool) {
    let onset = |start: &u64| {
        let time = (*start as f64 - lag).max(0.0);
        let bar = bars.partition_point(|bar| bar.start as f64 <= time) - 1;
        (bar, time - bars[bar].start as f64)
    };
    let onsets: Vec<Onset> = starts.iter().map(onset).collect();
    let straight = STEPS.map(|(step, handicap)| Feel { step, swing: STRAIGHT, handicap });
    let all =
        |onsets: &[Onset]| straight.into_iter().chain(swung(onsets, is_exact)).collect::<Vec<_>>();
    let best = |bars: &[Bar], onsets: &[Onset], feels: &[Feel]| {
        let costs = feels.iter().map(|feel| {
            let costs = sample(onsets, MOST_SAMPLED)
                .map(|(bar, time)| feel.cost(&bars[*bar], *time, is_exact));
            (*feel, costs.sum::<f64>())
        });
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((straight[0], 0.0))
    };
    let (usual, _) = best(bars, &onsets, &all(&onsets));
    let mut first = 0;
    while first < bars.len() {
        let section = bars[first].section;
        let end = first + bars[first..].iter().take_while(|bar| bar.section == section).count();
        let from = |bar| onsets.partition_point(|onset| onset.0 < bar);
        let own = &onsets[from(first)..from(end)];
        let (other, cost) =
            best(bars, own, &if is_exact { all(own) } else { straight[..4].to_vec() });
        let margin =
            if is_exact { 0.0 } else { CHANGE.0 } + CHANGE.1 * own.len().min(MOST_SAMPLED) as f64;
        let feel = if cost + margin < best(bars, own, &[usual]).1 { other } else { usual };
        for bar in &mut bars[first..end] {
            let fits = |feel: &Feel| bar.timing.ticks.is_multiple_of(feel.step);
            let fitting = [feel].into_iter().chain(straight).find(fits);
            bar.timing = fitting.unwrap_or(feel).timing(bar);
        }
        first = end;
    }
}

/// The swung feels to try: each whole percentage that can be told from chance, and the exact swing
/// of an export.
fn swung(onsets: &[Onset], is_exact: bool) -> impl Iterator<Item = Feel> {
    SWUNG_STEPS.into_iter().flat_map(move |(step, handicap)| {
        let pair = 2.0 * step as f64;
        let shares = sample(onsets, MOST_SAMPLED).map(|(_, time)| time % pair / pair);
        let seen = commonest(
            shares.filter(|share| *share > STRAIGHT && *share <= 0.75).map(|share| (share, 1)),
        );
        let whole = (if is_exact { 51 } else { 52 }..=75).map(|percent| f64::from(percent) / 100.0);
        let seen = seen.map(|share| rounded(share, 3)).filter(|swing| is_exact && *swing > 0.51);
        let swings = whole.chain([TRIPLET_SWING]).chain(seen);
        swings.map(move |swing| Feel { step, swing, handicap })
    })
}
