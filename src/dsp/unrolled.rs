//! A linear filter that stands still, unrolled so that it gives eight frames in one step. A chain
//! of integrators or all-passes would make each frame wait for the one before.

use std::array::from_fn;

use super::vectors::LANES;

/// The frames of one step.
pub const STEP: usize = 8;

/// What one value adds to the states after a step, and in the last eight lanes to its outputs.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Column([f32; LANES]);

impl Column {
    #[inline(always)]
    fn add(&mut self, other: &Self, times: f32) {
        let mut lanes = self.0;
        lanes.iter_mut().zip(&other.0).for_each(|(sum, own)| *sum += own * times);
        self.0 = lanes;
    }
}

/// It has up to eight `STATES`, and takes `INPUTS` samples for each that it gives.
#[derive(Clone, Copy, Debug)]
pub struct Unrolled<const STATES: usize, const INPUTS: usize> {
    states: [Column; STATES],
    inputs: [[Column; INPUTS]; STEP],
}

impl<const STATES: usize, const INPUTS: usize> Unrolled<STATES, INPUTS> {
    /// `tick` moves the states on by one frame, and gives its output.
    pub fn new(tick: impl Fn(&mut [f32; STATES], [f32; INPUTS]) -> f32) -> Self {
        let respond = |mut states: [f32; STATES], inputs: [[f32; INPUTS]; STEP]| {
            let mut column = [0.0; LANES];
            column[LANES - STEP..].copy_from_slice(&inputs.map(|frame| tick(&mut states, frame)));
            column[..STATES].copy_from_slice(&states);
            Column(column)
        };
        let impulse = |at| from_fn(|frame| from_fn(|input| f32::from((frame, input) == at)));
        Self {
            states: from_fn(|at| respond(from_fn(|n| f32::from(n == at)), [[0.0; INPUTS]; STEP])),
            inputs: from_fn(|frame| {
                from_fn(|input| respond([0.0; STATES], impulse((frame, input))))
            }),
        }
    }

    #[inline(always)]
    pub fn step(&self, states: &mut [f32; STATES], inputs: &[[f32; INPUTS]; STEP]) -> [f32; STEP] {
        // The states come last, since the next step waits for nothing else.
        let mut sum = Column([-0.0; LANES]);
        for (column, input) in self.inputs.as_flattened().iter().zip(inputs.as_flattened()) {
            sum.add(column, *input);
        }
        for (column, state) in self.states.iter().zip(&*states) {
            sum.add(column, *state);
        }
        // Were only some lanes seen to be used, the compiler would split the vector.
        let Column(sum) = std::hint::black_box(sum);
        states.copy_from_slice(&sum[..STATES]);
        from_fn(|frame| sum[LANES - STEP + frame])
    }
}
