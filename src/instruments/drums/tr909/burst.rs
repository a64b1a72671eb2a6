//! The noise at the start of a hit, which costs nothing once it has died away.

use crate::dsp::BLOCK;
use crate::instruments::Setup;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::pulses::Hiss;

/// −100 dB, where the rest of the hit hides its end.
const MASKED: f32 = 1e-5;

pub struct Burst {
    hiss: Hiss,
    filter: Filter,
    decay: Decay,
}

impl Burst {
    pub fn new(ms: f32, setup: &Setup) -> Self {
        Self {
            hiss: Hiss::new(setup),
            filter: Filter::new(setup.sample_rate),
            decay: Decay::lasting(ms, setup.sample_rate),
        }
    }

    pub fn strike(&mut self, pass: Pass, hz: f32, q: f32, level: f32) {
        self.filter.clear();
        self.filter.tune(pass, hz, q, level);
        self.decay.strike(if level > 0.0 { 1.0 } else { 0.0 });
    }

    pub fn level(&self) -> f32 {
        if self.decay.level() > MASKED { self.decay.level() } else { 0.0 }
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
