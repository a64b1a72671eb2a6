//! Finds the straight line behind the scattered times of MIDI clock pulses.
//!
//! The line is a least-squares fit over the latest pulses. A long window averages the scatter away,
//! and a short one follows a change of tempo, so the fit takes the longest window that agrees with
//! every shorter one to within what the measured scatter explains.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

pub const PULSES_PER_QUARTER: f64 = 24.0;
/// Four pulses at the slowest tempo.
pub const LONGEST_GAP_SECONDS: f64 = 0.5;
/// A little wider than a song's 20 to 400 BPM, which a rough fit may overshoot.
const TEMPOS: RangeInclusive<f64> = 18.0..=440.0;
/// The windows double from the one to the other.
const SHORTEST_WINDOW: usize = 12;
const LONGEST_WINDOW: usize = 192;
/// The half-width of a window's confidence interval, in standard errors.
const CONFIDENCE: f64 = 2.5;
/// A pulse this many standard deviations off the line is an outlier, and is left out.
const OUTLIER_DEVIATIONS: f64 = 4.5;
/// So many outliers in a row are a new line.
const OUTLIERS_IN_A_CHANGE: usize = 6;
/// The scatter's standard deviation in seconds: what is assumed at first, and the least believed.
const FIRST_SCATTER: f64 = 0.0015;
const LEAST_SCATTER: f64 = 0.0003;
const SCATTER_PULSES: f64 = 96.0;

#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub number: f64,
    pub time: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub through: Pulse,
    /// The seconds between pulses.
    pub period: f64,
}

impl Line {
    pub fn tempo(&self) -> f64 {
        60.0 / (self.period * PULSES_PER_QUARTER)
    }

    fn time_of(&self, number: f64) -> f64 {
        self.through.time + (number - self.through.number) * self.period
    }

    fn number_at(&self, time: f64) -> f64 {
        self.through.number + (time - self.through.time) / self.period
    }
}

/// The sums of a regression, measured from the latest pulse to keep their precision.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    x: f64,
    y: f64,
    xx: f64,
    xy: f64,
}

impl Sums {
    fn add(&mut self, x: f64, y: f64) {
        self.count += 1.0;
        (self.x, self.y) = (self.x + x, self.y + y);
        (self.xx, self.xy) = (self.xx + x * x, self.xy + x * y);
    }

    fn spread(&self) -> f64 {
        self.xx - self.x * self.x / self.count
    }

    fn slope(&self) -> f64 {
        (self.xy - self.x * self.y / self.count) / self.spread()
    }

    fn intercept(&self, slope: f64) -> f64 {
        (self.y - slope * self.x) / self.count
    }
}

pub struct PulseFilter {
    /// The pulses since the last change of line, oldest first, without the outliers.
    window: VecDeque<Pulse>,
    /// The latest pulses, while they are all outliers.
    outliers: Vec<Pulse>,
    last: Option<Pulse>,
    last_gap: Option<f64>,
    /// The scatter's variance.
    variance: f64,
    /// The last good line, which runs on by itself while the pulses are not locked.
    line: Option<Line>,
    /// The standard error of the line's period, as a share of it, if this pulse gave a new period.
    error: Option<f64>,
    is_locked: bool,
}

impl Default for PulseFilter {
    fn default() -> Self {
        Self {
            window: VecDeque::new(),
            outliers: Vec::new(),
            last: None,
            last_gap: None,
            variance: FIRST_SCATTER * FIRST_SCATTER,
            line: None,
            error: None,
            is_locked: false,
        }
    }
}

impl PulseFilter {
    pub fn line(&self) -> Option<Line> {
        self.line
    }

    pub fn last(&self) -> Option<Pulse> {
        self.last
    }

    pub fn is_locked(&self) -> bool {
        self.is_locked
    }

    /// The tempo and its standard error, if the last pulse gave a measure of it.
    pub fn tempo(&self) -> Option<(f64, f64)> {
        let tempo = self.line?.tempo();
        Some((tempo, tempo * self.error?))
    }

    /// Takes the pulse that follows a Start or a Continue. The sender may have begun its pulses
    /// afresh, so unless this one is on the line, the line is moved to it. `tempo` is a first guess.
    pub fn take_first(&mut self, time: f64, tempo: f64) {
        let number = self.next_number();
        if self.is_locked && !self.is_outlier(Pulse { number, time }) {
            return self.take(time);
        }
        let through = self.restart(time);
        let period = self.line.map_or(60.0 / (tempo * PULSES_PER_QUARTER), |line| line.period);
        (self.line, self.is_locked) = (Some(Line { through, period }), true);
    }

