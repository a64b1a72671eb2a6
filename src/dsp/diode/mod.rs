//! The four-pole diode ladder, with a saturator and a high-pass in its feedback.
//!
//! Its stages load each other, which gives it the response `1 / (8(1 + s)⁴ − 8(1 + s)² + 1)`.
//! That denominator is a Chebyshev polynomial, with four real roots. The ladder's natural modes
//! keep their shape whatever the cutoff, so four one-pole filters side by side are the same system
//! as the four coupled stages, even while it is swept, and they fit in one vector.

mod pairs;

pub use pairs::{PairLadder, PairTuning};
use wide::f32x4;

use super::saturate::{CUBIC_BEND, CUBIC_REACH};

/// The feedback at which the plain ladder starts to oscillate, at ω/√2.
pub const OSCILLATION: f32 = 17.0;

/// Each mode's corner as a multiple of ω: `1 − cos θ`, for θ = π/8, 3π/8, 5π/8 and 7π/8.
const CORNERS: f32x4 = f32x4::from_array([0.076_120_466, 0.617_316_54, 1.382_683_4, 1.923_879_5]);
/// Each mode's share of the last stage's voltage: `sin θ / (4 sin 4θ)` over its corner.
const SHARES: f32x4 = f32x4::from_array([1.256_834_9, -0.374_151_44, 0.167_044_66, -0.049_728_09]);

/// What the ladder's output passes through on its way back to the input.
#[derive(Clone, Copy, Debug)]
pub struct Feedback {
    pub gain: f32,
    /// The high-pass, as a [`OnePole::tuning`](super::svf::OnePole::tuning). 0 leaves the plain
    /// ladder.
    pub coupling: f32,
    /// The most that the saturator gives out.
    pub headroom: f32,
}

/// What is not by mode is the same in every lane, so that no sample waits for a copy across them.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiodeTuning {
    /// How far each mode moves towards the input in a sample.
    pull: f32x4,
    /// How much of each mode's state, and of the input, is in the same sample's output.
    from_modes: f32x4,
    from_input: f32x4,
    /// How far the coupling capacitor moves towards the output in a sample.
    charge: f32x4,
    /// With the delay-free loop solved, the saturator gives `linear·x − cubic·x³` for what is
    /// across the capacitor, up to `reach`.
    linear: f32x4,
    cubic: f32x4,
    reach: f32x4,
}

impl DiodeTuning {
    /// `g` is the prewarped integrator gain for ω.
    #[inline]
    pub fn new(g: f32, feedback: Feedback) -> Self {
        let gains = CORNERS * g;
        let half_pull = gains / (gains + 1.0);
        let from_input = sum(SHARES * half_pull);
        let gain = feedback.gain * (1.0 - feedback.coupling);
        let closed = f32x4::ONE / (from_input * gain + 1.0);
        let linear = closed * gain;
        let drive = linear / feedback.headroom;
        Self {
            pull: half_pull + half_pull,
            from_modes: SHARES - SHARES * half_pull,
            from_input,
            charge: closed * (2.0 * feedback.coupling),
            linear,
            cubic: linear * CUBIC_BEND * (drive * drive),
            reach: f32x4::splat(CUBIC_REACH) / drive,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct DiodeOutput {
    /// The last stage. Feedback lowers its pass band to `1 / (1 + gain)`.
    pub low: f32,
    /// The feedback before the saturator. Added to `low`, it restores a flat pass band of 1.
    pub fed_back: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct DiodeLadder {
    modes: f32x4,
    capacitor: f32x4,
}

impl DiodeLadder {
    /// The loop is solved as if linear and the result saturated. So little of the input reaches
    /// the fourth stage within a sample that iterating would change next to nothing.
    #[inline]
    pub fn tick(&mut self, input: f32, tuning: &DiodeTuning) -> DiodeOutput {
        let DiodeTuning { pull, from_modes, from_input, charge, linear, cubic, reach } = *tuning;
        let input = f32x4::splat(input);
        let (ringing, through) = (sum(self.modes * from_modes), from_input * input);
        let across = ringing + (through - self.capacitor);
        self.capacitor += across * charge;
        let x = across.fast_min(reach).fast_max(-reach);
        let square = x * x;
        // Grouped so that as little as possible waits for `x`: the next sample waits for all of it.
        let unfed = self.modes + pull * (input - self.modes);
        self.modes = (unfed - (pull * linear) * x) + ((pull * cubic) * x) * square;
        let low = (ringing + through) - from_input * x * (linear - cubic * square);
        DiodeOutput { low: low.to_array()[0], fed_back: (across * linear).to_array()[0] }
    }
}

/// The sum of the four lanes, in every lane.
#[inline]
fn sum(lanes: f32x4) -> f32x4 {
    let [a, b, c, d] = lanes.to_array();
    let pairs = lanes + f32x4::from_array([c, d, a, b]);
    let [a, b, c, d] = pairs.to_array();
    pairs + f32x4::from_array([b, a, d, c])
}
