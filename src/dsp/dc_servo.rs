//! Finds the offset that a limiter's moving gain leaves on a lopsided wave, for it to take away.

use super::units::SILENCE;

/// The servo wakes at this gain, −2 dB. Lighter limiting leaves too little offset to matter.
const WAKING_GAIN: f64 = 0.8;
/// It waits for this much such limiting, which is more than the release from any lone peak.
const WAKING_SECONDS: f64 = 0.13;
/// How long it stays awake after the last of it, so that it runs on between the beats.
const HOLD_SECONDS: f64 = 1.0;
/// The time constant of each of its two poles. They let through 0.2% of 25 Hz.
const LAG_SECONDS: f64 = 0.15;
/// After this much silence it lets go with the shorter lag, so as not to draw out a song's end.
const SILENT_SECONDS: f64 = 0.05;
const SHORT_LAG_SECONDS: f64 = 0.015;
/// Leaves most of the room under the ceiling to the sound.
const MOST_OFFSET: f64 = 0.25;

#[derive(Debug)]
pub struct DcServo {
    /// The two low-pass poles of each side.
    poles: [[f64; 2]; 2],
    /// The offsets that are still to be given, as many as the limiter's delay is long.
    pending: Vec<[f64; 2]>,
    at: usize,
    /// The frames until the last offset that is not zero has been given.
    busy: usize,
    /// The frames until the last deep limiting is forgotten.
    hold: usize,
    /// The frames of deep limiting since the hold began.
    limited: usize,
    /// The sum of the frames since then that the poles are yet to take in. Waking late thus
    /// leaves no more offset than waking at once.
    owed: [f64; 2],
    silent: usize,
    sample_rate: f64,
}

impl DcServo {
    pub fn new(delay: usize, sample_rate: f32) -> Self {
        let (pending, sample_rate) = (vec![[0.0; 2]; delay], sample_rate.into());
        Self {
            poles: [[0.0; 2]; 2],
            pending,
            at: 0,
            busy: 0,
            hold: 0,
            limited: 0,
            owed: [0.0; 2],
            silent: 0,
            sample_rate,
        }
    }

    pub fn is_at_rest(&self) -> bool {
        self.busy == 0
    }

    /// The offsets of the frame that is entering the limiter's delay. They are fixed this early so
    /// that the gain can leave room for them under the ceiling.
    pub fn planned(&self) -> [f64; 2] {
        self.poles.map(|[_, offset]| offset.clamp(-MOST_OFFSET, MOST_OFFSET))
    }

    /// Takes the frame that is leaving the delay, with its `gain` applied, and gives that frame
    /// without its offsets.
    pub fn tick(&mut self, frame: [f64; 2], gain: f64) -> [f64; 2] {
        if gain < WAKING_GAIN {
            (self.hold, self.limited) =
                ((HOLD_SECONDS * self.sample_rate) as usize, self.limited + 1);
        } else {
            self.count_down(1);
        }
        if self.hold > 0 {
            self.owed = [0, 1].map(|side| self.owed[side] + frame[side]);
        }
        if self.is_at_rest() && !self.is_awake() {
            return frame;
        }
        let planned = self.planned();
        let offsets = std::mem::replace(&mut self.pending[self.at], planned);
        self.at = if self.at + 1 == self.pending.len() { 0 } else { self.at + 1 };
        self.follow(frame);
        [0, 1].map(|side| frame[side] - offsets[side])
    }

    /// Lets frames with no deep limiting go by.
    pub fn count_down(&mut self, frames: usize) {
        self.hold = self.hold.saturating_sub(frames);
        if self.hold == 0 {
            (self.limited, self.owed) = (0, [0.0; 2]);
        }
    }

    fn is_awake(&self) -> bool {
        self.limited as f64 > WAKING_SECONDS * self.sample_rate
    }

    fn follow(&mut self, frame: [f64; 2]) {
        let is_silent = |samples: &[f64]| samples.iter().all(|own| own.abs() < f64::from(SILENCE));
        self.silent = if is_silent(&frame) { self.silent + 1 } else { 0 };
        let has_ended = self.silent as f64 > SILENT_SECONDS * self.sample_rate;
        if has_ended {
            self.count_down(self.hold);
        }
        let is_awake = self.is_awake();
        if !is_awake && is_silent(self.poles.as_flattened()) {
            self.poles = [[0.0; 2]; 2];
            self.busy = self.busy.saturating_sub(1);
            return;
        }
        self.busy = self.pending.len() + 1;
        let pull =
            1.0 / (if has_ended { SHORT_LAG_SECONDS } else { LAG_SECONDS } * self.sample_rate);
        let inputs = if is_awake { std::mem::take(&mut self.owed) } else { [0.0; 2] };
        for ([first, second], input) in self.poles.iter_mut().zip(inputs) {
            *first += (input - *first) * pull;
            *second += (*first - *second) * pull;
        }
    }
}
