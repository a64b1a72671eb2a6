//! The slow movements inside an effect, stepped once a block.

/// A phase in turns, in double precision so that a period of minutes keeps time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lfo {
    phase: f64,
}

impl Lfo {
    pub fn phase(&self) -> f32 {
        self.phase as f32
    }

    pub fn advance(&mut self, hz: f32, frames: usize, sample_rate: f32) {
        self.phase = (self.phase + f64::from(hz) * frames as f64 / f64::from(sample_rate)).fract();
    }
}

/// An RC lag, for a value that would chirp if it moved as fast as a lane can move it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lag {
    value: Option<f32>,
}

impl Lag {
    /// Moves toward `target` for `taus` time constants. A new lag starts at its target.
    pub fn follow(&mut self, target: f32, taus: f32) -> f32 {
        let value = self.value.get_or_insert(target);
        *value += (target - *value) * taus / (1.0 + taus);
        *value
    }
}
