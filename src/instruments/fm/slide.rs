//! A voice's pitch, and its lag behind the note that it slides to.

use crate::dsp::units::note_to_hz;

/// Further than this from its note, in semitones, a slide would be heard to step once a block.
const FAR: f32 = 0.5;
/// A slide has arrived when it is this near, in semitones.
const IN_TUNE: f32 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Slide {
    pitch: f32,
    /// How far it still is from `pitch`, in semitones.
    bend: f32,
    hz: f32,
}

impl Slide {
    pub fn at(pitch: f32) -> Self {
        Self { pitch, bend: 0.0, hz: note_to_hz(pitch) }
    }

    pub fn to(&mut self, pitch: f32) {
        self.bend += self.pitch - pitch;
        self.pitch = pitch;
    }

    pub fn is_quick(&self) -> bool {
        self.bend.abs() > FAR
    }

    /// Gives the mean frequency of a stride after which it `keeps` so much of its distance.
    #[inline]
    pub fn advance(&mut self, keeps: f32) -> f32 {
        if self.bend != 0.0 {
            let before = self.bend;
            self.bend *= keeps;
            let mut mean = 0.5 * (before + self.bend);
            if mean.abs() < IN_TUNE {
                (self.bend, mean) = (0.0, 0.0);
            }
            self.hz = note_to_hz(self.pitch + mean);
        }
        self.hz
    }
}
