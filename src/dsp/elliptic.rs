//! A fifth-order elliptic low-pass of minimal Q: 3 dB down at its cutoff, and 50 dB down from 1.84
//! times that. Its poles all lie on the unit circle, so one integrator gain tunes every section.

use super::svf::{OnePole, Svf, SvfTuning};

/// The Q of each pair of poles, and where its zeros lie as a multiple of the cutoff.
const SECTIONS: [(f32, f32); 2] = [(0.699_76, 3.079_18), (2.185_99, 1.927_43)];

#[derive(Clone, Copy, Debug)]
pub struct EllipticTuning {
    pole: f32,
    sections: [SvfTuning; 2],
}

impl EllipticTuning {
    /// `g` is the prewarped integrator gain for the cutoff.
    #[inline]
    pub fn new(g: f32) -> Self {
        let sections = SECTIONS.map(|(q, _)| SvfTuning::from_gain(g, 1.0 / q));
        Self { pole: g / (1.0 + g), sections }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Elliptic {
    pole: OnePole,
    sections: [Svf; 2],
}

impl Elliptic {
    #[inline]
    pub fn tick(&mut self, input: f32, tuning: &EllipticTuning) -> f32 {
        let mut signal = self.pole.low(input, tuning.pole);
        for (index, (_, zero)) in SECTIONS.into_iter().enumerate() {
            let out = self.sections[index].tick(signal, tuning.sections[index]);
            signal = out.low + out.high * (1.0 / (zero * zero));
        }
        signal
    }
}
