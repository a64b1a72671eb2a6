//! A session of Ableton Link.

use std::thread;
use std::time::{Duration, Instant};

use rusty_link::{AblLink, SessionState};

use super::clock::{Beat, Clock, ClockState, Order, Reading, system_seconds};
use crate::song::Song;

/// How long to look for peers before playing, so that the first bar is already theirs.
const DISCOVERY: Duration = Duration::from_secs(1);
const LOOK: Duration = Duration::from_millis(10);
/// A peer's start that is longer ago than this is joined on the next bar.
const MOST_LATE_QUARTERS: f64 = 0.25;

pub struct Link {
    link: AblLink,
    session: SessionState,
    /// The bar whose phase is shared. It changes only at a start, since a change moves the beat.
    quantum: f64,
    is_playing: bool,
}

impl Link {
    /// A session that is already there keeps its tempo.
    pub fn join(song: &Song) -> Self {
        let (link, began) = (AblLink::new(song.tempo), Instant::now());
        link.enable_start_stop_sync(true);
        link.enable(true);
        while link.num_peers() == 0 && began.elapsed() < DISCOVERY {
            thread::sleep(LOOK);
        }
        let quantum = song.meter.bar_quarters();
        Self { link, session: SessionState::new(), quantum, is_playing: false }
    }

    /// `change` is given Link's own time, in microseconds.
    fn commit(&mut self, change: impl FnOnce(&mut SessionState, i64)) {
        self.link.capture_app_session_state(&mut self.session);
        change(&mut self.session, self.link.clock_micros());
        self.link.commit_app_session_state(&self.session);
    }

    /// The order for a start or a stop by a peer.
    fn follow_peers(&mut self, song: &Song) -> Option<Order> {
        let is_playing = self.session.is_playing();
        if std::mem::replace(&mut self.is_playing, is_playing) == is_playing {
            return None;
        }
        if !is_playing {
            return Some(Order::Stop);
        }
        let quantum = song.meter.bar_quarters();
        self.quantum = quantum;
        self.commit(|session, _| session.request_beat_at_start_playing_time(0.0, quantum));
        let late = self.session.beat_at_time(self.link.clock_micros(), quantum);
        let bars = ((late - MOST_LATE_QUARTERS) / quantum).ceil().max(0.0);
        Some(Order::Play { position: 0.0, at: bars * quantum })
    }
}

impl Clock for Link {
    fn read(&mut self, _now: f64, song: &Song) -> Reading {
        self.link.capture_app_session_state(&mut self.session);
        let order = self.follow_peers(song);
        let (time, micros) = (system_seconds(), self.link.clock_micros());
        let beat = Beat {
            time,
            quarters: self.session.beat_at_time(micros, self.quantum),
            seconds_per_quarter: 60.0 / self.session.tempo(),
            // Peers round a beat to whole microseconds, so 128 BPM may come back as 127.9999.
            tempo: (self.session.tempo() * 100.0).round() / 100.0,
            downbeat: Some(0.0),
        };
        Reading {
            beat: Some(beat),
            order,
            state: ClockState::Link { peers: self.link.num_peers() },
        }
    }

    /// Alone, beat 0 is put at that moment. With peers, it is put on their next bar line.
    fn start(&mut self, delay: f64, song: &Song) -> Option<f64> {
        let quantum = song.meter.bar_quarters();
        (self.quantum, self.is_playing) = (quantum, true);
        self.commit(|session, now| {
            let time = now + (delay * 1e6) as i64;
            session.request_beat_at_time(0.0, time, quantum);
            if !session.is_playing() {
                session.set_is_playing(true, time);
            }
        });
        Some(0.0)
    }

    fn stop(&mut self) {
        self.is_playing = false;
        self.commit(|session, now| session.set_is_playing(false, now));
    }

    fn set_tempo(&mut self, tempo: f64) {
        self.commit(|session, now| session.set_tempo(tempo, now));
    }
}
