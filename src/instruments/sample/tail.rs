//! The fade of a note that stops in mid-sound.
//!
//! A fade before the stop would dent a run of slices, and one after it would let the next hit in.
//! So the sound is carried on by linear prediction, and that is faded.

use crate::dsp::units::smoothstep;

const MOST_FRAMES: usize = 384;
/// The prediction is fitted to this many frames before the stop.
const HISTORY: usize = 256;
const ORDER: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Tail {
    sides: [[f32; MOST_FRAMES]; 2],
    frames: usize,
}

impl Tail {
    pub const NONE: Self = Self { sides: [[0.0; MOST_FRAMES]; 2], frames: 0 };

    /// `before` gives a side's sample so many frames before the stop, from 1.
    pub fn new(sides: usize, frames: usize, before: impl Fn(usize, usize) -> f32) -> Self {
        let mut tail = Self { frames: frames.clamp(1, MOST_FRAMES), ..Self::NONE };
        for (side, out) in tail.sides.iter_mut().enumerate().take(sides) {
            let history: [f64; HISTORY] =
                std::array::from_fn(|at| before(side, HISTORY - at).into());
            let weights = burg(&history);
            // A hit that begins in the last few frames could otherwise be carried far beyond itself.
            let most = 2.0 * history.iter().fold(0.0, |peak, own| own.abs().max(peak));
            let mut latest: [f64; ORDER] = std::array::from_fn(|back| history[HISTORY - 1 - back]);
            for (at, out) in out[..tail.frames].iter_mut().enumerate() {
                let next: f64 = weights.iter().zip(latest).map(|(weight, own)| weight * own).sum();
                latest.rotate_right(1);
                latest[0] = next.max(-most).min(most);
                *out = latest[0] as f32 * smoothstep(1.0 - (at + 1) as f32 / tail.frames as f32);
            }
        }
        tail
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// A side's sample so many frames after the stop, from 0.
    pub fn at(&self, side: usize, frame: usize) -> f32 {
        self.sides[side].get(frame).copied().unwrap_or(0.0)
    }
}

/// The weights that best predict a sample from those before it, the latest first. Burg's method
/// always gives a stable predictor.
fn burg(history: &[f64; HISTORY]) -> [f64; ORDER] {
    let (mut forward, mut backward, mut weights) = (*history, *history, [0.0; ORDER]);
    for order in 0..ORDER {
        let errors = forward[order + 1..].iter().zip(&backward);
        let (cross, energy) = errors.fold((0.0, f64::MIN_POSITIVE), |(cross, energy), (f, b)| {
            (cross + f * b, energy + f * f + b * b)
        });
        let reflection = 2.0 * cross / energy;
        for (f, b) in forward[order + 1..].iter_mut().zip(&mut backward) {
            (*f, *b) = (*f - reflection * *b, *b - reflection * *f);
        }
        let lower = weights;
        for at in 0..order {
            weights[at] -= reflection * lower[order - 1 - at];
        }
        weights[order] = reflection;
    }
    weights
}
