//! A two-pole filter as a matrix, which can glide to another, and is quick while it stands still.

use std::array::from_fn;

use wide::f32x4;

use super::svf::{Svf, SvfOutput, SvfTuning};
use super::unrolled::{STEP, Unrolled};
use super::vectors::widened;

/// What the two states and the input each add to the next two states and the output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Matrix([f32x4; 3]);

impl Matrix {
    /// Of a linear `tick`, which moves two states on by a frame of input and gives the output.
    pub fn of(tick: impl Fn(&mut [f32; 2], f32) -> f32) -> Self {
        Self([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|[mut states @ .., input]| {
            let output = tick(&mut states, input);
            f32x4::from([states[0], states[1], output, 0.0])
        }))
    }

    /// One pole, as a [`OnePole::tuning`](super::svf::OnePole::tuning). `output` mixes its input and
    /// its low-pass.
    pub fn of_one_pole(tuning: f32, output: impl Fn(f32, f32) -> f32) -> Self {
        Self::of(|[state, spare], input| {
            let low = *state + tuning * (input - *state);
            (*state, *spare) = (2.0 * low - *state, 0.0);
            output(input, low)
        })
    }

    /// A state-variable filter, whose outputs are mixed by `output`.
    pub fn of_svf(tuning: SvfTuning, output: impl Fn(SvfOutput) -> f32) -> Self {
        Self::of(|states, input| {
            let mut filter = Svf { band: states[0], low: states[1] };
            let outputs = filter.tick(input, tuning);
            *states = [filter.band, filter.low];
            output(outputs)
        })
    }

    #[inline(always)]
    fn tick(&self, state: &mut [f32; 2], sample: &mut f32) {
        let [first, second, input] = self.0;
        [state[0], state[1], *sample, _] =
            (input * *sample + first * state[0] + second * state[1]).to_array();
    }

    /// Filters a block, across which the matrix moves evenly to `goal`.
    pub fn glide(mut self, goal: &Self, state: &mut [f32; 2], block: &mut [f32]) {
        let per_frame = 1.0 / block.len() as f32;
        let steps: [_; 3] = from_fn(|column| (goal.0[column] - self.0[column]) * per_frame);
        for sample in block {
            self.0 = from_fn(|column| self.0[column] + steps[column]);
            self.tick(state, sample);
        }
    }
}

/// A filter whose response does not move.
#[derive(Clone, Copy, Debug)]
pub struct FixedFilter {
    matrix: Matrix,
    unrolled: Unrolled<2, 1>,
}

impl FixedFilter {
    pub fn new(matrix: Matrix) -> Self {
        let unrolled = Unrolled::new(|state, [mut sample]| {
            matrix.tick(state, &mut sample);
            sample
        });
        Self { matrix, unrolled }
    }

    pub fn process(&self, state: &mut [f32; 2], block: &mut [f32]) {
        let (steps, rest) = block.as_chunks_mut::<STEP>();
        let mut own = widened(
            #[inline(always)]
            || {
                let mut own = *state;
                for step in steps {
                    *step = self.unrolled.step(&mut own, wide::bytemuck::cast_ref(step));
                }
                own
            },
        );
        rest.iter_mut().for_each(|sample| self.matrix.tick(&mut own, sample));
        *state = own;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::noise::Noise;

    #[test]
    fn it_follows_the_chain_of_integrators_whatever_the_blocks() {
        for (hz, q) in [(10.0, 0.7), (900.0, 3.0), (15_000.0, 1.0)] {
            let tuning = SvfTuning::new(hz, q, 48_000.0);
            let fixed = FixedFilter::new(Matrix::of_svf(tuning, |out| out.high));
            let (mut noise, mut chain, mut state) = (Noise::new(1), Svf::default(), [0.0; 2]);
            for frames in 1..=64 {
                let input: Vec<f32> = (0..frames).map(|_| noise.tick()).collect();
                let mut block = input.clone();
                fixed.process(&mut state, &mut block);
                for (input, output) in input.into_iter().zip(block) {
                    assert!((chain.tick(input, tuning).high - output).abs() < 1e-5, "{hz} Hz");
                }
            }
        }
    }
}
