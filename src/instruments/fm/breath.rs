//! What a flute has that operators cannot make: breath noise, and the chiff as a note speaks.

use crate::dsp::envelope::EnvelopeShape;
use crate::dsp::noise::Noise;
use crate::dsp::ramp::Ramp;
use crate::dsp::sine::sine;
use crate::dsp::svf::{Svf, SvfTuning};

/// The extra breath of the attack.
pub const PUFF: EnvelopeShape =
    EnvelopeShape { attack: 20.0, hold: 10.0, decay: 180.0, sustain: 0.0, release: 30.0 };
pub const CHIFF: EnvelopeShape =
    EnvelopeShape { attack: 12.0, hold: 0.0, decay: 70.0, sustain: 0.0, release: 30.0 };
/// The puff's peak against the breath of a steady note.
pub const PUFF_LEVEL: f32 = 2.5;

/// The chiff's partials as multiples of the note, and their amplitudes.
const PARTIALS: [(f32, f32); 2] = [(1.14, 0.3), (1.49, 0.2)];
/// The bands of noise: the first two harmonics, then the hiss at the lips.
const HISS_HZ: f32 = 11_500.0;
const BAND_Q: [f32; 3] = [7.0, 7.0, 3.0];
/// Each band's RMS against the tone's peak, at `breath=1`.
const BAND_RMS: [f32; 3] = [0.08, 0.05, 0.015];

#[derive(Clone, Copy, Debug)]
pub struct Breath {
    noise: Noise,
    bands: [Svf; 3],
    /// The phase, in turns.
    phases: [f32; 2],
    noise_level: Ramp,
    chiff_level: Ramp,
}

impl Breath {
    pub fn new(seed: u64) -> Self {
        let mut silent = Ramp::default();
        silent.to(0.0, 1);
        Self {
            noise: Noise::new(seed),
            bands: Default::default(),
            phases: [0.0; 2],
            noise_level: silent,
            chiff_level: silent,
        }
    }

    /// Adds noise that reaches `level` by the block's end.
    #[inline(always)]
    pub fn blow(&mut self, level: f32, note_hz: f32, sample_rate: f32, out: &mut [f32]) {
        if level != 0.0 || !self.noise_level.is_at(0.0) {
            self.add_noise(level, note_hz, sample_rate, out);
        }
    }

    #[inline(never)]
    fn add_noise(&mut self, level: f32, note_hz: f32, sample_rate: f32, out: &mut [f32]) {
        let mut line = self.noise_level.to(level, out.len());
        let centres = [note_hz, 2.0 * note_hz, HISS_HZ];
        let bands: [_; 3] = std::array::from_fn(|band| {
            let tuning = SvfTuning::new(centres[band], BAND_Q[band], sample_rate);
            // The band output has g·scale·Q of white noise's power, which is itself 1/3.
            let power = tuning.g * tuning.scale * BAND_Q[band] / 3.0;
            (tuning, BAND_RMS[band] / power.sqrt())
        });
        for sample in out {
            let noise = self.noise.tick();
            let filters = self.bands.iter_mut().zip(bands);
            let breath: f32 = filters
                .map(|(filter, (tuning, gain))| filter.tick(noise, tuning).band * gain)
                .sum();
            *sample += breath * line.tick();
        }
    }

    /// Adds the chiff, which reaches `level` by the block's end.
    #[inline(always)]
    pub fn chiff(&mut self, level: f32, note_hz: f32, sample_rate: f32, out: &mut [f32]) {
        if level != 0.0 || !self.chiff_level.is_at(0.0) {
            self.add_partials(level, note_hz, sample_rate, out);
        }
    }

    #[inline(never)]
    fn add_partials(&mut self, level: f32, note_hz: f32, sample_rate: f32, out: &mut [f32]) {
        let line = self.chiff_level.to(level, out.len());
        for (phase, (ratio, amplitude)) in self.phases.iter_mut().zip(PARTIALS) {
            let speed = (ratio * note_hz / sample_rate).min(0.5);
            for (frame, sample) in out.iter_mut().enumerate() {
                *sample += amplitude * line.at(frame) * sine(*phase + speed * frame as f32);
            }
            *phase = (*phase + speed * out.len() as f32).fract();
        }
    }
}
