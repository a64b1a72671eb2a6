//! The pitched part of a drum: sines that start sharp, as a struck skin does, and settle.

use super::decay::Decay;
use crate::dsp::BLOCK;
use crate::dsp::ramp::Ramp;
use crate::dsp::sine::sine;
use crate::dsp::vectors::{ELAPSED, block_of, widened};

/// The most turns a frame at which a partial settles, which leaves room for its bend.
const FASTEST: f32 = 0.22;
/// A mode below this, −160 dB, is left out.
const FAINT: f32 = 1e-8;

/// Time as a bent partial sees it: for each frame of a block, the frames since the block began,
/// stretched by the bends. It is an exact integral, so a hit has one waveform at every sample rate.
pub struct BentTime([f32; BLOCK]);

impl BentTime {
    pub const EVEN: Self = Self(ELAPSED);

    /// Each bend raises the frequency by its level times the settled one, and moves on by `frames`.
    pub fn bent<const N: usize>(bends: [&mut Decay; N], frames: usize) -> Self {
        let clock = widened(
            #[inline(always)]
            || {
                block_of(
                    frames,
                    #[inline(always)]
                    |frame| {
                        let mut bend = 0.0;
                        for own in &bends {
                            bend += own.area_to(frame);
                        }
                        (frame as i32 + 1) as f32 + bend
                    },
                )
            },
        );
        bends.into_iter().for_each(|bend| bend.advance(frames));
        Self(clock)
    }
}

pub struct Partial {
    phase: f32,
    /// The speed, in turns a frame.
    speed: f32,
    speeds: Ramp,
    gain: f32,
    gains: Ramp,
    sample_rate: f32,
}

impl Partial {
    pub fn new(sample_rate: f32) -> Self {
        let (speeds, gains) = Default::default();
        Self { phase: 0.0, speed: 0.0, speeds, gain: 0.0, gains, sample_rate }
    }

    pub fn strike(&mut self) {
        *self = Self::new(self.sample_rate);
    }

    /// The frequency and gain to reach by the end of the next block.
    pub fn tune(&mut self, hz: f32, gain: f32) {
        (self.speed, self.gain) = ((hz / self.sample_rate).min(FASTEST), gain);
    }

    /// Adds one block of the sine to `out`, times `envelope` of each frame.
    #[inline]
    pub fn add(&mut self, clock: &BentTime, out: &mut [f32], envelope: impl Fn(usize) -> f32) {
        add_enveloped(&self.sines(clock, out.len()), out, envelope);
    }

    /// Moves on by a block, and gives the sine at its gain.
    pub fn sines(&mut self, clock: &BentTime, frames: usize) -> [f32; BLOCK] {
        let (speeds, gains) =
            (self.speeds.to(self.speed, frames), self.gains.to(self.gain, frames));
        let start = self.phase;
        let phase = move |frame| start + clock.0[frame] * 0.5 * (speeds.at(0) + speeds.at(frame));
        self.phase = phase(frames - 1).fract();
        widened(
            #[inline(always)]
            move || {
                block_of(
                    frames,
                    #[inline(always)]
                    |frame| sine(phase(frame)) * gains.at(frame),
                )
            },
        )
    }
}

/// Adds `wave` to `out`, times `envelope` of each frame.
#[inline]
pub fn add_enveloped(wave: &[f32; BLOCK], out: &mut [f32], envelope: impl Fn(usize) -> f32) {
    for (frame, (sample, wave)) in out.iter_mut().zip(wave).enumerate() {
        *sample += wave * envelope(frame);
    }
}

/// A partial with a decay of its own: one mode of a skin or shell.
pub struct Mode {
    partial: Partial,
    decay: Decay,
}

impl Mode {
    pub fn new(sample_rate: f32) -> Self {
        Self { partial: Partial::new(sample_rate), decay: Decay::new(sample_rate) }
    }

    pub fn strike(&mut self, level: f32) {
        self.partial.strike();
        self.decay.strike(level);
    }

    pub fn tune(&mut self, hz: f32, gain: f32, ms: f32) {
        self.partial.tune(hz, gain);
        self.decay.set_time(ms);
    }

    pub fn level(&self) -> f32 {
        self.decay.level()
    }

    pub fn add(&mut self, clock: &BentTime, out: &mut [f32]) {
        if self.level() > FAINT {
            self.partial.add(clock, out, |frame| self.decay.at(frame));
            self.decay.advance(out.len());
        }
    }
}

/// Squares a wave off, from not at all at a `hardness` of 0, and keeps a peak of 1 at 1.
#[inline]
pub fn square_off(x: f32, hardness: f32) -> f32 {
    x * ((1.0 + hardness) / (1.0 + hardness * x * x)).sqrt()
}
