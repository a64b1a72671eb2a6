//! The same ladder, two samples at a time, for a voice that runs it at twice the sample rate. It has
//! one more pole at its input.
//!
//! A ladder is slow because each sample waits for the last: for a sum across the modes, and then
//! for the saturator. Here the newest input is kept out of the modes for one more pair, and its
//! share of each output is added by itself. So the sums are made while the saturator works.

use wide::bytemuck::cast;
use wide::f32x4;

use super::{DiodeTuning, Feedback, SHARES, sum};
use crate::dsp::saturate::CUBIC_REACH;

/// Every product that a pair needs, in one row, so that a glide is a few vector additions. The
/// first twenty terms are by mode, and [`PairLadder::tick`] names them all.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct PairTuning([f32; 32]);

#[inline(always)]
fn first(lanes: f32x4) -> f32 {
    lanes.to_array()[0]
}

impl PairTuning {
    /// `slew` is the input's pole, as a [`OnePole::tuning`](crate::dsp::svf::OnePole::tuning).
    #[inline(always)]
    pub fn new(g: f32, slew: f32, feedback: Feedback) -> Self {
        let DiodeTuning { pull, from_modes, from_input, charge, linear, cubic, .. } =
            DiodeTuning::new(g, feedback);
        let (next, keep) = (from_modes * pull, f32x4::ONE - pull);
        let (drive, after) = (first(linear) / feedback.headroom, [sum(next), sum(next * keep)]);
        Self(cast([
            pull,
            keep * pull,
            keep * keep,
            from_modes * keep,
            from_modes,
            f32x4::from([first(from_input), first(charge), first(linear), first(cubic)]),
            f32x4::from([first(after[0]), first(after[1]), 0.0, 0.0]),
            f32x4::from([drive * drive, slew, 1.0 - 2.0 * slew, 0.0]),
        ]))
    }

    /// Fills `tunings` with steps from this tuning, which reach `end` in so many `pairs`. The pull
    /// moves evenly, so its products follow parabolas.
    #[inline(always)]
    pub fn glide<const N: usize>(mut self, end: &Self, pairs: usize, tunings: &mut [Self; N]) {
        let (per_pair, mut steps) = (1.0 / pairs as f32, end.0);
        steps.iter_mut().zip(&self.0).for_each(|(step, now)| *step = (*step - now) * per_pair);
        // The second differences of the first sixteen terms, for a step of 1 in the pull.
        let mut bends: [f32; 16] = cast([0.0.into(), (-2.0).into(), 2.0.into(), SHARES]);
        for (term, bend) in bends.iter_mut().enumerate() {
            *bend *= steps[term % 4] * steps[term % 4];
        }
        let behind = 0.5 * (pairs + 1) as f32;
        steps.iter_mut().zip(&bends).for_each(|(step, bend)| *step -= bend * behind);
        for tuning in tunings {
            steps.iter_mut().zip(&bends).for_each(|(step, bend)| *step += bend);
            self.0.iter_mut().zip(&steps).for_each(|(term, step)| *term += step);
            *tuning = self;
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
    /// Half the state of the input's pole.
    slewed: f32,
}

impl PairLadder {
    /// Gives the ladder's output with its pass band made flat: `low + fed_back`.
    #[inline(always)]
    pub fn tick(&mut self, inputs: [f32; 2], PairTuning(terms): &PairTuning) -> [f32; 2] {
        let quads = terms.as_chunks::<4>().0;
        let [pull, kept_pull, kept_twice, from_kept, from_modes] =
            [0, 1, 2, 3, 4].map(|quad| f32x4::from(quads[quad]));
        let ([from_input, charge, linear, cubic], drive_squared) = (quads[5], quads[7][0]);
        let ([after_one, after_two, ..], [_, slew, slew_keeps, _]) = (quads[6], quads[7]);
        let Self { modes, pulled, added, mut capacitor, mut slewed } = *self;
        let mut close_loop = |input: f32, ringing: f32| {
            let before = slewed;
            slewed = slewed * slew_keeps + input * slew;
            let input = before + slewed;
            let across = ringing + (from_input * input - capacitor);
            capacitor += across * charge;
            let (fed_back, square) = (linear * across, across * across);
            let mut entering = (input - fed_back) + (cubic * across) * square;
            // A branch, since it is seldom taken and nothing has to wait for it.
            if square * drive_squared > CUBIC_REACH * CUBIC_REACH {
                std::hint::cold_path();
                let x = (CUBIC_REACH / drive_squared.sqrt()).copysign(across);
                entering = (input - linear * x) + (cubic * x) * (x * x);
            }
            (entering, (ringing + fed_back) + from_input * entering)
        };
        let ([a, b, c, d], [e, f, g, h]) =
            ((modes * from_modes).to_array(), (modes * from_kept).to_array());
        let halves = f32x4::from([a, e, b, f]) + f32x4::from([c, g, d, h]);
        let [_, _, i, j] = halves.to_array();
        let ringing = (halves + f32x4::from([i, j, i, j])).to_array();
        let (entering, earlier) = close_loop(inputs[0], ringing[0] + added[0]);
        let (last, later) = close_loop(inputs[1], (ringing[1] + added[1]) + after_one * entering);
        let modes = (modes + pulled) * kept_twice + kept_pull * entering;
        let added = [after_one * last, after_two * last];
        *self = Self { modes, pulled: pull * last, added, capacitor, slewed };
        [earlier, later]
    }
}
