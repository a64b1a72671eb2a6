//! The 909's oscillator: a triangle that two diodes round almost to a sine. What is left of its
//! tips gives the kick, snare and toms their overtones.

use crate::dsp::BLOCK;
use crate::dsp::ramp::Ramp;
use crate::dsp::vectors::{block_of, widened};
use crate::instruments::drums::partial::{BentTime, Partial, add_enveloped};

/// Blunts the tips, so that the overtones die out well below the top of hearing.
const BLUNT: f32 = 1.004;
/// The mean of `√(BLUNT ± sin)` over a cycle.
const MEAN: f32 = 0.9048;

pub struct Triangle {
    sine: Partial,
    /// How pointed the top and the bottom are, or below 0 how flat. A difference makes even harmonics.
    tips: [f32; 2],
    gain: f32,
    gains: Ramp,
}

impl Triangle {
    pub fn new(tips: [f32; 2], sample_rate: f32) -> Self {
        Self { sine: Partial::new(sample_rate), tips, gain: 0.0, gains: Ramp::default() }
    }

    pub fn strike(&mut self) {
        self.sine.strike();
        self.gains = Ramp::default();
    }

    /// The frequency and gain to reach by the end of the next block.
    pub fn tune(&mut self, hz: f32, gain: f32) {
        self.sine.tune(hz, 1.0);
        self.gain = gain;
    }

    /// Adds one block of the wave to `out`, times `envelope` of each frame.
    #[inline]
    pub fn add(&mut self, clock: &BentTime, out: &mut [f32], envelope: impl Fn(usize) -> f32) {
        add_enveloped(&self.waves(clock, out.len()), out, envelope);
    }

    fn waves(&mut self, clock: &BentTime, frames: usize) -> [f32; BLOCK] {
        let sines = &self.sine.sines(clock, frames);
        let ([top, bottom], gains) = (self.tips, self.gains.to(self.gain, frames));
        widened(
            #[inline(always)]
            move || {
                block_of(
                    frames,
                    #[inline(always)]
                    |frame| {
                        let sine = sines[frame];
                        let wave = sine - top * ((BLUNT - sine).sqrt() - MEAN)
                            + bottom * ((BLUNT + sine).sqrt() - MEAN);
                        wave * gains.at(frame)
                    },
                )
            },
        )
    }
}
