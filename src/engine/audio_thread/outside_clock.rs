//! Starts and steps under an outside clock.

use super::Engine;
use crate::engine::beat_grid::BeatGrid;
use crate::engine::commands::Start;
use crate::engine::journal::JournalEvent;
use crate::engine::score::Score;
use crate::engine::time::Time;

impl Engine {
    pub(super) fn set_grid(&mut self, grid: BeatGrid) {
        let (frame, tempo) = (self.now(), grid.tempo);
        let grid = BeatGrid { frame: grid.frame - self.latency() as f64, ..grid };
        if self.lock.grid.replace(grid).is_none_or(|old| old.tempo != tempo) {
            self.reporter.note(frame, JournalEvent::OutsideTempo(tempo));
        }
        if !self.scheduler.is_playing() {
            let time = self.mixer.timeline.time_at(frame);
            self.mixer.timeline.set(frame, Time { tempo, ..time });
        }
    }

    pub(super) fn outside_tempo(&self) -> Option<f64> {
        self.lock.grid.map(|grid| grid.tempo)
    }

    /// A start by hand, which waits for the clock's next bar line if its bars are known.
    pub(super) fn start_in_time(&self, score: &Score) -> Start {
        let bar = score.transport.pattern(&score.song).meter.bar_quarters();
        let into = score.transport.quarters_into_pattern(&score.song);
        let top = |grid: BeatGrid| grid.next_bar(grid.quarters_at(self.now()) - into, bar);
        self.lock.grid.and_then(top).map_or(Start::Now, Start::OnGrid)
    }

    /// Begins the clicks, on the clock's next bar line if its bars are known, and gives the start
    /// that follows them.
    pub(super) fn count_in(&mut self, score: &Score) -> Start {
        let (pattern, frame) = (score.transport.pattern(&score.song), self.now());
        let Some(grid) = self.lock.grid else {
            return Start::AtFrame(self.metronome.count_in(frame, pattern.meter, pattern.tempo));
        };
        let (now, bar) = (grid.quarters_at(frame), pattern.meter.bar_quarters());
        let first = grid.next_bar(now, bar).unwrap_or(now);
        self.metronome.count_in(grid.frame_at(first).max(frame), pattern.meter, grid.tempo);
        Start::OnGrid(first + bar)
    }

    /// The frame at which a score begins whose pattern has its top at `top` on the grid.
    pub(super) fn frame_on_grid(&self, top: f64, score: &Score) -> u64 {
        let first = top + score.transport.quarters_into_pattern(&score.song);
        self.lock.grid.map_or(0, |grid| grid.frame_at(first))
    }

    /// Lays a score on the grid, just before it takes the place of the last one.
    pub(super) fn lay_on_grid(&mut self, score: &Score, start: Start) {
        let first = match start {
            Start::OnGrid(top) => Some(top + score.transport.quarters_into_pattern(&score.song)),
            Start::NextBar => {
                self.lock.shift.map(|shift| shift + self.scheduler.score().transport.now().quarters)
            }
            Start::Now | Start::AtFrame(_) | Start::AfterCountIn => None,
        };
        self.lock.shift = first.map(|first| first - score.transport.now().quarters);
    }

    /// Tells the transport where the beat is, before the step that begins at `frame`.
    pub(super) fn follow_grid(&mut self, frame: u64) {
        let Score { transport, song, .. } = self.scheduler.score();
        let bar = transport.pattern(song).meter.bar_quarters();
        let beat = self.lock.beat(frame, transport.now(), bar, self.sample_rate.into());
        self.scheduler.follow(beat);
    }
}
