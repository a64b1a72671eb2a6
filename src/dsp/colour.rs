//! White, pink and brown noise, each as dense at any sample rate.

use std::f32::consts::TAU;

use super::noise::Noise;

const MOST_SECTIONS: usize = 8;
/// Each colour is given by its gain at this frequency.
const REFERENCE_HZ: f32 = 1000.0;

/// First-order sections, as a pole and a zero each.
#[derive(Clone, Debug)]
pub struct Colour {
    sections: Vec<[f32; 2]>,
    gain: f32,
}

impl Colour {
    pub fn white(sample_rate: f32) -> Self {
        Self::new(Vec::new(), 1.0, sample_rate)
    }

    /// Poles and zeros that take turns, an octave apart, fall by 3 dB an octave.
    pub fn pink(sample_rate: f32) -> Self {
        let corners = (0..MOST_SECTIONS as i32 - 1).map(|n| 10.0 * 4_f32.powi(n));
        let pairs = corners.map(|hz| [hz, 2.0 * hz].map(|hz| root(hz, sample_rate)));
        Self::new(pairs.chain([[0.0, -0.05]]).collect(), 0.9, sample_rate)
    }

    /// The zero here, and the last of pink's, undo a sampled filter's rise towards Nyquist.
    pub fn brown(sample_rate: f32) -> Self {
        Self::new(vec![[root(15.0, sample_rate), -0.11]], 0.25, sample_rate)
    }

    fn new(sections: Vec<[f32; 2]>, wanted: f32, sample_rate: f32) -> Self {
        let (sin, cos) = (TAU * REFERENCE_HZ / sample_rate).sin_cos();
        let distance = |root: f32| (cos - root).hypot(sin);
        let found: f32 =
            sections.iter().map(|&[pole, zero]| distance(zero) / distance(pole)).product();
        Self { sections, gain: wanted / found * (sample_rate / 48_000.0).sqrt() }
    }
}

fn root(hz: f32, sample_rate: f32) -> f32 {
    (-TAU * hz / sample_rate).exp()
}

#[derive(Clone, Copy, Debug)]
pub struct ColouredNoise {
    white: Noise,
    states: [f32; MOST_SECTIONS],
}

impl ColouredNoise {
    pub fn new(seed: u64) -> Self {
        Self { white: Noise::new(seed), states: [0.0; MOST_SECTIONS] }
    }

    #[inline]
    pub fn tick(&mut self, colour: &Colour) -> f32 {
        let mut signal = self.white.tick() * colour.gain;
        for (state, [pole, zero]) in self.states.iter_mut().zip(&colour.sections) {
            let input = signal;
            signal += *state;
            *state = pole * signal - zero * input;
        }
        signal
    }
}
