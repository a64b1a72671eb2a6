//! Turns a clock's beat in the system's time into a grid in the card's frames.

use super::clock::{Clock, ClockStatus, Order};
use crate::engine::{BeatGrid, Controller};
use crate::live::device::smoothed_time::SmoothedTime;
use crate::song::limits::FASTEST_TEMPO;

/// The engine reads the grid once a step, so it needs a new one no more often than this.
const GRID_SECONDS: f64 = 0.01;

/// Knows nothing of threads or of the time of day.
pub struct Follower {
    pub clock: Box<dyn Clock>,
    /// How much later than the sound the clock's beat falls, in seconds.
    offset: f64,
    card_time: SmoothedTime,
    looked: f64,
    next_grid: f64,
}

impl Follower {
    pub fn new(clock: Box<dyn Clock>, offset_ms: f64) -> Self {
        let (offset, card_time) = (offset_ms / 1000.0, SmoothedTime::default());
        Self { clock, offset, card_time, looked: 0.0, next_grid: 0.0 }
    }

    /// Makes the next look send a grid, for a start that depends on it.
    pub fn hurry(&mut self) {
        self.next_grid = 0.0;
    }

    /// As [`Clock::start`], for a song that can be heard `delay` seconds from now.
    pub fn start(&mut self, delay: f64, controller: &Controller) -> Option<f64> {
        self.hurry();
        self.clock.start(delay + self.offset, controller.song())
    }

    /// Reads the clock at `now` by the system, when the card has played `heard` seconds, and keeps
    /// the engine's grid up to date. The caller carries out the order.
    pub fn look(
        &mut self,
        now: f64,
        heard: f64,
        sample_rate: u32,
        controller: &mut Controller,
    ) -> (ClockStatus, Option<Order>) {
        let heard = self.card_time.follow(heard, now - std::mem::replace(&mut self.looked, now));
        let reading = self.clock.read(now, controller.song());
        let tempo = reading.beat.as_ref().map(|beat| beat.tempo);
        if let Some(beat) =
            reading.beat.filter(|_| now >= self.next_grid || reading.order.is_some())
        {
            self.next_grid = now + GRID_SECONDS;
            controller.set_grid(BeatGrid {
                frame: (heard + beat.time - now - self.offset) * f64::from(sample_rate),
                quarters: beat.quarters,
                frames_per_quarter: beat.seconds_per_quarter * f64::from(sample_rate),
                // Link's range exceeds a song's.
                tempo: beat.tempo.min(FASTEST_TEMPO),
                downbeat: beat.downbeat,
            });
        }
        (ClockStatus { state: reading.state, tempo }, reading.order)
    }
}
