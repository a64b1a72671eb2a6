//! An outside clock's beat, in the song's own time.

use crate::song::Moment;

/// A step that is catching up or waiting is at most this many times shorter or longer, so the
/// music neither stalls nor skips a step, whatever the clock says.
const MOST_STRETCH: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub struct OutsideBeat {
    /// At these seconds, the song should be at these quarter notes.
    pub at: Moment,
    pub seconds_per_quarter: f64,
    /// For synced times and for show. It holds still while the beat is corrected.
    pub tempo: f64,
}

impl OutsideBeat {
    /// The seconds at which to end a step that runs from `start` to `quarters`.
    pub(super) fn end_of_step(&self, start: Moment, quarters: f64) -> f64 {
        let length = (quarters - start.quarters) * self.seconds_per_quarter;
        let due = self.at.seconds + (quarters - self.at.quarters) * self.seconds_per_quarter;
        start.seconds + (due - start.seconds).min(length * MOST_STRETCH).max(length / MOST_STRETCH)
    }
}
