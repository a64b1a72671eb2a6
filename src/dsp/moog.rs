//! The four-pole transistor ladder, `1 / ((1 + s)⁴ + k)`, four at a time: voices or channels.
//!
//! Only the feedback saturates. It has been through all four poles, so it has no edges to alias,
//! and the ladder needs no oversampling.

use wide::f32x4;

use super::saturate;

/// The feedback at which the ladder starts to oscillate, at its cutoff.
pub const OSCILLATION: f32 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct MoogTuning {
    /// How much of a stage's input is in the same sample's output.
    pole: f32x4,
    /// Solves the delay-free loop, giving the feedback in units of the headroom.
    solve: f32x4,
    headroom: f32,
}

impl MoogTuning {
    /// `g` is each lane's prewarped integrator gain, and `feedback` is k, which lowers the pass
    /// band to `1 / (1 + k)`. `headroom` is the most that the saturator feeds back.
    #[inline]
    pub fn new(g: f32x4, feedback: f32, headroom: f32) -> Self {
        let pole = g / (g + 1.0);
        let through = (pole * pole) * (pole * pole);
        let solve = f32x4::splat(feedback / headroom) / (through * feedback + 1.0);
        Self { pole, solve, headroom }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct MoogLadder {
    stages: [f32x4; 4],
}

impl MoogLadder {
    /// The loop is solved as if linear and the result saturated.
    #[inline]
    pub fn tick(&mut self, input: f32x4, tuning: &MoogTuning) -> f32x4 {
        let MoogTuning { pole, solve, headroom } = *tuning;
        // What each stage would give with no feedback. The feedback's share follows from the pole.
        let mut signal = input;
        let unfed = self.stages.map(|state| {
            signal = signal * pole + (state - state * pole);
            signal
        });
        let mut fed_back = saturate::cubic(signal * solve) * headroom;
        for (state, unfed) in self.stages.iter_mut().zip(unfed) {
            fed_back *= pole;
            signal = unfed - fed_back;
            *state = signal + signal - *state;
        }
        signal
    }

    /// Forgets one lane's sound, for a voice that starts afresh.
    pub fn clear(&mut self, lane: usize) {
        for stage in &mut self.stages {
            let mut lanes = stage.to_array();
            lanes[lane] = 0.0;
            *stage = f32x4::from_array(lanes);
        }
    }
}
