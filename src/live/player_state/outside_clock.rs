//! Carries out what an outside clock says, and tells it of starts, stops and tempos.

use super::PlayerState;
use crate::engine::Start;
use crate::live::sync::{self, ClockState, Order};
use crate::sequencer::Course;
use crate::song::Song;

/// Time to build the instruments for a start, and for the engine to take them.
const START_SECONDS: f64 = 0.05;

impl PlayerState {
    /// To be called every few milliseconds.
    pub fn follow_clock(&mut self) {
        let Some(follower) = &mut self.follower else { return };
        let (now, heard) = (sync::system_seconds(), self.counters.seconds_heard());
        let rate = self.counters.sample_rate();
        let (clock, order) = follower.look(now, heard, rate, &mut self.controller);
        let before = self.status.clock.replace(clock).map(|before| before.state);
        if let Some(notice) = clock.news_since(before.unwrap_or(ClockState::Link { peers: 0 })) {
            self.notify(notice);
        }
        let Some(order) = order else { return };
        // A pattern that was looping goes on looping, through the clock's stops and starts.
        if let Some(step) = self.status.playhead.map(|playhead| playhead.step) {
            self.course =
                step.place.map_or(Course::Pattern(step.turn.pattern), |_| Course::Song(0));
        }
        match order {
            Order::Play { position, at } => {
                let (course, step, start) =
                    sync::locate(self.controller.song(), self.course, position, at);
                self.play(course, step, self.passes, start);
            }
            Order::Stop => self.stop(),
        }
    }

    /// Starts the clock too, if it can be started.
    pub(super) fn play_by_hand(&mut self, course: Course, passes: Option<u64>, start: Start) {
        let unheard = self.counters.played().as_secs_f64() - self.counters.seconds_heard();
        let delay = unheard.max(0.0) + START_SECONDS;
        let top = self.follower.as_mut().and_then(|own| own.start(delay, &self.controller));
        self.follow_clock();
        self.play(
            course,
            0,
            passes,
            top.filter(|_| start == Start::Now).map_or(start, Start::OnGrid),
        );
    }

    pub(super) fn stop_by_hand(&mut self) {
        self.follower.iter_mut().for_each(|follower| follower.clock.stop());
        self.stop();
    }

    /// Passes on a tempo that `song` changes: its own, or else a pattern's. So no other edit undoes
    /// a peer's tempo.
    pub(super) fn share_tempo(&mut self, song: &Song) {
        let (Some(follower), old) = (&mut self.follower, self.controller.song()) else { return };
        let patterns = song.patterns.iter().zip(&old.patterns);
        let kept = patterns.filter(|(new, old)| new.name.id == old.name.id);
        let of_patterns = kept.map(|(new, old)| (new.tempo, old.tempo));
        let mut tempos = [(song.tempo, old.tempo)].into_iter().chain(of_patterns);
        if let Some((tempo, _)) = tempos.find(|(new, old)| new != old) {
            follower.clock.set_tempo(tempo);
        }
    }
}
