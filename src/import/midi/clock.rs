//! The time in seconds of each of a file's ticks.

use std::collections::BTreeMap;

use crate::import::model::QUARTER;

/// From this tick, which comes at so many seconds, the tempo is this.
struct Stretch {
    tick: f64,
    seconds: f64,
    tempo: f64,
}

pub struct Clock(Vec<Stretch>);

/// How long some ticks take at a tempo.
pub fn duration(ticks: f64, tempo: f64) -> f64 {
    ticks / QUARTER as f64 * 60.0 / tempo
}

impl Clock {
    /// `tempos` has one at tick 0.
    pub fn new(tempos: &BTreeMap<u64, f64>) -> Self {
        let mut all: Vec<Stretch> = Vec::new();
        for (&tick, &tempo) in tempos {
            let tick = tick as f64;
            match all.last() {
                Some(last) if last.tempo == tempo => {}
                last => {
                    let seconds = last.map_or(0.0, |last| last.seconds_at(tick));
                    all.push(Stretch { tick, seconds, tempo });
                }
            }
        }
        Self(all)
    }

    fn stretch(&self, tick: f64) -> &Stretch {
        &self.0[self.0.partition_point(|own| own.tick <= tick).max(1) - 1]
    }

    pub fn seconds(&self, tick: f64) -> f64 {
        self.stretch(tick).seconds_at(tick)
    }

    pub fn tempo(&self, tick: f64) -> f64 {
        self.stretch(tick).tempo
    }

    /// The milliseconds from one tick to another, which may come before it.
    pub fn milliseconds(&self, from: f64, to: f64) -> f64 {
        1e3 * (self.seconds(to) - self.seconds(from))
    }

    /// The ticks for which the tempo of `tick` has held and will hold. The end may be infinite.
    pub fn steady_span(&self, tick: f64) -> [f64; 2] {
        let next = self.0.get(self.0.partition_point(|own| own.tick <= tick));
        [self.stretch(tick).tick, next.map_or(f64::INFINITY, |next| next.tick)]
    }
}

impl Stretch {
    fn seconds_at(&self, tick: f64) -> f64 {
        self.seconds + duration(tick - self.tick, self.tempo)
    }
}
