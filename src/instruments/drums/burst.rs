//! The noise at the start of a hit, which costs nothing once it has died away.

use super::decay::Decay;
use super::filter::{Filter, Pass};
use super::pulses::Hiss;
use crate::dsp::BLOCK;
use crate::dsp::units::SILENCE;
use crate::instruments::Setup;

/// −100 dB, where the rest of a hit hides the burst's end.
const MASKED: f32 = 1e-5;

pub struct Burst {
    hiss: Hiss,
    filter: Filter,
    decay: Decay,
    /// The level of `decay` at which it ends.
    floor: f32,
}

impl Burst {
    pub fn new(ms: f32, setup: &Setup) -> Self {
        Self {
            hiss: Hiss::new(setup),
            filter: Filter::new(setup.sample_rate),
            decay: Decay::lasting(ms, setup.sample_rate),
            floor: 0.0,
        }
    }

    /// It ends when it has fallen far enough to be masked, whatever its `level`.
    pub fn strike(&mut self, pass: Pass, hz: f32, q: f32, level: f32) {
        self.begin(if level > 0.0 { 1.0 } else { 0.0 }, MASKED);
        self.filter.tune(pass, hz, q, level);
    }

    /// The tick of a basic drum's beater or stick, which runs on to silence.
    pub fn tick(&mut self, hz: f32, level: f32) {
        self.begin(level, SILENCE);
        self.filter.tune(Pass::Band, hz, 0.9, 1.0);
    }

    fn begin(&mut self, level: f32, floor: f32) {
        self.filter.clear();
        self.decay.strike(level);
        self.floor = floor;
    }

    pub fn level(&self) -> f32 {
        if self.decay.level() > self.floor { self.decay.level() } else { 0.0 }
    }

    pub fn add(&mut self, out: &mut [f32]) {
        if self.level() > 0.0 {
            let noise = &mut [0.0; BLOCK][..out.len()];
            self.hiss.render(noise);
            self.filter.process(noise);
            self.decay.apply(noise);
            out.iter_mut().zip(noise).for_each(|(sample, noise)| *sample += *noise);
        }
    }
}
