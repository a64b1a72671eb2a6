//! When each of a clap's bursts begins.

pub struct BurstTimer {
    /// The wait after each burst but the last, in `spread`s.
    waits: &'static [f32],
    /// How many bursts have begun, and the frames until the next.
    begun: usize,
    wait: usize,
    spread_frames: f32,
    sample_rate: f32,
}

impl BurstTimer {
    pub fn new(waits: &'static [f32], sample_rate: f32) -> Self {
        Self { waits, begun: 0, wait: 0, spread_frames: 0.0, sample_rate }
    }

    pub fn strike(&mut self, spread_ms: f32) {
        self.spread_frames = spread_ms * self.sample_rate / 1000.0;
        (self.begun, self.wait) = (0, 0);
    }

    /// The number of the burst that begins on this frame, if one does.
    pub fn take_due(&mut self) -> Option<usize> {
        if self.wait > 0 {
            return None;
        }
        let frames = |spreads: &f32| (spreads * self.spread_frames).round() as usize;
        self.wait = self.waits.get(self.begun).map_or(usize::MAX, frames);
        self.begun += 1;
        Some(self.begun - 1)
    }

    /// Moves on by `most` frames, or to the next burst if that is sooner, and gives the frames.
    pub fn advance(&mut self, most: usize) -> usize {
        let frames = self.wait.min(most);
        self.wait -= frames;
        frames
    }

    pub fn has_bursts_left(&self) -> bool {
        self.begun <= self.waits.len()
    }
}
