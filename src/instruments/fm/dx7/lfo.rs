//! The one LFO that all of a DX7's voices share.

use super::laws;
use crate::dsp::sine::sine;
use crate::dx7_bank::{self, Wave};

#[derive(Clone, Copy, Debug)]
pub struct Lfo {
    settings: dx7_bank::Lfo,
    hz: f32,
    delay: Option<(f32, f32)>,
    /// The phase, in turns.
    phase: f64,
    since_key: f32,
    sample: u8,
}

pub struct Swing {
    pub octaves: f32,
    /// How far the level is pulled down, from 0 to 1.
    pub dip: f32,
}

impl Lfo {
    pub fn new(settings: dx7_bank::Lfo) -> Self {
        let (hz, delay) = (laws::lfo_hz(&settings), laws::lfo_delay(&settings));
        Self { settings, hz, delay, phase: 0.0, since_key: 0.0, sample: 0 }
    }

    /// Restarts the LFO, for a key that is pressed while no other is down.
    pub fn trigger(&mut self) {
        self.since_key = 0.0;
        if self.settings.restarts {
            self.phase = 0.5;
        }
    }

    pub fn advance(&mut self, seconds: f32) -> Swing {
        self.since_key += seconds;
        self.phase += f64::from(self.hz * seconds);
        if self.phase >= 1.0 {
            self.phase = self.phase.fract();
            // The hardware's random numbers.
            self.sample = self.sample.wrapping_mul(179).wrapping_add(17);
        }
        let phase = self.phase as f32;
        let saw = 2.0 * phase - if phase < 0.5 { 0.0 } else { 2.0 };
        let wave = match self.settings.wave {
            Wave::Triangle => 2.0 * saw.abs() - 1.0,
            Wave::SawDown => -saw,
            Wave::SawUp => saw,
            Wave::Square => saw.signum(),
            Wave::Sine => sine(phase),
            Wave::SampleAndHold => (f32::from(self.sample as i8) + 1.0) / 128.0,
        };
        let faded_in = |(wait, fade): (f32, f32)| ((self.since_key - wait) / fade).clamp(0.0, 1.0);
        let depth = self.delay.map_or(1.0, faded_in);
        Swing {
            octaves: depth * laws::vibrato_depth(&self.settings) * wave,
            dip: depth * laws::tremolo_depth(&self.settings) * 0.5 * (1.0 - wave),
        }
    }
}