    pub fn take(&mut self, time: f64) {
        let gap = self.last.map(|last| time - last.time);
        let Some(gap) = gap.filter(|gap| *gap <= LONGEST_GAP_SECONDS) else {
            self.restart(time);
            return;
        };
        let pulse = Pulse { number: self.next_number(), time };
        (self.last, self.error) = (Some(pulse), None);
        let is_outlier = self.window.len() >= SHORTEST_WINDOW && self.is_outlier(pulse);
        self.measure_scatter(gap);
        if is_outlier {
            self.outliers.push(pulse);
            if self.outliers.len() < OUTLIERS_IN_A_CHANGE {
                return;
            }
            self.window = self.outliers.drain(..).collect();
        } else {
            self.outliers.clear();
            self.window.push_back(pulse);
        }
        if self.is_locked || self.window.len() >= SHORTEST_WINDOW {
            self.fit(pulse);
        }
    }

    fn next_number(&self) -> f64 {
        self.last.map_or(0.0, |last| last.number + 1.0)
    }

    fn is_outlier(&self, pulse: Pulse) -> bool {
        let limit = OUTLIER_DEVIATIONS * self.variance.sqrt();
        self.line.is_some_and(|line| (pulse.time - line.time_of(pulse.number)).abs() > limit)
    }

    /// Begins a new window, and numbers the pulse as the nearest on the line that has run on.
    fn restart(&mut self, time: f64) -> Pulse {
        let pulse =
            Pulse { number: self.line.map_or(0.0, |line| line.number_at(time).round()), time };
        self.window = [pulse].into();
        self.outliers.clear();
        (self.last, self.last_gap, self.error, self.is_locked) = (Some(pulse), None, None, false);
        pulse
    }

    /// The change from one gap to the next has six times the variance of a pulse's time, and
    /// hardly depends on the tempo.
    fn measure_scatter(&mut self, gap: f64) {
        if let Some(last_gap) = self.last_gap.replace(gap) {
            let most = OUTLIER_DEVIATIONS * OUTLIER_DEVIATIONS * self.variance;
            let variance = ((gap - last_gap).powi(2) / 6.0).min(most);
            self.variance += (variance - self.variance) / SCATTER_PULSES;
            self.variance = self.variance.max(LEAST_SCATTER * LEAST_SCATTER);
        }
    }

    fn fit(&mut self, latest: Pulse) {
        let sums = self.longest_agreeing_window(latest);
        let (slope, error) = (sums.slope(), (self.variance / sums.spread()).sqrt());
        let count = sums.count as usize;
        // A few pulses say less of the tempo than the last line did, unless they plainly differ.
        let known = self
            .line
            .map(|line| line.period)
            .filter(|known| count < SHORTEST_WINDOW && (slope - known).abs() < CONFIDENCE * error);
        let period = known.unwrap_or(slope);
        let through = Pulse { time: latest.time + sums.intercept(period), ..latest };
        let mut line = Line { through, period };
        if !TEMPOS.contains(&line.tempo()) {
            if count >= OUTLIERS_IN_A_CHANGE {
                self.window.clear();
                self.is_locked = false;
            }
            return;
        }
        if !std::mem::replace(&mut self.is_locked, true) {
            line.through.number += self.drop_miscount(through);
        }
        self.line = Some(line);
        self.error = (known.is_none() && count >= OUTLIERS_IN_A_CHANGE).then_some(error / period);
    }

    /// Pulses that were only held up leave the count right, and a flood does not. If the count is
    /// over a beat off the line that has run on, this puts it back, and gives the difference.
    fn drop_miscount(&mut self, pulse: Pulse) -> f64 {
        let off = self.line.map_or(0.0, |line| (line.number_at(pulse.time) - pulse.number).round());
        let off = if off.abs() > PULSES_PER_QUARTER { off } else { 0.0 };
        self.window.iter_mut().chain(&mut self.last).for_each(|pulse| pulse.number += off);
        off
    }

    /// Forgets the pulses that are too old, or that are from before a change of tempo.
    fn longest_agreeing_window(&mut self, latest: Pulse) -> Sums {
        self.window.drain(..self.window.len().saturating_sub(LONGEST_WINDOW));
        let mut sums = Sums::default();
        let (mut low, mut high, mut size) = (f64::MIN, f64::MAX, SHORTEST_WINDOW);
        let pulses = self.window.make_contiguous();
        let mut taken = 0;
        while taken < pulses.len() {
            for pulse in &pulses[pulses.len().saturating_sub(size)..pulses.len() - taken] {
                sums.add(pulse.number - latest.number, pulse.time - latest.time);
            }
            // At its end, a fitted line has four times the variance of a mean.
            let margin = CONFIDENCE * (4.0 * self.variance / sums.count).sqrt();
            let end = sums.intercept(sums.slope());
            (low, high) = (low.max(end - margin), high.min(end + margin));
            if low > high {
                // The change is somewhere in the window that still agreed.
                self.window.drain(..self.window.len() - (taken / 2).max(SHORTEST_WINDOW));
                return self.longest_agreeing_window(latest);
            }
            (taken, size) = (sums.count as usize, 2 * size);
        }
        sums
    }
}
