//! Choosing the length of each bar's steps, and its swing.

use super::bars::{Bar, SHORTEST};
use super::clock::Clock;
use super::step_grid::{edge, sample};
use crate::import::model::{QUARTER, SIXTEENTH, STRAIGHT, Timing, commonest, rounded};
use crate::midi::SAMPLE_TICKS;
use crate::song::mixer::track::MOST_NUDGE_MS;

/// The cost of a note that is not on a step. A note that is near one costs its distance in ticks.
const MISS: f64 = 40.0;
/// A bar leaves the song's feel only to save this much, and this much again for each note.
const CHANGE: (f64, f64) = (2.0 * MISS, 0.15 * MISS);
/// Chance alone lets one feel fit n played notes better than another by about this times √n.
const CHANCE: f64 = 0.8 * MISS;
const TRIPLET_SWING: f64 = 0.667;
const MOST_SAMPLED: usize = 3000;

/// Steps in ticks, each with what it must save on the average note to be chosen over sixteenths.
const STEPS: [(u64, f64); 5] = [(240, 0.0), (320, 1.0), (120, 8.0), (160, 8.0), (192, 12.0)];
/// For a bar that the steps above do not fit, or whose steps are too long for a `nudge`.
const FINE_STEPS: [u64; 7] = [240, 160, 120, 80, 60, 40, 30];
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

    fn straight(step: u64) -> Self {
        Self { step, swing: STRAIGHT, handicap: 0.0 }
    }

    /// The cost of a note that starts `time` ticks into its bar.
    fn cost(self, bar: &Bar, time: f64, is_exact: bool) -> f64 {
        let timing = self.timing(bar);
        let [from, to] = edges_around(timing, time);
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

/// The start and the end of the step that is so many ticks into a bar.
fn edges_around(timing: Timing, time: f64) -> [f64; 2] {
    let near = (time * timing.steps as f64 / timing.ticks as f64) as u64;
    let step = if edge(timing, near) > time { near.saturating_sub(1) } else { near };
    [edge(timing, step), edge(timing, step + 1)]
}

/// How late the whole performance is on the beat, in ticks.
pub fn lag(starts: &[u64]) -> f64 {
    let reach = SIXTEENTH as i64 / 2;
    let offsets =
        starts.iter().map(|start| ((start + QUARTER / 2) % QUARTER) as i64 - QUARTER as i64 / 2);
    let mut near: Vec<_> = offsets.filter(|offset| offset.abs() < reach).collect();
    near.sort_unstable();
    let median = near.get(near.len() / 2).copied().unwrap_or(0);
    let close = near.iter().filter(|offset| (*offset - median).abs() <= reach / 3).count();
    // A few notes say nothing of a habit, and nor do notes that are all over the beat.
    if close >= 4 && 2 * close > near.len() { median as f64 } else { 0.0 }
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
    let (fittest, cost) = best(bars, &onsets, &all(&onsets));
    let chance =
        if is_exact { 0.0 } else { CHANCE * (onsets.len().min(MOST_SAMPLED) as f64).sqrt() };
    let is_chance = cost + chance > best(bars, &onsets, &straight[..1]).1;
    let usual = if is_chance { straight[0] } else { fittest };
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
            bar.timing = fitting(feel, bar, &straight);
        }
        first = end;
    }
}

/// A bar in one feel, or else in the first other whose steps fill it.
fn fitting(feel: Feel, bar: &Bar, others: &[Feel]) -> Timing {
    let fits = |feel: &Feel| bar.timing.ticks.is_multiple_of(feel.step);
    [feel].iter().chain(others).copied().find(fits).unwrap_or(feel).timing(bar)
}

/// What an export's tempos and bends show of its steps, which nudged notes may hide. All are ticks,
/// in order.
pub struct StepSigns {
    /// A tempo changes only where a step begins.
    tempo_changes: Vec<u64>,
    /// A bend is sent at even intervals, and between them only where a step or a part of one begins.
    odd_bends: Vec<u64>,
    /// The bends that follow another at that interval.
    sweeps: Vec<u64>,
}

impl StepSigns {
    pub fn of(tempo_changes: Vec<u64>, mut bends: Vec<u64>) -> Self {
        bends.sort_unstable();
        bends.dedup();
        let sweeps = bends.windows(2).filter(|pair| pair[1] - pair[0] == SAMPLE_TICKS);
        let sweeps = sweeps.map(|pair| pair[1]).collect();
        bends.retain(|tick| !tick.is_multiple_of(SAMPLE_TICKS));
        Self { tempo_changes, odd_bends: bends, sweeps }
    }

    /// Gives other steps to each section whose own go against the signs.
    pub fn correct(&self, bars: &mut Vec<Bar>, starts: &[u64]) {
        self.choose_feels(bars, starts);
        *bars = bars.iter().flat_map(|bar| self.cut_at_tempos(bar)).collect();
    }

