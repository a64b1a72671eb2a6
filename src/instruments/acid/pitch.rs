//! The slide: a resistor and a capacitor on the pitch voltage, so it is even in semitones.

use crate::dsp::BLOCK;
use crate::dsp::exp::exp2;
use crate::dsp::ramp::Ramp;
use crate::dsp::units::{note_to_hz, slide_pole};

/// A slide this close to its note, in semitones, has arrived.
const ARRIVED: f32 = 1e-4;

#[derive(Clone, Copy, Debug, Default)]
pub struct SlidingPitch {
    note: f32,
    /// How far the slide still is from `note`, in semitones.
    away: f32,
    tune: Ramp,
}

impl SlidingPitch {
    pub fn jump(&mut self, note: f32) {
        (self.note, self.away) = (note, 0.0);
    }

    pub fn slide(&mut self, note: f32) {
        (self.note, self.away) = (note, self.away + (self.note - note));
    }

    /// The frequency in Hz for each of the next `frames`. `slide_ms` covers 90% of an interval.
    #[inline(always)]
    pub fn render(
        &mut self,
        tune: f32,
        slide_ms: f32,
        sample_rate: f32,
        frames: usize,
    ) -> [f32; BLOCK] {
        let line = self.tune.to(tune, frames);
        let settled_hz = note_to_hz(self.note + tune);
        let mut hz = [settled_hz; BLOCK];
        if self.away.abs() < ARRIVED && line.is_flat() {
            return hz;
        }
        let pole = slide_pole(slide_ms, sample_rate);
        let mut semitones = [0.0; BLOCK];
        for (frame, semitones) in semitones[..frames].iter_mut().enumerate() {
            self.away *= pole;
            *semitones = self.away + (line.at(frame) - tune);
        }
        for (hz, semitones) in hz[..frames].iter_mut().zip(&semitones) {
            *hz *= exp2(semitones * (1.0 / 12.0));
        }
        hz
    }
}
