//! The same ladder, two samples at a time, for a voice that runs it at twice the sample rate.
//!
//! A ladder is slow because each sample waits for the last: for a sum across the modes, and then
//! for the saturator. Here the newest input is kept out of the modes for one more pair, and its
//! share of each output is added by itself. So the sums are made while the saturator works.

use wide::f32x4;

use super::{DiodeTuning, Feedback, SHARES, sum};
use crate::dsp::saturate::{CUBIC_BEND, CUBIC_REACH};

/// Its terms lie in vectors, so that it can glide to another tuning in a few additions a pair.
#[derive(Clone, Copy, Debug, Default)]
pub struct PairTuning {
    pull: f32x4,
    /// `from_input`, `charge`, `linear`, and the gain into the saturator.
    feedback: f32x4,
    /// How much of an input is in the output one and two samples later.
    later: f32x4,
}

#[inline(always)]
fn first(lanes: f32x4) -> f32 {
    lanes.to_array()[0]
}

impl PairTuning {
    #[inline(always)]
    pub fn new(g: f32, feedback: Feedback) -> Self {
        let DiodeTuning { pull, from_modes, from_input, charge, linear, .. } =
            DiodeTuning::new(g, feedback);
        let (next, keep) = (from_modes * pull, f32x4::ONE - pull);
        Self {
            pull,
            feedback: f32x4::from([
                first(from_input),
                first(charge),
                first(linear),
                first(linear) / feedback.headroom,
            ]),
            later: f32x4::from([first(sum(next)), first(sum(next * keep)), 0.0, 0.0]),
        }
    }

    /// This tuning and `other`, joined term by term.
    #[inline(always)]
    pub fn with(self, other: Self, join: impl Fn(f32x4, f32x4) -> f32x4) -> Self {
        Self {
            pull: join(self.pull, other.pull),
            feedback: join(self.feedback, other.feedback),
            later: join(self.later, other.later),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PairLadder {
    /// Without the last sample's input.
    modes: f32x4,
    /// How far that input pulled each mode, and what it adds to each of the next two outputs.
    pulled: f32x4,
    added: [f32; 2],
    capacitor: f32,
}

impl PairLadder {
    /// Gives the ladder's output with its pass band made flat: `low + fed_back`.
    #[inline(always)]
    pub fn tick(&mut self, inputs: [f32; 2], tuning: &PairTuning) -> [f32; 2] {
        let [from_input, charge, linear, drive] = tuning.feedback.to_array();
        let cubic = linear * CUBIC_BEND * (drive * drive);
        let ([after_one, after_two, ..], pull) = (tuning.later.to_array(), tuning.pull);
        let Self { modes, pulled, added, mut capacitor } = *self;
        let (keep, from_modes) = (f32x4::ONE - pull, SHARES - SHARES * 0.5 * pull);
        // Takes the ringing of the modes, and of what entered last, which is known later.
        let mut close_loop = |input: f32, older: f32, recent: f32| {
            let across = (older + (from_input * input - capacitor)) + recent;
            capacitor += across * charge;
            let mut x = across;
            // A branch, since it is seldom taken and nothing has to wait for it.
            if x.abs() * drive > CUBIC_REACH {
                std::hint::cold_path();
                x = (CUBIC_REACH / drive).copysign(x);
            }
            let entering = (input - linear * x) + (cubic * x) * (x * x);
            (entering, (older + recent) + from_input * entering + across * linear)
        };
        let ringing = first(sum(modes * from_modes));
        let (entering, earlier) = close_loop(inputs[0], ringing, added[0]);
        let ringing = first(sum(modes * (from_modes * keep))) + added[1];
        let (last, later) = close_loop(inputs[1], ringing, after_one * entering);
        let modes = (modes + pulled) * (keep * keep) + (keep * pull) * entering;
        let added = [after_one * last, after_two * last];
        *self = Self { modes, pulled: pull * last, added, capacitor };
        [earlier, later]
    }
}