    /// A bar, or if a change of tempo is still off its steps, its parts between the changes.
    fn cut_at_tempos(&self, bar: &Bar) -> Vec<Bar> {
        let changes = onsets_in(std::slice::from_ref(bar), &self.tempo_changes);
        if changes.iter().all(|(_, time)| is_on_edge(bar.timing, *time)) {
            return vec![bar.clone()];
        }
        let mut lines = vec![bar.start];
        for tick in changes.iter().map(|(_, time)| bar.start + *time as u64) {
            let has_room =
                tick >= lines[lines.len() - 1] + SHORTEST && tick + SHORTEST <= bar.end();
            lines.extend(has_room.then_some(tick));
        }
        lines.push(bar.end());
        let part = |pair: &[u64]| {
            let timing = Timing { ticks: pair[1] - pair[0], ..bar.timing };
            let part = Bar { start: pair[0], timing, ..bar.clone() };
            Bar { timing: Feel::straight(SIXTEENTH).timing(&part), ..part }
        };
        lines.windows(2).map(part).collect()
    }

    fn choose_feels(&self, bars: &mut [Bar], starts: &[u64]) {
        for bars in bars.chunk_by_mut(|a, b| a.section == b.section) {
            let [tempos, bends, sweeps, starts] =
                [&self.tempo_changes[..], &self.odd_bends, &self.sweeps, starts]
                    .map(|ticks| onsets_in(bars, ticks));
            let faults = |timing: &dyn Fn(&Bar) -> Timing| {
                let misses = |onsets: &[Onset]| {
                    sample(onsets, MOST_SAMPLED)
                        .any(|(bar, time)| !is_on_edge(timing(&bars[*bar]), *time))
                };
                let is_swung = timing(&bars[0]).swing != STRAIGHT;
                (
                    misses(&tempos),
                    misses(&bends) || is_swung && bends.is_empty() && !sweeps.is_empty(),
                )
            };
            let own = faults(&|bar| bar.timing);
            if own == (false, false) {
                continue;
            }
            let straight = STEPS.map(|(step, handicap)| Feel { step, swing: STRAIGHT, handicap });
            let feels = straight.into_iter().chain(swung(&tempos, true)).chain(swung(&bends, true));
            let judged = feels.map(|feel| (faults(&|bar| fitting(feel, bar, &straight)), feel));
            let ranked = judged.filter(|(faults, _)| *faults < own).map(|(faults, feel)| {
                let costs = sample(&starts, MOST_SAMPLED);
                let cost: f64 = costs.map(|(bar, time)| feel.cost(&bars[*bar], *time, true)).sum();
                (faults, cost, feel)
            });
            if let Some((.., feel)) = ranked.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            {
                bars.iter_mut().for_each(|bar| bar.timing = fitting(feel, bar, &straight));
            }
        }
    }
}

fn is_on_edge(timing: Timing, time: f64) -> bool {
    edges_around(timing, time).iter().any(|edge| (edge - time).abs() <= 0.5)
}

/// The ticks that fall in some bars.
fn onsets_in(bars: &[Bar], ticks: &[u64]) -> Vec<Onset> {
    let from = |tick| ticks.partition_point(|own| *own < tick);
    let onsets = bars.iter().enumerate().flat_map(|(at, bar)| {
        let own = &ticks[from(bar.start)..from(bar.end())];
        own.iter().map(move |tick| (at, (tick - bar.start) as f64))
    });
    onsets.collect()
}

/// Gives every bar straight steps of so many ticks, or shorter ones where those do not fill it.
pub fn impose(bars: &mut [Bar], step: u64) {
    for bar in bars {
        bar.timing = fitting(Feel::straight(step), bar, &FINE_STEPS.map(Feel::straight)[..5]);
    }
}

/// Shortens the steps of each bar in which a `nudge` could not reach one of `starts` from any step.
pub fn bring_in_reach(bars: &mut [Bar], starts: &[u64], clock: &Clock) {
    for bar in bars {
        let from = |tick| starts.partition_point(|start| *start < tick);
        let (top, own) = (bar.start as f64, &starts[from(bar.start)..from(bar.end())]);
        let reaches = |timing: &Timing| {
            own.iter().map(|start| *start as f64).all(|time| {
                let distance = |edge: f64| clock.milliseconds(top + edge, time).abs();
                let [before, after] = edges_around(*timing, time - top).map(distance);
                before.min(after) <= f64::from(MOST_NUDGE_MS)
            })
        };
        if reaches(&bar.timing) {
            continue;
        }
        let feels = FINE_STEPS.map(Feel::straight).into_iter();
        let feels = feels.filter(|feel| bar.timing.ticks.is_multiple_of(feel.step));
        let cost = |feel: &Feel| {
            let costs = own.iter().map(|start| feel.cost(bar, *start as f64 - top, false));
            costs.sum::<f64>() / feel.step as f64
        };
        // The two longest that will do are one of twos and one of threes.
        let longest = feels.filter(|feel| reaches(&feel.timing(bar))).take(2);
        if let Some(feel) = longest.min_by(|a, b| cost(a).total_cmp(&cost(b))) {
            bar.timing = feel.timing(bar);
        }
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
