//! A sample's `attack` and `decay`. With neither, its level is exactly 1.

use crate::dsp::units::SILENCE;

/// In double precision, since a long stage moves too little in one frame for single.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    /// What is left of the attack and of the decay, from 1 to 0, and what each keeps of that a frame.
    left: [f64; 2],
    keeps: [f64; 2],
    /// The frames until the decay begins.
    wait: u32,
}

impl Envelope {
    /// Each time covers 95% of its way.
    pub fn new(attack_ms: f32, decay_ms: Option<f32>, sample_rate: f32) -> Self {
        let frames = |ms: f32| f64::from(ms) * f64::from(sample_rate) / 1000.0;
        let keeps = |ms| (-3.0 / frames(ms)).exp();
        Self {
            left: [1.0; 2],
            keeps: [keeps(attack_ms), decay_ms.map_or(1.0, keeps)],
            wait: frames(attack_ms) as u32,
        }
    }

    #[inline]
    pub fn tick(&mut self) -> f32 {
        self.left[0] *= self.keeps[0];
        match self.wait.checked_sub(1) {
            Some(wait) => self.wait = wait,
            None => self.left[1] *= self.keeps[1],
        }
        ((1.0 - self.left[0]) * self.left[1]) as f32
    }

    pub fn is_flat(&self) -> bool {
        self.keeps == [0.0, 1.0]
    }

    pub fn has_ended(&self) -> bool {
        self.left[1] < SILENCE.into()
    }
}
