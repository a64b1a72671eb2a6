//! The steps that are about to come, for the tracks whose notes can sound before their steps.

use super::position::Course;
use super::step::Step;
use super::timing::{self, LONGEST_LEAD_SECONDS};
use super::transport::{Quantize, Transport};
use crate::song::Song;

/// Room for the longest lead in the shortest steps: 1/256 at 400 BPM, shortened by swing.
pub const MOST_STEPS_AHEAD: usize = 64;

#[derive(Debug)]
pub struct Lookahead {
    /// A copy of the transport that runs on from it.
    scout: Transport,
    steps: Vec<Step>,
    has_timing_lanes: bool,
}

impl Lookahead {
    pub fn new(song: &Song) -> Self {
        Self {
            scout: Transport::new(song, Course::Song(0), None),
            steps: Vec::with_capacity(MOST_STEPS_AHEAD),
            has_timing_lanes: (0..song.tracks().count()).any(|part| timing::has_lanes(song, part)),
        }
    }

    /// The steps that the last scan found.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The step with which `song` would take over from `old`.
    pub fn first_step(&mut self, song: &Song, old: &Transport, old_song: &Song) -> Option<Step> {
        self.scout.take_over(song, old, old_song);
        self.scout.step(song)
    }

    /// Finds the steps of `song` that `transport` will give next, as far as any note can reach
    /// back from them. It stops at a line of the kind `until`, where another score will take over.
    pub fn scan(
        &mut self,
        transport: &Transport,
        song: &Song,
        latest: &Song,
        until: Option<Quantize>,
    ) {
        self.steps.clear();
        let is_early = |mixer| timing::lead_seconds(mixer) > 0.0;
        if !self.has_timing_lanes && !latest.tracks().any(|track| is_early(&track.strip.mixer)) {
            return;
        }
        self.scout.catch_up_with(transport);
        let horizon = transport.now().seconds + LONGEST_LEAD_SECONDS;
        while self.scout.now().seconds < horizon
            && self.steps.len() < MOST_STEPS_AHEAD
            && until.is_none_or(|line| !self.scout.is_on_line(song, line))
            && let Some(step) = self.scout.step_with(song, latest)
        {
            self.steps.push(step);
        }
    }
}
