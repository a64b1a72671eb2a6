//! An outside clock's beat in the engine's frames, and where the song lies on it.

use crate::sequencer::OutsideBeat;
use crate::song::Moment;

/// A song that is far out slips by whole bars, and never by less than this. A start is late by the
/// card's latency, and that must be made up even where bars are very short.
const SHORTEST_SLIP_QUARTERS: f64 = 2.0;

/// The clock's quarter notes count on through stops and starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BeatGrid {
    /// The frame of the output at which the clock is at `quarters`.
    pub frame: f64,
    pub quarters: f64,
    pub frames_per_quarter: f64,
    /// For synced times and for show. It holds still while the grid is corrected.
    pub tempo: f64,
    /// Where one of the clock's bars begins, if that is known.
    pub downbeat: Option<f64>,
}

impl BeatGrid {
    pub fn quarters_at(&self, frame: u64) -> f64 {
        self.quarters + (frame as f64 - self.frame) / self.frames_per_quarter
    }

    pub fn frame_at(&self, quarters: f64) -> u64 {
        (self.frame + (quarters - self.quarters) * self.frames_per_quarter).round() as u64
    }

    /// The first bar line at or after `quarters`.
    pub fn next_bar(&self, quarters: f64, bar_quarters: f64) -> Option<f64> {
        let downbeat = self.downbeat?;
        Some(downbeat + ((quarters - downbeat) / bar_quarters).ceil() * bar_quarters)
    }
}

/// Holds a song to a grid.
#[derive(Clone, Copy, Debug, Default)]
pub struct GridLock {
    pub grid: Option<BeatGrid>,
    /// The grid's quarter notes less the song's. With `None`, the next step is on time by definition.
    pub shift: Option<f64>,
}

impl GridLock {
    /// The beat for a step that begins at `frame`, which is `now` in the song.
    pub fn beat(
        &mut self,
        frame: u64,
        now: Moment,
        bar_quarters: f64,
        sample_rate: f64,
    ) -> Option<OutsideBeat> {
        let grid = self.grid?;
        let quarters = grid.quarters_at(frame);
        let shift = self.shift.get_or_insert(quarters - now.quarters);
        let slip = (SHORTEST_SLIP_QUARTERS / bar_quarters).ceil() * bar_quarters;
        *shift += ((quarters - *shift - now.quarters) / slip).round() * slip;
        Some(OutsideBeat {
            at: Moment { quarters: quarters - *shift, ..now },
            seconds_per_quarter: grid.frames_per_quarter / sample_rate,
            tempo: grid.tempo,
        })
    }
}
