//! The tempo of a beat that is tapped.

use std::time::{Duration, Instant};

use crate::song::Meter;
use crate::song::limits::{FASTEST_TEMPO, SLOWEST_TEMPO};

/// A beat at the slowest tempo.
const LONGEST_GAP: Duration = Duration::from_secs(3);
/// One gap alone is too rough to play to.
const FEWEST_TAPS: usize = 3;
const MOST_TAPS: usize = 8;

#[derive(Debug, Default)]
pub struct TapTempo {
    /// The latest taps of the beat, oldest first.
    taps: Vec<Instant>,
}

/// What a tap of the beat comes to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tap {
    /// The first tap after a pause, which forgets the taps before it.
    Restarted,
    TooFew,
    /// In BPM.
    Tempo(f64),
}

impl TapTempo {
    pub fn tap(&mut self, now: Instant, meter: Meter) -> Tap {
        if self.taps.last().is_some_and(|last| now - *last > LONGEST_GAP) {
            self.taps = vec![now];
            return Tap::Restarted;
        }
        self.taps.drain(..self.taps.len().saturating_sub(MOST_TAPS - 1));
        self.taps.push(now);
        if self.taps.len() < FEWEST_TAPS {
            return Tap::TooFew;
        }
        let beat = (now - self.taps[0]).as_secs_f64() / (self.taps.len() - 1) as f64;
        Tap::Tempo((60.0 * meter.beat_quarters() / beat).clamp(SLOWEST_TEMPO, FASTEST_TEMPO))
    }
}
